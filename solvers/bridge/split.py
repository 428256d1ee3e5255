"""Splits Pyomo expressions into a sparse linear part and nonlinear terms grouped by shape.

Terms of one shape differ only in their variables and constants, so a shape is differentiated once however
many terms have it. The idea is that of ExaModels.jl.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, cast

import pyomo.core as pyo
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core.expr import (
    DivisionExpression,
    MonomialTermExpression,
    NegationExpression,
    PowExpression,
    ProductExpression,
    SumExpression,
    UnaryFunctionExpression,
)

from ...runtime.errors import UnsupportedExpressionError

# fmt: off
FUNCTIONS = frozenset({
    "exp", "log", "log10", "sqrt", "abs", "sin", "cos", "tan", "asin", "acos", "atan",
    "sinh", "cosh", "tanh", "asinh", "acosh", "atanh",
})
# fmt: on
_OPERATORS = (
    (SumExpression, "sum"),
    (ProductExpression, "product"),
    (DivisionExpression, "division"),
    (PowExpression, "pow"),
    (NegationExpression, "negation"),
)

# The operation, its operands (earlier steps, or the slot of a "variable" or "constant"), and a "power"'s exponent.
Step = tuple[str, tuple[int, ...], float]
Shape = tuple[Step, ...]


@dataclass
class Group:
    """The terms of one shape: their numbers, and their variables and constants laid end to end."""

    terms: list[int] = field(default_factory=list)
    variables: list[int] = field(default_factory=list)
    constants: list[float] = field(default_factory=list)


def _number(constant: Any) -> float:
    return constant if constant.__class__ is float else float(cast("float", pyo.value(constant)))


class _Refused(Exception):
    pass


class _Kinds(dict[type, str]):
    """What to do with a node, looked up by class because isinstance on every node is slow."""

    def of(self, node: Any) -> str:
        kind = self.get(node.__class__)
        if kind is None:
            kind = self[node.__class__] = self._classify(node)
        return kind

    @staticmethod
    def _classify(node: Any) -> str:
        if node.__class__ in native_numeric_types or not hasattr(node, "is_potentially_variable"):
            return "constant"
        if node.is_named_expression_type():
            return "named"
        if not node.is_potentially_variable():
            return "constant"
        if node.is_variable_type():
            return "variable"
        if isinstance(node, UnaryFunctionExpression):
            return "function"
        return next((name for base, name in _OPERATORS if isinstance(node, base)), "unsupported")


class Splitter:
    """Row r is constants[r] + Σ linear entries × variable + Σ nonlinear entries × term.

    Fixed variables stay variables, so that they get a dual too.
    """

    def __init__(self) -> None:
        self.variables: list[Any] = []
        self.constants: list[float] = []
        self.linear: list[tuple[int, int, float]] = []
        self.nonlinear: list[tuple[int, int, float]] = []
        self.groups: dict[Shape, Group] = {}
        self.positions: dict[int, int] = {}  # in `variables`, by id
        self._term_index: dict[int, int] = {}
        self._alive: list[object] = []  # an id is unique only while its object lives
        self._kind = _Kinds().of

    def add_row(self, component: Any, *weighted: tuple[Any, float]) -> None:
        self._alive.append(weighted)
        self.constants.append(0.0)
        try:
            self._collect(len(self.constants) - 1, list(weighted))
        except _Refused as refusal:
            raise UnsupportedExpressionError(
                f"{component.name} uses {refusal}, which has no derivatives for an NLP solver. "
                f"Supported: + - * / ** and {', '.join(sorted(FUNCTIONS))}."
            ) from None
        except RecursionError:
            raise UnsupportedExpressionError(f"{component.name} is nested too deeply") from None

    def _variable(self, variable: Any) -> int:
        index = self.positions.setdefault(id(variable), len(self.variables))
        if index == len(self.variables):
            self.variables.append(variable)
        return index

    def _collect(self, row: int, pending: list[tuple[Any, float]]) -> None:
        kind_of = self._kind
        while pending:
            node, weight = pending.pop()
            if node.__class__ is MonomialTermExpression:
                factor, node = node.args
                weight *= _number(factor)
            kind = kind_of(node)
            if kind == "variable":
                self.linear.append((row, self._variable(node), weight))
            elif kind == "constant":
                self.constants[row] += weight * _number(node)
            elif kind == "named":
                pending.append((node.expr, weight))
            elif kind == "sum":
                pending += [(argument, weight) for argument in node.args]
            elif kind == "negation":
                pending.append((node.args[0], -weight))
            elif kind == "product" and kind_of(node.args[0]) == "constant":
                pending.append((node.args[1], weight * _number(node.args[0])))
            elif kind in ("product", "division") and kind_of(node.args[1]) == "constant":
                factor = _number(node.args[1])
                pending.append((node.args[0], weight * factor if kind == "product" else weight / factor))
            else:
                self.nonlinear.append((row, self._term(node), weight))

    def _term(self, node: Any) -> int:
        number = self._term_index.get(id(node))
        if number is None:
            number = self._term_index[id(node)] = len(self._term_index)
            steps: list[Step] = []
            variables: list[int] = []
            constants: list[float] = []
            self._record(node, steps, variables, constants, {})
            group = self.groups.get(shape := tuple(steps)) or self.groups.setdefault(shape, Group())
            group.terms.append(number)
            group.variables += variables
            group.constants += constants
        return number

    def _record(
        self, node: Any, steps: list[Step], variables: list[int], constants: list[float], seen: dict[int, int]
    ) -> int:
        """Appends the steps that compute `node`, each shared subexpression once. Returns the last one's number."""
        kind = self._kind(node)
        if kind == "constant":
            constants.append(_number(node))
            steps.append(("constant", (len(constants) - 1,), 0))
            return len(steps) - 1
        if id(node) in seen:
            return seen[id(node)]
        if kind == "named":
            return self._record(node.expr, steps, variables, constants, seen)
        if kind == "variable":
            variables.append(self._variable(node))
            step = ("variable", (len(variables) - 1,), 0)
        elif kind == "pow" and self._kind(node.args[1]) == "constant":
            step = ("power", (self._record(node.args[0], steps, variables, constants, seen),), _number(node.args[1]))
        elif kind == "unsupported" or (kind == "function" and node.getname() not in FUNCTIONS):
            raise _Refused(f"{node.getname()} ({type(node).__name__})")
        else:
            arguments = [self._record(argument, steps, variables, constants, seen) for argument in node.args]
            step = (node.getname() if kind == "function" else kind, tuple(arguments), 0)
        steps.append(step)
        seen[id(node)] = len(steps) - 1
        return len(steps) - 1
