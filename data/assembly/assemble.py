"""Builds a Shop from clean tables: joins them by name, fills in defaults and checks them against each other."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from ...runtime.errors import Problem
from ..findings import Findings, listing
from ..names import Names, check_unique
from ..schema import PARTS, ROUTINGS, SETTINGS, SHOP_TABLES, SMALLEST_LOT, STATIONS, Kind, TableSchema
from ..shop import Shop, ShopArrays
from ..tables.clean import report_rows
from ..tables.load import load_files, load_frames
from ..tables.table import Table
from ..vectors import Floats, Ints
from . import derived, limits, routes

_TOTALS = re.compile(r"(grand )?(totals?|sum):?", re.IGNORECASE)


def read_shop(path: str | os.PathLike[str], *, encoding: str | None = None) -> Shop:
    """Reads a folder of CSV files, or a workbook (.xlsx, .xls, .ods).

    `encoding` names the code page of files that are not Unicode. Raises `InputError` with every problem found.
    """
    findings = Findings()
    return _assemble(load_files(Path(path), SHOP_TABLES, findings, encoding), findings)


def shop_from_frames(
    parts: pd.DataFrame,
    stations: pd.DataFrame,
    routings: pd.DataFrame,
    settings: pd.DataFrame | Mapping[str, object],
    overtime_tiers: pd.DataFrame | None = None,
    demand: pd.DataFrame | None = None,
) -> Shop:
    """Builds a shop from DataFrames, with the same columns and checks as `read_shop`."""
    if isinstance(settings, Mapping):
        settings = pd.DataFrame({"setting": list(settings), "value": pd.Series(list(settings.values()), dtype=object)})
    frames = (parts, stations, routings, settings, overtime_tiers, demand)
    findings = Findings()
    named = {schema.name: frame for schema, frame in zip(SHOP_TABLES, frames, strict=True)}
    return _assemble(load_frames(named, SHOP_TABLES, findings), findings)


def _stand_in(schema: TableSchema) -> Table:
    """Takes the place of a table that could not be read, so that the others are still checked."""
    names = {column.name: [] for column in schema.columns if column.kind is Kind.NAME}
    return Table(schema, schema.name, [1] if schema is SETTINGS else [], names=names, refused=set(schema.by_name))


class _Joined:
    """The tables, with the part and the station that each row refers to."""

    def __init__(self, tables: Mapping[str, Table], findings: Findings) -> None:
        self.parts, self.stations, self.routings, self.settings = (
            tables[schema.name] if schema.name in tables else _stand_in(schema)
            for schema in (PARTS, STATIONS, ROUTINGS, SETTINGS)
        )
        self.part_names = Names("part", self.parts.names["part"])
        station_names = Names("station", self.stations.names["station"])
        for table, kind in (self.parts, "part"), (self.stations, "station"):
            check_unique(table, kind, table.names[kind], findings)
            if not len(table) and table.schema.name in tables:
                findings.error(Problem(f"lists no {kind}s", table.label))

        def resolve(table: Table, names: Names) -> Ints:
            # Against a missing table every name would be reported as unknown.
            return names.resolve(table, findings if f"{names.kind}s" in tables else _Silent())

        self.visit_part = resolve(self.routings, self.part_names)
        self.visit_station = resolve(self.routings, station_names)
        tiers, demand = tables.get("overtime_tiers"), tables.get("demand")
        self.tiers = (tiers, resolve(tiers, station_names)) if tiers else None
        self.history = (demand, resolve(demand, self.part_names)) if demand else None
        last = len(self.stations) - 1
        if last > 0 and last not in self.visit_station and _TOTALS.fullmatch(self.stations.names["station"][last]):
            findings.warn(self.stations.problem(last, "station", "is read as an idle station; delete a row of totals"))


class _Silent(Findings):
    def error(self, *problems: Problem) -> None:
        pass


def _assemble(tables: Mapping[str, Table], findings: Findings) -> Shop:
    joined = _Joined(tables, findings)
    parts, stations, routings, settings = joined.parts, joined.stations, joined.routings, joined.settings
    mean, std = derived.daily_demand(parts, settings, joined.history, findings)
    if "routings" in tables:
        routes.check_routed(parts, joined.part_names, mean, joined.visit_part, routings.label, findings)
    active = mean > 0
    by_part, lots = _part_values(parts, settings, mean, std, findings)
    adjustments = stations.get("adjustments_per_day", settings["adjustments_per_day"])
    lead_times = limits.lead_time_limits(stations, settings, adjustments, findings)
    current_lead_times = limits.raised_lead_times(stations, "current_lead_time_days", adjustments, findings)
    raw_safety_factor = derived.safety_factor(settings, "raw", findings)
    run_hours = routes.run_hours(routings, findings)
    order = routes.route_order(routings, joined.visit_part, joined.visit_station, findings)
    tier_station, tier_above_hours, tier_rate_increase = routes.overtime_tiers(stations, joined.tiers, findings)
    findings.raise_errors()

    order = order[active[joined.visit_part[order]]]
    arrays = ShopArrays(
        parts=tuple(parts.names["part"][at] for at in np.flatnonzero(active)),
        **{name: values[active] for name, values in by_part.items()},
        stations=tuple(stations.names["station"]),
        capacity_hours=stations["capacity_hours"],
        adjustments_per_day=adjustments,
        min_lead_time_days=lead_times.lower,
        max_lead_time_days=lead_times.upper,
        current_lead_time_days=current_lead_times,
        max_overtime_hours=np.full(len(stations), np.inf),
        move_days=np.zeros(len(order)),
        max_total_overtime_hours=np.inf,
        max_stock_value=np.inf,
        lead_time_step_days=0.0,
        visit_part=(np.cumsum(active) - 1)[joined.visit_part[order]],
        visit_station=joined.visit_station[order],
        run_hours=run_hours[order],
        setup_hours=routings.get("setup_hours", stations["setup_hours"][joined.visit_station])[order],
        tier_station=tier_station,
        tier_above_hours=tier_above_hours,
        tier_rate_increase=tier_rate_increase,
        hours_per_day=float(settings["hours_per_day"][0]),
        raw_review_days=float(settings["raw_review_days"][0]),
        raw_safety_factor=raw_safety_factor,
        limit_sources={
            "min_lot": tuple(lots.lower_source[active].tolist()),
            "max_lot": tuple(lots.upper_source[active].tolist()),
            "min_lead_time": tuple(lead_times.lower_source.tolist()),
            "max_lead_time": tuple(lead_times.upper_source.tolist()),
        },
    )
    frames = _frames(joined, mean, std, run_hours)
    return Shop(arrays, tuple(parts.names["part"]), tuple(findings.warnings), _tables=frames)


def _part_values(
    parts: Table, settings: Table, mean: Floats, std: Floats, findings: Findings
) -> tuple[dict[str, Floats], limits.Limits]:
    zero_lots = np.flatnonzero((mean > 0) & (parts["current_lot"] < SMALLEST_LOT)).tolist()
    report_rows(parts, zero_lots, "current_lot", "must be more than 0, or empty if unknown", findings)
    if restless := [parts.names["part"][at] for at in np.flatnonzero((mean == 0) & (std > 0))]:
        findings.warn(
            f"{parts.label}: demand_mean is 0 but demand_std is not for {listing(restless)}; taken as no demand."
        )
    lots = limits.lot_limits(parts, settings, mean, findings)
    own_factor = derived.z_scores(parts["finished_service_level"])
    values = {
        "demand_mean": mean,
        "demand_std": std,
        "raw_holding_cost": derived.holding_cost(parts, settings, "raw_holding_cost", "raw_cost", findings),
        "finished_holding_cost": derived.holding_cost(parts, settings, "finished_holding_cost", "unit_cost", findings),
        "raw_lead_days": parts.get("raw_lead_days", settings["raw_lead_days"]),
        "finished_safety_factor": np.where(
            np.isnan(own_factor), derived.safety_factor(settings, "finished", findings), own_factor
        ),
        "lot_multiple": parts.get("lot_multiple", 1.0),
        "min_lot": lots.lower,
        "max_lot": lots.upper,
        "current_lot": parts["current_lot"],
        "raw_cost": parts["raw_cost"],
        "unit_cost": parts["unit_cost"],
        **{name: np.full(len(parts), np.nan) for name in ("current_reorder_point", "finished_fill_rate")},
        **{name: np.zeros(len(parts)) for name in ("demand_drift", "setup_cost", "days_before_first_visit")},
        "start_factor": np.ones(len(parts)),
        "max_total_lead_time_days": np.full(len(parts), np.inf),
    }
    return values, lots


def _frames(joined: _Joined, mean: Floats, std: Floats, run_hours: Floats) -> dict[str, pd.DataFrame]:
    """The input in standard columns and units, with names spelled as their own table has them."""
    parts, stations = (
        np.array(names, dtype=object) for names in (joined.parts.names["part"], joined.stations.names["station"])
    )

    def frame(table: Table, **replaced: np.ndarray) -> pd.DataFrame:
        columns = {name: values for name, values in table.numbers.items() if table.given(name).any()}
        columns |= replaced
        kept = [column.name for column in table.schema.columns if column.name in columns or column.required]
        return pd.DataFrame({name: columns.get(name, np.zeros(0)) for name in kept if name != "base_quantity"})

    settings = frame(joined.settings).iloc[0]
    frames = {
        "parts": frame(joined.parts, part=parts, demand_mean=mean, demand_std=std),
        "stations": frame(joined.stations, station=stations),
        "routings": frame(
            joined.routings, part=parts[joined.visit_part], station=stations[joined.visit_station], run_hours=run_hours
        ),
        "settings": pd.DataFrame({"setting": list(settings.index), "value": settings.to_numpy()}),
    }
    if joined.tiers:
        frames["overtime_tiers"] = frame(joined.tiers[0], station=stations[joined.tiers[1]])
    return frames
