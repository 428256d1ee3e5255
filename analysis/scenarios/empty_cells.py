"""What an empty cell stands for, and which cells a change empties, so that a scenario does what a planner expects."""

from __future__ import annotations

import math
from collections.abc import Mapping

import pandas as pd

from ...data.schema import DEFAULT_OVERTIME_SHARE, SETTINGS, WORKING_WEEKS_PER_YEAR

_DEFAULTS = {
    **{column.name: column.usual for column in SETTINGS.columns if not math.isnan(column.usual)},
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


def inherited(tables: Mapping[str, pd.DataFrame], name: str, column: str, days_per_week: int) -> pd.Series:
    """The value in force in each row of the table `name` if its cell is empty; NaN where there is none."""
    table, given = tables[name], tables["settings"].iloc[0].dropna().to_dict()
    settings = {name: usual for name, usual in _DEFAULTS.items() if not given.keys() & rivals(name)}
    settings |= {"working_days_per_year": WORKING_WEEKS_PER_YEAR * days_per_week} | given
    if name == "routings" and column in ("setup_hours", "setup_cost"):
        return table["station"].map(cells(tables["stations"].set_index("station"), column))
    if name == "parts" and column in ("raw_cost", "raw_holding_cost", "finished_holding_cost"):
        return _inherited_cost(tables, column, settings["annual_holding_rate"] / settings["working_days_per_year"])
    if column == "capacity_hours":
        return cells(table, "machines") * cells(table, "hours_per_machine")
    if column == "max_daily_overtime_hours":
        capacity = cells(table, "capacity_hours").fillna(inherited(tables, name, "capacity_hours", days_per_week))
        return DEFAULT_OVERTIME_SHARE * capacity * cells(table, "availability").fillna(1.0)
    if column == "yield":
        return 1 - cells(table, "scrap").fillna(0.0)
    if column == "scrap":
        return 1 - cells(table, "yield")
    given_otherwise = table.reindex(columns=rivals(column)).notna().any(axis="columns")
    return pd.Series(settings.get(column, math.nan), index=table.index).mask(given_otherwise)


def _inherited_cost(tables: Mapping[str, pd.DataFrame], column: str, daily_rate: float) -> pd.Series:
    """A bought material's unit cost stands for its raw cost."""
    parts = tables["parts"]
    is_bought = ~parts["part"].isin(tables["routings"]["part"])
    if column == "raw_cost":
        return cells(parts, "unit_cost").where(is_bought)
    rate = daily_rate / cells(parts, "price_unit").fillna(1.0)
    finished = cells(parts, "unit_cost") * rate
    if column == "finished_holding_cost":
        return finished.mask(is_bought)
    return (cells(parts, "raw_cost") * rate).fillna(
        cells(parts, "finished_holding_cost").fillna(finished).where(is_bought)
    )
