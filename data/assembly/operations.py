"""Turns operations into visits: yields become work and units to start, and outside operations become days."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..column import LARGEST
from ..findings import Findings
from ..names import UNKNOWN
from ..tables.table import Table, report_rows
from ..vectors import Flags, Floats, Ints
from .derived import require
from .joined import Joined


class VisitColumns(NamedTuple):
    """Fields of `ShopArrays`: some with an entry for each visit, and some with one for each part with demand."""

    by_visit: dict[str, np.ndarray]
    by_part: dict[str, Floats]


def check_operations(joined: Joined, active: Flags, findings: Findings) -> None:
    """A row is a visit, with a station and a run time, or an outside operation, with days and no hours."""
    routings, part = joined.routings, joined.visit_part
    at_station, has_days = routings.given("station"), routings.given("move_days")
    has_hours = (routings["run_hours"] > 0) | (routings["setup_hours"] > 0)
    outside = ~at_station & has_days & ~has_hours
    never_inside = outside & np.isin(part, np.flatnonzero(active)) & ~np.isin(part, part[~outside])
    for column, rows, message in (
        ("station", ~at_station & ~outside, "is empty; name one, or for outside work give move_days and no hours"),
        ("station", never_inside, "is empty in all of this part's rows; a route needs at least one station"),
        ("run_hours", at_station & ~routings.given("run_hours"), "is empty, but a value is required"),
    ):
        report_rows(routings, np.flatnonzero(rows).tolist(), column, message, findings)
    stations = joined.stations
    without_setup = np.isin(np.arange(len(stations)), joined.visit_station[~routings.given("setup_hours")])
    lacking = without_setup & ~stations.given("setup_hours")
    require(stations, "setup_hours", lacking, "give every operation its own in the routings", findings)


def yields(routings: Table, findings: Findings) -> Floats:
    """The share of the units entering each operation that leave it good."""
    from_scrap = 1 - routings["scrap"]
    differ = np.abs(routings["yield"] - from_scrap) > 1e-9
    report_rows(routings, np.flatnonzero(differ).tolist(), "scrap", "contradicts the yield; give only one", findings)
    report_rows(routings, np.flatnonzero(from_scrap == 0).tolist(), "scrap", "must be under 100%", findings)
    return routings.get("yield", 1 - routings.get("scrap", 0.0))


def visits(
    joined: Joined, order: Ints, active: Flags, run_hours: Floats, good: Floats, findings: Findings
) -> VisitColumns:
    """`order` lists the routing rows part by part in route order. `good` is each row's yield."""
    routings, stations = joined.routings, joined.stations
    order = order[active[joined.visit_part[order]]]
    part, station = (np.cumsum(active) - 1)[joined.visit_part[order]], joined.visit_station[order]
    parts, inside = int(active.sum()), station != UNKNOWN

    surviving = pd.Series(good[order][::-1]).groupby(part[::-1]).cumprod().to_numpy()[::-1]
    hopeless = order[surviving < 1 / LARGEST].tolist()
    report_rows(routings, hopeless[-1:], "yield", "from here on the route leaves next to no good units", findings)
    findings.raise_errors()
    entering = 1 / surviving

    station_cost = np.where(inside, stations.get("setup_cost", 0.0)[station], 0.0)
    setup_cost = np.where(routings.given("setup_cost")[order], routings["setup_cost"][order], station_cost)

    days = routings.get("move_days", 0.0)[order] + np.where(inside, stations.get("extra_wait_days", 0.0)[station], 0.0)
    first_row = np.searchsorted(part, np.arange(parts))
    visits_so_far = np.cumsum(inside)
    after_a_visit = visits_so_far > (visits_so_far - inside)[first_row][part]
    return VisitColumns(
        by_visit={
            "visit_part": part[inside],
            "visit_station": station[inside],
            "run_hours": (run_hours[order] * entering)[inside],
            "setup_hours": routings.get("setup_hours", stations["setup_hours"][joined.visit_station])[order][inside],
            "move_days": _sums(visits_so_far[after_a_visit] - 1, days[after_a_visit], int(inside.sum())),
        },
        by_part={
            "start_factor": entering[first_row],
            "setup_cost": joined.parts.get("setup_cost", 0.0)[active] + _sums(part, setup_cost, parts),
            "days_before_first_visit": _sums(part[~after_a_visit], days[~after_a_visit], parts),
        },
    )


def _sums(owner: Ints, values: Floats, owners: int) -> Floats:
    return np.bincount(owner, values, owners).astype(float, copy=False)
