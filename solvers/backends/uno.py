"""Uno, in process."""

from __future__ import annotations

import ctypes
from functools import cache

from ..bridge.program import Program
from .base import Option, Request, Stop
from .in_process import CASADI_FOLDER, InProcess, Setting, Stats

_TYPES = {0: (int, "a whole number"), 1: (float, "a number"), 2: (bool, "true or false"), 3: (str, "text")}
_YES_NO = {"true": True, "yes": True, "false": False, "no": False}


@cache
def _library() -> ctypes.CDLL:
    files = [file for file in sorted(CASADI_FOLDER.glob("libuno.*")) if file.suffix not in (".a", ".lib")]
    library = ctypes.CDLL(str(files[0]))
    library.uno_create_solver.restype = ctypes.c_void_p
    return library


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

    def settings(self, request: Request) -> dict[str, Option]:
        own: dict[str, Option] = {"preset": "ipopt", "logger": "INFO" if request.tee else "SILENT"}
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

    def stop(self, stats: Stats, request: Request) -> Stop:
        return "converged" if stats["success"] and "feasible KKT" in stats["return_status"] else "failed"
