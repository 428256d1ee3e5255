"""What the backtest reports. docs/history.md describes each key."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...data.history.split import SplitHistory
from ...data.outlook.coming import Outlook
from ...data.vectors import Floats
from ...model.evaluation import plain, records
from ..simulation.goals import Goals, allowed_risk
from ..simulation.network import Network
from ..simulation.outcome import SERVICE, Outcome
from ..simulation.trial import Trial
from .figures import cost_in, service_in, sold_service, totals_in
from .result import PlainValues

_MOST_NAMED = 10
_STOCK = ("raw_units", "work_in_process_units", "finished_units", "stock_value")
_CHANGES = {
    "changed_lots": "lots",
    "changed_lead_times": "planned_lead_time_days",
    "changed_reorder_points": "reorder_points",
    "changed_raw_levels": "raw_order_up_to",
}


class Replayed(NamedTuple):
    asked: Goals  # the planner's own targets, before calibration
    planned: Outcome
    keyed_in_full: Outcome  # the same plan, had every stock target been keyed again each month
    baseline: Outcome


def backtest_figures(split: SplitHistory, outlooks: Sequence[Outlook], chosen: str, replayed: Replayed) -> PlainValues:
    asked, planned, earlier = replayed.asked, replayed.planned, split.earlier.arrays
    network, known = asked.network, set(earlier.parts)
    return {
        "first_date": split.first_date.isoformat(),
        "cut_date": split.cut_date.isoformat(),
        "last_date": split.last_date.isoformat(),
        "days": len(split.later_demand),
        "chosen": chosen,
        **_measured(asked, planned),
        "demand_ratio": _demand_ratio(split.later_demand, Network(earlier)),
        "changed_share": _changed_share(network, planned.trial),
        "keyed_in_full": {
            **_measured(asked, replayed.keyed_in_full),
            "changed_share": _changed_share(network, replayed.keyed_in_full.trial),
        },
        "baseline": _measured(asked, replayed.baseline),
        "months": _months(split, outlooks, asked, planned),
        "worst_parts": _worst_parts(network, planned),
        "new_parts": [name for name in split.shop.arrays.parts if name not in known],
        "made_to_order": [earlier.parts[at] for at in np.flatnonzero(network.shop.made_to_order)],
        "parts": _parts(network, planned),
    }


def _measured(asked: Goals, outcome: Outcome) -> PlainValues:
    totals = totals_in(asked.network, outcome)
    return {**service_in(asked, outcome), **{name: totals[name] for name in _STOCK}, "cost": dict(cost_in(outcome))}


def _demand_ratio(demand: Floats, expected: Network) -> float:
    is_real = ~np.isnan(demand).all(axis=0)
    return float(demand[:, is_real].sum(axis=1).mean() / expected.sold.demand_mean[is_real].sum())


def _changes(trial: Trial) -> list[dict[str, int]]:
    """For each month after the first: how many values differ from the month before."""
    return [
        {key: int(np.sum(getattr(old, name) != getattr(new, name))) for key, name in _CHANGES.items()}
        for old, new in pairwise([trial, *(each for _, each in trial.later)])
    ]


def _changed_share(network: Network, trial: Trial) -> float | None:
    targets = int((~network.shop.made_to_order).sum() + network.keeps_raw.sum()) * len(trial.later)
    changed = sum(each["changed_reorder_points"] + each["changed_raw_levels"] for each in _changes(trial))
    return changed / targets if targets else None


def _months(split: SplitHistory, outlooks: Sequence[Outlook], asked: Goals, planned: Outcome) -> list[PlainValues]:
    spans = np.split(split.later_demand, [origin.day for origin in split.origins[1:]])
    networks, outcomes = [Network(each.shop.arrays) for each in outlooks], planned.periods or [planned]
    changes = [dict.fromkeys(_CHANGES), *_changes(planned.trial)]
    return [
        {
            "first_date": origin.date.isoformat(),
            "days": len(demand),
            "demand_ratio": _demand_ratio(demand, network),
            "planned_for": float(1 - allowed_risk(network.sold).mean()),
            **_measured(asked, outcome),
            **changed,
        }
        for origin, demand, network, outcome, changed in zip(
            split.origins, spans, networks, outcomes, changes, strict=True
        )
    ]


def _worst_parts(network: Network, outcome: Outcome) -> list[PlainValues]:
    """The items sold that missed their targets, the widest miss first."""
    service, target = sold_service(network, outcome), 1 - allowed_risk(network.sold)
    short = np.flatnonzero(service < target)
    return [
        {"part": network.sold.names[at], **plain({"service": service[at], "target": target[at]})}
        for at in short[np.argsort((service - target)[short], kind="stable")[:_MOST_NAMED]]
    ]


def _parts(network: Network, outcome: Outcome) -> list[PlainValues]:
    trial = outcome.trial
    columns = {
        "part": list(network.shop.parts),
        "lot_size": trial.lots,
        "reorder_point": trial.reorder_points,
        "raw_order_up_to": np.where(network.has_own_raw, np.asarray(trial.raw_order_up_to)[: network.parts], np.nan),
        **{name: outcome.parts[name].mean for name in (*SERVICE, "finished_units")},
    }
    return records(pd.DataFrame(columns))
