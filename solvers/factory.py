"""Registers the solvers in the casadi wheel with Pyomo, as `SolverFactory("lotlead.ipopt")`, `.uno` and `.bonmin`."""

from __future__ import annotations

import re
import time
from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any, Self

from pyomo.common.collections import Bunch
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import OptSolver, SolverFactory, SolverResults
from pyomo.opt import SolutionStatus as Found
from pyomo.opt import SolverStatus as Status
from pyomo.opt import TerminationCondition as Condition

from ..model.concrete import Component, Model
from ..runtime.deadline import Deadline
from ..runtime.errors import InputError, SolverError
from ..runtime.interrupts import heeding_ctrl_c
from .backends.base import Backend, Option, SolverOutcome
from .backends.bonmin import Bonmin
from .backends.ipopt import Ipopt
from .backends.quiet import tee_to_standard_output
from .backends.uno import Uno
from .bridge.kkt import Point
from .bridge.nlp import Nlp
from .bridge.suffixes import suffix_entries
from .session import Session
from .solution import solve_or_explain

# By an outcome's cause, or else its stop. As with Pyomo's own `ipopt`, "optimal" means a local optimum.
_ENDINGS = {
    "converged": (Status.ok, Condition.optimal),
    "time_limit": (Status.warning, Condition.maxTimeLimit),
    "search_limit": (Status.warning, Condition.maxEvaluations),
    "iteration_limit": (Status.warning, Condition.maxIterations),
    "infeasible": (Status.warning, Condition.infeasible),
    "unbounded": (Status.warning, Condition.unbounded),
    "failed": (Status.error, Condition.internalSolverError),
}
_WITHOUT_EFFECT = {"keepfiles", "symbolic_solver_labels", "warmstart", "suffixes"}  # no file, and always a warm start


class PyomoSolver:
    """A back end behind Pyomo's classic solver interface."""

    backend: Backend

    def __init__(self, options: Mapping[str, Option] | None = None, **others: object) -> None:
        self.name, self.options = f"lotlead.{self.backend.name}", Bunch(**options or {})
        if unknown := [name for name, value in others.items() if value is not None]:
            raise InputError(f"SolverFactory('{self.name}') takes only options, not {', '.join(unknown)}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """There is nothing to release."""

    def available(self, exception_flag: bool = True) -> bool:
        found = self.backend.available()
        if exception_flag and not found:
            raise SolverError(f"solver {self.name} is not available; {self.backend.remedy}")
        return found

    def license_is_valid(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, re.findall(r"\d+", self.backend.version())))

    def set_options(self, text: str) -> None:
        self.options.update(_parsed(text))

    @heeding_ctrl_c()
    def solve(
        self,
        model: Model,
        *,
        options: Mapping[str, Option] | None = None,
        options_string: str = "",
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        **others: object,
    ) -> SolverResults:
        """Without a feasible point the results hold no solution, and the model keeps its values."""
        if unknown := others.keys() - _WITHOUT_EFFECT:
            raise InputError(f"solver {self.name} does not take {', '.join(sorted(unknown))}")
        began, settings = time.perf_counter(), {**self.options, **_parsed(options_string), **(options or {})}
        session, nlp = Session(self.backend, settings, tee, Deadline.after(timelimit)), Nlp(model)
        with tee_to_standard_output() if tee else nullcontext():
            outcome, point = solve_or_explain(session, nlp)
        results = _results(nlp, outcome, point)
        results.solver.name, results.solver.time = self.name, time.perf_counter() - began
        if not hasattr(model, "solutions"):  # a Block gets them when it is first solved, as by Pyomo's own solvers
            model.solutions = ModelSolutions(model)
        if point and load_solutions:
            model.solutions.load_from(results)
            results.solution.clear()
        return results


def _parsed(text: str) -> dict[str, Option]:
    return OptSolver._options_string_to_dict(text)


def _results(nlp: Nlp, outcome: SolverOutcome, point: Point | None) -> SolverResults:
    results: Any = SolverResults()  # Pyomo gives it its attributes at run time
    solver, problem = results.solver, results.problem
    solver.status, solver.termination_condition = _ENDINGS[outcome.cause or outcome.stop]
    solver.message, solver.iterations = outcome.message, outcome.iterations
    problem.name, problem.number_of_objectives = nlp.model.name, int(nlp.objective is not None)
    problem.number_of_variables, problem.number_of_constraints = int(nlp.free.sum()), len(nlp.constraints)
    if point is None:
        return results
    solution, symbols = results.solution.add(), SymbolMap()
    solution.status = Found.optimal if outcome.stop == "converged" else Found.stoppedByLimit
    results._smap = symbols  # where `load_from` looks for it

    def label(component: Component) -> str:
        return symbols.getSymbol(component, lambda each: each.name)

    for variable, value in zip(nlp.variables, point.values.tolist(), strict=True):
        solution.variable[label(variable)] = {"Value": value}
    for suffix, component, dual in suffix_entries(nlp, point):
        if suffix == "dual":
            solution.constraint[label(component)] = {"Dual": dual}
        else:
            solution.variable[label(component)][suffix] = dual
    if nlp.objective is not None:
        solution.objective[label(nlp.objective)] = {"Value": point.objective}
        problem.sense = nlp.objective.sense
        setattr(problem, "upper_bound" if nlp.objective.is_minimizing() else "lower_bound", point.objective)
    return results


# Named classes, so that a solver can be pickled.
class LotleadIpopt(PyomoSolver):
    backend = Ipopt()


class LotleadUno(PyomoSolver):
    backend = Uno()


class LotleadBonmin(PyomoSolver):
    backend = Bonmin()


def register_solvers() -> None:
    for solver in PyomoSolver.__subclasses__():
        SolverFactory.register(f"lotlead.{solver.backend.name}", doc=solver.backend.summary)(solver)
