"""Which visits a decision alters, and the figures of policies that lie between two others."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..data.vectors import Flags, Floats, Ints
from .algebra import NUMBERS, Rows
from .assembly import Assembly, Stations
from .columns import columns_at
from .formulations.base import Named, Visits
from .state import Figures, State


def distinct_pairs(first: Ints, second: Ints, second_count: int) -> tuple[Ints, Ints, Ints]:
    """The two halves of each distinct pair, in order, and for each given pair its place among them."""
    keys, place = np.unique(first * second_count + second, return_inverse=True)
    return keys // max(second_count, 1), keys % max(second_count, 1), place


class Reach:
    """One entry for each of some decisions and each visit that it alters.

    A lot alters its part's visits. A lead time alters those to its station, and those that a link ties to one of them.
    """

    def __init__(self, assembly: Assembly, decisions: Ints) -> None:
        shop, links = assembly.shop, assembly.formulation.links
        visits, days_decision = np.arange(len(shop.visit_part)), len(shop.parts) + shop.visit_station
        # Every way in which a decision alters a visit: through a link, as its station's, and as its part's.
        decision = np.concatenate([days_decision[links.source], days_decision, shop.visit_part])
        visit = np.concatenate([links.visit, visits, visits])
        wanted = np.isin(decision, decisions, kind="table")
        self.decision, self.visit, entry = distinct_pairs(decision[wanted], visit[wanted], len(visits))
        self.links = np.flatnonzero(wanted[: len(links.visit)])
        self.entry_of_link = entry[: len(self.links)]
        self.part, self.station = shop.visit_part[self.visit], shop.visit_station[self.visit]
        self.columns = tuple(columns_at(shop, index) for index in (self.visit, self.part, self.station))


class MixedPolicies:
    """Policies that take some decisions from `before` and the rest from `lots` and `days`.

    Each entry of a list has its own mixture, which `has_moved` says.
    """

    def __init__(self, assembly: Assembly, before: State, lots: Floats, days: Floats) -> None:
        self._assembly, self.before = assembly, before
        self._lots, self._days = _OldAndNew(before.lots, lots), _OldAndNew(before.planned_lead_time_days, days)
        self._smoothing = _OldAndNew(before.stations.smoothing, assembly.smoothing(days))
        self._links = _OldAndNew(*(assembly.link_terms(NUMBERS, each) for each in self._days))

    def upstream_steps(self, reach: Reach) -> Floats:
        """What each entry's own decision adds to its visit's `upstream`."""
        steps = self._links.new - self._links.old
        return NUMBERS.sum_by(steps[reach.links], reach.entry_of_link, len(reach.visit))

    def terms(self, reach: Reach, has_moved: Callable[[Ints], Flags], more_upstream: Floats) -> dict[Rows, Named]:
        """Of each entry's visit. `has_moved` takes a decision for each entry."""
        assembly, (visit, part, station) = self._assembly, reach.columns
        lot = self._lots.mixed(reach.part, has_moved(reach.part))
        days_moved = has_moved(len(assembly.shop.parts) + reach.station)
        days, smoothing = (each.mixed(reach.station, days_moved) for each in (self._days, self._smoothing))
        upstream = NUMBERS.sum_by(self._links.old, assembly.formulation.links.visit, len(assembly.shop.visit_part))
        figures = lot, part.demand_mean / lot, days, smoothing, upstream[reach.visit] + more_upstream
        return assembly.terms(NUMBERS, Visits(visit, part, station, visit.setup_hours, *figures))

    def figures(self, listed: Listed, has_moved: Flags, sums: Named) -> Figures:
        """Of each listed part or station, given whether its own decision has moved, and its sums."""
        if isinstance(listed.columns, Stations):
            days, smoothing = (each.mixed(listed.row, has_moved) for each in (self._days, self._smoothing))
            return self._assembly.station_figures(NUMBERS, listed.columns, days, smoothing, sums)
        return self._assembly.part_figures(NUMBERS, listed.columns, self._lots.mixed(listed.row, has_moved), sums)


class Listed:
    """A list of parts or of stations, which may repeat, with the decision and the columns of each."""

    def __init__(self, assembly: Assembly, rows: Rows, row: Ints) -> None:
        self.row = row
        self.decision = row if rows == "parts" else len(assembly.shop.parts) + row
        self.columns = columns_at(assembly.shop, row) if rows == "parts" else assembly.stations.at(row)


class _OldAndNew(NamedTuple):
    old: Floats
    new: Floats

    def mixed(self, index: Ints, has_moved: Flags) -> Floats:
        return np.where(has_moved, self.new[index], self.old[index])
