"""Orders and checks the routing rows, and the overtime tiers."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ...runtime.errors import Problem
from ..findings import Findings, listing
from ..names import UNKNOWN, Names, excel_advice
from ..tables.table import Table, report_rows
from ..vectors import Floats, Ints


def run_hours(routings: Table, findings: Findings) -> Floats:
    """Hours for one unit."""
    header = routings.headers.get("run_hours")
    base = routings.get("base_quantity", 1.0)
    if header and (header.is_rate or header.base_quantity != 1):
        message = f"contradicts the quantity that the header '{routings.titles['run_hours']}' names; remove one"
        places = np.flatnonzero(routings.given("base_quantity") & (base != header.base_quantity))
        report_rows(routings, places.tolist(), "base_quantity", message, findings)
        return routings["run_hours"]
    if routings.has_own_base is not None:
        message = f"the unit in '{routings.unit_titles.get('run_hours')}' names a quantity too; remove one"
        places = np.flatnonzero(routings.has_own_base & (base != 1))
        report_rows(routings, places.tolist(), "base_quantity", message, findings)
    return routings["run_hours"] / base


def route_order(routings: Table, part: Ints, station: Ints, findings: Findings) -> Ints:
    """The rows part by part, each route in the order of its steps."""
    has_step = routings.given("step")
    unnumbered = ~has_step & np.isin(part, part[has_step]) & (part != UNKNOWN)
    message = "is empty, but the part's other rows have a step; number all of them or none"
    report_rows(routings, np.flatnonzero(unnumbered).tolist(), "step", message, findings)
    step = routings.get("step", -1.0)
    times = [routings.get(column, -1.0).tolist() for column in ("run_hours", "setup_hours", "move_days")]
    visits = zip(part.tolist(), station.tolist(), *times, strict=True)
    keys = [(visit[0], at) if at >= 0 else visit for visit, at in zip(visits, step.tolist(), strict=True)]
    seen: set[object] = set()
    if repeated := [row for row, key in zip(routings.rows, keys, strict=True) if key in seen or seen.add(key)]:
        findings.warn(
            f"{routings.label}: repeated routing rows (same part and step, or same part, station and times): "
            f"row {listing(repeated, 8)}. Each counts as another visit; delete any that is a duplicate."
        )
    return np.lexsort((step, part))


def check_routed(parts: Table, names: Names, demand_mean: Floats, part: Ints, label: str, findings: Findings) -> None:
    typed = parts.names["part"]
    unrouted = (demand_mean > 0) & (np.bincount(part[part != UNKNOWN], minlength=len(parts)) == 0)
    for number, at in enumerate(np.flatnonzero(unrouted).tolist()):
        if names.find(typed[at]) == at:
            twin = names.numeric_twin(typed[at]) if number < 20 else None
            advice = excel_advice(typed[at], twin) if twin else "add its operations, or set its demand to 0"
            findings.error(parts.problem(at, "part", f"'{typed[at]}' has demand but no route in {label}; {advice}"))


def overtime_tiers(
    stations: Table, tiers: tuple[Table, Ints] | None, findings: Findings
) -> tuple[Ints, Floats, Floats]:
    """Station, threshold and increase of the rate for every tier, each station's own rate first."""
    rate = stations["overtime_cost"].tolist()
    rows = [(at, 0.0, cost) for at, cost in enumerate(rate)]
    if tiers:
        table, station = tiers
        above, cost = table["above_hours"].tolist(), table["overtime_cost"].tolist()
        seen: Counter[tuple[int, float]] = Counter()
        for at in np.lexsort((above, station)).tolist():
            where = int(station[at])
            if where == UNKNOWN:
                continue
            seen[where, above[at]] += 1
            problem: Problem | None = None
            if seen[where, above[at]] > 1:
                problem = table.problem(at, "above_hours", f"duplicate: the station has another tier at {above[at]:g}")
            elif cost[at] < rate[where]:
                message = f"{cost[at]:g} is below the rate before it, {rate[where]:g}; rates must not fall"
                problem = table.problem(at, "overtime_cost", message)
            if problem:
                findings.error(problem)
            rows.append((where, above[at], cost[at] - rate[where]))
            rate[where] = cost[at]
    columns = np.array(rows, dtype=float).reshape(-1, 3).T
    return columns[0].astype(np.intp), columns[1].copy(), columns[2].copy()
