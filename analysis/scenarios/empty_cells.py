"""What an empty cell stands for, and which cells a change empties, so that a scenario does what a planner expects."""

from __future__ import annotations

import math
from collections.abc import Mapping

import pandas as pd

from ...data.schema import DEFAULT_LOTS_PER_DAY, DEFAULT_MAX_LEAD_TIME_DAYS

_DEFAULTS = {
    "max_lots_per_day": DEFAULT_LOTS_PER_DAY,
    "max_lead_time_days": DEFAULT_MAX_LEAD_TIME_DAYS,
    "availability": 1.0,
    "price_unit": 1.0,
}
_WAYS_TO_GIVE_ONE_INPUT = (
    (["raw_safety_factor"], ["raw_service_level"]),
    (["finished_safety_factor"], ["finished_service_level"], ["finished_fill_rate"]),
    (["yield"], ["scrap"]),
    (["capacity_hours"], ["machines", "hours_per_machine"]),
)


def cells(table: pd.DataFrame, column: str) -> pd.Series:
    return table[column] if column in table else pd.Series(math.nan, index=table.index)


def rivals(column: str) -> list[str]:
    """The columns that give the same input in another way, and so must give way to a change of `column`."""
    for ways in _WAYS_TO_GIVE_ONE_INPUT:
        if any(column in way for way in ways):
            return [rival for way in ways if column not in way for rival in way]
    return []


def inherited(tables: Mapping[str, pd.DataFrame], name: str, column: str) -> pd.Series:
    """The value in force in each row of the table `name` if its cell is empty; NaN where there is none."""
    table = tables[name]
    settings = _DEFAULTS | tables["settings"].iloc[0].dropna().to_dict()
    if name == "routings" and column in ("setup_hours", "setup_cost"):
        return table["station"].map(cells(tables["stations"].set_index("station"), column))
    if column.endswith("_holding_cost"):
        value = cells(table, "raw_cost" if column == "raw_holding_cost" else "unit_cost")
        yearly = value / cells(table, "price_unit").fillna(1.0) * settings.get("annual_holding_rate", math.nan)
        return yearly / settings.get("working_days_per_year", math.nan)
    if column == "capacity_hours":
        return cells(table, "machines") * cells(table, "hours_per_machine")
    if column == "yield":
        return 1 - cells(table, "scrap").fillna(0.0)
    if column == "scrap":
        return 1 - cells(table, "yield")
    given_otherwise = table.reindex(columns=rivals(column)).notna().any(axis="columns")
    return pd.Series(settings.get(column, math.nan), index=table.index).mask(given_otherwise)
