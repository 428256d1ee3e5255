"""Duals as advice: what a small, practical easing of each limit would save."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..model.caps import KINDS
from ..solvers.duals import USER_KINDS
from ..solvers.plan import Plan
from .wording import is_on_machines, money_format, quantity

CAVEAT = (
    "These are the model's rates at its optimum, for its paced stations, and good for small changes. To try a change "
    "on machines, such as an extra shift, plan again with it."
)

_TOPICS = {
    "Caps": tuple(KINDS),
    "Your constraints": USER_KINDS,
    "Capacity": ("capacity",),
    "Setups": ("setup",),
    "Limits on lead times": ("min_lead_time", "max_lead_time"),
    "Limits on lots": ("min_lot", "max_lot"),
    "Part lead times": ("lead_time",),
}
# The step that a sentence speaks of, where it is not one unit: a share of the limit, or days.
_SHARES = {"setup": 0.1, "max_stock_value": 0.01}
_DAYS = {"min_lead_time": 0.1, "max_lead_time": 0.1}
_SENTENCES = {
    "capacity": "one more hour a day at {name} saves {worth} a day",
    "setup": "setups 10% shorter at {name} save {worth} a day (they average {limit} h)",
    "lead_time": "a day less lead time for {name} saves {worth} a day",
    "min_lot": "allowing {name} a lot one unit under its minimum of {limit} saves {worth} a day",
    "max_lot": "allowing {name} a lot one unit over its maximum of {limit} saves {worth} a day",
    "min_lead_time": "allowing {name} 0.1 days under its shortest lead time of {limit} saves {worth} a day",
    "max_lead_time": "allowing {name} 0.1 days over its longest lead time of {limit} saves {worth} a day",
    "max_overtime_hours": "raising the overtime cap at {name} from {limit} h saves {worth} a day for each hour",
    "max_workload_hours": "room for more than {limit} h of work a day at {name} saves {worth} a day for each hour",
    "max_total_overtime_hours": "raising the shop's overtime cap from {limit} h saves {worth} a day for each hour",
    "max_total_lead_time_days": "allowing {name} one day over its lead time cap of {limit} saves {worth} a day",
    "max_stock_value": "raising the cap on stock value by 1% from {limit} saves {worth} a day",
}
_OF_HOURS = ("capacity", "setup", "min_lead_time", "max_lead_time", *KINDS)
_YOURS = "{direction} the limit on {name} would save {worth} a day for each unit (the limit is {limit})"
_SOURCES = {
    "default": "a default limit, not one you set",
    "lots_per_day": "the limit comes from max_lots_per_day",
    "1/m": "this needs more adjustments_per_day",
}


def _worth(duals: pd.DataFrame) -> pd.Series:
    steps = (duals["kind"].map(_SHARES) * duals["limit"]).fillna(duals["kind"].map(_DAYS)).fillna(1.0)
    return (duals["dual"] * steps).abs()


def ranked_duals(duals: pd.DataFrame) -> pd.DataFrame:
    """By the worth of the step that their sentences speak of."""
    return duals.iloc[np.argsort(-_worth(duals).to_numpy(dtype=float), kind="stable")]


def worth_acting_on(plan: Plan, duals: pd.DataFrame) -> pd.DataFrame:
    """Ranked, with a column `worth` in words. No lot can be under one unit, and a saving that shows as 0 is none."""
    money = money_format(plan.cost.total)
    possible = ranked_duals(
        duals.loc[np.isfinite(duals["dual"])].query("dual != 0 and not (kind == 'min_lot' and limit <= 1)")
    )
    worth = _worth(possible).map(money)
    return possible.assign(worth=worth).loc[worth != money(0.0)]


def by_topic(plan: Plan, duals: pd.DataFrame) -> dict[str, list[str]]:
    """The model's stations buy far more overtime than machines do, which makes their hours look dearer."""
    rows = worth_acting_on(plan, duals)
    rows = rows.loc[~rows["kind"].isin(_OF_HOURS)] if is_on_machines(plan) else rows
    topics = {title: rows.loc[rows["kind"].isin(kinds)] for title, kinds in _TOPICS.items()}
    return {title: list(map(_sentence, each.itertuples())) for title, each in topics.items() if len(each)}


def _sentence(row: Any) -> str:
    sentence = _SENTENCES.get(row.kind, _YOURS).format(
        name=row.name,
        limit=quantity(row.limit),
        worth=row.worth,
        direction="raising" if row.dual < 0 else "lowering",
    )
    return f"{sentence} ({_SOURCES[row.source]})" if row.source in _SOURCES else sentence
