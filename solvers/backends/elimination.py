"""Solves defining equalities for the variables that they define, for a solver that knows only bounds."""

from __future__ import annotations

import numpy as np

from ...data.vectors import Flags, Floats, Ints
from ..bridge.nlp import Nlp
from ..bridge.nodes import KINDS


class Elimination:
    """The objective as a function of the variables that no equality defines.

    A definition may use variables that others define, in any way, as long as no chain returns to its beginning.
    Inequalities, and bounds on defined variables, are left out. `undefining` marks the equalities that define nothing.
    """

    def __init__(self, nlp: Nlp, start: Floats) -> None:
        self._nlp, self._start = nlp, start
        levels, self.undefining = _levels(nlp)
        pattern, jacobian = nlp.jacobian_pattern, nlp.jacobian(start)
        self._levels = [(pattern.rows[level], pattern.columns[level], jacobian[level]) for level in levels]
        self.free = nlp.free.copy()
        for _, defined, _ in self._levels:
            self.free[defined] = False

    def complete(self, free: Floats) -> Floats:
        nlp, point = self._nlp, self._start.copy()
        point[self.free] = free
        for rows, defined, coefficients in reversed(self._levels):
            point[defined] += (nlp.row_lower - nlp.row_values(point))[rows] / coefficients
        return point

    def multipliers(self, jacobian: Floats) -> Floats:
        """The multipliers that leave no slope along any defined variable."""
        multipliers = np.zeros(len(self._nlp.constraints))
        for rows, defined, coefficients in self._levels:
            multipliers[rows] = self._nlp.slopes(jacobian, multipliers)[defined] / coefficients
        return multipliers

    def value_and_gradient(self, free: Floats) -> tuple[float, Floats]:
        point = self.complete(free)
        jacobian = self._nlp.jacobian(point)
        return self._nlp.objective_value(point), self._nlp.slopes(jacobian, self.multipliers(jacobian))[self.free]


def _levels(nlp: Nlp) -> tuple[list[Ints], Flags]:
    """The Jacobian's entries that define a variable, in levels from the end of each chain to its beginning.

    An equality ends a chain if it has a variable that is linear there and in no other equality still left.
    """
    pattern = nlp.jacobian_pattern
    left = np.r_[(nlp.row_lower == nlp.row_upper) & nlp.varying_rows, False]
    linear = nlp.rows.linear_entries & nlp.free[pattern.columns]
    # A decision's bounds may bind, so eliminate what is written as `variable == ...`, or else has no upper bound.
    written = linear & (_lone_variables(nlp)[pattern.rows] == pattern.columns)
    unbounded = linear & np.isinf(nlp.upper)[pattern.columns]
    levels = []
    while left.any():
        in_play = left[pattern.rows]
        alone = in_play & (np.bincount(pattern.columns, in_play, pattern.width)[pattern.columns] == 1)
        usable = np.flatnonzero(alone & (written if (alone & written).any() else unbounded))
        if not len(usable):
            break
        rows, first = np.unique(pattern.rows[usable], return_index=True)
        levels.append(usable[first])
        left[rows] = False
    return levels, left[:-1]


def _lone_variables(nlp: Nlp) -> Ints:
    """For each row and the objective, the position of a variable that is a whole side of it, or -1."""
    positions = {id(variable): at for at, variable in enumerate(nlp.variables)}
    lone = [
        next((positions.get(id(side), -1) for side in row.expr.args if KINDS[side.__class__] == "variable"), -1)
        for row in nlp.constraints
    ]
    return np.array([*lone, -1], dtype=np.intp)
