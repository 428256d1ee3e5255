"""Checks a solver's point, and gives its duals under one sign rule.

Solvers disagree on signs, and report nothing for fixed variables. So only the rows' multipliers are taken from
them, and each bound's dual is the slope of the Lagrangian that is left.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...data.vectors import Flags, Floats
from .nlp import Nlp

SOUND_RESIDUAL = 1e-6
_NEAR = 1e-4  # interior-point solvers stop this close to a bound that barely binds
_ON = 1e-6  # and at least this close to one that binds firmly


@dataclass(frozen=True)
class Point:
    """A feasible solution in the model's units. A dual is the objective's change per unit increase of its limit."""

    values: Floats
    objective: float
    lower_duals: Floats
    upper_duals: Floats
    row_values: Floats
    row_duals: Floats
    residual: float  # the worst scaled violation of stationarity, complementarity or feasibility


def analyse(nlp: Nlp, values: Floats, duals: Floats | None) -> Point:
    """`nlp` is scaled at the feasible `values`. `duals` are the rows', unscaled and in either sign, if known."""
    conditions = _Conditions(nlp, values)
    guesses = []
    if duals is not None and np.isfinite(duals).all():
        multipliers = duals * nlp.objective_scale / nlp.row_scale
        guesses += [multipliers, -multipliers]
    if not any(conditions.residual(guess) <= SOUND_RESIDUAL for guess in guesses):
        guesses.append(conditions.least_squares())
    return conditions.point(min(guesses, key=conditions.residual))


class _Conditions:
    def __init__(self, nlp: Nlp, values: Floats) -> None:
        self._nlp, self._values = nlp, values
        y = values / nlp.scale
        self._g, self._jacobian = nlp.row_values(y), nlp.jacobian(y)
        self._above, self._below = y - nlp.lower, nlp.upper - y
        self._continuous = nlp.free & ~nlp.integer

    def _binding(self, multipliers: Floats) -> Flags:
        return np.where(multipliers > 0, self._g - self._nlp.row_lower, self._nlp.row_upper - self._g) <= _NEAR

    def residual(self, multipliers: Floats) -> float:
        nlp = self._nlp
        slopes = np.where(self._continuous, nlp.slopes(self._jacobian, multipliers), 0.0)
        room = np.minimum(np.where(slopes > 0, self._above, self._below), 1.0)
        violations = (
            np.where(room > 0, np.abs(slopes), 0.0) * room,
            np.where(self._binding(multipliers), 0.0, np.abs(multipliers)),
            np.maximum(nlp.row_lower - self._g, self._g - nlp.row_upper)[nlp.varying_rows],
        )
        return float(np.nan_to_num(np.concatenate(violations), nan=np.inf, posinf=np.inf).max(initial=0.0))

    def point(self, multipliers: Floats) -> Point:
        nlp, binding = self._nlp, self._binding(multipliers)
        # A slack row's multiplier is noise, which a fixed variable's steep slope would magnify.
        slopes = np.where(
            nlp.free, nlp.slopes(self._jacobian, multipliers), nlp.slopes(self._jacobian, multipliers * binding)
        )
        # Of a bound's slack and its multiplier one vanishes at the optimum: the smaller one.
        on_lower = (slopes > 0) & (self._above <= np.minimum(slopes, _NEAR))
        on_upper = (slopes < 0) & (self._below <= np.minimum(-slopes, _NEAR))
        values = self._snapped(np.where(on_lower, nlp.bounds.lower, np.where(on_upper, nlp.bounds.upper, self._values)))
        rows, own_slopes = nlp.rows.first_order(values)[0], slopes / (nlp.scale * nlp.objective_scale)
        return Point(
            values=values,
            objective=float(rows[-1]),
            lower_duals=np.where(on_lower, own_slopes, 0.0),
            upper_duals=np.where(on_upper, own_slopes, 0.0),
            row_values=rows[:-1].copy(),
            row_duals=np.where(binding, multipliers * nlp.row_scale / nlp.objective_scale, 0.0) + 0.0,
            residual=self.residual(multipliers),
        )

    def _snapped(self, on_bounds: Floats) -> Floats:
        """Moves variables exactly onto their bounds, but not those that would break a row or spoil the objective."""
        nlp, pattern = self._nlp, self._nlp.jacobian_pattern
        before = nlp.rows.first_order(self._values)[0][-1]

        def spoilt_rows(values: Floats) -> Flags:
            rise = (nlp.rows.first_order(values)[0][-1] - before) * nlp.objective_scale
            return np.r_[nlp.ruler.broken_rows(values), not -np.inf < rise <= _NEAR]

        involved = np.bincount(pattern.columns, spoilt_rows(on_bounds)[pattern.rows], pattern.width) > 0
        cautious = np.where(involved, self._values, on_bounds)
        return self._values if spoilt_rows(cautious).any() else cautious

    def least_squares(self) -> Floats:
        """The multipliers of the binding rows that best cancel the gradient along the variables off their bounds."""
        inside = (np.minimum(self._above, self._below) > _ON) & self._continuous
        multipliers = self._cancelling(inside)
        # A variable that would leave its bound must be held there by a row, as a lot is by its whole multiples.
        slopes = self._nlp.slopes(self._jacobian, multipliers)
        leaving = (np.where(slopes > 0, self._above, self._below) > _ON) & (slopes != 0) & self._continuous & ~inside
        return self._cancelling(inside | leaving) if leaving.any() else multipliers

    def _cancelling(self, inside: Flags) -> Floats:
        from scipy import sparse  # slow to import, and Ipopt seldom needs it
        from scipy.sparse.linalg import lsqr

        nlp, pattern = self._nlp, self._nlp.jacobian_pattern
        binding = (np.minimum(self._g - nlp.row_lower, nlp.row_upper - self._g) <= _ON) & nlp.varying_rows
        counted = inside[pattern.columns] & np.r_[binding, True][pattern.rows] & np.isfinite(self._jacobian)
        if not counted.any() or not binding.any():
            return np.zeros(len(binding))
        entries = self._jacobian[counted], (pattern.columns[counted], pattern.rows[counted])
        matrix = sparse.csc_array(entries, shape=(pattern.width, pattern.height))
        gradient = matrix[:, [-1]].toarray().ravel()
        return lsqr(matrix[:, :-1], gradient, atol=1e-14, btol=1e-14, iter_lim=2_000)[0] * binding
