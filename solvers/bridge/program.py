"""What an in-process solver sees: only the free variables, and only the rows that they can change."""

from __future__ import annotations

from dataclasses import dataclass

import casadi as ca
import numpy as np

from ...data.vectors import Flags, Floats, Ints
from .derivatives import Pattern, picked
from .nlp import Nlp
from .terms import column


@dataclass(frozen=True)
class Program:
    """`symbols` are named as in CasADi's solver interfaces. Everything is scaled."""

    symbols: dict[str, ca.MX]
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    integer: Flags

    def function(self, name: str, inputs: list[str], outputs: list[str]) -> ca.Function:
        symbols = [[self.symbols[key] for key in keys] for keys in (inputs, outputs)]
        names = [[key.replace(":", "_") for key in keys] for keys in (inputs, outputs)]
        return ca.Function(name, symbols[0], symbols[1], names[0], names[1])


def program_of(nlp: Nlp) -> Program:
    rows, free, varying = nlp.rows, nlp.free, nlp.varying_rows
    y, weight, multipliers = ca.MX.sym("y", free.sum()), ca.MX.sym("weight"), ca.MX.sym("multipliers", varying.sum())
    x = _spread(y * column(nlp.scale[free]), free, nlp.bounds.lower)
    factors = np.r_[nlp.row_scale, nlp.objective_scale]
    constraints, objective = np.r_[varying, False], np.arange(len(factors)) == len(varying)

    (f, f_slopes), (g, g_slopes) = (
        [function.call([x])[0] for function in rows.right_for(wanted)] for wanted in (objective, constraints)
    )
    row_weights = _spread(ca.vertcat(multipliers, weight), constraints | objective, 0 * factors) * column(factors)
    curvatures = rows.hessian.call([x, row_weights])[0]
    gradient = _submatrix(f_slopes, rows.jacobian_pattern, objective, factors, free, nlp.scale)
    symbols = {
        "x": y,
        "p": ca.MX.sym("p", 0),
        "f": f[len(varying)] * nlp.objective_scale,
        "g": picked(g * column(factors), np.flatnonzero(varying)),
        "lam:f": weight,
        "lam:g": multipliers,
        "grad:f:x": ca.densify(gradient.T),
        "jac:g:x": _submatrix(g_slopes, rows.jacobian_pattern, constraints, factors, free, nlp.scale),
        "triu:hess:gamma:x:x": _submatrix(curvatures, rows.hessian_pattern, free, nlp.scale, free, nlp.scale),
    }
    return Program(
        symbols, nlp.lower[free], nlp.upper[free], nlp.row_lower[varying], nlp.row_upper[varying], nlp.integer[free]
    )


def _spread(vector: ca.MX, places: Flags, others: Floats) -> ca.MX:
    """A longer vector, which has `vector` at `places` and `others` elsewhere."""
    if places.all():
        return vector
    order = np.r_[np.flatnonzero(places), np.flatnonzero(~places)].argsort()
    return picked(ca.vertcat(vector, column(others[~places])), order)


def _submatrix(
    entries: ca.MX, pattern: Pattern, rows: Flags, row_factors: Floats, columns: Flags, column_factors: Floats
) -> ca.MX:
    kept = np.flatnonzero(rows[pattern.rows] & columns[pattern.columns])
    row, across = pattern.rows[kept], pattern.columns[kept]
    smaller = Pattern(_ranks(rows)[row], _ranks(columns)[across], int(rows.sum()), int(columns.sum()))
    return ca.sparsity_cast(picked(entries, kept) * column(row_factors[row] * column_factors[across]), smaller.sparsity)


def _ranks(kept: Flags) -> Ints:
    return np.cumsum(kept) - 1
