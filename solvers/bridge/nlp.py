"""Any Pyomo model as a scaled nonlinear program: the bridge that every back end starts from."""

from __future__ import annotations

from copy import copy

import numpy as np

from ...data.vectors import Floats, Ints
from ...model.concrete import Component, Model
from .bounds import Bounds, read_bounds
from .derivatives import Pattern, RowFunctions, evaluated
from .scaling import Scaling
from .terms import literal_values
from .translation import translate


class Nlp:
    """Minimise f(y) with row_lower ≤ g(y) ≤ row_upper and lower ≤ y ≤ upper, built once for any number of starts.

    Everything is scaled at the model's values: variables, rows and the objective's slopes to about 1. Units and
    currency then do not change what a solver sees. `y` is always scaled, and `values` are in the model's units.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self._translate()

    def _translate(self) -> None:
        self._translation = translation = translate(self.model)
        self.variables, self._positions = translation.split.variables, translation.split.positions
        self.objective, self.constraints = translation.objective, translation.constraints
        self._take_bounds(read_bounds(self.variables), None)

    def reread_bounds(self) -> None:
        """Takes up the variables' present bounds, domains and fixings, and scales again at their present values.

        Changes to constraints, the objective or parameters need a new Nlp.
        """
        if all(each.fixed and each.value == value for each, value in self._translation.split.frozen):
            self._take_bounds(read_bounds(self.variables), self.rows)
        else:
            self._translate()

    def _take_bounds(self, bounds: Bounds, rows: RowFunctions | None) -> None:
        split = self._translation.split
        literals = literal_values(split, ~bounds.free, bounds.lower)
        self.rows = rows if rows and np.array_equal(rows.literals, literals) else RowFunctions(split, literals)
        self.bounds, self.free, self.integer = bounds, bounds.free, bounds.integer
        self.scaling = Scaling(self.rows, bounds, self._translation.row_lower, self._translation.row_upper)
        self.varying_rows = self.scaling.varying_rows()
        self._scale(self.values(), trust_small=True)

    def _scale(self, values: Floats, trust_small: bool) -> None:
        self.sizes = sizes = self.scaling.sizes(values, trust_small)
        self.scale, self.row_scale = sizes.variables, 1 / sizes.rows
        sense = 1 if self.objective is None or self.objective.is_minimizing() else -1
        self.objective_scale = sense / sizes.objective
        self.lower, self.upper = self.bounds.lower / self.scale, self.bounds.upper / self.scale
        self.row_lower, self.row_upper = (
            self.scaling.row_lower * self.row_scale,
            self.scaling.row_upper * self.row_scale,
        )

    def scaled_at(self, values: Floats, trust_small: bool = False) -> Nlp:
        """The same problem, with scales that depend on these values alone."""
        other = copy(self)
        other._scale(values, trust_small)
        return other

    @property
    def jacobian_pattern(self) -> Pattern:
        """Of the constraints, with the objective as one more row."""
        return self.rows.jacobian_pattern

    def row_values(self, y: Floats) -> Floats:
        return evaluated(self.rows.values, self.unscale(y))[:-1] * self.row_scale

    def objective_value(self, y: Floats) -> float:
        return float(self.rows.first_order(self.unscale(y))[0][-1]) * self.objective_scale

    def jacobian(self, y: Floats) -> Floats:
        """The entries of `jacobian_pattern`."""
        pattern, entries = self.jacobian_pattern, self.rows.first_order(self.unscale(y))[1]
        return entries * np.r_[self.row_scale, self.objective_scale][pattern.rows] * self.scale[pattern.columns]

    def slopes(self, jacobian: Floats, multipliers: Floats, objective_weight: float = 1.0) -> Floats:
        """The gradient of f less the rows times their multipliers. An infinite slope times 0 counts as 0."""
        pattern = self.jacobian_pattern
        weights = np.r_[-multipliers, objective_weight][pattern.rows]
        contributions = np.where(weights == 0, 0.0, jacobian) * weights
        return np.bincount(pattern.columns, contributions, pattern.width).astype(float)

    def rows_using(self, operation: str) -> Ints:
        """The rows, with the objective as the last, in which a function such as "abs" occurs."""
        split = self._translation.split
        groups = [group for shape, group in split.groups.items() if any(step[0] == operation for step in shape)]
        rows, terms, _ = split.nonlinear.arrays()
        return np.unique(rows[np.isin(terms, [term for group in groups for term in group.terms])])

    def values(self) -> Floats:
        """The model's present values, inside their bounds, with 1 where there is none."""
        values = np.array([each.value for each in self.variables], dtype=float)
        return np.clip(np.where(np.isfinite(values), values, 1.0), self.bounds.lower, self.bounds.upper)

    def start(self) -> Floats:
        """The model's present values, scaled."""
        return self.values() / self.scale

    def unscale(self, y: Floats) -> Floats:
        """Values on a bound come back as exactly that bound."""
        on_lower, on_upper = y == self.lower, y == self.upper
        return np.where(on_lower, self.bounds.lower, np.where(on_upper, self.bounds.upper, y * self.scale))

    def pick(self, by_variable: Floats, component: Component, unused: Floats | float = 0.0) -> Floats:
        """The entries that belong to an indexed Var, with `unused` for members that the problem does not use."""
        at = np.array([self._positions.get(id(each), -1) for each in component.values()], dtype=np.intp)
        return np.where(at < 0, unused, np.append(by_variable, 0.0)[at])

    def read(self, values: Floats, component: Component) -> Floats:
        """An indexed Var at a point. Members that the problem does not use keep their value in the model."""
        return self.pick(values, component, np.array([each.value for each in component.values()], dtype=float))

    def load(self, values: Floats | list[float | None]) -> None:
        for variable, number in zip(
            self.variables, values.tolist() if isinstance(values, np.ndarray) else values, strict=True
        ):
            variable.set_value(number, skip_validation=True)
