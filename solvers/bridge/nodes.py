"""The kinds of node in a Pyomo expression, as the bridge tells them apart."""

from __future__ import annotations

from collections import defaultdict

import pyomo.core as pyo
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core.expr import (
    DivisionExpression,
    NegationExpression,
    PowExpression,
    ProductExpression,
    SumExpression,
    UnaryFunctionExpression,
)

from ...model.concrete import Component

# fmt: off
FUNCTIONS = frozenset({
    "exp", "log", "log10", "sqrt", "abs", "sin", "cos", "tan", "asin", "acos", "atan",
    "sinh", "cosh", "tanh", "asinh", "acosh", "atanh",
})
# fmt: on
_OPERATORS = (
    (UnaryFunctionExpression, "function"),
    (SumExpression, "sum"),
    (ProductExpression, "product"),
    (DivisionExpression, "division"),
    (PowExpression, "pow"),
    (NegationExpression, "negation"),
)


class NoDerivativesError(Exception):
    """Carries the name of the operation."""


def number(constant: Component) -> float:
    value: Component = (
        constant if constant.__class__ is float else pyo.value(constant, exception=False)
    )  # else Pyomo logs
    if value is None or value != value:
        raise ValueError(f"{constant} has no value")
    return float(value)


def _classify(node: Component) -> str:
    if node.__class__ in native_numeric_types or not hasattr(node, "is_potentially_variable"):
        return "constant"
    if node.is_named_expression_type():
        return "named"
    if not node.is_potentially_variable():
        return "constant"
    if node.is_variable_type():
        return "variable"
    return next((name for base, name in _OPERATORS if isinstance(node, base)), "unsupported")


class _Kinds(defaultdict[type, str]):
    """A node's kind by its class, or "" until learnt. isinstance on every node would be slow."""

    def learn(self, node: Component) -> str:
        kind = self[node.__class__] = _classify(node)
        return kind

    def is_constant(self, node: Component) -> bool:
        return (self[node.__class__] or self.learn(node)) == "constant"


KINDS = _Kinds(str)
