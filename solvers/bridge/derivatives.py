"""Split rows as CasADi functions, with their exact sparse first and second derivatives.

CasADi differentiates each shape on its own few variables. Constant sparse matrices then place the results,
which avoids differentiating, and colouring, the whole problem.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import casadi as ca
import numpy as np

from ...data.vectors import Flags, Floats, Ints
from .split import Split
from .terms import Batch, batches, column


def numbers(matrix: ca.DM) -> Floats:
    return np.array(matrix.nonzeros(), dtype=float)


@dataclass(frozen=True)
class Pattern:
    """The distinct positions of a sparse matrix, in CasADi's column order."""

    rows: Ints
    columns: Ints
    height: int
    width: int

    @classmethod
    def of(cls, rows: Ints, columns: Ints, height: int, width: int) -> tuple[Pattern, Ints]:
        """The pattern of entries that may repeat, and the place of each in it."""
        keys, places = np.unique(columns * max(height, 1) + rows, return_inverse=True)
        columns, rows = np.divmod(keys, max(height, 1))
        return cls(rows, columns, height, width), places

    @cached_property
    def sparsity(self) -> ca.Sparsity:
        starts = np.searchsorted(self.columns, np.arange(self.width + 1))
        return ca.Sparsity(self.height, self.width, starts.tolist(), self.rows.tolist())


class RowFunctions:
    """Every row of a split, the objective last, in the model's own units.

    `values(x)` gives the rows. `jacobian(x)` and `hessian(x, multipliers)`, an upper triangle, give their entries in
    the order of their patterns. Below, a use is one appearance of a nonlinear term in a row.
    """

    def __init__(self, split: Split, literals: Floats) -> None:
        self.literals = literals
        height, width = len(split.constants), len(split.variables)
        x = ca.MX.sym("x", width)
        parts = list(batches(split, literals, x))
        linear_rows, linear_variables, coefficients = split.linear.arrays()
        use_rows, use_terms, use_weights = split.nonlinear.arrays()

        term_places = _join(each.terms for each in parts).argsort()
        term_values = ca.MX.sym("term_values", len(term_places))
        linear = _weighted_sums(height, linear_rows, coefficients, x, linear_variables)
        nonlinear = _weighted_sums(height, use_rows, use_weights, term_values, term_places[use_terms])
        self._add_values = ca.Function(
            "sums", [x, term_values], [column(np.array(split.constants)) + linear + nonlinear]
        )

        uses, slopes = _slopes_of_uses(use_terms, _join(each.slope_terms for each in parts), len(term_places))
        variables = _join([linear_variables, _join(each.slope_variables for each in parts)[slopes]])
        self.jacobian_pattern, places = Pattern.of(_join([linear_rows, use_rows[uses]]), variables, height, width)
        linear_places, nonlinear_places = np.split(places, [len(linear_rows)])
        entry_count = len(self.jacobian_pattern.rows)
        all_slopes = ca.MX.sym("slopes", sum(len(each.slope_terms) for each in parts))
        steady = np.bincount(linear_places, coefficients, entry_count)
        varying = _weighted_sums(entry_count, nonlinear_places, use_weights[uses], all_slopes, slopes)
        self._add_slopes = ca.Function("sums", [all_slopes], [column(steady) + varying])
        self._x, self._parts, self._uses = x, parts, (use_rows, use_terms)
        self.values, self.jacobian = self.right_for(np.full(height, True))
        exists = _join(each.slope_exists for each in parts)[slopes]
        self.nonlinear_entries = np.bincount(nonlinear_places, exists, entry_count) > 0
        self.linear_entries = (steady != 0) & ~self.nonlinear_entries

        multipliers = ca.MX.sym("multipliers", height)
        term_weights = _weighted_sums(len(term_places), use_terms, use_weights, multipliers, use_rows)
        self.hessian_pattern, curvatures = _hessian(parts, term_weights, width)
        self.hessian = ca.Function("hessian", [x, multipliers], [curvatures])

        self.largest_weights = np.zeros(height)  # of each row's variables and terms
        np.maximum.at(self.largest_weights, _join([linear_rows, use_rows]), np.abs(np.r_[coefficients, use_weights]))
        self._last: tuple[bytes, Floats, Floats] | None = None

    def right_for(self, rows: Flags) -> tuple[ca.Function, ca.Function]:
        """`values` and `jacobian` without the batches that only other rows use.

        A solver asks for the objective and the constraints in turn, and would else pay for both each time.
        """
        x, (use_rows, use_terms) = self._x, self._uses
        used = [np.isin(each.terms, use_terms[rows[use_rows]], kind="table").any() for each in self._parts]

        def stacked(vectors: Iterable[ca.MX]) -> ca.MX:
            return _stack(each if keep else ca.MX.zeros(each.numel()) for each, keep in zip(vectors, used, strict=True))

        values = self._add_values.call([x, stacked(each.values for each in self._parts)])
        entries = self._add_slopes.call([stacked(each.slopes for each in self._parts)])
        return ca.Function("values", [x], values), ca.Function("jacobian", [x], entries)

    def first_order(self, x: Floats) -> tuple[Floats, Floats]:
        """The values and the Jacobian's entries, not to be changed: several checks in turn ask for the same point."""
        if self._last is None or self._last[0] != x.tobytes():
            self._last = x.tobytes(), evaluated(self.values, x), evaluated(self.jacobian, x)
        return self._last[1:]


def evaluated(function: ca.Function, *arguments: Floats) -> Floats:
    """A function's dense result. Buffers spare the copies through Python lists, which cost more than the call."""
    result, inputs = np.zeros(function.nnz_out(0)), [np.ascontiguousarray(each, dtype=float) for each in arguments]
    buffer, run = function.buffer()
    for at, argument in enumerate(inputs):
        buffer.set_arg(at, argument.data)  # pyright: ignore[reportCallIssue]
    buffer.set_res(0, result.data)  # pyright: ignore[reportCallIssue]
    run()
    return result


def _slopes_of_uses(use_terms: Ints, slope_terms: Ints, term_count: int) -> tuple[Ints, Ints]:
    """Pairs each use with every slope of its term. A term's slopes lie side by side."""
    first_slope = np.zeros(term_count, dtype=np.intp)
    terms, firsts = np.unique(slope_terms, return_index=True)
    first_slope[terms] = firsts
    counts = np.bincount(slope_terms, minlength=term_count)[use_terms]
    uses = np.repeat(np.arange(len(use_terms)), counts)
    rank_within_use = np.arange(len(uses)) - (np.cumsum(counts) - counts)[uses]
    return uses, first_slope[use_terms][uses] + rank_within_use


def _hessian(parts: list[Batch], term_weights: ca.MX, width: int) -> tuple[Pattern, ca.MX]:
    rows, columns = _join(each.curvature_rows for each in parts), _join(each.curvature_columns for each in parts)
    pattern, places = Pattern.of(rows, columns, width, width)
    terms = _join(each.curvature_terms for each in parts)
    weighted = picked(term_weights, terms) * _stack(each.curvatures for each in parts)
    return pattern, _weighted_sums(len(pattern.rows), places, np.ones(len(rows)), weighted, np.arange(len(rows)))


def picked(vector: ca.MX, positions: Ints) -> ca.MX:
    return ca.vec(vector[positions.tolist()]) if len(positions) else ca.MX(0, 1)


def _weighted_sums(count: int, targets: Ints, weights: Floats, vector: ca.MX, sources: Ints) -> ca.MX:
    """`count` sums, where sum targets[k] receives weights[k] × vector[sources[k]]."""
    pattern, places = Pattern.of(targets, sources, count, vector.numel())
    matrix = ca.DM(pattern.sparsity, column(np.bincount(places, weights, len(pattern.rows))))
    return ca.densify(ca.mtimes(matrix, vector))


def _stack(vectors: Iterable[ca.MX]) -> ca.MX:
    return ca.vertcat(ca.MX(0, 1), *vectors)


def _join(arrays: Iterable[np.ndarray]) -> Ints:
    return np.concatenate([np.zeros(0, dtype=np.intp), *arrays])
