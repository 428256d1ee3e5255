"""Checks a policy against its shop, and puts it in the shop's order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..runtime.errors import Problem
from .assembly.limits import at_least_one_period
from .findings import Findings, count, listing
from .names import UNKNOWN, Names, check_unique
from .policy import STOCK_TARGETS, Policy
from .schema import PART_PLAN, SMALLEST_LOT, STATION_PLAN
from .shop import Shop
from .tables.load import load_frames
from .tables.table import Table
from .vectors import Flags, Floats, Ints

SCHEMAS = (PART_PLAN, STATION_PLAN)


class _Decision(NamedTuple):
    kind: str
    column: str
    names: Sequence[str]
    needed: Flags
    baseline: Floats


def stock_targets_of(shop: Shop, policy: Policy | None) -> tuple[Floats, Floats]:
    """Reorder points by part of `shop.arrays`; raw levels by part, then by bought material. NaN where not given.

    Without a policy they are today's.
    """
    arrays, findings, targets = shop.arrays, Findings(), []
    if policy is None:
        bought = arrays.bill.materials.current_order_up_to if arrays.bill else []
        return arrays.current_reorder_point, np.append(arrays.current_raw_order_up_to, bought)
    raw_stocks = (*arrays.parts, *(arrays.bill.materials.names if arrays.bill else ()))
    for column, names in zip(STOCK_TARGETS, (arrays.parts, raw_stocks), strict=True):
        given = getattr(policy, column) or {}
        frame = pd.DataFrame({"part": list(given), column: list(given.values())}, dtype=object)
        values = np.full(len(shop.part_names), np.nan)
        if given and (table := load_frames({"part_plan": frame}, (PART_PLAN,), findings).get("part_plan")):
            position = Names("part", shop.part_names).resolve(table, findings)
            values[position[position != UNKNOWN]] = table[column][position != UNKNOWN]
        targets.append(values[pd.Index(shop.part_names).get_indexer(pd.Index(names))])
    findings.raise_errors()
    return targets[0], targets[1]


def current_targets(shop: Shop, column: str) -> dict[str, float]:
    """One of the stock targets as the parts table gives today's."""
    parts = shop.parts.set_index("part").reindex(columns=[f"current_{column}"])
    return {str(name): float(value) for name, value in parts.iloc[:, 0].dropna().items()}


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
    return decisions_in(load_frames(frames, SCHEMAS, findings), shop, findings)


def decisions_in(
    tables: Mapping[str, Table], shop: Shop, findings: Findings, adapt: bool = False
) -> tuple[Floats, Floats]:
    """With `adapt`, the policy may be older than the shop, which has since gained and lost parts and stations."""
    arrays = shop.arrays
    active = pd.Index(shop.part_names).isin(arrays.parts)
    lots, lead_times = np.full(len(active), np.nan), np.zeros(0)
    lots[active], baseline_days = arrays.baseline()
    if (table := tables.get("part_plan")) is not None:
        lots, row = _column(table, _Decision("part", "lot_size", shop.part_names, active, lots), adapt, findings)
        for at in np.flatnonzero(active & (lots < SMALLEST_LOT)):
            findings.error(
                table.problem(row[at], "lot_size", f"the lot of '{shop.part_names[at]}' must be more than 0")
            )
    if (table := tables.get("station_plan")) is not None:
        days = _Decision("station", "planned_lead_time_days", arrays.stations, arrays.visited, baseline_days)
        given, row = _column(table, days, adapt, findings)
        lead_times, short = at_least_one_period(given, arrays.adjustments_per_day)
        for at in np.flatnonzero(short):
            least = f"{lead_times[at]:.4g} days (1/adjustments_per_day)"
            message = f"{given[at]:g} at '{arrays.stations[at]}' is under one adjustment period, {least}"
            findings.error(table.problem(row[at], days.column, message))
    findings.raise_errors()
    return lots[active], np.where(np.isnan(lead_times), arrays.min_lead_time_days, lead_times)


def _column(table: Table, decision: _Decision, adapt: bool, findings: Findings) -> tuple[Floats, Ints]:
    """The column's value for each of the shop's names, and the table row it is in."""
    kind, column, names, needed, baseline = decision
    position = _surviving(table, kind, names, findings) if adapt else Names(kind, names).resolve(table, findings)
    check_unique(table, kind, position.tolist(), findings)
    known = np.flatnonzero(position != UNKNOWN)
    values, row = np.full(len(names), np.nan), np.full(len(names), UNKNOWN)
    values[position[known]], row[position[known]] = table[column][known], known
    if column not in table.headers and column not in table.refused:
        findings.error(Problem("this column is missing", table.label, table.header_row, column))
        return values, row
    absent, empty = needed & (row == UNKNOWN), known[needed[position[known]] & ~table.given(column)[known]]
    if adapt and len(known):
        # A part that had no demand was written with neither a lot nor a reorder point. Any other gap is a slip.
        was_idle = ~table.given("reorder_point")[empty] & ("reorder_point" in table.headers)
        absent[position[empty[was_idle]]], empty = True, empty[~was_idle]
        values[absent] = baseline[absent]
        if assumed := [f"{names[at]} at {baseline[at]:g}" for at in np.flatnonzero(absent).tolist()]:
            findings.warn(
                f"{table.label} gives no {column} for {count(len(assumed), kind)} of the shop, so the baseline's is "
                f"assumed: {listing(assumed, 10)}."
            )
    elif lacking := [names[at] for at in np.flatnonzero(absent).tolist()]:
        message = f"has no row for {count(len(lacking), kind)} of the shop: {listing(lacking, 10)}"
        findings.error(Problem(message, table.label, column=kind))
    for at in empty:
        findings.error(table.problem(at, column, f"is empty, but '{names[int(position[at])]}' needs a value"))
    return values, row


def _surviving(table: Table, kind: str, names: Sequence[str], findings: Findings) -> Ints:
    """The position of each row's name in the shop. A name that has left it is UNKNOWN, with a warning."""
    known, written = Names(kind, names), table.names[kind]
    position = np.array(list(map(known.find, written)), dtype=np.intp)
    if (position == UNKNOWN).all():
        return known.resolve(table, findings)  # the policy of another shop, or the wrong column
    without_row = Names(kind, [names[at] for at in sorted(set(range(len(names))) - set(position.tolist()))])
    gone = {written[at]: at for at in np.flatnonzero(position == UNKNOWN).tolist() if written[at]}
    for name, at in gone.items():
        if without_row.numeric_twin(name):  # a spreadsheet has spoilt the name
            findings.error(table.problem(at, kind, without_row.explain(name)))
    if gone:
        findings.warn(
            f"{table.label} has {count(len(gone), kind)} that the shop does not, left out: {listing(list(gone), 10)}."
        )
    return position
