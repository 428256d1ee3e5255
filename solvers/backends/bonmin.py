"""Bonmin's branch and bound."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import casadi as ca

from ...runtime.deadline import Deadline
from ..bridge.program import Program
from .base import OUT_OF_TIME, Option, SolverOutcome, SolverRequest, Stop
from .child_process import CasadiResult, call_in_child_process
from .in_process import InProcess, Setting, Stats
from .ipopt import IPOPT_OPTIONS

_SEARCH_LIMITS = ("node_limit", "solution_limit", "iteration_limit")


class Bonmin(InProcess):
    name = "bonmin"
    summary = "Bonmin: searches whole lots directly, as a cross-check of rounding"
    whole_lots = True
    gives_multipliers = False

    def interface_options(self, program: Program) -> dict[str, Setting]:
        return {**super().interface_options(program), "discrete": program.integer.tolist()}

    def settings(self, request: SolverRequest) -> dict[str, Option]:
        # Without the dive, a short search on 100 parts ends with no whole-lot plan at all.
        own: dict[str, Option] = {"sb": "yes", "option_file_name": "", "heuristic_dive_fractional": "yes"}
        if request.seconds:
            own |= {"time_limit": request.seconds, "max_wall_time": request.seconds}
        return {**IPOPT_OPTIONS, **own, **request.options}

    def call(
        self, solver: ca.Function, inputs: dict[str, ca.DM], program: Program, request: SolverRequest
    ) -> CasadiResult:
        # Its search counts only processor time, and not at all while it dives. No option keeps it from bonmin.opt.
        if program.integer.any() or Path("bonmin.opt").exists():
            return call_in_child_process(solver, inputs, request.seconds)
        return super().call(solver, inputs, program, request)

    def run(self, program: Program, request: SolverRequest) -> SolverOutcome:
        deadline = Deadline.after(request.seconds)
        outcome = super().run(program, request)
        if outcome.stop == "search_limit" and deadline.passed:
            return replace(outcome, stop="time_limit", message=OUT_OF_TIME.message)
        if outcome.message == "user interrupt":  # Bonmin takes Ctrl-C for itself
            raise KeyboardInterrupt
        if outcome.stop == "search_limit":
            limits = [name for name in ("time_limit", *_SEARCH_LIMITS) if name in request.options] or ["time_limit"]
            stop = "time_limit" if limits == ["time_limit"] else "search_limit"
            return replace(outcome, stop=stop, message=f"stopped at the {' or '.join(limits).replace('_', ' ')}")
        return outcome

    def stop(self, stats: Stats, request: SolverRequest) -> Stop:
        if stats["return_status"] in ("LIMIT_EXCEEDED", "USER_INTERRUPT"):
            return "search_limit"
        return "converged" if stats["return_status"] == "SUCCESS" else "failed"
