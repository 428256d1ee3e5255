"""The course of a solve whose Pyomo model a user's function has changed."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyomo.core as pyo

from ...model.assembly import Assembly
from ...model.concrete import Component, Model, model_of
from ...model.state import State
from ...runtime.errors import SolverError
from ...runtime.workers import Progress
from ..bridge.nlp import Nlp
from ..proof.branching import tighten
from ..session import Session
from ..solution import solve_or_explain
from .course import Search
from .diving import Diving
from .multistart import Multistart, Start

Customize = Callable[[Model], object]
_SAME_OBJECTIVE = 1e-6


class CustomSearch(Search):
    """The shop's own plan is found first. It starts the solver, and its bound holds if the user only restricts."""

    def __init__(self, assembly: Assembly, session: Session, progress: Progress, customize: Customize) -> None:
        super().__init__(assembly, session, progress)
        model = model_of(assembly, self.first.decisions)
        before = _Snapshot(model)
        customize(model)
        self._nlp = Nlp(model)
        if not self._nlp.objective.is_minimizing():
            raise SolverError(f"optimize needs an objective to minimise, but {self._nlp.objective.name} is maximised")
        self.rounding.search_from(self.first.decisions, self.penalty)
        if self.proof and before.is_only_restricted():
            self.proof.close_gap(self.first, self.penalty)
            tighten(self.proof)
        else:
            self.proof = None

    def run(self, starts: int | None, seed: int, jobs: int) -> State:
        """In this process whatever `jobs` is, so that the user's model is the one that is solved and loaded."""
        nlp, session, own = self._nlp, self._session, self.rounding.best
        if nlp.integer.any() and not session.backend.takes_integers:
            solve_or_explain(session, nlp)  # refuses by name
        multistart = Multistart(self.assembly, self.first, session, seed, custom=nlp)
        self._run_starts(multistart, starts or self._starts_by_size(), 1)
        if not (self.best and self.best.point):
            message = solve_or_explain(session, nlp)[0].message
            raise SolverError(f"solver {session.backend.name} found no solution of the customised model: {message}")
        self._progress("whole lots", 0, 1)
        diving = Diving(self.assembly, nlp, session)
        found = diving.run(self.best.point, own and own.decisions)
        self.cut_short = session.deadline.passed
        if found is None:
            why = "within the time limit" if self.cut_short else f"in {diving.solves:,} tries"
            raise SolverError(
                f"the customised model has a solution with fractional lots, but none with whole lots was found {why}"
            )
        nlp.load(found[0].values)
        plan = self.assembly.at(found[1])
        if not math.isclose(found[0].objective, plan.total, rel_tol=_SAME_OBJECTIVE):
            self.notes.append(
                f"The customised objective is {found[0].objective:,.6g} at this plan, and the duals are its own. "
                "The costs shown are those of the shop as its tables give it."
            )
        if self.proof and not self.assembly.caps.are_met(plan):  # by a solver's tolerance, but the bound is exact
            self.proof.lower_bound = min(self.proof.lower_bound, plan.total)
        return plan

    def _take(self, start: Start) -> None:
        self.starts.append(replace(start, duals=None, point=None))
        if start.point and not (self.best and start.cost >= self.best.cost):
            self.best = start

    def _settled(self) -> bool:
        return True


class _Snapshot:
    """The model as it was built. Pyomo's expressions are immutable, so one that is the same object is unchanged."""

    def __init__(self, model: Model) -> None:
        self._model = model
        parts: list[Component] = list(model.component_data_objects((pyo.Objective, pyo.Constraint, pyo.Expression)))
        self._expressions = [(each, each.expr) for each in parts]
        self._ranges = [(each, *self._range(each)) for each in model.component_data_objects(pyo.Var)]

    @staticmethod
    def _range(variable: Component) -> tuple[float, float]:
        lower, upper = (variable.value, variable.value) if variable.fixed else variable.bounds
        return -np.inf if lower is None else lower, np.inf if upper is None else upper

    def is_only_restricted(self) -> bool:
        kept = all(each.expr is was and each.active and each.model() is self._model for each, was in self._expressions)
        ranges = ((lower, *self._range(each), upper) for each, lower, upper in self._ranges)
        return kept and all(lower <= least and most <= upper for lower, least, most, upper in ranges)
