"""What the solvers inside the casadi wheel have in common."""

from __future__ import annotations

import ctypes
import re
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from typing import TypedDict, cast

import casadi as ca
import numpy as np

from ..bridge.derivatives import numbers
from ..bridge.nlp import Nlp
from ..bridge.program import Program, program_of
from ..bridge.terms import column
from .base import OUT_OF_TIME, Backend, Cause, Option, SolverOutcome, SolverRequest, Stop
from .child_process import CasadiResult
from .quiet import solver_log

CASADI_FOLDER = Path(ca.__file__).parent
Setting = Option | ca.Function | list[bool] | Mapping[str, "Setting"]
_CAUSES: dict[str, Cause] = {
    "maximum iterations": "iteration_limit",
    "iteration limit": "iteration_limit",
    "infeasible": "infeasible",
    "diverging": "unbounded",
    "unbounded": "unbounded",
}


class Stats(TypedDict):
    success: bool
    return_status: str
    unified_return_status: str
    iter_count: int


@contextmanager
def _one_blas_thread() -> Iterator[None]:
    """With CasADi's OpenBLAS on several threads, the last digits would depend on the machine and on --jobs."""
    files = sorted(CASADI_FOLDER.glob("libcasadi-tp-openblas*.0")) + sorted(CASADI_FOLDER.glob("*openblas*.dll"))
    if not files:
        yield
        return
    blas = ctypes.CDLL(str(files[0]))
    threads = blas.openblas_get_num_threads()
    blas.openblas_set_num_threads(1)
    try:
        yield
    finally:
        blas.openblas_set_num_threads(threads)


class InProcess(Backend):
    remedy = "pip install --upgrade casadi"
    gives_multipliers = True

    @abstractmethod
    def settings(self, request: SolverRequest) -> dict[str, Option]:
        """The solver's own options, the user's included."""

    @abstractmethod
    def stop(self, stats: Stats, request: SolverRequest) -> Stop: ...

    def message(self, stats: Stats, request: SolverRequest) -> str:
        return stats["return_status"].replace("_", " ").lower()

    def available(self) -> bool:
        with solver_log(tee=False):
            return bool(ca.has_nlpsol(self.name))

    def version(self) -> str:
        notes = CASADI_FOLDER / "pkgconfig" / f"{self.name}.pc"
        found = notes.is_file() and re.search(r"^Version: *(\S+)", notes.read_text(), re.MULTILINE)
        return found[1] if found else f"from casadi {metadata.version('casadi')}"

    def interface_options(self, program: Program) -> dict[str, Setting]:
        """Hands over the bridge's derivatives, so that CasADi does not derive its own."""
        return {
            "grad_f": program.function("nlp_grad_f", ["x", "p"], ["f", "grad:f:x"]),
            "jac_g": program.function("nlp_jac_g", ["x", "p"], ["g", "jac:g:x"]),
            "hess_lag": program.function("nlp_hess_l", ["x", "p", "lam:f", "lam:g"], ["triu:hess:gamma:x:x"]),
        }

    def call(
        self, solver: ca.Function, inputs: dict[str, ca.DM], program: Program, request: SolverRequest
    ) -> CasadiResult:
        return solver.call(inputs), dict(solver.stats())

    def solve(self, nlp: Nlp, request: SolverRequest) -> SolverOutcome:
        outcome = self.run(program_of(nlp), replace(request, start=request.start[nlp.free]))
        if outcome.point is None:
            return outcome
        point, multipliers = request.start.copy(), np.zeros(len(nlp.constraints))
        point[nlp.free] = outcome.point
        multipliers[nlp.varying_rows] = np.nan if outcome.multipliers is None else outcome.multipliers
        return replace(outcome, point=point, multipliers=multipliers)

    def run(self, program: Program, request: SolverRequest) -> SolverOutcome:
        """`solve` for a program, whose variables and rows are those of the start and the outcome."""
        problem = {key: program.symbols[key] for key in ("x", "p", "f", "g")}
        options = {"print_time": False, "show_eval_warnings": False, "calc_lam_p": False, "no_nlp_grad": True}
        options = {**options, **self.interface_options(program), self.name: self.settings(request)}
        limits = {"lbx": program.lower, "ubx": program.upper, "lbg": program.row_lower, "ubg": program.row_upper}
        limits["x0"] = request.start
        if request.multipliers:
            limits["lam_g0"], limits["lam_x0"] = request.multipliers
        solver = log = None
        try:
            with solver_log(request.tee) as log, _one_blas_thread():
                solver = ca.nlpsol("solver", self.name, problem, options)
                inputs = {key: column(values) for key, values in limits.items()}
                result, statistics = self.call(solver, inputs, program, request)
        except TimeoutError:
            return OUT_OF_TIME
        except RuntimeError as error:
            reason = re.sub(r"^\S+:\d+: ", "", str(error).strip().splitlines()[-1])
            if request.options and (solver is None or "option" in reason.lower() or "type mismatch" in reason):
                raise self.bad_option(_explain(request, reason, log.getvalue() if log else "")) from None
            return SolverOutcome("failed", reason)
        stats = cast("Stats", statistics)
        if stats["return_status"] == "Invalid_Option":
            raise self.bad_option(_explain(request, "it cannot be used with this build", log.getvalue()))
        message = self.message(stats, request)
        multipliers = numbers(result["lam_g"]) if self.gives_multipliers else None
        stop = self.stop(stats, request)
        causes: list[Cause] = [cause for words, cause in _CAUSES.items() if stop == "failed" and words in message]
        return SolverOutcome(stop, message, numbers(result["x"]), multipliers, stats["iter_count"] or None, *causes[:1])


def _explain(request: SolverRequest, reason: str, log: str) -> str:
    given = ", ".join(f"{key}={value}" for key, value in request.options.items())
    detail = re.search(r"(Setting: .*|Exception message: .*)", log)
    return f"{detail[1] if detail else reason} (given: {given})"
