"""Builds CasADi expressions for split rows, with their exact sparse first and second derivatives.

CasADi differentiates each shape on its own few variables. Constant sparse matrices then place the results,
which avoids differentiating, and colouring, the whole problem.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np

from ...data.vectors import Floats, Ints
from .split import Group, Shape, Splitter

Symbolic = Any
_OPERATIONS: dict[str, Callable[..., Symbolic]] = {
    "sum": lambda *terms: sum(terms),
    "product": operator.mul,
    "division": operator.truediv,
    "pow": operator.pow,
    "negation": operator.neg,
    "abs": ca.fabs,
}


@dataclass(frozen=True)
class Pattern:
    """The distinct positions of a sparse matrix in CasADi's column order, and where each given entry falls."""

    sparsity: Any
    rows: Ints
    columns: Ints
    place: Ints

    @classmethod
    def of(cls, rows: Ints, columns: Ints, height: int, width: int) -> Pattern:
        keys, place = np.unique(columns * max(height, 1) + rows, return_inverse=True)
        columns, rows = np.divmod(keys, max(height, 1))
        starts = np.searchsorted(columns, np.arange(width + 1))
        return cls(ca.Sparsity(height, width, starts.tolist(), rows.tolist()), rows, columns, place)


def _times(rows: Ints, columns: Ints, weights: Floats, height: int, vector: Symbolic) -> Symbolic:
    """A constant sparse matrix, given by entries that may repeat, times a vector."""
    pattern = Pattern.of(rows, columns, height, vector.numel())
    matrix = ca.DM(pattern.sparsity, np.bincount(pattern.place, weights, len(pattern.rows)).tolist())
    return ca.densify(ca.mtimes(matrix, vector))


def column(numbers: np.ndarray) -> Any:
    return ca.DM(numbers.tolist()) if len(numbers) else ca.DM(0, 1)


def _stack(vectors: list[Symbolic]) -> Symbolic:
    return ca.vertcat(ca.MX(0, 1), *vectors)


def _join(arrays: list[Ints]) -> Ints:
    return np.concatenate([np.zeros(0, dtype=np.intp), *(array.ravel() for array in arrays)])


def _entries(triples: list[tuple[int, int, float]]) -> tuple[Ints, Ints, Floats]:
    table = np.fromiter(triples, [("row", np.intp), ("column", np.intp), ("weight", float)], len(triples))
    return table["row"], table["column"], table["weight"]


def _formula(shape: Shape, variables: Symbolic, constants: Symbolic) -> Symbolic:
    results: list[Symbolic] = []
    for operation, *arguments in shape:
        if operation in ("variable", "constant"):
            results.append((variables if operation == "variable" else constants)[arguments[0]])
        elif operation == "power":
            results.append(results[arguments[0]] ** arguments[1])
        else:
            results.append((_OPERATIONS.get(operation) or getattr(ca, operation))(*(results[at] for at in arguments)))
    return results[-1]


class _Terms:
    """One group's values and derivatives, term after term, with the term and variables that each belongs to."""

    def __init__(self, shape: Shape, group: Group, x: Symbolic) -> None:
        self.numbers = np.array(group.terms, dtype=np.intp)
        size = len(self.numbers)
        self.variables = np.array(group.variables, dtype=np.intp).reshape(size, -1)
        width, depth = self.variables.shape[1], len(group.constants) // size
        own, constants = ca.SX.sym("v", width), ca.SX.sym("c", depth)
        formula = _formula(shape, own, constants)
        hessian, gradient = ca.hessian(formula, own)
        upper: Symbolic = ca.triu(hessian)
        inputs = ca.reshape(x[group.variables], width, size), ca.reshape(column(np.array(group.constants)), depth, size)

        def for_all(output: Symbolic) -> Symbolic:
            return ca.vec(ca.Function("term", [own, constants], [output]).map(size)(*inputs))

        self.values = for_all(formula)
        self.gradients = for_all(ca.densify(gradient))
        self.curvatures = for_all(ca.vertcat(*upper.nonzeros())) if upper.nnz() else ca.MX(0, 1)
        first, second = (self.variables[:, slots] for slots in upper.sparsity().get_triplet())
        self.curvature_rows, self.curvature_columns = np.minimum(first, second), np.maximum(first, second)
        self.curvature_terms = np.repeat(self.numbers, upper.nnz())
        self.gradient_terms = np.repeat(self.numbers, width)


class Rows:
    """The rows of a Splitter as functions of the vector `x`."""

    def __init__(self, split: Splitter, x: Symbolic) -> None:
        self._height, self._width = len(split.constants), x.numel()
        self._groups = groups = [_Terms(shape, group, x) for shape, group in split.groups.items()]
        row, variable, weight = _entries(split.linear)
        self._row, self._term, self._weight = _entries(split.nonlinear)
        position = np.argsort(_join([group.numbers for group in groups]))
        self._term_count = len(position)
        terms = _stack([group.values for group in groups])
        self.values = (
            column(np.array(split.constants))
            + _times(row, variable, weight, self._height, x)
            + _times(self._row, position[self._term], self._weight, self._height, terms)
        )

        # Each nonlinear entry contributes once for each variable of its term.
        owner = _join([group.gradient_terms for group in groups])
        sizes = np.bincount(owner, minlength=self._term_count)[self._term]
        first = np.unique(owner, return_index=True)[1][self._term]
        entry = np.repeat(np.arange(len(sizes)), sizes)
        partial = first[entry] + np.arange(len(entry)) - (np.cumsum(sizes) - sizes)[entry]
        columns = _join([group.variables for group in groups])[partial]
        self.pattern = Pattern.of(_join([row, self._row[entry]]), _join([variable, columns]), self._height, self._width)
        place, size = self.pattern.place, len(self.pattern.rows)
        gradients = _stack([group.gradients for group in groups])
        self.jacobian = column(np.bincount(place[: len(row)], weight, size)) + _times(
            place[len(row) :], partial, self._weight[entry], size, gradients
        )
        self.nonlinear_entries = np.bincount(place[len(row) :], minlength=size) > 0

    def hessian(self, multipliers: Symbolic) -> tuple[Pattern, Symbolic]:
        """The upper triangle of the rows' second derivatives, weighted by `multipliers`."""
        groups = self._groups
        rows, columns = (
            _join([each.curvature_rows for each in groups]),
            _join([each.curvature_columns for each in groups]),
        )
        pattern = Pattern.of(rows, columns, self._width, self._width)
        if not len(rows):
            return pattern, ca.MX(0, 1)
        weights = _times(self._term, self._row, self._weight, self._term_count, multipliers)
        owner = _join([each.curvature_terms for each in groups])
        weighted = ca.vec(weights[owner.tolist()]) * _stack([each.curvatures for each in groups])
        return pattern, _times(pattern.place, np.arange(len(rows)), np.ones(len(rows)), len(pattern.rows), weighted)
