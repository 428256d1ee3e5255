"""Checks the model with IDAES's statistics and DiagnosticsToolbox."""

from __future__ import annotations

import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo

from ..data.shop import Shop
from ..model.concrete import Model, build_model
from ..model.formulations import Choice
from ..runtime.deadline import NO_DEADLINE
from ..runtime.errors import InputError
from .backends.ipopt import Ipopt
from .backends.quiet import solver_log
from .bridge.nlp import Nlp
from .bridge.translation import check_components
from .infeasibility import find_conflict
from .session import Session

_NEEDS_PYNUMERO = "needs the compiled PyNumero library, which pip does not bring; `idaes get-extensions` downloads it"


@dataclass(frozen=True)
class Diagnosis:
    statistics: dict[str, int]
    point: str  # where the numerical checks were made
    checks: dict[str, str]
    skipped: dict[str, str]


def diagnose(shop: Shop | Model, formulation: Choice | None = None) -> Diagnosis:
    """Checks a shop's model, or a copy of any Pyomo model, such as one that you have added to."""
    if isinstance(shop, Shop):
        model, start = build_model(shop, formulation=formulation), "the baseline"
    elif formulation is None:
        check_components(shop)
        model, start = shop.clone(), "the model's values"
    else:
        raise InputError("a model has its formulation already; give one only with a shop")
    with solver_log(tee=False):
        # Importing idaes takes seconds, and changes logging and PATH.
        from idaes.core.util import DiagnosticsToolbox, model_statistics
        from pyomo.contrib.pynumero.asl import AmplInterface

        has_pynumero = AmplInterface.available()
    statistics = {
        "variables": model_statistics.number_variables(model),
        "fixed_variables": model_statistics.number_fixed_variables(model),
        "equality_constraints": model_statistics.number_activated_equalities(model),
        "inequality_constraints": model_statistics.number_activated_inequalities(model),
        "named_expressions": model_statistics.number_expressions(model),
        "degrees_of_freedom": model_statistics.degrees_of_freedom(model),
    }
    point, conflict = _solve(model, start)
    ours = hasattr(model, "shop_arrays")
    if ours and not model.shop_arrays.parts:
        return Diagnosis(statistics, point, {}, {"all checks": "no part has demand, so the model is empty"})
    toolbox: Any = DiagnosticsToolbox(model)
    checks = {"constraints that cannot hold together": conflict} if conflict else {}
    checks |= {
        "variables at or outside bounds": _text(toolbox.display_variables_at_or_outside_bounds),
        "constraints with large residuals": _text(toolbox.display_constraints_with_large_residuals),
        "variables with extreme values": _text(toolbox.display_variables_with_extreme_values),
    }
    # The toolbox expects a square system: with the decisions held, the equalities must determine the rest.
    decisions = [each for name in ("q", "tau") if ours and (each := model.component(name)) is not None]
    for variables in decisions:
        variables.fix()
    checks["structure, with the decisions held" if decisions else "structure"] = _text(toolbox.report_structural_issues)
    numerical = "numerical issues (Jacobian conditioning, near-parallel rows)"
    if has_pynumero:
        checks[numerical] = _text(toolbox.report_numerical_issues)
    return Diagnosis(statistics, point, checks, {} if has_pynumero else {numerical: _NEEDS_PYNUMERO})


def _solve(model: Model, start: str) -> tuple[str, str | None]:
    """Moves the model to its continuous optimum if it can. Says where it then is, and lists any conflict in full."""
    for variable in model.component_data_objects(pyo.Var):
        if variable.is_integer() and not variable.fixed:
            variable.bounds, variable.domain = variable.bounds, pyo.Reals
    nlp = Nlp(model)
    outcome, point = Session(Ipopt(), {}, False, NO_DEADLINE).attempt(nlp)
    nlp.load(point.values if point else nlp.values())
    if point:
        return f"the continuous optimum that Ipopt finds from {start}", None
    conflict = find_conflict(nlp)
    listing = conflict and "\n".join(f"    {name}" for name in (*conflict.constraints, *conflict.bounds))
    return f"{start}, because Ipopt found no solution: {outcome.message}", listing


def _text(report: Callable[..., None]) -> str:
    stream = io.StringIO()
    with solver_log(tee=False):
        report(stream=stream)
    text = "\n".join(line for line in stream.getvalue().splitlines() if line.strip("= ")).strip()
    return f"{text}\n    none" if text.endswith(":") else text
