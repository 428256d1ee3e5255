"""Ipopt with MUMPS, in process."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...data.vectors import Floats
from ..bridge.kkt import NEAR
from ..bridge.nlp import Nlp
from .base import Option, SolverOutcome, SolverRequest, Stop
from .elimination import Elimination
from .in_process import InProcess, Stats

# By default Ipopt widens bounds by 1e-8, which leaves results outside them.
IPOPT_OPTIONS: dict[str, Option] = {"tol": 1e-9, "bound_relax_factor": 0.0}
# By default Ipopt pushes a start 1% off its bounds and begins with a wide barrier, undoing a good start.
_WARM: dict[str, Option] = {
    "mu_init": 1e-9,
    "bound_push": 1e-8,
    "bound_frac": 1e-8,
    "bound_mult_init_method": "mu-based",
}
_WITH_MULTIPLIERS: dict[str, Option] = {
    "warm_start_init_point": "yes",
    "warm_start_bound_push": 1e-9,
    "warm_start_bound_frac": 1e-9,
    "warm_start_mult_bound_push": 1e-9,
    "mumps_pivtol": 1e-12,  # delayed pivots triple the work; Ipopt raises this itself if a step is inexact
}


class Ipopt(InProcess):
    name = "ipopt"
    summary = "Ipopt with MUMPS, in process (the default)"

    def solve(self, nlp: Nlp, request: SolverRequest) -> SolverOutcome:
        multipliers = _multipliers_at(nlp, request.start) if request.warm else None
        return super().solve(nlp, replace(request, multipliers=multipliers))

    def settings(self, request: SolverRequest) -> dict[str, Option]:
        own: dict[str, Option] = {
            "sb": "yes",
            "print_level": 5 if request.tee else 1,
            "max_iter": 1_000,
            "acceptable_tol": 1e-7,
            "nlp_scaling_method": "none",  # the bridge has scaled everything
            "option_file_name": "",  # a stray ipopt.opt in the working folder would change results
            "mumps_pivot_order": 6,  # QAMD copes with the dense rows of busy stations
            "mumps_permuting_scaling": 0,
            "mumps_scaling": 0,
        }
        if request.seconds:
            own["max_wall_time"] = request.seconds
        if request.multipliers:
            own |= _WITH_MULTIPLIERS
        return {**IPOPT_OPTIONS, **own, **(_WARM if request.warm else {}), **request.options}

    def stop(self, stats: Stats, request: SolverRequest) -> Stop:
        if stats["success"]:
            return "converged"
        return "time_limit" if stats["return_status"] == "Maximum_WallTime_Exceeded" and request.seconds else "failed"


def _multipliers_at(nlp: Nlp, start: Floats) -> tuple[Floats, Floats] | None:
    """Those of the defining equalities, by the chain rule. None if another row binds, as its multiplier is unknown.

    Ipopt's own guess makes the Hessian look indefinite, and a large shop then pays for a dozen factorisations.
    """
    reduced, rows = Elimination(nlp, start), nlp.row_values(start)
    binding = (np.minimum(rows - nlp.row_lower, nlp.row_upper - rows) <= NEAR) & (nlp.row_lower < nlp.row_upper)
    if reduced.undefining.any() or binding.any():
        return None
    jacobian = nlp.jacobian(start)
    multipliers = reduced.multipliers(jacobian)
    slopes = nlp.slopes(jacobian, multipliers)
    held = np.where(slopes > 0, start - nlp.lower, nlp.upper - start) <= NEAR
    return -multipliers[nlp.varying_rows], -(slopes * held)[nlp.free]
