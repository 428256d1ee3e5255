"""Checks the model with IDAES's statistics and DiagnosticsToolbox."""

from __future__ import annotations

import io
from dataclasses import dataclass
from typing import Any

from ..data.shop import Shop
from ..model.concrete import Model, build_model
from ..runtime.errors import SolverError
from .backends.quiet import solver_log
from .solution import solve_model

_NEEDS_PYNUMERO = "needs the compiled PyNumero library, which pip does not bring; `idaes get-extensions` downloads it"


@dataclass(frozen=True)
class Diagnosis:
    statistics: dict[str, int]
    point: str  # where the numerical checks were made
    checks: dict[str, str]
    skipped: dict[str, str]


def diagnose(shop: Shop) -> Diagnosis:
    with solver_log(tee=False):
        # Importing idaes takes seconds, and changes logging and PATH.
        from idaes.core.util import DiagnosticsToolbox, model_statistics
        from pyomo.contrib.pynumero.asl import AmplInterface

        has_pynumero = AmplInterface.available()
    model = build_model(shop)
    statistics = {
        "variables": model_statistics.number_variables(model),
        "fixed_variables": model_statistics.number_fixed_variables(model),
        "equality_constraints": model_statistics.number_activated_equalities(model),
        "inequality_constraints": model_statistics.number_activated_inequalities(model),
        "named_expressions": model_statistics.number_expressions(model),
        "degrees_of_freedom": model_statistics.degrees_of_freedom(model),
    }
    point = _solve(model)
    if not shop.arrays.parts:
        return Diagnosis(statistics, point, {}, {"all checks": "no part has demand, so the model is empty"})
    toolbox: Any = DiagnosticsToolbox(model)
    checks = {
        "variables at or outside bounds": _text(toolbox.display_variables_at_or_outside_bounds),
        "constraints with large residuals": _text(toolbox.display_constraints_with_large_residuals),
        "variables with extreme values": _text(toolbox.display_variables_with_extreme_values),
    }
    # The toolbox expects a square system: with the decisions held, the equalities must determine the rest.
    model.q.fix()
    model.tau.fix()
    checks["structure, with the decisions held"] = _text(toolbox.report_structural_issues)
    numerical = "numerical issues (Jacobian conditioning, near-parallel rows)"
    if has_pynumero:
        checks[numerical] = _text(toolbox.report_numerical_issues)
    return Diagnosis(statistics, point, checks, {} if has_pynumero else {numerical: _NEEDS_PYNUMERO})


def _solve(model: Model) -> str:
    try:
        solve_model(model)
    except SolverError as error:
        return f"the baseline, because {error}"
    return "the continuous optimum that Ipopt finds from the baseline"


def _text(report: Any) -> str:
    stream = io.StringIO()
    with solver_log(tee=False):
        report(stream=stream)
    text = "\n".join(line for line in stream.getvalue().splitlines() if line.strip("= ")).strip()
    return f"{text}\n    none" if text.endswith(":") else text
