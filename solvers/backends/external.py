"""Any solver that Pyomo's SolverFactory knows, and any AMPL-style executable."""

from __future__ import annotations

import logging
import os
import re
import shutil
import subprocess
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.log import LoggingIntercept

from ...runtime.errors import SolverError
from ..bridge.nlp import Nlp
from .base import Backend, Option, Outcome, Request
from .ipopt import IPOPT_OPTIONS
from .quiet import solver_log

_OPTION_TROUBLE = re.compile(
    r"^.*(?:(?:unknown|invalid|unrecognized|not a valid|rejected|bad value).*(?:option|keyword)"
    r"|option.*(?:invalid|not a valid)).*$",
    re.IGNORECASE | re.MULTILINE,
)


@contextmanager
def _pyomo_silenced() -> Iterator[None]:
    with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
        yield


class External(Backend):
    def __init__(self, name: str, summary: str = "through Pyomo's SolverFactory", remedy: str = "") -> None:
        self.name, self.summary = name, summary
        self.remedy = remedy or "put its executable on PATH, or give its path"

    def _target(self) -> tuple[str, Path | None]:
        """The name to ask Pyomo for, and the executable if Pyomo would not find it."""
        from pyomo.environ import SolverFactory  # loads every plugin, which only this route needs

        name = self.name.removeprefix("pyomo:")
        path = Path(name).expanduser()
        if path.name != name or (path.suffix and path.is_file()):
            return "asl", path.absolute()
        # pip puts executables in a folder that is on PATH only while the venv is activated.
        beside = None if shutil.which(name) else shutil.which(name, path=sysconfig.get_path("scripts"))
        return (name if name in SolverFactory else "asl", Path(beside)) if beside else (name, None)

    @cached_property
    def _solver(self) -> Any:
        from pyomo.environ import SolverFactory

        name, executable = self._target()
        with _pyomo_silenced():
            if executable is None:
                return SolverFactory(name)
            solver = SolverFactory(name, executable=str(executable))
            if name == "asl":
                solver.options["solver"] = executable.stem
            return solver

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if key != "_solver"}

    def available(self) -> bool:
        if executable := self._target()[1]:  # Pyomo would also insist that it prints a version
            return executable.is_file() and os.access(executable, os.X_OK)
        try:
            with solver_log(tee=False), _pyomo_silenced():
                return bool(self._solver.available(exception_flag=False))
        except Exception:  # plugins raise what they like when their library is missing
            return False

    def version(self) -> str:
        version = None
        with _pyomo_silenced(), suppress(IndexError):  # what Pyomo raises when -v prints nothing
            version = self._solver.version()
        return ".".join(map(str, version[:3])) if version else "unknown"

    def _options(self, request: Request) -> dict[str, Option]:
        if not re.search("ipopt|pounce|idaes", Path(self.name).name.lower()):
            return dict(request.options)
        # Pyomo's own time limit only kills the process, a second late. Ipopt 3.13 has no wall-clock limit.
        limit = {"max_cpu_time": request.seconds} if request.seconds else {}
        return {**IPOPT_OPTIONS, **limit, **request.options}

    def solve(self, nlp: Nlp, request: Request) -> Outcome:
        options, log, results = self._options(request), None, None
        limit = {"timelimit": request.seconds} if request.seconds else {}
        with _lent(nlp, request) as duals:
            try:
                with solver_log(request.tee) as log, _pyomo_silenced():
                    results = self._solver.solve(nlp.model, options=options, tee=True, load_solutions=False, **limit)
            except subprocess.TimeoutExpired:
                return Outcome("time_limit", "stopped at the time limit")
            except Exception as error:  # as above
                self._check_options(request, log.getvalue() if log else "")
                raise SolverError(
                    f"solver {self.name} could not run this model; it must take smooth nonlinear problems, "
                    f"and --tee shows its output. Pyomo says: {' '.join(str(error).split())[:300]}"
                ) from None
            self._check_options(request, log.getvalue())
            condition = str(results.solver.termination_condition)
            message = " ".join(str(results.solver.message).replace("\\x3a", ":").split())
            message = condition if message in ("None", "<undefined>", "") else message
            if condition not in ("optimal", "locallyOptimal", "globallyOptimal"):
                return Outcome("time_limit" if condition == "maxTimeLimit" else "failed", message)
            nlp.model.solutions.load_from(results)
            multipliers = np.array([duals.get(row) for row in nlp.constraints], dtype=float) / nlp.row_scale
            multipliers[~nlp.varying_rows] = 0.0
            return Outcome("converged", message, nlp.start(), multipliers)

    def _check_options(self, request: Request, log: str) -> None:
        if request.options and (trouble := _OPTION_TROUBLE.search(log)):
            raise self.bad_option(trouble[0].strip())


@contextmanager
def _lent(nlp: Nlp, request: Request) -> Iterator[pyo.Suffix]:
    """The model at the start, with a scaled objective and a suffix for duals. All is undone afterwards."""
    model, values = nlp.model, [variable.value for variable in nlp.variables]
    own_duals = model.component("dual")
    if own_duals is not None:
        model.del_component(own_duals)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.lotlead_scaled_objective = pyo.Objective(expr=0.0)
    if nlp.objective is not None:
        model.lotlead_scaled_objective.expr = nlp.objective_scale * nlp.objective.expr
        nlp.objective.deactivate()
    try:
        nlp.load(nlp.unscale(request.start))
        yield model.dual
    finally:
        nlp.load(values)
        if nlp.objective is not None:
            nlp.objective.activate()
        model.solutions.clear()
        model.del_component("lotlead_scaled_objective")
        model.del_component("dual")
        if own_duals is not None:
            model.dual = own_duals
