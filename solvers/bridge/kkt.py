"""Duals under one sign rule, from whatever a back end returned.

Solvers disagree on signs, and report nothing for fixed variables. So only the rows' multipliers are taken from
them, and each bound's dual is the slope of the Lagrangian that is left.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...data.vectors import Floats
from .nlp import Nlp

_NEAR = 1e-4  # interior-point solvers stop this close to a bound that barely binds
_ON = 1e-7
_SOUND_RESIDUAL = 1e-6


@dataclass(frozen=True)
class Point:
    """A solution in the model's units. A dual is the objective's change per unit increase of its limit."""

    values: Floats
    objective: float
    lower_duals: Floats
    upper_duals: Floats
    row_values: Floats
    row_duals: Floats
    residual: float  # the worst scaled violation of stationarity, complementarity or feasibility


def analyse(nlp: Nlp, y: Floats, multipliers: Floats | None) -> Point:
    """`multipliers` are for the scaled rows, in either sign; None if the back end has none."""
    conditions = _Conditions(nlp, np.clip(y, nlp.lower, nlp.upper))
    usable = multipliers is not None and np.isfinite(multipliers).all()
    points = [conditions.point(sign * multipliers) for sign in (1, -1)] if usable and multipliers is not None else []
    if not any(point.residual <= _SOUND_RESIDUAL for point in points):
        points.append(conditions.point(conditions.least_squares()))
    return min(points, key=lambda point: point.residual)


class _Conditions:
    def __init__(self, nlp: Nlp, y: Floats) -> None:
        self._nlp, self._y = nlp, y
        self._f, self._g, self._gradient, self._jacobian = nlp.first_order(y)
        size = np.maximum(np.abs(y), 1.0)
        self._above, self._below = (y - nlp.lower) / size, (nlp.upper - y) / size

    def point(self, multipliers: Floats) -> Point:
        nlp, pattern = self._nlp, self._nlp.jacobian_pattern
        slope = self._gradient - np.bincount(pattern.columns, self._jacobian * multipliers[pattern.rows], len(self._y))
        # Of a bound's slack and its multiplier one vanishes at the optimum: the smaller one.
        on_lower = (slope > 0) & (self._above <= np.clip(slope, _ON, _NEAR))
        on_upper = (slope < 0) & (self._below <= np.clip(-slope, _ON, _NEAR))
        binding = np.where(multipliers > 0, self._g - nlp.row_lower, nlp.row_upper - self._g) <= _NEAR
        room = np.minimum(np.where(slope > 0, self._above, self._below), 1.0)
        violations = (
            np.where(nlp.integer, 0.0, np.abs(slope) * room),
            np.where(binding, 0.0, np.abs(multipliers)),
            np.maximum(nlp.row_lower - self._g, self._g - nlp.row_upper),
        )
        own_slope = slope / (nlp.scale * nlp.objective_scale)
        y = np.where(on_lower, nlp.lower, np.where(on_upper, nlp.upper, self._y))
        return Point(
            values=nlp.unscale(np.where(nlp.integer, y.round(), y)),
            objective=self._f / nlp.objective_scale,
            lower_duals=np.where(on_lower, own_slope, 0.0),
            upper_duals=np.where(on_upper, own_slope, 0.0),
            row_values=self._g / nlp.row_scale,
            row_duals=np.where(binding, multipliers * nlp.row_scale / nlp.objective_scale, 0.0),
            residual=float(np.nan_to_num(np.concatenate(violations), nan=np.inf).max(initial=0.0)),
        )

    def least_squares(self) -> Floats:
        """The multipliers of the binding rows that best cancel the gradient along the free variables."""
        from scipy import sparse  # slow to import, and Ipopt seldom needs it
        from scipy.sparse.linalg import lsqr

        nlp, pattern = self._nlp, self._nlp.jacobian_pattern
        free = (np.minimum(self._above, self._below) > _ON * 10) & ~nlp.integer
        binding = np.minimum(self._g - nlp.row_lower, nlp.row_upper - self._g) <= _ON * 10
        entries = self._jacobian * free[pattern.columns] * binding[pattern.rows]
        matrix = sparse.csr_array((entries, (pattern.columns, pattern.rows)), shape=(len(free), len(binding)))
        return lsqr(matrix, self._gradient * free, atol=1e-14, btol=1e-14, iter_lim=2_000)[0] * binding
