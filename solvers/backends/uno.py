"""Uno, in process."""

from __future__ import annotations

import ctypes
import sys
from functools import cache

import casadi as ca

from ..bridge.program import Program
from .base import OUT_OF_TIME, Option, SolverRequest, Stop
from .child_process import CasadiResult
from .in_process import CASADI_FOLDER, InProcess, Setting, Stats

_TYPES = {0: (int, "a whole number"), 1: (float, "a number"), 2: (bool, "true or false"), 3: (str, "text")}
_MOST_ITERATIONS = 2_000
_YES_NO = {"true": True, "yes": True, "false": False, "no": False}


@cache
def _library() -> ctypes.CDLL:
    files = [file for file in sorted(CASADI_FOLDER.glob("libuno.*")) if file.suffix not in (".a", ".lib")]
    library = ctypes.CDLL(str(files[0]))
    library.uno_create_solver.restype = ctypes.c_void_p
    return library


@ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_int32, ctypes.c_void_p)
def _print(text: int, length: int, _: int | None) -> int:
    sys.stdout.write(ctypes.string_at(text, length).decode(errors="replace"))
    return length


class Uno(InProcess):
    name = "uno"
    summary = "Uno's interior-point method, in process; -O preset=filtersqp for SQP"

    def version(self) -> str:
        parts = [ctypes.c_int32() for _ in range(3)]
        _library().uno_get_version(*map(ctypes.byref, parts))
        return ".".join(str(part.value) for part in parts)

    def interface_options(self, program: Program) -> dict[str, Setting]:
        # This interface takes ready-made derivatives only through its cache.
        jacobian = program.function("nlp_jac_g", ["x", "p"], ["jac:g:x"])
        hessian = super().interface_options(program)["hess_lag"]
        return {"cache": {"nlp_jac_g": jacobian, "nlp_hess_l": hessian}, "no_nlp_grad": False}

    def call(
        self, solver: ca.Function, inputs: dict[str, ca.DM], program: Program, request: SolverRequest
    ) -> CasadiResult:
        # Uno would print past Python, straight to the standard output that all threads share.
        _library().uno_set_logger_stream_callback(_print, None)
        try:
            return super().call(solver, inputs, program, request)
        finally:
            _library().uno_reset_logger_stream()

    def settings(self, request: SolverRequest) -> dict[str, Option]:
        own: dict[str, Option] = {"preset": "ipopt", "max_iterations": _MOST_ITERATIONS}
        own["logger"] = "INFO" if request.tee else "SILENT"
        if request.seconds:
            own["time_limit"] = request.seconds
        return own | {name: self._checked(name, value) for name, value in request.options.items()}

    def _checked(self, name: str, value: Option) -> Option:
        """Uno ignores an option whose name or type is wrong, so ask it what it expects."""
        if name == "preset":
            return str(value)
        solver = ctypes.c_void_p(_library().uno_create_solver())
        expected = _TYPES.get(_library().uno_get_solver_option_type(solver, name.encode()))
        _library().uno_destroy_solver(solver)
        if expected is None:
            raise self.bad_option(f"no such option: {name}")
        kind, words = expected
        if kind is bool:
            value = _YES_NO.get(str(value).lower(), value)
        elif kind is float and type(value) is int:
            value = float(value)
        if type(value) is not kind:
            raise self.bad_option(f"{name} must be {words}, not {value!r}")
        return value

    def stop(self, stats: Stats, request: SolverRequest) -> Stop:
        if stats["success"] and "feasible KKT" in stats["return_status"]:
            return "converged"
        return "time_limit" if request.seconds and self.message(stats, request) == OUT_OF_TIME.message else "failed"

    def message(self, stats: Stats, request: SolverRequest) -> str:
        """CasADi passes on that Uno reached a limit, but not which."""
        if stats["unified_return_status"] != "SOLVER_RET_LIMITED":
            return super().message(stats, request)
        ran_out = stats["iter_count"] >= int(request.options.get("max_iterations", _MOST_ITERATIONS))
        return "stopped at the iteration limit" if ran_out else OUT_OF_TIME.message
