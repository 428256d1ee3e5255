"""SciPy's L-BFGS-B. It knows only bounds, so each defining equality is solved for the variable it defines."""

from __future__ import annotations

import sys
from importlib import metadata

import numpy as np

from ...data.vectors import Floats, Ints
from ...runtime.deadline import Deadline
from ...runtime.errors import SolverError
from ..bridge.nlp import Nlp
from .base import Backend, Outcome, Request

_DEFAULTS = {"maxiter": 20_000, "maxfun": 50_000, "maxcor": 30, "maxls": 40, "ftol": 1e-15, "gtol": 1e-7}
_STATIONARY = 1e-4  # near the optimum, rounding noise ends its line search before gtol is met


class Lbfgsb(Backend):
    name = "scipy"
    summary = "SciPy's L-BFGS-B: bounds only, no constraints of your own"

    def available(self) -> bool:
        return True

    def version(self) -> str:
        return metadata.version("scipy")

    def solve(self, nlp: Nlp, request: Request) -> Outcome:
        from scipy.optimize import OptimizeResult, minimize

        for name, value in request.options.items():
            if name not in _DEFAULTS or isinstance(value, str):
                raise self.bad_option(f"{name}={value}; it takes numbers for {', '.join(_DEFAULTS)}")
        reduced, deadline = _Reduced(nlp, request.start), Deadline.after(request.seconds)

        def watch(intermediate_result: OptimizeResult) -> None:
            if request.tee:
                sys.stderr.write(f"L-BFGS-B objective {intermediate_result.fun / nlp.objective_scale:.10g}\n")
            if deadline.passed:
                raise StopIteration

        lower, upper = nlp.lower[reduced.free], nlp.upper[reduced.free]
        if not len(lower):
            return Outcome("converged", "nothing is free", reduced.complete(lower))
        options = {**_DEFAULTS, **request.options}
        result = minimize(
            reduced.evaluate,
            request.start[reduced.free],
            jac=True,
            method="L-BFGS-B",
            bounds=np.column_stack([lower, upper]),
            callback=watch,
            options=options,
        )
        point = reduced.complete(result.x)
        for at in np.flatnonzero((point < nlp.lower) | (point > nlp.upper))[:1]:
            raise _unsuitable(f"the bound on {nlp.variables[at].name}")
        left = np.abs(np.clip(result.x - result.jac, lower, upper) - result.x).max()
        converged = result.success or (result.status == 2 and left <= _STATIONARY)
        return Outcome("converged" if converged else "failed", str(result.message).lower(), point, None, result.nit)


def _unsuitable(what: str) -> SolverError:
    return SolverError(f"solver scipy (L-BFGS-B) takes only bounds on the decisions, not {what}; use ipopt or uno")


class _Reduced:
    """The objective as a function of the variables that no equality defines."""

    def __init__(self, nlp: Nlp, start: Floats) -> None:
        self._nlp, self._start = nlp, start
        self._entries = self._defining_entries()
        self._defined = nlp.jacobian_pattern.columns[self._entries]
        self.free = nlp.lower < nlp.upper
        self.free[self._defined] = False
        self._pivots = nlp.first_order(start)[3][self._entries]

    def _defining_entries(self) -> Ints:
        """For each row, a variable without upper bound that occurs linearly there and in no other row."""
        nlp, pattern = self._nlp, self._nlp.jacobian_pattern
        alone = np.bincount(pattern.columns, minlength=len(nlp.lower))[pattern.columns] == 1
        usable = np.flatnonzero(alone & ~nlp.nonlinear_entries & np.isinf(nlp.upper)[pattern.columns])
        entries = np.full(len(nlp.constraints), -1)
        entries[pattern.rows[usable]] = usable
        for at in np.flatnonzero((entries < 0) | (nlp.row_lower != nlp.row_upper))[-1:]:
            raise _unsuitable(f"the constraint {nlp.constraints[at].name}")
        return entries

    def complete(self, free: Floats) -> Floats:
        point = self._start.copy()
        point[self.free] = free
        point[self._defined] += (self._nlp.row_lower - self._nlp.first_order(point)[1]) / self._pivots
        return point

    def evaluate(self, free: Floats) -> tuple[float, Floats]:
        pattern = self._nlp.jacobian_pattern
        value, _, gradient, jacobian = self._nlp.first_order(self.complete(free))
        multipliers = gradient[self._defined] / self._pivots
        slope = gradient - np.bincount(pattern.columns, jacobian * multipliers[pattern.rows], len(gradient))
        return value, slope[self.free]
