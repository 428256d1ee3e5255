"""Ipopt with MUMPS, in process."""

from __future__ import annotations

from .base import Option, SolverRequest, Stop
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


class Ipopt(InProcess):
    name = "ipopt"
    summary = "Ipopt with MUMPS, in process (the default)"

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
        return {**IPOPT_OPTIONS, **own, **(_WARM if request.warm else {}), **request.options}

    def stop(self, stats: Stats, request: SolverRequest) -> Stop:
        if stats["success"]:
            return "converged"
        return "time_limit" if stats["return_status"] == "Maximum_WallTime_Exceeded" and request.seconds else "failed"
