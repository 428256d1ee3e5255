"""Splits Pyomo expressions into a sparse linear part and nonlinear terms grouped by shape.

Terms of one shape differ only in their variables and constants, so a shape is differentiated once however
many terms have it. The idea is that of ExaModels.jl.
"""

from __future__ import annotations

from array import array
from dataclasses import dataclass, field

import numpy as np
from pyomo.core.expr import Expr_ifExpression, MonomialTermExpression, identify_variables

from ...data.vectors import Floats, Ints
from ...model.concrete import Component
from .nodes import FUNCTIONS, KINDS, NoDerivativesError, number

# The operation, its operands as earlier steps, and a "power"'s exponent. Leaves take their slots in order.
Step = tuple[str, tuple[int, ...], float]
Shape = tuple[Step, ...]
_VARIABLE: Step = ("variable", (), 0)
_CONSTANT: Step = ("constant", (), 0)
_END_OF_SUM = object()


@dataclass
class Group:
    """The terms of one shape: their numbers, and their variables and constants laid end to end."""

    terms: array[int] = field(default_factory=lambda: array("q"))
    variables: array[int] = field(default_factory=lambda: array("q"))
    constants: array[float] = field(default_factory=lambda: array("d"))


class Entries:
    """A sparse matrix, whose positions may repeat."""

    def __init__(self) -> None:
        self._rows, self._columns, self._weights = array("q"), array("q"), array("d")

    def add(self, row: int, column: int, weight: float) -> None:
        if weight:
            self._rows.append(row)
            self._columns.append(column)
            self._weights.append(weight)

    def arrays(self) -> tuple[Ints, Ints, Floats]:
        return np.array(self._rows, dtype=np.intp), np.array(self._columns, dtype=np.intp), np.array(self._weights)


@dataclass
class Split:
    """Row r is constants[r] + Σ linear entries × variable + Σ nonlinear entries × term.

    Fixed variables stay variables, so that they get a dual and can be freed again. Only under an operation without
    derivatives, such as floor, are they `frozen`: replaced by their value.
    """

    variables: list[Component] = field(default_factory=list)
    positions: dict[int, int] = field(default_factory=dict)  # in `variables`, by id
    constants: list[float] = field(default_factory=list)
    linear: Entries = field(default_factory=Entries)
    nonlinear: Entries = field(default_factory=Entries)
    groups: dict[Shape, Group] = field(default_factory=dict)
    frozen: list[tuple[Component, float]] = field(default_factory=list)


class Splitter:
    def __init__(self) -> None:
        self.split = Split()
        self._term_numbers: dict[int, int] = {}
        self._alive: list[object] = []  # an id is unique only while its object lives
        # The term being recorded.
        self._steps: list[Step] = []
        self._variables: list[int] = []
        self._constants: list[float] = []
        self._step_of: dict[int, int] = {}

    def add_row(self, *weighted: tuple[Component, float]) -> None:
        """Adds the sum of expressions times their weights.

        A sum that several others share is not walked once for every path to it, as there may be exponentially many.
        The weight of the later paths is gathered, and handed down once all the sums above it have handed down theirs.
        """
        self._alive.append(weighted)
        split, pending = self.split, list(weighted)
        row, constant = len(split.constants), 0.0
        gathered: dict[int, float] = {}
        open_sums: list[Component] = []
        walked: list[Component] = []  # each sum after all those within it
        while pending or walked:
            if not pending:
                node = walked.pop()
                if weight := gathered[id(node)]:
                    pending = [(argument, weight) for argument in node.args]
                continue
            node, weight = pending.pop()
            if node is _END_OF_SUM:
                walked.append(open_sums.pop())
                continue
            if node.__class__ is MonomialTermExpression:
                factor, node = node.args
                weight *= number(factor)
            kind = KINDS[node.__class__] or KINDS.learn(node)
            if kind == "variable":
                split.linear.add(row, self._position(node), weight)
            elif kind == "constant":
                constant += weight * number(node)
            elif kind == "named":
                pending.append((node.expr, weight))
            elif kind == "sum" and id(node) in gathered:
                gathered[id(node)] += weight
            elif kind == "sum":
                gathered[id(node)] = 0.0
                open_sums.append(node)
                pending.append((_END_OF_SUM, 0.0))
                pending += [(argument, weight) for argument in node.args]
            elif kind == "negation":
                pending.append((node.args[0], -weight))
            elif kind == "product" and KINDS.is_constant(node.args[0]):
                pending.append((node.args[1], weight * number(node.args[0])))
            elif kind in ("product", "division") and KINDS.is_constant(node.args[1]):
                factor = number(node.args[1])
                pending.append((node.args[0], weight * factor if kind == "product" else weight / factor))
            elif kind == "unsupported" or (kind == "function" and node.getname() not in FUNCTIONS):
                pending.append((self._freeze(node), weight))
            elif weight:
                split.nonlinear.add(row, self._term(node), weight)
        split.constants.append(constant)

    def _position(self, variable: Component) -> int:
        variables = self.split.variables
        position = self.split.positions.setdefault(id(variable), len(variables))
        if position == len(variables):
            variables.append(variable)
        return position

    def _freeze(self, node: Component) -> Component:
        """What an operation without derivatives comes to, if fixed variables and parameters alone decide it."""
        is_choice = isinstance(node, Expr_ifExpression)
        decisive = node.args[0] if is_choice else node
        variables = list(identify_variables(decisive))
        if not all(variable.fixed for variable in variables):
            raise NoDerivativesError(f"{node.getname()} ({type(node).__name__})")
        self.split.frozen += [(variable, variable.value) for variable in variables]
        return node.args[1 if number(decisive) else 2] if is_choice else number(node)

    def _term(self, node: Component) -> int:
        term = self._term_numbers.get(id(node))
        if term is None:
            term = self._term_numbers[id(node)] = len(self._term_numbers)
            self._steps, self._variables, self._constants, self._step_of = [], [], [], {}
            self._record(node)
            groups, shape = self.split.groups, tuple(self._steps)
            group = groups.get(shape) or groups.setdefault(shape, Group())
            group.terms.append(term)
            group.variables.extend(self._variables)
            group.constants.extend(self._constants)
        return term

    def _record(self, node: Component) -> int:
        """Appends the steps that compute `node`, each shared subexpression once. Returns the last one's number."""
        steps, kind = self._steps, KINDS[node.__class__] or KINDS.learn(node)
        if kind == "constant":
            self._constants.append(node if node.__class__ is float else number(node))
            steps.append(_CONSTANT)
            return len(steps) - 1
        if (known := self._step_of.get(identity := id(node))) is not None:
            return known
        if kind == "variable":
            self._variables.append(self._position(node))
            step = _VARIABLE
        elif kind == "product" or kind == "division":  # the commonest, so spared the general case's loop
            left, right = node.args
            step = (kind, (self._record(left), self._record(right)), 0)
        elif kind == "named":
            return self._record(node.expr)
        elif kind == "pow" and KINDS.is_constant(node.args[1]):
            step = ("power", (self._record(node.args[0]),), number(node.args[1]))
        elif kind == "unsupported" or (kind == "function" and node.getname() not in FUNCTIONS):
            return self._record(self._freeze(node))
        else:
            step = (node.getname() if kind == "function" else kind, tuple(map(self._record, node.args)), 0)
        self._step_of[identity] = last = len(steps)
        steps.append(step)
        return last
