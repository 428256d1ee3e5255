"""Bonmin's branch and bound, in process."""

from __future__ import annotations

from ..bridge.program import Program
from .base import Option, Request, Stop
from .in_process import InProcess, Setting, Stats
from .ipopt import IPOPT_OPTIONS


class Bonmin(InProcess):
    name = "bonmin"
    summary = "Bonmin, in process: searches whole lots directly, as a cross-check of rounding"
    whole_lots = True
    gives_multipliers = False

    def interface_options(self, program: Program) -> dict[str, Setting]:
        return {**super().interface_options(program), "discrete": program.integer.tolist()}

    def settings(self, request: Request) -> dict[str, Option]:
        # Without the dive, a short search on 100 parts ends with no whole-lot plan at all.
        own: dict[str, Option] = {"sb": "yes", "option_file_name": "", "heuristic_dive_fractional": "yes"}
        if request.seconds:
            own["time_limit"] = request.seconds
        return {**IPOPT_OPTIONS, **own, **request.options}

    def stop(self, stats: Stats, request: Request) -> Stop:
        if stats["return_status"] == "USER_INTERRUPT":  # Bonmin takes Ctrl-C for itself
            raise KeyboardInterrupt
        stops: dict[str, Stop] = {"SUCCESS": "converged", "LIMIT_EXCEEDED": "time_limit"}
        return stops.get(stats["return_status"], "failed")
