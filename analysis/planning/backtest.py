"""Plans on the earlier part of the history alone, and replays the rest against that plan."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...data.history.split import SplitHistory, split_history
from ...data.shop import Shop
from ...model.evaluation import records
from ...runtime.errors import InputError, SolverError
from ..simulation.demand import Replay
from ..simulation.outcome import SERVICE
from .cautions import shortfalls
from .choice import choose
from .figures import cost_in, service_in
from .options import PlanOptions
from .result import Section

# Replays differ only in the starting stocks, so a few are enough.
_MOST_REPLICATIONS = 5
_POINTS = 0.02  # of service: a smaller shortfall may be chance


class Backtest(NamedTuple):
    figures: Section | None
    warnings: list[str]


def backtest(shop: Shop, options: PlanOptions) -> Backtest:
    """The plan stands even if its backtest cannot be run."""
    if shop.history is None:
        return Backtest(None, [])
    if (split := split_history(shop)) is None:
        short = "The order history is too short for a backtest, which takes about 120 working days of orders."
        return Backtest(None, [short])
    if options.deadline.passed:
        return Backtest(None, ["The time limit left no time for the backtest."])
    try:
        test = _replayed(shop, split, options)
    except (InputError, SolverError) as error:
        reason = str(error).splitlines()[0].split(". ")[0]
        return Backtest(None, [f"There is no backtest, because planning on the earlier orders alone failed: {reason}."])
    if not (missed := shortfalls(test, _POINTS)):
        return Backtest(test, [])
    warning = (
        f"The backtest falls short. For a plan made from the orders before {test['cut_date']}, on those from then on, "
        f"{' and '.join(missed)}. Demand then ran at {test['demand_ratio']:.0%} of its earlier mean. Expect less than "
        "the simulated service; plan again more often, or raise demand_drift or the service target."
    )
    return Backtest(test, [warning])


def _replayed(shop: Shop, split: SplitHistory, options: PlanOptions) -> Section:
    def progress(stage: str, done: int, total: int) -> None:
        options.progress(f"backtest, {stage}", done, total)

    earlier, later = split.earlier, split.later_demand
    choice = choose(earlier, replace(options, progress=progress))
    fresh, runner, *_ = choice.fresh
    before = earlier.history.daily_demand() if earlier.history else later[:0]
    replications = min(fresh.replications, _MOST_REPLICATIONS)
    replay = replace(fresh, demand=Replay(later, before), days=len(later), replications=replications)
    planned, baseline = runner.run(replay, [choice.planned.trial, choice.baseline], "replaying")
    trial, replayed, goals = planned.trial, ~np.isnan(later).all(axis=0), choice.planned.goals
    parts = pd.DataFrame(
        {
            "part": list(earlier.arrays.parts),
            "lot_size": trial.lots,
            "reorder_point": trial.reorder_points,
            "raw_order_up_to": np.asarray(trial.raw_order_up_to)[: len(trial.lots)],
            **{name: planned.parts[name].mean for name in SERVICE},
        }
    )
    expected = fresh.network.sold.demand_mean[replayed].sum()
    known = set(earlier.arrays.parts)
    return {
        "first_date": split.first_date.isoformat(),
        "cut_date": split.cut_date.isoformat(),
        "last_date": split.last_date.isoformat(),
        "days": len(later),
        "chosen": choice.contest.winner,
        **service_in(goals, planned),
        "demand_ratio": float(later[:, replayed].sum(axis=1).mean() / expected),
        "cost": dict(cost_in(planned)),
        "baseline": {"cost": dict(cost_in(baseline)), **service_in(goals, baseline)},
        "new_parts": [name for name in shop.arrays.parts if name not in known],
        "parts": records(parts),
    }
