"""Builds a Shop from clean tables: joins them by name, fills in defaults and checks them against each other."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from ...runtime.workers import Progress, no_progress
from ..bill.items import Structure
from ..bill.structure import BOUGHT, PART, UNUSED
from ..findings import Findings, listing
from ..schema import COLUMNS, SHOP_TABLES, SMALLEST_LOT
from ..shop import Shop, ShopArrays
from ..tables.load import Tables, load_files, load_frames
from ..tables.table import Table, report_rows
from ..vectors import Floats
from ..work_orders.reading import read_work_orders
from . import bill, derived, limits, machines, operations, routes
from .demand import Demand, daily_demand
from .joined import Joined
from .orders import Orders
from .standard_tables import standard_tables


def read_shop(path: str | os.PathLike[str], *, encoding: str | None = None, progress: Progress | None = None) -> Shop:
    """Reads a folder of CSV files, or a workbook (.xlsx, .xls, .ods).

    `encoding` names the code page of files that are not Unicode. `progress` is called now and then with what is being
    read, how much of it is done, and out of how much. Raises `InputError` with every problem found.
    """
    findings = Findings()
    tables = load_files(Path(path), (*SHOP_TABLES, COLUMNS), findings, encoding, progress or no_progress)
    return assemble(tables, findings)


def shop_from_frames(
    parts: pd.DataFrame,
    stations: pd.DataFrame,
    routings: pd.DataFrame,
    settings: pd.DataFrame | Mapping[str, object],
    overtime_tiers: pd.DataFrame | None = None,
    demand: pd.DataFrame | None = None,
    *,
    forecast: pd.DataFrame | None = None,
    bom: pd.DataFrame | None = None,
    work_orders: pd.DataFrame | None = None,
) -> Shop:
    """Builds a shop from DataFrames, with the same columns and checks as `read_shop`."""
    if isinstance(settings, Mapping):
        settings = pd.DataFrame({"setting": list(settings), "value": pd.Series(list(settings.values()), dtype=object)})
    frames = (parts, stations, routings, settings, overtime_tiers, demand, forecast, bom, work_orders)
    findings = Findings()
    named = {schema.name: frame for schema, frame in zip(SHOP_TABLES, frames, strict=True)}
    return assemble(load_frames(named, SHOP_TABLES, findings), findings)


def assemble(tables: Tables, findings: Findings, orders: Orders | None = None) -> Shop:
    """`orders` takes the place of a demand table."""
    joined = Joined(tables, findings)
    parts, stations, routings, settings = joined.parts, joined.stations, joined.routings, joined.settings
    structure = bill.structure_of(joined, findings)
    bill.leave_out_bought(joined, structure, findings)
    demand = daily_demand(joined, orders, findings, structure.is_component)
    if "routings" in tables and "part" not in routings.refused:
        alone = np.where(structure.kind == UNUSED, demand.mean, 0.0)
        routes.check_routed(parts, joined.part_names, alone, joined.visit_part, routings.label, findings)
    run_hours, yields = routes.run_hours(routings, findings), operations.yields(routings, findings)
    own = _part_values(parts, settings, demand, structure, findings)
    by_part, exploded = dict(own), None
    if len(structure.lines.row):
        findings.raise_errors()  # faulty cells are NaN, which would spread
        exploded = bill.explode(joined, structure, yields, own, findings)
        by_part |= exploded.by_item
    in_demand = by_part["demand_mean"] > 0
    active = in_demand & structure.is_made
    operations.check_operations(joined, active, findings)
    derived.check_stock_values(parts, settings, structure.kind, in_demand, findings)
    lots = _lot_limits(parts, settings, np.where(active, by_part["demand_mean"], 0.0), findings)
    by_part |= {"min_lot": lots.lower, "max_lot": lots.upper}
    work_orders = read_work_orders(joined, findings)
    if work_orders:
        by_part["current_lot"] = parts.get("current_lot", work_orders.usual_lots)
    floor, start_early = machines.floor_of(settings, findings), machines.starts_early(settings, findings)
    by_station, lead_times = _station_values(stations, settings, findings)
    raw_safety_factor = derived.safety_factor(settings, "raw", findings)
    order = routes.route_order(routings, joined.visit_part, joined.visit_station, findings)
    tier_station, tier_above_hours, tier_rate_increase = routes.overtime_tiers(stations, joined.tiers, findings)
    findings.raise_errors()

    visits = operations.visits(joined, order, active, run_hours, yields, findings)
    arrays = ShopArrays(
        parts=tuple(parts.names["part"][at] for at in np.flatnonzero(active)),
        **{name: values[active] for name, values in by_part.items()},
        **visits.by_part,
        stations=tuple(stations.names["station"]),
        **by_station,
        **visits.by_visit,
        tier_station=tier_station,
        tier_above_hours=tier_above_hours,
        tier_rate_increase=tier_rate_increase,
        hours_per_day=float(settings["hours_per_day"][0]),
        raw_review_days=float(settings["raw_review_days"][0]),
        raw_safety_factor=raw_safety_factor,
        raw_service_is_given=bool(settings.given("raw_safety_factor")[0] or settings.given("raw_service_level")[0]),
        floor=floor,
        start_early=start_early,
        max_total_overtime_hours=float(settings.get("max_total_overtime_hours", np.inf)[0]),
        max_stock_value=float(settings.get("max_stock_value", np.inf)[0]),
        lead_time_step_days=float(settings.get("lead_time_step_days", 0.0)[0]),
        limit_sources={
            "min_lot": tuple(lots.lower_source[active].tolist()),
            "max_lot": tuple(lots.upper_source[active].tolist()),
            "min_lead_time": tuple(lead_times.lower_source.tolist()),
            "max_lead_time": tuple(lead_times.upper_source.tolist()),
        },
        bill=exploded.bill if exploded else None,
    )
    frames = standard_tables(joined, demand, run_hours, by_part["current_lot"], structure.lines)
    return Shop(
        arrays,
        tuple(parts.names["part"]),
        tuple(findings.warnings),
        history=demand.history,
        forecast=demand.forecast,
        work_orders=work_orders,
        reading=tables.reading,
        calendar=joined.calendar,
        questions=tuple(findings.questions),
        _tables=frames,
    )


def _lot_limits(parts: Table, settings: Table, mean: Floats, findings: Findings) -> limits.Limits:
    zero_lots = np.flatnonzero((mean > 0) & (parts["current_lot"] < SMALLEST_LOT)).tolist()
    report_rows(parts, zero_lots, "current_lot", "must be more than 0, or empty if unknown", findings)
    return limits.lot_limits(parts, settings, mean, findings)


def _part_values(
    parts: Table, settings: Table, demand: Demand, structure: Structure, findings: Findings
) -> dict[str, Floats]:
    """With an entry for each row, and each item's own demand."""
    mean, std, kind = demand.mean, demand.std, structure.kind
    if restless := [parts.names["part"][at] for at in np.flatnonzero((mean == 0) & (std > 0))]:
        findings.warn(
            f"{parts.label}: demand_mean is 0 but demand_std is not for {listing(restless)}; taken as no demand."
        )
    only_stocked = structure.is_component | (~structure.is_made & (kind != UNUSED))
    misplaced = np.flatnonzero((parts["made_to_order"] == 1) & only_stocked)
    message = "only a part that has a route, and goes into no other, can be made to order; leave this empty"
    report_rows(parts, misplaced.tolist(), "made_to_order", message, findings)
    if (idle := parts.given("max_total_lead_time_days") & ~structure.is_made & (kind != UNUSED)).any():
        named = limits.named(parts, "part", idle)
        findings.warn(f"{parts.label}: max_total_lead_time_days caps a route, so it does nothing for {named}.")
    derived.check_price_unit(parts, findings)
    derived.check_material_costs(parts, kind == BOUGHT, findings)
    safety_factor, fill_rate = derived.finished_targets(parts, settings, findings)
    return {
        "demand_mean": mean,
        "demand_std": std,
        "demand_drift": np.where(np.isnan(demand.own_drift), settings.get("demand_drift", 0.0), demand.own_drift),
        "demand_common_share": demand.common_share,
        "made_to_order": parts["made_to_order"] == 1,
        "shortage_cost": parts.get("shortage_cost", settings.get("shortage_cost", 0.0)),
        "on_hand": parts["on_hand"],
        "raw_holding_cost": derived.holding_cost(
            parts, settings, "raw_holding_cost", "raw_cost", kind == PART, findings
        ),
        "finished_holding_cost": derived.holding_cost(
            parts, settings, "finished_holding_cost", "unit_cost", structure.is_made, findings
        ),
        "raw_cost": derived.unit_value(parts, "raw_cost"),
        "unit_cost": derived.unit_value(parts, "unit_cost"),
        "raw_lead_days": parts.get("raw_lead_days", settings["raw_lead_days"]),
        "finished_safety_factor": safety_factor,
        "finished_fill_rate": fill_rate,
        "lot_multiple": parts.get("lot_multiple", 1.0),
        "current_lot": parts["current_lot"],
        "current_reorder_point": parts["current_reorder_point"],
        "current_raw_order_up_to": parts["current_raw_order_up_to"],
        "max_total_lead_time_days": parts.get("max_total_lead_time_days", np.inf),
    }


def _station_values(stations: Table, settings: Table, findings: Findings) -> tuple[dict[str, Floats], limits.Limits]:
    adjustments = stations.get("adjustments_per_day", settings["adjustments_per_day"])
    lead_times = limits.lead_time_limits(stations, settings, adjustments, findings)
    capacity_hours = derived.capacity_hours(stations, findings)
    values = {
        "capacity_hours": capacity_hours,
        **machines.machine_values(stations, settings, capacity_hours, findings),
        "max_workload_hours": np.full(len(stations), np.inf),
        "adjustments_per_day": adjustments,
        "min_lead_time_days": lead_times.lower,
        "max_lead_time_days": lead_times.upper,
        "current_lead_time_days": limits.raised_lead_times(stations, "current_lead_time_days", adjustments, findings),
        "max_overtime_hours": stations.get("max_overtime_hours", np.inf),
    }
    return values, lead_times
