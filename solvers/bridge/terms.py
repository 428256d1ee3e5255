"""The values and exact derivatives of all the terms that have one shape."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import casadi as ca
import numpy as np

from ...data.vectors import Flags, Floats, Ints
from .split import Group, Shape, Split

_OPERATIONS: dict[str, Callable[..., ca.SX]] = {
    "sum": lambda *terms: sum(terms, ca.SX(0)),
    "product": operator.mul,
    "division": operator.truediv,
    "pow": operator.pow,
    "negation": lambda term: -term,
    "abs": ca.fabs,
}
_SYMBOLIC = np.inf  # marks an input that is not a literal; NaN would not equal itself


def column(numbers: np.ndarray) -> ca.DM:
    return ca.DM(numbers.tolist()) if len(numbers) else ca.DM(0, 1)


def literal_values(split: Split, fixed: Flags, values: Floats) -> Floats:
    """The values that must be written into a formula before it is differentiated: fixed zeros and exponents.

    Otherwise the slope of √(z q) along q would be 0/0 where z is fixed at 0.
    """
    literal = fixed & (values == 0)
    for shape, group in split.groups.items():
        variable_steps = [at for at, (operation, _, _) in enumerate(shape) if operation == "variable"]
        exponents = {operands[1] for operation, operands, _ in shape if operation == "pow"}
        variables = _table(group)[0][:, [slot for slot, at in enumerate(variable_steps) if at in exponents]]
        literal[variables] |= fixed[variables]
    return np.where(literal, values, _SYMBOLIC)


def _table(group: Group) -> tuple[Ints, Floats]:
    """The variables and the constants, with a row for each term."""
    count = len(group.terms)
    return np.array(group.variables, dtype=np.intp).reshape(count, -1), np.array(group.constants).reshape(count, -1)


@dataclass(frozen=True)
class Batch:
    """Terms with the same shape and literals. Slopes and curvatures are laid out term after term."""

    terms: Ints
    values: ca.MX
    slopes: ca.MX
    slope_terms: Ints
    slope_variables: Ints
    slope_exists: Flags  # false where literals make it 0 everywhere
    curvatures: ca.MX
    curvature_terms: Ints
    curvature_rows: Ints
    curvature_columns: Ints


def batches(split: Split, literals: Floats, x: ca.MX) -> Iterator[Batch]:
    for shape, group in split.groups.items():
        terms, (variables, constants) = np.array(group.terms, dtype=np.intp), _table(group)
        inputs = np.hstack([literals[variables], np.where(constants == 0, 0.0, _SYMBOLIC)])
        differing = inputs[:, (inputs != inputs[0]).any(axis=0)]
        kinds = np.unique(differing, axis=0, return_inverse=True)[1].ravel() if differing.size else 0 * terms
        for kind in range(kinds.max() + 1):
            alike = np.flatnonzero(kinds == kind)
            yield _batch(shape, inputs[alike[0]], terms[alike], variables[alike], constants[alike], x)


def _batch(shape: Shape, literals: Floats, terms: Ints, variables: Ints, constants: Floats, x: ca.MX) -> Batch:
    (count, width), depth = variables.shape, constants.shape[1]
    own_variables, own_constants = ca.SX.sym("variables", width), ca.SX.sym("constants", depth)
    symbols = [own_variables[slot] for slot in range(width)] + [own_constants[slot] for slot in range(depth)]
    inputs = [symbols[at] if value == _SYMBOLIC else ca.SX(value) for at, value in enumerate(literals.tolist())]
    formula = _formula(shape, inputs[:width], inputs[width:])
    hessian, gradient = ca.hessian(formula, own_variables)
    gradient, triangle = ca.densify(gradient), ca.triu(hessian)
    exists = np.array([not gradient[slot].is_zero() for slot in range(width)], dtype=bool)
    if literal_slots := np.flatnonzero(literals[:width] != _SYMBOLIC).tolist():
        # A fixed variable's slope is its dual, so it comes from the formula that still holds the variable.
        general = _formula(shape, symbols[:width], inputs[width:])
        gradient[literal_slots] = ca.gradient(general, own_variables)[literal_slots]
    all_variables = ca.reshape(x[variables.ravel().tolist()], width, count) if width else ca.MX(0, count)
    all_constants = ca.MX(ca.reshape(column(constants.ravel()), depth, count))

    def for_every_term(output: ca.SX) -> ca.MX:
        if not output.numel():
            return ca.MX(0, 1)
        for_one_term = ca.Function("term", [own_variables, own_constants], [ca.densify(output)])
        return ca.vec(for_one_term.map(count).call([all_variables, all_constants])[0])

    first, second = (variables[:, slots] for slots in triangle.sparsity().get_triplet())
    return Batch(
        terms=terms,
        values=for_every_term(formula),
        slopes=for_every_term(gradient),
        slope_terms=np.repeat(terms, width),
        slope_variables=variables.ravel(),
        slope_exists=np.tile(exists, count),
        curvatures=for_every_term(triangle.nz[:]),
        curvature_terms=np.repeat(terms, triangle.nnz()),
        curvature_rows=np.minimum(first, second).ravel(),
        curvature_columns=np.maximum(first, second).ravel(),
    )


def _formula(shape: Shape, variables: list[ca.SX], constants: list[ca.SX]) -> ca.SX:
    leaves = {"variable": iter(variables), "constant": iter(constants)}
    results: list[ca.SX] = []
    for operation, operands, exponent in shape:
        if operation in leaves:
            results.append(next(leaves[operation]))
        elif operation == "power":
            results.append(results[operands[0]] ** exponent)
        else:
            results.append((_OPERATIONS.get(operation) or getattr(ca, operation))(*(results[at] for at in operands)))
    return results[-1]
