"""The exact change in cost when one decision moves alone, for all decisions at once.

A new lot changes its part and the stations on its route; a new planned lead time changes its station and the parts
that visit it. So the figures are worked out once for each *pair* of a part and a station that it visits.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from ..data.vectors import Floats, Ints
from .algebra import NUMBERS, Rows
from .assembly import Assembly
from .columns import columns_at
from .formulations.base import Named
from .state import Figures, State


@dataclass(frozen=True)
class Touched:
    """The parts, or the stations, that the moves change: one entry for each move and each that it touches."""

    move: Ints
    row: Ints
    before: Figures  # by row
    after: Figures  # by entry


@dataclass(frozen=True)
class Moves:
    count: int
    touched: dict[Rows, Touched]

    @property
    def cost(self) -> Floats:
        """What each move alone would add to the cost."""
        return np.add(
            *(
                NUMBERS.sum_by(each.after.cost - each.before.cost[each.row], each.move, self.count)
                for each in self.touched.values()
            )
        )


class SingleChanges:
    def __init__(self, assembly: Assembly) -> None:
        self._assembly, shop = assembly, assembly.shop
        keys = shop.visit_part * len(shop.stations) + shop.visit_station
        pairs, self._pair_of_visit = np.unique(keys, return_inverse=True)
        self._part, self._station = np.divmod(pairs, len(shop.stations))
        self._parts, self._stations = columns_at(shop, self._part), assembly.stations.at(self._station)

    def to(self, state: State, decisions: Floats, measure: Callable[[Moves], Floats] = attrgetter("cost")) -> Floats:
        """What giving each decision alone its entry of `decisions` would add to the cost."""
        lots, days = self._assembly.split(decisions)
        by_part = measure(self.of_lots(state, lots)) if (lots != state.lots).any() else 0 * lots
        moves_days = (days != state.planned_lead_time_days).any()
        return np.concatenate([by_part, measure(self.of_lead_times(state, days)) if moves_days else 0 * days])

    def of_lots(self, state: State, lots: Floats) -> Moves:
        """Each part alone gets its entry of `lots`."""
        days, smoothing, station = state.planned_lead_time_days, state.stations.smoothing, self._station
        moved, sums = self._all_at_once(state, lots, days, "stations", station)
        stations = self._assembly.station_figures(NUMBERS, self._stations, days[station], smoothing[station], sums)
        each = np.arange(len(lots))
        return Moves(
            len(lots),
            {
                "parts": Touched(each, each, state.parts, moved.parts),
                "stations": Touched(self._part, station, state.stations, stations),
            },
        )

    def of_lead_times(self, state: State, days: Floats) -> Moves:
        """Each station alone gets its entry of `days`."""
        moved, sums = self._all_at_once(state, state.lots, days, "parts", self._part)
        parts = self._assembly.part_figures(NUMBERS, self._parts, state.lots[self._part], sums)
        each = np.arange(len(days))
        return Moves(
            len(days),
            {
                "parts": Touched(self._station, self._part, state.parts, parts),
                "stations": Touched(each, each, state.stations, moved.stations),
            },
        )

    def _all_at_once(self, state: State, lots: Floats, days: Floats, rows: Rows, row: Ints) -> tuple[State, Named]:
        """The state with every move made, which is right for the mover, and each pair's sums with only its own."""
        moved = self._assembly.state(lots, days)
        old, new = state.terms[rows], moved.terms[rows]
        sums = {
            name: before[row] + NUMBERS.sum_by(new[name] - old[name], self._pair_of_visit, len(row))
            for name, before in getattr(state, rows).sums.items()
        }
        return moved, sums
