"""Inputs that can be given in a second way: holding costs, capacity and service targets."""

from __future__ import annotations

import math
from statistics import NormalDist

import numpy as np

from ..bill.structure import BOUGHT, MADE_ASSEMBLY, PART
from ..findings import Findings
from ..tables.table import Table, report_rows
from ..vectors import Flags, Floats
from .limits import named


def require(table: Table, column: str, lacking: Flags, alternative: str, findings: Findings) -> None:
    if column in table.headers:
        message = f"is empty; give a value, or {alternative}"
        report_rows(table, np.flatnonzero(lacking).tolist(), column, message, findings)
    elif lacking.any():
        findings.error(table.missing(column, f"this column is missing; add it, or {alternative}"))


def holding_cost(parts: Table, settings: Table, column: str, value: str, needed: Flags, findings: Findings) -> Floats:
    """A daily holding cost as given, else the unit's value times the daily rate."""
    require(parts, column, needed & ~parts.given(column) & ~parts.given(value), f"give {value}", findings)
    if (parts.given(column) & parts.given(value)).any() and settings.given("annual_holding_rate")[0]:
        findings.warn(f"{parts.label}: where a part has both {column} and {value}, {column} is used.")
    yearly = unit_value(parts, value) * settings["annual_holding_rate"]
    return parts.get(column, yearly / settings["working_days_per_year"])


def unit_value(parts: Table, column: str) -> Floats:
    return parts[column] / parts.get("price_unit", 1.0)


def check_price_unit(parts: Table, findings: Findings) -> None:
    applies = parts.get("price_unit", 1.0) != 1
    for value, holding in ("raw_cost", "raw_holding_cost"), ("unit_cost", "finished_holding_cost"):
        if value in parts.headers and parts.headers[value].base_quantity != 1:
            message = f"the header '{parts.titles[value]}' names a quantity too; remove one"
            report_rows(parts, np.flatnonzero(applies).tolist(), "price_unit", message, findings)
        if (idle := (parts["price_unit"] > 1) & parts.given(holding) & ~parts.given(value)).any():
            findings.warn(
                f"{parts.label}: {holding} is read as the cost of one unit for {named(parts, 'part', idle)}; "
                "price_unit applies only to raw_cost and unit_cost."
            )


def check_material_costs(parts: Table, bought: Flags, findings: Findings) -> None:
    """Any one cost will do for a bought material."""
    columns = "unit_cost", "raw_cost", "raw_holding_cost", "finished_holding_cost"
    lacking = bought & ~np.any([parts.given(column) for column in columns], axis=0)
    column = next((column for column in columns if column in parts.headers), columns[0])
    require(parts, column, lacking, "give this bought material any other of its costs", findings)


def check_stock_values(parts: Table, settings: Table, kind: np.ndarray, active: Flags, findings: Findings) -> None:
    if settings["max_stock_value"][0] > 0:
        alternative = "remove the setting max_stock_value, which needs the value of every part with demand"
        needs_raw = (kind == PART) | ((kind == BOUGHT) & ~parts.given("unit_cost"))
        for column, needed in ("raw_cost", needs_raw), ("unit_cost", np.isin(kind, (PART, MADE_ASSEMBLY))):
            require(parts, column, active & needed & ~parts.given(column), alternative, findings)


def capacity_hours(stations: Table, findings: Findings) -> Floats:
    """Of all machines together, after availability."""
    has_total, has_each = stations.given("capacity_hours"), stations.given("hours_per_machine")
    require(stations, "capacity_hours", ~has_total & ~has_each, "give machines and hours_per_machine", findings)
    lacking = ~has_total & has_each & ~stations.given("machines")
    require(stations, "machines", lacking, "give capacity_hours in place of hours_per_machine", findings)
    by_machine = stations["machines"] * stations["hours_per_machine"]
    total = stations.titles.get("capacity_hours")
    if (unclear := has_total & ~has_each & (stations["machines"] > 1)).any():
        findings.warn(
            f"{stations.label}: is '{total}' per machine? It is read as the hours of all machines together, so "
            f"'{stations.titles['machines']}' changes nothing at {named(stations, 'station', unclear)}. "
            "If it is per machine, call it hours_per_machine."
        )
    if (differ := np.abs(stations["capacity_hours"] - by_machine) > 1e-9 * by_machine).any():
        findings.warn(
            f"{stations.label}: '{total}' is not machines times hours_per_machine at "
            f"{named(stations, 'station', differ)}; '{total}' is used."
        )
    return stations.get("capacity_hours", by_machine) * stations.get("availability", 1.0)


def z_scores(service_levels: Floats) -> Floats:
    return np.array([level if math.isnan(level) else NormalDist().inv_cdf(level) for level in service_levels.tolist()])


def safety_factor(settings: Table, stock: str, findings: Findings) -> float:
    """The settings give at most one target for each kind of stock. A share becomes its z-score."""
    factor, level = f"{stock}_safety_factor", f"{stock}_service_level"
    given = [name for name in (factor, level, f"{stock}_fill_rate") if settings.given(name)[0]]
    if len(given) > 1 and not settings.refused.intersection(given):
        findings.error(settings.problem(0, given[1], f"give this or {given[0]}, not both"))
    share = settings.get(f"{stock}_fill_rate", settings[level])
    return float(settings.get(factor, z_scores(share))[0])


def finished_targets(parts: Table, settings: Table, findings: Findings) -> tuple[Floats, Floats]:
    """Each part's safety factor, and its fill rate or NaN. A part's own target of either kind beats the settings'."""
    has_level, has_rate = parts.given("finished_service_level"), parts.given("finished_fill_rate")
    if "finished_service_level" not in parts.refused:
        both = np.flatnonzero(has_level & has_rate).tolist()
        report_rows(parts, both, "finished_fill_rate", "give this or finished_service_level, not both", findings)
    own_factor = z_scores(parts.get("finished_service_level", parts["finished_fill_rate"]))
    return (
        np.where(has_level | has_rate, own_factor, safety_factor(settings, "finished", findings)),
        np.where(has_level | has_rate, parts["finished_fill_rate"], settings["finished_fill_rate"]),
    )
