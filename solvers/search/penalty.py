"""Prices the caps into the cost, for searches that know only bounds: an augmented Lagrangian.

The solver gets the caps as constraints of the Pyomo model. The descent before it and the rounding after it cannot
take constraints, so they pay for usage instead. A `soft` penalty looks for the least cost: once its prices are the
caps' multipliers, the least charged cost meets the caps. A `wall` looks for any plan within them.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...data.vectors import Floats, Ints
from ...model.algebra import NUMBERS, Vector
from ...model.caps import Caps
from ...model.changes import Moves, SingleChanges
from ...model.state import State
from ...runtime.deadline import Deadline

_MARGIN = 2e-8  # the search aims this share under each limit, so that where it ends really meets it
_WALL_MARGIN = 1e-5  # the same for a wall, which has no prices to pull usage back to it
_MOST_PRICINGS = 30
_HOPELESS = 1e2  # any plan within the caps would cost about this many times the present one
_LEAST_SCALE = 0.1  # of usage, for a limit of about 0
_SOFT_HEIGHT = 10  # an excess of a third of the limit is then charged about half of what the capped rows cost
_STIFFER = 10  # the factor by which a repricing must shrink a cap's error, or else its stiffness grows


def scales(caps: Caps) -> Floats:
    """The usage against which each cap's excess is measured."""
    return np.maximum(caps.limits, _LEAST_SCALE)


@dataclass(frozen=True)
class Penalty:
    caps: Caps
    prices: Floats
    stiffness: Floats
    targets: Floats

    @classmethod
    def soft(cls, caps: Caps, state: State) -> Penalty:
        """No prices yet, and a stiffness that the cost can still pull against."""
        shares = [
            np.full(len(cap.names), 1 if cap.is_total else 1 / len(getattr(state, cap.kind.rows).cost))
            for cap in caps.each
        ]
        stiffness = _SOFT_HEIGHT * (state.total or 1.0) * np.concatenate([np.zeros(0), *shares]) / scales(caps) ** 2
        return cls(caps, 0 * stiffness, stiffness, caps.limits * (1 - _MARGIN))

    @classmethod
    def wall(cls, caps: Caps, state: State, height: float | Floats) -> Penalty:
        """Nothing within the limits. Beyond, the squared relative excess times `height` times the cost."""
        return cls(caps, 0 * caps.limits, height * (state.total or 1.0) / scales(caps) ** 2, caps.limits)

    def prices_at(self, state: State) -> Floats:
        return np.maximum(self.prices + self.stiffness * (self.caps.usage(state) - self.targets), 0)

    def priced(self, prices: Floats) -> Penalty:
        return replace(self, prices=prices)

    def aimed_inside(self) -> Penalty:
        return replace(self, targets=self.targets * (1 - _WALL_MARGIN))

    def cost(self, state: State) -> float:
        return state.total + float(self._charge(self.caps.usage(state), slice(None)).sum())

    def of_changes(self, changes: SingleChanges, state: State, decisions: Floats) -> Floats:
        """What giving each decision alone its entry of `decisions` would add to the charged cost."""
        return changes.to(state, decisions, self._of_moves)

    def _of_moves(self, moves: Moves) -> Floats:
        cost = moves.cost
        for cap in self.caps.each:
            touched = moves.touched[cap.kind.rows]
            by_row, after = getattr(touched.before, cap.kind.figure), getattr(touched.after, cap.kind.figure)
            if cap.is_total:
                before = by_row.sum()
                after = before + NUMBERS.sum_by(after - by_row[touched.row], touched.move, moves.count)
                cost += self._charge(after, cap.place) - self._charge(before, cap.place)
            else:
                capped = np.isin(touched.row, cap.members, kind="table")
                row = touched.row[capped]
                place = cap.place.start + np.searchsorted(cap.members, row)
                more = self._charge(after[capped], place) - self._charge(by_row[row], place)
                cost += NUMBERS.sum_by(more, touched.move[capped], moves.count)
        return cost

    def _charge(self, usage: Floats, place: slice | Ints) -> Floats:
        price, stiffness = self.prices[place], self.stiffness[place]
        return self.charge(np.maximum(usage - self.targets[place], -price / stiffness), price, stiffness)

    @staticmethod
    def charge(excess: Vector, price: Vector, stiffness: Vector) -> Vector:
        """For an excess of at least -price / stiffness, under which nothing more is refunded."""
        return excess * (price + stiffness * excess / 2)


def reprice(
    search: Callable[[Floats, Penalty], State],
    start: Floats,
    first: Penalty,
    deadline: Deadline,
    patient: range = range(0),
) -> tuple[State, Penalty]:
    """Searches again and again, each time at the prices where the last search ended, until they settle.

    In the `patient` rounds only the prices change, and not the stiffness.
    """
    caps, penalty, error = first.caps, first, np.inf
    state = search(start, penalty)
    for number in range(_MOST_PRICINGS):
        prices, excess = penalty.prices_at(state), caps.usage(state) - penalty.targets
        settled = caps.are_met(state) and prices @ np.maximum(-excess, 0) <= _MARGIN * state.total
        if settled or deadline.passed or prices @ excess > _HOPELESS * (state.total or 1.0):
            break
        # Stiffer wherever the new price alone did not bring the usage much nearer its limit.
        error, previous = np.abs(prices - penalty.prices) / penalty.stiffness, error
        slow = (error > previous / _STIFFER) & (error > _MARGIN * scales(caps) / _STIFFER) & (number not in patient)
        penalty = replace(penalty, prices=prices, stiffness=penalty.stiffness * np.where(slow, _STIFFER, 1))
        state = search(state.decisions, penalty)
    return state, first.priced(penalty.prices_at(state))
