"""The exact change in cost when one decision moves alone, for all decisions at once.

A move alters the terms of only a few visits, and so the sums of only a few parts and stations. Each of those is
costed once for each move that touches it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

import numpy as np

from ..data.vectors import Floats, Ints
from .algebra import NUMBERS, Rows
from .assembly import Assembly
from .reach import Listed, MixedPolicies, Reach, distinct_pairs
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
    """One for each part, or one for each station."""

    count: int
    touched: dict[Rows, Touched]

    @property
    def cost(self) -> Floats:
        """What each move alone would add to the cost."""
        by_part, by_station = (
            NUMBERS.sum_by(each.after.cost - each.before.cost[each.row], each.move, self.count)
            for each in self.touched.values()
        )
        return by_part + by_station


class SingleChanges:
    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly

    def to(self, state: State, decisions: Floats, measure: Callable[[Moves], Floats] = attrgetter("cost")) -> Floats:
        """What giving each decision alone its entry of `decisions` would add to the cost."""
        lots, days = self._assembly.split(decisions)
        by_part = measure(self.of_lots(state, lots)) if (lots != state.lots).any() else 0 * lots
        moves_days = (days != state.planned_lead_time_days).any()
        return np.concatenate([by_part, measure(self.of_lead_times(state, days)) if moves_days else 0 * days])

    def of_lots(self, state: State, lots: Floats) -> Moves:
        """Each part alone gets its entry of `lots`."""
        return self._by_part.moves(MixedPolicies(self._assembly, state, lots, state.planned_lead_time_days))

    def of_lead_times(self, state: State, days: Floats) -> Moves:
        """Each station alone gets its entry of `days`."""
        return self._by_station.moves(MixedPolicies(self._assembly, state, state.lots, days))

    @cached_property
    def _by_part(self) -> _Mover:
        return _Mover(self._assembly, np.flatnonzero(self._assembly.is_lot))

    @cached_property
    def _by_station(self) -> _Mover:
        return _Mover(self._assembly, np.flatnonzero(~self._assembly.is_lot))


class _Mover:
    """What does not depend on the values: which visits, parts and stations each of these decisions touches."""

    def __init__(self, assembly: Assembly, decisions: Ints) -> None:
        self._decisions, self._reach = decisions, Reach(assembly, decisions)
        self._groups: dict[Rows, tuple[Ints, Listed, Ints]] = {}
        for rows, owner in assembly.owners.items():
            size = len(getattr(assembly.shop, rows))
            decision, row, pair_of_entry = distinct_pairs(self._reach.decision, owner[self._reach.visit], size)
            self._groups[rows] = decision, Listed(assembly, rows, row), pair_of_entry

    def moves(self, mixed: MixedPolicies) -> Moves:
        reach, before = self._reach, mixed.before
        terms = mixed.terms(reach, lambda decision: decision == reach.decision, mixed.upstream_steps(reach))
        touched: dict[Rows, Touched] = {}
        for rows, (mover, listed, pair_of_entry) in self._groups.items():
            old: Figures = getattr(before, rows)
            sums = {
                name: old.sums[name][listed.row]
                + NUMBERS.sum_by(new - before.terms[rows][name][reach.visit], pair_of_entry, len(mover))
                for name, new in terms[rows].items()
            }
            after = mixed.figures(listed, listed.decision == mover, sums)
            touched[rows] = Touched(np.searchsorted(self._decisions, mover), listed.row, old, after)
        return Moves(len(self._decisions), touched)
