"""Checks a solver's point, and gives its duals under one sign rule.

Solvers disagree on signs, and report nothing for fixed variables. So only the rows' multipliers are taken from
them, and each bound's dual is the slope of the Lagrangian that is left.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...data.vectors import Flags, Floats
from .nlp import Nlp

SOUND_RESIDUAL = 1e-6  # nothing is gained by solving on
ROUGH_RESIDUAL = 1e-4  # above it the duals deserve a warning
FAILING_RESIDUAL = 1e-3  # above it the point is no optimum, whatever the solver says
NEAR = 1e-4  # interior-point solvers stop this close to a bound that barely binds
_LEAST_CHARGE = 1e-6  # so that of many sets of multipliers that fit, a small one is taken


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
        guesses.append(conditions.best_multipliers())
    return conditions.point(min(guesses, key=conditions.residual))


class _Conditions:
    def __init__(self, nlp: Nlp, values: Floats) -> None:
        self._nlp, self._values = nlp, values
        y = values / nlp.scale
        self._g, self._jacobian = nlp.row_values(y), nlp.jacobian(y)
        self._above, self._below = y - nlp.lower, nlp.upper - y
        self._continuous = nlp.free & ~nlp.integer

    def _binding(self, multipliers: Floats) -> Flags:
        return np.where(multipliers > 0, self._g - self._nlp.row_lower, self._nlp.row_upper - self._g) <= NEAR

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
        on_lower = (slopes > 0) & (self._above <= np.minimum(slopes, NEAR))
        on_upper = (slopes < 0) & (self._below <= np.minimum(-slopes, NEAR))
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
            return np.r_[nlp.scaling.broken_rows(values), not -np.inf < rise <= NEAR]

        involved = np.bincount(pattern.columns, spoilt_rows(on_bounds)[pattern.rows], pattern.width) > 0
        cautious = np.where(involved, self._values, on_bounds)
        return self._values if spoilt_rows(cautious).any() else cautious

    def best_multipliers(self) -> Floats:
        """Those that leave the least total violation, by a linear program, so that each keeps its proper sign.

        The gradient is split among the rows and bounds, and each share is charged the slack of its row or bound.
        """
        from scipy import sparse  # slow to import, and Ipopt seldom needs it
        from scipy.optimize import linprog

        nlp, pattern = self._nlp, self._nlp.jacobian_pattern
        multipliers = np.zeros(len(nlp.constraints))
        slacks = np.array([self._g - nlp.row_lower, nlp.row_upper - self._g])
        sides, rows = np.nonzero((slacks <= NEAR) & nlp.varying_rows)
        if not len(rows) or not self._continuous.any():
            return multipliers
        entries = np.where(np.isfinite(self._jacobian), self._jacobian, 0.0), (pattern.columns, pattern.rows)
        slopes = sparse.csr_array(entries, shape=(pattern.width, pattern.height))[self._continuous].tocsc()
        signs, identity = 1.0 - 2 * sides, sparse.eye_array(int(self._continuous.sum()))
        charges = np.r_[slacks[sides, rows], self._above[self._continuous], self._below[self._continuous]]
        shares = sparse.hstack([slopes[:, rows] * signs, identity, -identity])
        found = linprog(np.clip(charges, _LEAST_CHARGE, 1), A_eq=shares, b_eq=slopes[:, [-1]].toarray().ravel())
        if found.success:
            np.add.at(multipliers, rows, signs * found.x[: len(rows)])
        return multipliers
