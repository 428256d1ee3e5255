"""Which visits a decision alters, and the figures of policies that lie between two others."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..data.vectors import Flags, Floats, Ints
from .algebra import NUMBERS, Rows
from .assembly import Assembly
from .columns import columns_at
from .formulations.base import Named, Visits
from .state import Figures, State


class Reach:
    """One entry for each of some decisions and each visit that it alters.

    A lot alters its part's visits. A lead time alters those to its station, and those that a link ties to one of them.
    """

    def __init__(self, assembly: Assembly, decisions: Ints) -> None:
        shop, links = assembly.shop, assembly.formulation.links
        visits, days_of_visit = np.arange(len(shop.visit_part)), len(shop.parts) + shop.visit_station
        decision = np.concatenate([days_of_visit[links.source], days_of_visit, shop.visit_part])
        wanted = np.isin(decision, decisions, kind="table")
        keys = (decision * len(visits) + np.concatenate([links.visit, visits, visits]))[wanted]
        entries, entry = np.unique(keys, return_inverse=True)
        self.decision, self.visit = np.divmod(entries, max(len(visits), 1))
        self.links = np.flatnonzero(wanted[: len(links.visit)])
        self.entry_of_link = entry[: len(self.links)]
        self.part, self.station = shop.visit_part[self.visit], shop.visit_station[self.visit]
        self.columns = tuple(columns_at(shop, index) for index in (self.visit, self.part, self.station))


class Listed:
    """A list of parts or of stations, which may repeat, with the decision of each."""

    def __init__(self, assembly: Assembly, rows: Rows, row: Ints) -> None:
        self.row, self.decision = row, row if rows == "parts" else len(assembly.shop.parts) + row
        self.parts = columns_at(assembly.shop, row)
        self.stations = assembly.stations.at(row) if rows == "stations" else None


class Between:
    """Each entry has its own mixture of the decisions before and after, which `has_moved` says."""

    def __init__(self, assembly: Assembly, before: State, lots: Floats, days: Floats) -> None:
        self._assembly, self.before = assembly, before
        self._lots, self._days = (lots, before.lots), (days, before.planned_lead_time_days)
        self._smoothing = assembly.smoothing(days), before.stations.smoothing
        self._links = [assembly.formulation.link_terms(assembly.link_days(NUMBERS, each)) for each in self._days]

    def upstream_steps(self, reach: Reach) -> Floats:
        """What each entry's own decision adds to its visit's `upstream`."""
        new, old = self._links
        return NUMBERS.sum_by((new - old)[reach.links], reach.entry_of_link, len(reach.visit))

    def terms(self, reach: Reach, has_moved: Callable[[Ints], Flags], more_upstream: Floats) -> dict[Rows, Named]:
        assembly, (visit, part, station) = self._assembly, reach.columns
        lot = _mixed(self._lots, reach.part, has_moved(reach.part))
        days_moved = has_moved(len(assembly.shop.parts) + reach.station)
        days, smoothing = (_mixed(pair, reach.station, days_moved) for pair in (self._days, self._smoothing))
        upstream = NUMBERS.sum_by(self._links[1], assembly.formulation.links.visit, len(assembly.shop.visit_part))
        figures = lot, part.demand_mean / lot, days, smoothing, upstream[reach.visit] + more_upstream
        return assembly.terms(NUMBERS, Visits(visit, part, station, visit.setup_hours, *figures))

    def figures(self, listed: Listed, has_moved: Flags, sums: Named) -> Figures:
        if listed.stations is None:
            return self._assembly.part_figures(NUMBERS, listed.parts, _mixed(self._lots, listed.row, has_moved), sums)
        days, smoothing = (_mixed(pair, listed.row, has_moved) for pair in (self._days, self._smoothing))
        return self._assembly.station_figures(NUMBERS, listed.stations, days, smoothing, sums)


def _mixed(after_and_before: tuple[Floats, Floats], index: Ints, has_moved: Flags) -> Floats:
    after, before = after_and_before
    return np.where(has_moved, after[index], before[index])
