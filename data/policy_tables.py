"""Reads a policy, and checks one against its shop."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..runtime.errors import Problem
from ..runtime.staging import committed
from .assembly.limits import at_least_one_period
from .findings import Findings, count, listing
from .names import UNKNOWN, Names, check_unique
from .policy import Policy, policy_from
from .schema import PART_PLAN, SMALLEST_LOT, STATION_PLAN
from .shop import Shop
from .tables.load import load_files, load_frames
from .tables.table import Table
from .vectors import Flags, Floats

_SCHEMAS = (PART_PLAN, STATION_PLAN)
_SAME_WRITE_SECONDS = 5
_STOCK_TARGETS = ("reorder_point", "raw_order_up_to")


def read_policy(path: str | os.PathLike[str], shop: Shop, *, encoding: str | None = None) -> Policy:
    """Reads part_plan.csv and station_plan.csv from a folder, or the parts and stations sheets of a workbook.

    A result.json beside them tells the policy's formulation, and whether its stock targets were set by `plan`.
    """
    return read_policy_noting(Path(path), shop, encoding)[0]


def read_policy_noting(path: Path, shop: Shop, encoding: str | None) -> tuple[Policy, list[str]]:
    """The policy, and the warnings from reading it."""
    findings = Findings()
    source = committed(path)
    tables = load_files(source, _SCHEMAS, findings, encoding)
    policy = policy_from(shop.arrays, *_decisions(tables, shop, findings))
    targets = {column: _by_part(tables["part_plan"], column, shop) for column in _STOCK_TARGETS}
    origin = _origin((source if source.is_dir() else source.parent) / "result.json", findings)
    workbook, table = path / "plan.xlsx", path / "part_plan.csv"
    if (
        workbook.is_file()
        and table.is_file()
        and workbook.stat().st_mtime > table.stat().st_mtime + _SAME_WRITE_SECONDS
    ):
        findings.warn(
            f"{workbook} is newer than the CSV files, which are what was read. To use it, name it as the policy."
        )
    return replace(policy, **targets, **origin), findings.warnings


def _by_part(table: Table, column: str, shop: Shop) -> dict[str, float] | None:
    """The filled cells of a column, under the shop's own spelling of each part."""
    position = Names("part", shop.part_names).resolve(table, Findings())
    filled = np.flatnonzero(table.given(column) & (position != UNKNOWN))
    return {shop.part_names[position[row]]: float(table[column][row]) for row in filled} or None


def _origin(file: Path, findings: Findings) -> dict[str, Any]:
    """The fields of a policy that come from the result it belongs to."""
    if not file.is_file():
        return {}
    try:
        document = json.loads(file.read_bytes())
        command, formulation = document["command"], document.get("formulation")
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        findings.warn(f"{file} cannot be read, so the policy is taken as one of the paper's formulation.")
        return {}
    if command not in ("plan", "solve", "evaluate"):
        return {}
    return {"formulation": formulation, "stock_targets": "given" if command == "plan" else None}


def stock_targets_of(shop: Shop, policy: Policy | None) -> tuple[Floats, Floats]:
    """Reorder points and raw levels in the order of `shop.arrays`, NaN where not given. The baseline's for None."""
    arrays = shop.arrays
    if policy is None:
        return arrays.current_reorder_point, np.full(len(arrays.parts), np.nan)
    findings, targets = Findings(), []
    for column in _STOCK_TARGETS:
        given = getattr(policy, column) or {}
        frame = pd.DataFrame({"part": list(given), column: list(given.values())}, dtype=object)
        values = np.full(len(shop.part_names), np.nan)
        if given and (table := load_frames({"part_plan": frame}, (PART_PLAN,), findings).get("part_plan")):
            position = Names("part", shop.part_names).resolve(table, findings)
            values[position[position != UNKNOWN]] = table[column][position != UNKNOWN]
        targets.append(values[pd.Index(shop.part_names).isin(arrays.parts)])
    findings.raise_errors()
    return targets[0], targets[1]


def decisions_of(shop: Shop, policy: Policy | None) -> tuple[Floats, Floats]:
    """A policy's lots and lead times in the order of `shop.arrays`; the baseline's for None."""
    if policy is None:
        return shop.arrays.baseline()
    columns = {
        "part_plan": ("part", "lot_size", policy.lot_size),
        "station_plan": ("station", "planned_lead_time_days", policy.planned_lead_time_days),
    }
    frames = {
        table: pd.DataFrame({key: list(values), column: list(values.values())}, dtype=object)
        for table, (key, column, values) in columns.items()
    }
    findings = Findings()
    return _decisions(load_frames(frames, _SCHEMAS, findings), shop, findings)


def _decisions(tables: Mapping[str, Table], shop: Shop, findings: Findings) -> tuple[Floats, Floats]:
    arrays = shop.arrays
    active = pd.Index(shop.part_names).isin(arrays.parts)
    lots = lead_times = np.zeros(0)
    if (table := tables.get("part_plan")) is not None:
        lots, row = _column(table, "part", "lot_size", shop.part_names, active, findings)
        for at in np.flatnonzero(active & (lots < SMALLEST_LOT)):
            findings.error(
                table.problem(row[at], "lot_size", f"the lot of '{shop.part_names[at]}' must be more than 0")
            )
    if (table := tables.get("station_plan")) is not None:
        column = "planned_lead_time_days"
        given, row = _column(table, "station", column, arrays.stations, arrays.visited, findings)
        lead_times, short = at_least_one_period(given, arrays.adjustments_per_day)
        for at in np.flatnonzero(short):
            least = f"{lead_times[at]:.4g} days (1/adjustments_per_day)"
            message = f"{given[at]:g} at '{arrays.stations[at]}' is under one adjustment period, {least}"
            findings.error(table.problem(row[at], column, message))
    findings.raise_errors()
    return lots[active], np.where(np.isnan(lead_times), arrays.min_lead_time_days, lead_times)


def _column(
    table: Table, kind: str, column: str, names: Sequence[str], needed: Flags, findings: Findings
) -> tuple[Floats, np.ndarray]:
    """The column's value for each of the shop's names, and the table row it is in."""
    position = Names(kind, names).resolve(table, findings)
    check_unique(table, kind, position.tolist(), findings)
    known = np.flatnonzero(position != UNKNOWN)
    values, row = np.full(len(names), np.nan), np.full(len(names), UNKNOWN)
    values[position[known]], row[position[known]] = table[column][known], known
    if absent := [names[at] for at in np.flatnonzero(needed & (row == UNKNOWN)).tolist()]:
        message = f"has no row for {count(len(absent), kind)} of the shop: {listing(absent, 10)}"
        findings.error(Problem(message, table.label, column=kind))
    if column not in table.headers and column not in table.refused:
        findings.error(Problem("this column is missing", table.label, table.header_row, column))
    else:
        for at in known[needed[position[known]] & ~table.given(column)[known]]:
            findings.error(table.problem(at, column, f"is empty, but '{names[int(position[at])]}' needs a value"))
    return values, row
