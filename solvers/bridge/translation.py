"""Reads a Pyomo model's objective and constraints, and refuses by name what a solver would drop or misread."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ActiveComponent
from pyomo.core.expr import RangedExpression

from ...data.vectors import Floats
from ...model.concrete import Component, Model
from ...runtime.errors import SolverError, UnsupportedExpressionError
from .nodes import FUNCTIONS, KINDS, NoDerivativesError, number
from .split import Split, Splitter

_UNDERSTOOD = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)
_Row = tuple[float, list[tuple[Component, float]], float]  # the lower limit, expressions with weights, the upper limit


@dataclass(frozen=True)
class Translation:
    """The split has a row for each of `constraints`, and then one for the objective."""

    split: Split
    objective: Component  # None if the model only asks for a feasible point
    constraints: list[Component]  # a range with variable ends has two rows, and stands here twice
    row_lower: Floats
    row_upper: Floats


def translate(model: Model) -> Translation:
    check_components(model)
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) > 1:
        names = ", ".join(each.name for each in objectives[:5])
        raise SolverError(f"the model needs one active objective, but has {len(objectives)}: {names}")
    objective = component = objectives[0] if objectives else None
    splitter, constraints, limits = Splitter(), [], []
    try:
        with PauseGC():
            for component in model.component_data_objects(pyo.Constraint, active=True):
                for lower, weighted, upper in _rows(component):
                    splitter.add_row(*weighted)
                    constraints.append(component)
                    limits.append((lower, upper))
            component = objective
            splitter.add_row((0.0 if objective is None else objective.expr, 1.0))
    except NoDerivativesError as error:
        raise UnsupportedExpressionError(
            f"{component} uses {error}, which has no derivatives for an NLP solver. "
            f"Supported: + - * / ** and {', '.join(sorted(FUNCTIONS))}."
        ) from None
    except RecursionError:
        raise UnsupportedExpressionError(f"{component} is nested too deeply") from None
    except (ValueError, TypeError, ArithmeticError) as error:  # such as a Param without a value
        raise SolverError(f"{component} cannot be evaluated: {' '.join(str(error).split())}") from None
    row_lower, row_upper = np.array(limits, dtype=float).reshape(-1, 2).T
    for at in np.flatnonzero(~(row_lower <= row_upper) | np.isposinf(row_lower) | np.isneginf(row_upper))[:1]:
        raise SolverError(f"{constraints[at]} must lie from {row_lower[at]:g} to {row_upper[at]:g}, and nothing does")
    return Translation(splitter.split, objective, constraints, row_lower, row_upper)


def check_components(model: Model) -> None:
    if not isinstance(model, BlockData) or not model.is_constructed():
        raise SolverError(f"expected a ConcreteModel, or an AbstractModel's instance, not {type(model).__name__}")
    for component in model.component_objects(active=True):
        kind = component.ctype.__name__
        restricts = isinstance(component, ActiveComponent) and component.ctype not in _UNDERSTOOD
        # Pyomo's transformations deactivate what they have replaced, and make a DerivativeVar a plain Var.
        if kind == "DerivativeVar" or (restricts and _has_active_member(component)):
            raise SolverError(
                f"{component.name} is of the kind {kind}, which no NLP solver takes; transform the model first"
            )


def _has_active_member(component: Component) -> bool:
    return not hasattr(component, "values") or any(member.active for member in component.values())


def _rows(constraint: Component) -> list[_Row]:
    relation = constraint.expr
    if isinstance(relation, RangedExpression):
        lower, body, upper = relation.args
        if not all(end is None or KINDS.is_constant(end) for end in (lower, upper)):
            return [(0.0, [(body, 1.0), (lower, -1.0)], math.inf), (-math.inf, [(body, 1.0), (upper, -1.0)], 0.0)]
    elif constraint.equality and all(map(pyo.is_potentially_variable, relation.args)):
        # Pyomo would copy both sides to subtract them, and might swap them.
        return [(0.0, [(relation.args[0], 1.0), (relation.args[1], -1.0)], 0.0)]
    lower, body, upper = constraint.to_bounded_expression()
    return [
        (-math.inf if lower is None else number(lower), [(body, 1.0)], math.inf if upper is None else number(upper))
    ]
