"""Reads what-if changes, and applies them to a shop."""

from __future__ import annotations

import difflib
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...data import schema
from ...data.assembly.assemble import shop_from_frames
from ...data.column import Kind, TableSchema
from ...data.findings import Findings
from ...data.names import UNKNOWN, Names
from ...data.schema import BOM, SCENARIOS, SETTINGS
from ...data.shop import Shop
from ...data.tables.cells import check_range
from ...data.tables.headers import Header, match_header, squash
from ...data.tables.load import load_files, load_frames
from ...data.tables.numbers import BadCell
from ...data.tables.table import Table
from ...data.vectors import Flags
from ...runtime.errors import InputError, Problem
from .empty_cells import cells, inherited, rivals

Source = str | os.PathLike[str] | pd.DataFrame
_CHANGEABLE = ("parts", "stations", "routings", "settings", "overtime_tiers")
_TABLES = {squash(each.name): each for each in schema.SHOP_TABLES if each.name in _CHANGEABLE}
# A shop's bill has its scrap and base quantity multiplied into the quantity.
_TABLES["bom"] = replace(BOM, columns=tuple(BOM.by_name[name] for name in ("component", "quantity")))


@dataclass(frozen=True)
class Change:
    table: str
    key: str | None  # "part", "station" or "component"; None for every row
    name: str
    column: str
    amount: float
    scales: bool
    place: Problem

    def __str__(self) -> str:
        which = self.name if self.key else f"all {self.table.replace('_', ' ')}"
        target = self.column if self.table == "settings" else f"{self.column} of {which}"
        return f"{target} {'×' if self.scales else '='} {self.amount:g}"


@dataclass(frozen=True)
class Scenario:
    name: str
    changes: tuple[Change, ...]
    problems: tuple[Problem, ...]


def sweep(table: str, name: str, column: str, values: Sequence[float], *, scale: bool = False) -> pd.DataFrame:
    """A scenarios table that sets one input to each of `values`, or with `scale` multiplies it by each."""
    amounts = list(dict.fromkeys(float(f"{value:.12g}") for value in values))
    titles = [f"{column} {'×' if scale else '='} {amount:.12g}" for amount in amounts]
    return pd.DataFrame(
        {"scenario": titles, "table": table, "name": name, "column": column, "scale" if scale else "set": amounts}
    )


def read_scenarios(source: Source, shop: Shop, encoding: str | None = None) -> tuple[list[Scenario], list[str]]:
    """The scenarios and any warnings. A row that does not fit the shop spoils only its own scenario."""
    findings = Findings()
    if isinstance(source, pd.DataFrame):
        tables = load_frames({"scenarios": source}, [SCENARIOS], findings)
    else:
        tables = load_files(Path(source), [SCENARIOS], findings, encoding)
    if "scenarios" not in tables:
        findings.raise_errors()
    table = tables["scenarios"]
    if not len(table):
        findings.error(Problem("lists no scenarios", table.label))
    names = {"part": Names("part", shop.part_names), "station": Names("station", shop.station_names)}
    names["component"] = names["part"]
    rows: dict[str, list[Change | Problem]] = {}
    faulty = {problem.row for problem in findings.errors}
    for at, title in enumerate(table.names["scenario"]):
        if table.rows[at] not in faulty:
            try:
                row = _change(table, at, shop, names, findings)
            except InputError as error:
                row = error.problems[0]
            rows.setdefault(title, []).append(row)
    scenarios = [
        Scenario(
            title, tuple(x for x in found if isinstance(x, Change)), tuple(x for x in found if isinstance(x, Problem))
        )
        for title, found in rows.items()
    ]
    if findings.errors or all(each.problems for each in scenarios):
        findings.error(*(problem for each in scenarios for problem in each.problems))
    findings.raise_errors()
    return scenarios, findings.warnings


def _change(table: Table, at: int, shop: Shop, names: dict[str, Names], findings: Findings) -> Change:
    def refuse(column: str, message: str) -> InputError:
        return InputError(table.problem(at, column, message))

    title, name, column = (table.names[key][at] if key in table.names else "" for key in ("table", "name", "column"))
    target = _TABLES.get(squash(title)) or _TABLES.get(squash(title) + "s")
    if target is None:
        raise refuse("table", f"unknown table '{title}'; use {', '.join(each.name for each in _TABLES.values())}")
    if target is SETTINGS and squash(column) == "value":
        name, column = "*", name
    header = _header(column, target)
    if header is None:
        choices = [each.name for each in target.columns if each.kind.is_number]
        near = difflib.get_close_matches(column.lower(), choices, 1)
        raise refuse(
            "column",
            f"{target.name} has no number '{column}'; "
            + (f"did you mean {near[0]}?" if near else f"use {', '.join(choices)}"),
        )
    scales = bool(table.given("scale")[at])
    if scales == table.given("set")[at]:
        raise refuse("set", "fill in exactly one of set and scale")
    cell = "scale" if scales else "set"
    amount, is_percent = float(table[cell][at]), table.percents[cell][at]
    if is_percent and not scales and header.column.kind is not Kind.SHARE:
        raise refuse("set", f"is a percentage, but {header.column.name} is in {header.column.unit}; use scale")
    if is_percent and scales and amount < 1:
        findings.warn(
            table.problem(at, "scale", f"{amount:.0%} multiplies by {amount:g}; for a rise write {1 + amount:.0%}")
        )
    if not scales and not is_percent:
        amount *= header.factor / header.base_quantity
    try:
        key, name = _rows_named(name, target, shop, names)
    except BadCell as fault:
        raise refuse("name", str(fault)) from None
    return Change(target.name, key, name, header.column.name, amount, scales, table.problem(at, cell, ""))


def _header(column: str, target: TableSchema) -> Header | None:
    header = match_header(column, target)
    usable = header and header.has_unit and not header.is_rate and header.column.kind.is_number
    return header if usable else None


def _rows_named(name: str, target: TableSchema, shop: Shop, names: dict[str, Names]) -> tuple[str | None, str]:
    if name == "*" or (target is SETTINGS and (not name or match_header(name, SETTINGS))):
        return None, "*"
    if target is SETTINGS or not name:
        raise BadCell("must be * or empty for a setting" if name else "is empty; give a name, or * for all")
    keys = [key for key in names if key in target.by_name]
    found = [(key, at) for key in keys if (at := names[key].find(name)) != UNKNOWN]
    if not found:
        raise BadCell("; and ".join(names[key].explain(name) for key in keys))
    if len(found) > 1:
        raise BadCell(f"'{name}' is both a part and a station; rename one")
    key, at = found[0]
    return key, (shop.station_names if key == "station" else shop.part_names)[at]


def changed_shop(shop: Shop, scenario: Scenario) -> Shop:
    """Raises `InputError` if the changes make no valid shop."""
    if scenario.problems:
        raise InputError(scenario.problems)
    tables: dict[str, Any] = shop.tables()
    tables["settings"] = pd.DataFrame([dict(tables["settings"].itertuples(index=False))])
    for change in scenario.changes:
        if shop.history and (change.table, change.column) == ("settings", "demand_drift"):
            estimated = shop.history.gives_drift
            if change.scales and estimated.any() and "demand_drift" not in tables["settings"]:
                tables["parts"].loc[estimated, "demand_drift"] *= change.amount
                continue
            if not change.scales:
                tables["parts"].loc[estimated, "demand_drift"] = np.nan  # the setting beats an estimate
        _apply(tables, change, shop.calendar.days_per_week)
    tables["settings"] = tables["settings"].iloc[0].dropna().to_dict()
    try:
        return shop_from_frames(**tables)
    except InputError as error:
        place = scenario.changes[-1].place
        raise InputError(
            replace(place, message=f"after this scenario's changes, {_named(problem, tables)}")
            for problem in error.problems[:5]
        ) from None


def _named(problem: Problem, tables: dict[str, Any]) -> str:
    """The changed tables are in no file, so a name helps more than a row number."""
    table = tables.get((problem.file or "").removesuffix(" table"))
    if isinstance(table, pd.DataFrame) and problem.row and problem.row > 1:
        return f"{table.columns[0]} '{table.iloc[problem.row - 2, 0]}', {problem.column}: {problem.message}"
    return f"{problem.column}: {problem.message}" if problem.column and problem.row == 1 else problem.message


def _share_out_capacity(stations: pd.DataFrame, rows: Flags) -> None:
    """Where 2 machines have 16 hours, a third brings 8 more."""
    machines = cells(stations, "machines")
    each = cells(stations, "capacity_hours") / machines.where(machines > 0)
    stations["hours_per_machine"] = cells(stations, "hours_per_machine").mask(rows & each.notna(), each)


def _apply(tables: dict[str, pd.DataFrame], change: Change, days_per_week: int) -> None:
    table = tables.get(change.table, pd.DataFrame(columns=["station", "component"]))
    rows = (table[change.key] == change.name).to_numpy() if change.key else np.full(len(table), True)
    if change.table == "routings" and change.column in ("run_hours", "setup_hours"):
        rows = rows & table["station"].notna().to_numpy()  # an outside operation has no hours
    if not rows.any():
        raise InputError(replace(change.place, message=f"no row of {change.table} matches '{change.name}'"))
    if change.column in ("machines", "hours_per_machine"):
        _share_out_capacity(table, rows)
    given = cells(table, change.column)
    values = given.fillna(inherited(tables, change.table, change.column, days_per_week)) * change.amount
    table[change.column] = given.mask(rows, values if change.scales else change.amount)
    changed = table[change.column][rows].dropna()
    try:
        if changed.empty:
            raise BadCell("is empty, so there is nothing to scale; use set")
        for value in changed.min(), changed.max():
            check_range(value, _TABLES[squash(change.table)].by_name[change.column])
        if change.column == "machines" and cells(table, "hours_per_machine")[changed.index].isna().any():
            raise BadCell("changes nothing without hours_per_machine; set that first, or change capacity_hours")
    except BadCell as fault:
        raise InputError(replace(change.place, message=f"{change.column} {fault}")) from None
    for rival in rivals(change.column):
        if rival in table:
            table.loc[changed.index, rival] = np.nan
