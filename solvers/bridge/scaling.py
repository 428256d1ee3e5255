"""The sizes of variables, rows and objective at a point, and how far a row may miss its limit there."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...data.vectors import Flags, Floats
from .bounds import Bounds
from .derivatives import RowFunctions, evaluated

_TELLING_START = 1e-6  # of a variable's unit; a smaller start is a way to write 0, and tells nothing of its size
_FLAT_ROW = 1e-2  # of a row's unit; a curve that is flatter here may be steep elsewhere, so is not magnified
_FLAT_OBJECTIVE = 1e-8  # the same for the objective, whose unit is any currency
_AT_REST = 1e-2  # the share of its curvature that sizes an objective whose slopes vanish
_RELATIVE_MISS, _ABSOLUTE_MISS, _ROUNDING = 1e-6, 1e-7, 1e-12


@dataclass(frozen=True)
class Sizes:
    variables: Floats
    rows: Floats
    objective: float

    def ratio_to(self, other: Sizes) -> float:
        """The greatest factor between a size here and there."""
        ratios = np.r_[self.variables / other.variables, self.rows / other.rows, self.objective / other.objective]
        return float(np.maximum(ratios, 1 / ratios).max())


@dataclass(frozen=True)
class Scaling:
    """Measures a problem at any point, in the model's units. Fixed variables count as the constants they are."""

    rows: RowFunctions
    bounds: Bounds
    row_lower: Floats
    row_upper: Floats

    def sizes(self, x: Floats, trust_small: bool) -> Sizes:
        """A start is trusted to show that a variable is small. A solver's point may only be stuck near 0."""
        reach = np.maximum(np.abs(self.bounds.lower), np.abs(self.bounds.upper))
        unit = np.where((reach > 0) & (reach < 1), reach, 1.0)
        variables = np.where(np.abs(x) > unit * (_TELLING_START if trust_small else 1.0), np.abs(x), unit)
        variables[self.bounds.integer] = 1.0
        values, slopes = self._values_and_slopes(x, self.bounds.free)
        to_limit = _finite(np.minimum(np.abs(values - self.row_lower), np.abs(values - self.row_upper)))
        has_straight_part = self._largest(self._free_entries(self.rows.linear_entries)) > 0
        least = np.where(has_straight_part, 0.0, _FLAT_ROW * self._units()[:-1])
        rows = np.maximum.reduce(
            [self._largest(slopes * variables[self.rows.jacobian_pattern.columns]), to_limit, least]
        )
        return Sizes(variables, np.where(rows > 0, rows, 1.0), self._objective_size(x, variables, slopes))

    def varying_rows(self) -> Flags:
        """The rows that some free variable can change."""
        return self._largest(self._free_entries(self.rows.linear_entries | self.rows.nonlinear_entries)) > 0

    def broken_rows(self, x: Floats) -> Flags:
        """Judged by the terms of each row at this very point, so that no start and no big M widens the tolerance."""
        values, slopes = self._values_and_slopes(x, self.bounds.free & ~self.bounds.integer)
        terms = self._largest(slopes * np.abs(x)[self.rows.jacobian_pattern.columns])
        allowed = _RELATIVE_MISS * terms + _ABSOLUTE_MISS * self._units()[:-1] + _ROUNDING * _finite(np.abs(values))
        return ~((values >= self.row_lower - allowed) & (values <= self.row_upper + allowed))

    def _objective_size(self, x: Floats, variables: Floats, slopes: Floats) -> float:
        """Its mean change when one variable doubles. Where slopes or variables vanish, its curvature stands in."""
        jacobian, hessian = self.rows.jacobian_pattern, self.rows.hessian_pattern
        own = jacobian.rows == jacobian.height - 1
        gradient = np.bincount(jacobian.columns[own], slopes[own], len(x))
        curvatures = _finite(np.abs(evaluated(self.rows.hessian, x, np.r_[np.zeros(jacobian.height - 1), 1.0])))
        diagonal = np.bincount(hessian.rows, curvatures * (hessian.rows == hessian.columns), len(x))
        changes = np.maximum(gradient * variables, diagonal * variables**2) * self.bounds.free
        unit = float(self._units()[-1])
        if not changes.any():
            return unit
        size = max((gradient * np.abs(x))[changes > 0].mean(), _AT_REST * np.median(changes[changes > 0]))
        return float(size) if size > _FLAT_OBJECTIVE * unit else unit

    def _values_and_slopes(self, x: Floats, along: Flags) -> tuple[Floats, Floats]:
        values, entries = self.rows.first_order(x)
        return values[:-1], _finite(np.abs(entries)) * along[self.rows.jacobian_pattern.columns]

    def _units(self) -> Floats:
        """1, or less for a row that is multiplied through by a small number."""
        weights = self.rows.largest_weights
        return np.where((weights > 0) & (weights < 1), weights, 1.0)

    def _free_entries(self, entries: Flags) -> Floats:
        return (entries & self.bounds.free[self.rows.jacobian_pattern.columns]).astype(float)

    def _largest(self, by_entry: Floats) -> Floats:
        """For each constraint, the largest among its entries of the Jacobian."""
        largest = np.zeros(self.rows.jacobian_pattern.height)
        np.maximum.at(largest, self.rows.jacobian_pattern.rows, by_entry)
        return largest[:-1]


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0.0)
