"""Any Pyomo model as a scaled nonlinear program in CasADi: the bridge that every back end starts from."""

from __future__ import annotations

from typing import Any

import casadi as ca
import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC

from ...data.vectors import Floats
from ...model.concrete import Model
from ...runtime.errors import SolverError
from .derivatives import Pattern, Rows, column
from .split import Splitter

_UNSUPPORTED_COMPONENTS = ("SOSConstraint", "LogicalConstraint", "Disjunct", "Disjunction", "Complementarity")


def numbers(matrix: ca.DM) -> Floats:
    return np.array(matrix.nonzeros(), dtype=float)


class Nlp:
    """Minimise f(y) with row_lower ≤ g(y) ≤ row_upper and lower ≤ y ≤ upper, built once for any number of starts.

    Everything is scaled at the model's values: variables and rows to about 1, and the objective so that its
    slopes average 1. Units and currency then do not change what a solver sees.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        with PauseGC():
            split, row_lower, row_upper = self._translate()
            self.variables, self._positions = split.variables, split.positions
            bounds = [(each.value, each.value) if each.fixed else each.bounds for each in self.variables]
        lower, upper = np.array(bounds, dtype=float).reshape(-1, 2).T
        lower, upper = np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
        for at in np.flatnonzero(lower > upper)[:1]:
            raise SolverError(f"{self.variables[at].name} has a lower bound above its upper bound")
        self.integer = np.array([not each.fixed and each.is_integer() for each in self.variables], dtype=bool)
        self._own_lower, self._own_upper = lower, upper
        start = np.abs(self._values())
        self.scale = np.where(((start > 1e-12) | (lower > 0)) & ~self.integer, start, 1.0)
        self.lower, self.upper = lower / self.scale, upper / self.scale
        self._compile(split)
        self.row_lower, self.row_upper = row_lower * self.row_scale, row_upper * self.row_scale

    def _translate(self) -> tuple[Splitter, Floats, Floats]:
        for component in self.model.component_objects(active=True):
            if component.ctype.__name__ in _UNSUPPORTED_COMPONENTS:
                raise SolverError(f"{component.name} is a {component.ctype.__name__}, which no NLP solver takes")
        objectives = list(self.model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1:
            raise SolverError(f"the model needs one active objective, but has {len(objectives)}")
        self.objective = objectives[0]
        self.constraints = list(self.model.component_data_objects(pyo.Constraint, active=True))
        split = Splitter()
        limits = []
        for constraint in self.constraints:
            relation = constraint.expr
            if constraint.equality and relation.nargs() == 2 and all(map(pyo.is_potentially_variable, relation.args)):
                # Pyomo would copy both sides to subtract them, and might swap them.
                split.add_row(constraint, (relation.args[0], 1.0), (relation.args[1], -1.0))
                limits.append((0.0, 0.0))
            else:
                low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
                split.add_row(constraint, (body, 1.0))
                limits.append((-np.inf if low is None else low, np.inf if high is None else high))
        split.add_row(self.objective, (self.objective.expr, 1.0))
        low, high = np.array(limits, dtype=float).reshape(-1, 2).T
        return split, low, high

    def _compile(self, split: Splitter) -> None:
        height, width = len(self.constraints), len(self.variables)
        y, none = ca.MX.sym("y", width), ca.MX.sym("p", 0)
        rows = Rows(split, y * column(self.scale))
        row_of, column_of = rows.pattern.rows, rows.pattern.columns
        slopes = (
            np.abs(numbers(ca.Function("slopes", [y], [rows.jacobian])(column(self.start())))) * self.scale[column_of]
        )
        slopes = np.where(np.isfinite(slopes), slopes, 0.0)
        in_rows, in_objective = np.flatnonzero(row_of < height), np.flatnonzero(row_of == height)
        size = np.zeros(height + 1)
        np.maximum.at(size, row_of, slopes)
        size[height] = slopes[in_objective].sum() / max(np.count_nonzero(slopes[in_objective]), 1)
        factors = 1 / np.where(size > 1e-200, size, 1.0)
        factors[height] *= 1 if self.objective.is_minimizing() else -1
        self.row_scale, self.objective_scale = factors[:height], float(factors[height])

        values = rows.values * column(factors)
        f, g = values[height], values[:height, :]
        entries = rows.jacobian * column(factors[row_of] * self.scale[column_of])
        self.jacobian_pattern = Pattern.of(row_of[in_rows], column_of[in_rows], height, width)
        self.nonlinear_entries = rows.nonlinear_entries[in_rows]
        jacobian = ca.sparsity_cast(entries[in_rows.tolist(), :], self.jacobian_pattern.sparsity)
        gradient_pattern = ca.Sparsity(width, 1, [0, len(in_objective)], column_of[in_objective].tolist())
        gradient = ca.densify(ca.sparsity_cast(entries[in_objective.tolist(), :], gradient_pattern))
        weight, multipliers = ca.MX.sym("weight"), ca.MX.sym("multipliers", height)
        pattern, curvatures = rows.hessian(ca.vertcat(multipliers, weight) * column(factors))
        hessian = ca.sparsity_cast(
            curvatures * column(self.scale[pattern.rows] * self.scale[pattern.columns]), pattern.sparsity
        )

        self.symbols = {"x": y, "p": none, "f": f, "g": g, "lam:f": weight, "lam:g": multipliers}
        self.symbols |= {"grad:f:x": gradient, "jac:g:x": jacobian, "triu:hess:gamma:x:x": hessian}
        self._first_order = ca.Function("first_order", [y], [f, g, gradient, jacobian])

    def function(self, name: str, inputs: list[str], outputs: list[str]) -> ca.Function:
        """A function of `symbols`, named as CasADi's solver interfaces name their own."""
        symbols = [[self.symbols[key] for key in keys] for keys in (inputs, outputs)]
        names = [[key.replace(":", "_") for key in keys] for keys in (inputs, outputs)]
        return ca.Function(name, symbols[0], symbols[1], names[0], names[1])

    def first_order(self, y: Floats) -> tuple[float, Floats, Floats, Floats]:
        """f, g, the gradient of f, and the Jacobian's entries in the order of `jacobian_pattern`."""
        f, g, gradient, jacobian = map(numbers, self._first_order.call([column(y)]))
        return float(f[0]), g, gradient, jacobian

    def _values(self) -> Floats:
        values = np.array([each.value for each in self.variables], dtype=float)
        return np.clip(np.where(np.isnan(values), 1.0, values), self._own_lower, self._own_upper)

    def start(self) -> Floats:
        """The model's present values, scaled."""
        return self._values() / self.scale

    def unscale(self, y: Floats) -> Floats:
        """Values on a bound come back as exactly that bound."""
        return np.where(y <= self.lower, self._own_lower, np.where(y >= self.upper, self._own_upper, y * self.scale))

    def pick(self, by_variable: Floats, component: Any, unused: Floats | float = 0.0) -> Floats:
        """The entries that belong to an indexed Var, with `unused` for members that the problem does not use."""
        at = np.array([self._positions.get(id(each), -1) for each in component.values()], dtype=np.intp)
        return np.where(at < 0, unused, np.append(by_variable, 0.0)[at])

    def read(self, values: Floats, component: Any) -> Floats:
        """An indexed Var at a point. Members that the problem does not use keep their value in the model."""
        return self.pick(values, component, np.array([each.value for each in component.values()], dtype=float))

    def load(self, values: Floats | list[float | None]) -> None:
        for variable, number in zip(
            self.variables, values.tolist() if isinstance(values, np.ndarray) else values, strict=True
        ):
            variable.set_value(number, skip_validation=True)
