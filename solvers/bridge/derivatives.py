"""Builds CasADi expressions for split rows, with their exact sparse first and second derivatives.

CasADi differentiates each shape on its own few variables. Constant sparse matrices then place the results,
which avoids differentiating, and colouring, the whole problem.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import casadi as ca
import numpy as np

from ...data.vectors import Floats, Ints
from .split import Group, Shape, Splitter

_OPERATIONS: dict[str, Callable[..., ca.SX]] = {
    "sum": lambda *terms: sum(terms, ca.SX(0)),
    "product": operator.mul,
    "division": operator.truediv,
    "pow": operator.pow,
    "negation": lambda term: -term,
    "abs": ca.fabs,
}


@dataclass(frozen=True)
class Pattern:
    """The distinct positions of a sparse matrix in CasADi's column order, and the `place` of each given entry."""

    sparsity: ca.Sparsity
    rows: Ints
    columns: Ints
    place: Ints

    @classmethod
    def of(cls, rows: Ints, columns: Ints, height: int, width: int) -> Pattern:
        keys, place = np.unique(columns * max(height, 1) + rows, return_inverse=True)
        columns, rows = np.divmod(keys, max(height, 1))
        starts = np.searchsorted(columns, np.arange(width + 1))
        return cls(ca.Sparsity(height, width, starts.tolist(), rows.tolist()), rows, columns, place)


def _weighted_sums(count: int, targets: Ints, weights: Floats, vector: ca.MX, sources: Ints) -> ca.MX:
    """`count` sums, where sum targets[k] receives weights[k] × vector[sources[k]]."""
    pattern = Pattern.of(targets, sources, count, vector.numel())
    matrix = ca.DM(pattern.sparsity, np.bincount(pattern.place, weights, len(pattern.rows)).tolist())
    return ca.densify(ca.mtimes(matrix, vector))


def column(numbers: np.ndarray) -> ca.DM:
    return ca.DM(numbers.tolist()) if len(numbers) else ca.DM(0, 1)


def _stack(vectors: Iterable[ca.MX]) -> ca.MX:
    return ca.vertcat(ca.MX(0, 1), *vectors)


def _join(arrays: Iterable[Ints]) -> Ints:
    return np.concatenate([np.zeros(0, dtype=np.intp), *(array.ravel() for array in arrays)])


def _unzip(entries: list[tuple[int, int, float]]) -> tuple[Ints, Ints, Floats]:
    table = np.fromiter(entries, [("row", np.intp), ("column", np.intp), ("weight", float)], len(entries))
    return table["row"], table["column"], table["weight"]


def _formula(shape: Shape, variables: ca.SX, constants: ca.SX) -> ca.SX:
    results: list[ca.SX] = []
    for operation, operands, exponent in shape:
        if operation in ("variable", "constant"):
            results.append((variables if operation == "variable" else constants)[operands[0]])
        elif operation == "power":
            results.append(results[operands[0]] ** exponent)
        else:
            results.append((_OPERATIONS.get(operation) or getattr(ca, operation))(*(results[at] for at in operands)))
    return results[-1]


class _GroupDerivatives:
    """The values, slopes and curvatures of one group's terms, laid out term after term."""

    def __init__(self, shape: Shape, group: Group, x: ca.MX) -> None:
        self.terms, count = np.array(group.terms, dtype=np.intp), len(group.terms)
        self.slope_variables = np.array(group.variables, dtype=np.intp).reshape(count, -1)
        variables = ca.SX.sym("variables", len(group.variables) // count)
        constants = ca.SX.sym("constants", len(group.constants) // count)
        formula = _formula(shape, variables, constants)
        hessian, gradient = ca.hessian(formula, variables)
        triangle = ca.triu(hessian)
        all_variables = ca.reshape(x[group.variables], variables.numel(), count)
        all_constants = ca.reshape(ca.MX(column(np.array(group.constants))), constants.numel(), count)

        def for_every_term(output: ca.SX) -> ca.MX:
            for_one_term = ca.Function("term", [variables, constants], [output])
            return ca.vec(for_one_term.map(count).call([all_variables, all_constants])[0])

        self.values, self.slopes = for_every_term(formula), for_every_term(ca.densify(gradient))
        self.curvatures = for_every_term(triangle.nz[:]) if triangle.nnz() else ca.MX(0, 1)
        first, second = (self.slope_variables[:, slots] for slots in triangle.sparsity().get_triplet())
        self.curvature_rows, self.curvature_columns = np.minimum(first, second), np.maximum(first, second)
        self.slope_terms = np.repeat(self.terms, variables.numel())
        self.curvature_terms = np.repeat(self.terms, triangle.nnz())


class Rows:
    """The rows of a Splitter as functions of `x`. A use is one appearance of a nonlinear term in a row."""

    def __init__(self, split: Splitter, x: ca.MX) -> None:
        height, self._width = len(split.constants), x.numel()
        self._groups = groups = [_GroupDerivatives(shape, group, x) for shape, group in split.groups.items()]
        linear_rows, linear_variables, coefficients = _unzip(split.linear)
        self._uses = use_rows, use_terms, use_weights = _unzip(split.nonlinear)
        term_values, term_place = _stack(each.values for each in groups), _join(each.terms for each in groups).argsort()
        linear = _weighted_sums(height, linear_rows, coefficients, x, linear_variables)
        nonlinear = _weighted_sums(height, use_rows, use_weights, term_values, term_place[use_terms])
        self.values, self._term_count = column(np.array(split.constants)) + linear + nonlinear, len(term_place)

        uses, slopes = _slopes_of_uses(use_terms, _join(each.slope_terms for each in groups))
        variables = _join([linear_variables, _join(each.slope_variables for each in groups)[slopes]])
        self.pattern = Pattern.of(_join([linear_rows, use_rows[uses]]), variables, height, self._width)
        linear_places, nonlinear_places = np.split(self.pattern.place, [len(linear_rows)])
        entry_count, all_slopes = len(self.pattern.rows), _stack(each.slopes for each in groups)
        varying = _weighted_sums(entry_count, nonlinear_places, use_weights[uses], all_slopes, slopes)
        self.jacobian = column(np.bincount(linear_places, coefficients, entry_count)) + varying
        self.nonlinear_entries = np.bincount(nonlinear_places, minlength=entry_count) > 0

    def hessian(self, multipliers: ca.MX) -> tuple[Pattern, ca.MX]:
        """The upper triangle of the rows' second derivatives, weighted by `multipliers`."""
        groups, (use_rows, use_terms, use_weights) = self._groups, self._uses
        rows, columns = _join(each.curvature_rows for each in groups), _join(each.curvature_columns for each in groups)
        pattern = Pattern.of(rows, columns, self._width, self._width)
        if not len(rows):
            return pattern, ca.MX(0, 1)
        term_weights = _weighted_sums(self._term_count, use_terms, use_weights, multipliers, use_rows)
        terms = _join(each.curvature_terms for each in groups)
        weighted = ca.vec(term_weights[terms.tolist()]) * _stack(each.curvatures for each in groups)
        ones, in_order = np.ones(len(rows)), np.arange(len(rows))
        return pattern, _weighted_sums(len(pattern.rows), pattern.place, ones, weighted, in_order)


def _slopes_of_uses(use_terms: Ints, slope_terms: Ints) -> tuple[Ints, Ints]:
    """Pairs each use with every slope of its term. A term's slopes lie side by side."""
    _, first_slope, slope_count = np.unique(slope_terms, return_index=True, return_counts=True)
    counts = slope_count[use_terms]
    uses = np.repeat(np.arange(len(use_terms)), counts)
    rank_within_use = np.arange(len(uses)) - (np.cumsum(counts) - counts)[uses]
    return uses, first_slope[use_terms][uses] + rank_within_use
