"""The last plan: read it whatever parts have come and gone, and make it the shop's baseline."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

import numpy as np
import pandas as pd

from ...data.names import UNKNOWN, Names, check_unique
from ...data.policy import STOCK_TARGETS, Policy
from ...data.policy_files import open_policy_files
from ...data.policy_tables import current_targets, decisions_of, stock_targets_of
from ...data.schema import SMALLEST_LOT
from ...data.shop import Shop, ShopArrays
from ...data.tables.load import expanded
from ...data.tables.table import Table
from ...data.vectors import Floats
from ...runtime.errors import InputError, Problem
from ..simulation.service_verdict import named

AS_SHOWN = 0.0051  # values are keyed in with two decimals


def read_last_plan(path: Path, encoding: str | None) -> Policy:
    """Under the files' own names, which need not be any shop's."""
    tables, findings, *_ = open_policy_files(expanded(path), encoding)
    findings.raise_errors()
    parts, stations = tables["part_plan"], tables["station_plan"]
    for table, kind, column in (parts, "part", "lot_size"), (stations, "station", "planned_lead_time_days"):
        check_unique(table, kind, table.names[kind], findings)
        if column not in table.headers:
            findings.error(Problem("this column is missing", table.label, table.header_row, column))
    for at in np.flatnonzero(parts["lot_size"] < SMALLEST_LOT):
        findings.error(parts.problem(at, "lot_size", f"the lot of '{parts.names['part'][at]}' must be more than 0"))
    # A part that had no demand was written with neither a lot nor a reorder point.
    for at in np.flatnonzero(~parts.given("lot_size") & parts.given("reorder_point") & ("lot_size" in parts.headers)):
        findings.error(parts.problem(at, "lot_size", f"is empty, but '{parts.names['part'][at]}' needs a value"))
    findings.raise_errors()
    return Policy(
        _filled(parts, "part", "lot_size"),
        _filled(stations, "station", "planned_lead_time_days"),
        reorder_point=_filled(parts, "part", "reorder_point"),
        raw_order_up_to=_filled(parts, "part", "raw_order_up_to"),
        warnings=tuple(findings.warnings),
    )


def _filled(table: Table, kind: str, column: str) -> dict[str, float]:
    return {table.names[kind][at]: float(table[column][at]) for at in np.flatnonzero(table.given(column))}


@dataclass(frozen=True, eq=False)
class InUse:
    """The stock targets that the ERP holds: the last plan's, else those in the parts table. NaN where unknown."""

    policy: Policy  # only for its stock targets, by name
    reorder_points: Floats  # by part
    raw_order_up_to: Floats  # by raw stock
    is_last_plan: bool

    @classmethod
    def in_tables(cls, shop: Shop, last: Policy | None = None) -> InUse:
        points, levels = (
            current_targets(shop, name) | _matched(getattr(last, name, None) or {}, "part", shop.part_names)[0]
            for name in STOCK_TARGETS
        )
        policy = Policy({}, {}, reorder_point=points, raw_order_up_to=levels)
        return cls(policy, *stock_targets_of(shop, policy), last is not None)

    def columns(self, shop: Shop) -> pd.DataFrame:
        """For a result's parts table."""
        names = pd.Series(shop.part_names, dtype=object)
        given = {f"current_{name}": names.map(dict(getattr(self.policy, name))) for name in STOCK_TARGETS}
        return pd.DataFrame(given, dtype=float)


@dataclass(frozen=True, eq=False)
class LastPlan:
    """In the order of `ShopArrays`. `shop` has it as its baseline, with today's values for what was added."""

    shop: Shop
    in_use: InUse
    added_parts: list[str]
    removed_parts: list[str]
    added_stations: list[str]
    removed_stations: list[str]
    warnings: list[str]

    @classmethod
    def of(cls, shop: Shop, policy: Policy) -> LastPlan:
        arrays, today = shop.arrays, shop.baseline
        lots, removed_parts = _matched(policy.lot_size, "part", arrays.parts)
        days, removed_stations = _matched(policy.planned_lead_time_days, "station", arrays.stations)
        bought = arrays.bill.materials.names if arrays.bill else ()
        levels, unstocked = _matched(policy.raw_order_up_to or {}, "part", (*arrays.parts, *bought))
        if arrays.parts and not lots:
            raise InputError("the last plan has none of this shop's parts; give --since a plan of the same shop")
        # With fewer adjustments a day than before, a short lead time can no longer be kept.
        shortest = dict(zip(arrays.stations, 1 / arrays.adjustments_per_day, strict=True))
        filled = Policy(
            {**today.lot_size, **lots},
            {**today.planned_lead_time_days, **{name: max(each, shortest[name]) for name, each in days.items()}},
        )
        new_parts = np.array([name not in lots for name in arrays.parts], dtype=bool)
        new_stations = np.array([name not in days for name in arrays.stations], dtype=bool)
        last_lots, last_days = decisions_of(shop, filled)
        in_use = InUse.in_tables(shop, policy)
        arrays = replace(
            arrays,
            current_lot=np.where(new_parts, arrays.current_lot, last_lots),
            current_lead_time_days=np.where(new_stations, arrays.current_lead_time_days, last_days),
            current_reorder_point=in_use.reorder_points,
        )
        return cls(
            replace(shop, arrays=arrays),
            in_use,
            [*(name for name in arrays.parts if name not in lots), *(name for name in bought if name not in levels)],
            list(dict.fromkeys([*removed_parts, *unstocked])),
            [name for name in arrays.stations if name not in days],
            removed_stations,
            [*policy.warnings, *_raised(days, shortest), *_not_in_use(shop.arrays, arrays)],
        )


def _raised(days: Mapping[str, float], shortest: Mapping[str, float]) -> list[str]:
    if not (short := [name for name, each in days.items() if each < shortest[name] - AS_SHOWN]):
        return []
    return [
        f"The last plan's lead time is under one adjustment period at {named(short, 'station')}, so it is taken as one."
    ]


def _not_in_use(tables: ShopArrays, last: ShopArrays) -> list[str]:
    """The changes count from the last plan, so they are the wrong list for a shop that did not key it in."""
    lots = np.abs(tables.current_lot - last.current_lot) > AS_SHOWN
    days = (np.abs(tables.current_lead_time_days - last.current_lead_time_days) > AS_SHOWN) & last.visited
    differing = [
        f"{column} for {named(list(compress(names, differs)), noun)}"
        for column, noun, names, differs in (
            ("current_lot", "part", last.parts, lots),
            ("current_lead_time_days", "station", last.stations, days),
        )
        if differs.any()
    ]
    if not differing:
        return []
    return [
        f"The tables differ from the last plan in {' and '.join(differing)}. The saving and the changes count from the "
        "last plan. If the tables are what the shop really runs, plan without --since."
    ]


def _matched(values: Mapping[str, float], kind: str, names: Sequence[str]) -> tuple[dict[str, float], list[str]]:
    """The values under the shop's own spelling of each name, and the names that it no longer has."""
    known = Names(kind, names)
    places = {name: known.find(str(name)) for name in values}
    found = {names[at]: values[name] for name, at in places.items() if at != UNKNOWN}
    gone = [str(name) for name, at in places.items() if at == UNKNOWN]
    added = Names(kind, [name for name in names if name not in found])
    if spoilt := next(filter(added.numeric_twin, gone), None):  # by a spreadsheet, as 007 into 7
        raise InputError(f"in the last plan, {added.explain(spoilt)}")
    return found, gone
