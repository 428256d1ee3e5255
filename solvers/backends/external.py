"""Any solver that Pyomo's SolverFactory knows, and any AMPL-style executable."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from subprocess import TimeoutExpired

import numpy as np
import pyomo.core as pyo

from ...runtime.errors import LotleadError, SolverError
from ..bridge.nlp import Nlp
from .base import OUT_OF_TIME, Backend, Cause, Option, SolverOutcome, SolverRequest
from .ipopt import IPOPT_OPTIONS
from .keywords import PyomoPlugin, keywords_for
from .quiet import solver_log

_OPTION_TROUBLE = re.compile(
    r"^.*(?:(?:unknown|invalid|unrecognized|not a valid|rejected|bad value).*(?:option|keyword)"
    r"|option.*(?:invalid|not a valid)).*$",
    re.IGNORECASE | re.MULTILINE,
)
_CAUSES: dict[str, Cause] = {"infeasible": "infeasible", "unbounded": "unbounded", "maxIterations": "iteration_limit"}
_LONGEST_QUOTE = 300  # characters of a solver's own words in an error


class External(Backend):
    def __init__(self, name: str, summary: str = "through Pyomo's SolverFactory", remedy: str = "") -> None:
        self.name, self.summary = name, summary
        self.remedy = remedy or "install it, put its executable on PATH, or give its path"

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
    def _solver(self) -> PyomoPlugin:
        from pyomo.environ import SolverFactory

        name, executable = self._target()
        with solver_log(tee=False):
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
            with solver_log(tee=False):
                return bool(self._solver.available(exception_flag=False))
        except Exception:  # plugins raise what they like when their library is missing
            return False

    def version(self) -> str:
        version = None
        with (
            solver_log(tee=False),
            suppress(IndexError, AttributeError, TimeoutExpired),
        ):  # -v printed nothing or too late, or there is no such method
            version = self._solver.version()
        return ".".join(map(str, version[:3])) if version else "unknown"

    @property
    def _is_like_ipopt(self) -> bool:
        return bool(re.search("ipopt|pounce|idaes", Path(self.name).name.lower()))

    @property
    def takes_integers(self) -> bool:
        return not self._is_like_ipopt

    def _options(self, request: SolverRequest) -> dict[str, Option]:
        if not self._is_like_ipopt:
            return dict(request.options)
        # Pyomo's own time limit only kills the process, a second late. Ipopt 3.13 has no wall-clock limit.
        limit = {"max_cpu_time": request.seconds} if request.seconds else {}
        return {**IPOPT_OPTIONS, **limit, **request.options}

    def solve(self, nlp: Nlp, request: SolverRequest) -> SolverOutcome:
        keywords = keywords_for(self._solver, self._options(request), request.seconds, request.tee)
        with _lent(nlp, request) as duals, solver_log(request.tee) as log:
            try:
                results = self._solver.solve(nlp.model, **keywords)
            except subprocess.TimeoutExpired:
                return OUT_OF_TIME
            except Exception as error:  # plugins raise what they like
                raise self._complaint(request, error, log.getvalue()) from None
            self._check_options(request, self._own_log())
            condition = str(results.solver.termination_condition)
            message = " ".join(str(results.solver.message).replace("\\x3a", ":").split())
            message = condition if message in ("None", "<undefined>", "") else message
            # An AMPL solver has one code for all its limits.
            if condition == "maxTimeLimit" or (condition == "maxIterations" and "time" in message.lower()):
                return SolverOutcome("time_limit", message)
            if condition not in ("optimal", "locallyOptimal", "globallyOptimal"):
                return SolverOutcome("failed", message, cause=_CAUSES.get(condition))
            if "load_solutions" in keywords:
                nlp.model.solutions.load_from(results)
            multipliers = np.array([duals.get(row) for row in nlp.constraints], dtype=float) / nlp.row_scale
            return SolverOutcome("converged", message, nlp.start(), np.where(nlp.varying_rows, multipliers, 0.0))

    def _own_log(self) -> str:
        """What an executable printed in its last run."""
        return str(getattr(self._solver, "_log", None) or "")

    def _complaint(self, request: SolverRequest, error: Exception, log: str) -> LotleadError:
        self._check_options(request, f"{self._own_log()}\n{log}")
        reason = " ".join(str(error).split())[:_LONGEST_QUOTE]
        if any(f"'{name}'" in reason for name in request.options):
            return self.bad_option(reason)
        last_words = " ".join(self._own_log().split())[-_LONGEST_QUOTE:]
        return SolverError(
            f"solver {self.name} could not run this model: {type(error).__name__}: {reason}"
            + (f". Its output ends: {last_words}" if last_words else "")
        )

    def _check_options(self, request: SolverRequest, log: str) -> None:
        if request.options and (trouble := _OPTION_TROUBLE.search(log)):
            raise self.bad_option(trouble[0].strip())


@contextmanager
def _lent(nlp: Nlp, request: SolverRequest) -> Iterator[pyo.Suffix]:
    """The model at the start, with a scaled objective and a suffix for duals. All is undone afterwards."""
    model = nlp.model
    variables = [*model.component_data_objects(pyo.Var), *nlp.variables]
    values = [variable.value for variable in variables]
    # The user's suffixes would receive the scaled objective's multipliers.
    hidden = [each for each in model.component_objects(pyo.Suffix, active=True) if each.import_enabled()]
    hidden += [] if nlp.objective is None else [nlp.objective]
    own_duals = model.component("dual")
    if own_duals is not None:
        model.del_component(own_duals)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    scaled = 0.0 if nlp.objective is None else nlp.objective_scale * nlp.objective.expr
    model.lotlead_scaled_objective = pyo.Objective(expr=scaled)
    try:
        for component in hidden:
            component.deactivate()
        nlp.load(nlp.unscale(request.start))
        yield model.dual
    finally:
        for variable, value in zip(variables, values, strict=True):
            variable.set_value(value, skip_validation=True)
        for component in hidden:
            component.activate()
        if hasattr(model, "solutions"):  # a Block may have none
            model.solutions.clear()
        model.del_component("lotlead_scaled_objective")
        model.del_component("dual")
        if own_duals is not None:
            model.dual = own_duals
