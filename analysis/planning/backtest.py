"""Plans on the earlier part of the history alone, and replays the rest against that plan."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ...data.history.split import SplitHistory
from ...data.shop import Shop
from ...model.evaluation import records
from ..simulation.outcome import SERVICE
from .candidates import Request
from .contest import hold_contest
from .figures import cost_in, service_in
from .result import Section

# Replays differ only in the starting stocks, so a few are enough.
_MOST_REPLICATIONS = 5


def backtest(shop: Shop, split: SplitHistory, request: Request) -> Section:
    def progress(stage: str, done: int, total: int) -> None:
        request.progress(f"backtest, {stage}", done, total)

    earlier, later = split.earlier, split.later_demand
    contest = hold_contest(earlier, replace(request, progress=progress))
    # A replay warms up on the end of its history, so there go the days that really came before.
    before = earlier.history.daily_demand() if earlier.history else later[:0]
    replay = replace(
        contest.fresh,
        history=np.vstack([later, np.full((contest.fresh.warmup_days, later.shape[1]), np.nan), before]),
        days=len(later),
        replications=min(contest.fresh.replications, _MOST_REPLICATIONS),
    )
    planned, baseline = contest.check(replay, "replaying")
    trial, replayed = planned.trial, ~np.isnan(later).all(axis=0)
    parts = pd.DataFrame(
        {
            "part": list(earlier.arrays.parts),
            "lot_size": trial.lots,
            "reorder_point": trial.reorder_points,
            "raw_order_up_to": trial.raw_order_up_to,
            **{name: planned.parts[name].mean for name in SERVICE},
        }
    )
    expected = earlier.arrays.demand_mean[replayed].sum()
    known = set(earlier.arrays.parts)
    return {
        "first_date": split.first_date.isoformat(),
        "cut_date": split.cut_date.isoformat(),
        "last_date": split.last_date.isoformat(),
        "days": len(later),
        "chosen": contest.winner,
        **service_in(earlier.arrays, planned),
        "demand_ratio": float(later[:, replayed].sum(axis=1).mean() / expected),
        "cost": dict(cost_in(planned)),
        "baseline": {"cost": dict(cost_in(baseline)), **service_in(earlier.arrays, baseline)},
        "new_parts": [name for name in shop.arrays.parts if name not in known],
        "parts": records(parts),
    }
