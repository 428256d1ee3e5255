"""SciPy's L-BFGS-B. It knows only bounds, so each defining equality is solved for the variable it defines."""

from __future__ import annotations

import sys
from importlib import metadata

import numpy as np

from ...data.vectors import Floats
from ...runtime.deadline import Deadline
from ...runtime.errors import SolverError
from ..bridge.nlp import Nlp
from .base import OUT_OF_TIME, Backend, SolverOutcome, SolverRequest
from .elimination import Elimination

_DEFAULTS = {"maxiter": 20_000, "maxfun": 50_000, "maxcor": 30, "maxls": 40, "ftol": 1e-15, "gtol": 1e-7}
_ROUNDING = 1e-9  # by which a defined variable may pass a bound that it only touches
_OUT_OF_ITERATIONS = 1  # SciPy's status


class Lbfgsb(Backend):
    name = "scipy"
    summary = "SciPy's L-BFGS-B: bounds only, so no cap or constraint may bind"

    def available(self) -> bool:
        return True

    def version(self) -> str:
        return metadata.version("scipy")

    def solve(self, nlp: Nlp, request: SolverRequest) -> SolverOutcome:
        from scipy.optimize import OptimizeResult, minimize

        for name, value in request.options.items():
            if name not in _DEFAULTS or isinstance(value, str):
                raise self.bad_option(f"{name}={value}; it takes numbers for {', '.join(_DEFAULTS)}")
        reduced, deadline = Elimination(nlp, request.start), Deadline.after(request.seconds)
        for at in np.flatnonzero(reduced.undefining)[-1:]:  # a user's own come last
            raise _unsuitable(f"the constraint {nlp.constraints[at].name}")

        def watch(intermediate_result: OptimizeResult) -> None:
            if request.tee:
                sys.stderr.write(f"L-BFGS-B objective {intermediate_result.fun / nlp.objective_scale:.10g}\n")
            if deadline.passed:
                raise StopIteration

        lower, upper = nlp.lower[reduced.free], nlp.upper[reduced.free]
        if not len(lower):
            return SolverOutcome("converged", "nothing is free", reduced.complete(lower))
        options = {**_DEFAULTS, **request.options}
        result = minimize(
            reduced.value_and_gradient,
            request.start[reduced.free],
            jac=True,
            method="L-BFGS-B",
            bounds=np.column_stack([lower, upper]),
            callback=watch,
            options=options,
        )
        point = reduced.complete(result.x)
        message = str(result.message).lower()
        if deadline.passed and not result.success:
            return OUT_OF_TIME
        if result.status == _OUT_OF_ITERATIONS:
            return SolverOutcome("failed", message, point, None, result.nit, "iteration_limit")
        # Rounding noise may end its line search at the optimum, and it may call a stall success: the KKT check decides.
        _check_what_was_left_out(nlp, point)
        return SolverOutcome("converged", message, point, reduced.multipliers(nlp.jacobian(point)), result.nit)


def _check_what_was_left_out(nlp: Nlp, point: Floats) -> None:
    """An optimum without the inequalities is one with them too, if it happens to meet them."""
    for at in np.flatnonzero((point < nlp.lower - _ROUNDING) | (point > nlp.upper + _ROUNDING))[:1]:
        raise _unsuitable(f"the bound on {nlp.variables[at].name}")
    for at in np.flatnonzero(nlp.scaling.broken_rows(nlp.unscale(point)) & (nlp.row_lower < nlp.row_upper))[:1]:
        raise _unsuitable(f"the constraint {nlp.constraints[at].name}")


def _unsuitable(what: str) -> SolverError:
    return SolverError(f"solver scipy (L-BFGS-B) takes only bounds on the decisions, not {what}; use ipopt or uno")
