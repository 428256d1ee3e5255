"""The stages of a solve whose Pyomo model a user's function has changed."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import pyomo.core as pyo

from ...model.assembly import Assembly
from ...model.caps import ROUNDING
from ...model.concrete import Component, Model, model_of
from ...model.state import State
from ...runtime.errors import SolverError
from ...runtime.workers import Progress
from ..bridge.nlp import Nlp
from ..bridge.suffixes import fill_suffixes
from ..plan import CLOSED_GAP
from ..proof.splitting import tighten
from ..session import Session
from ..solution import refuse_scaled_shop, solve_or_explain
from .diving import Diving
from .driver import Search, starts_without_proof
from .multistart import Multistart, Start

Customize = Callable[[Model], object]
_SAME_OBJECTIVE = 1e-6


class CustomSearch(Search):
    """The shop's own plan is found first. It starts the solver, and its bound holds if the user only restricts."""

    def __init__(self, assembly: Assembly, session: Session, progress: Progress, customize: Customize) -> None:
        super().__init__(assembly, session, progress)
        model = model_of(assembly, self.first.decisions)
        before = _Snapshot(model)
        _check_customised(model, returned=customize(model))
        self._nlp = Nlp(model)
        if self._nlp.objective is None or not self._nlp.objective.is_minimizing():
            fault = "none is active" if self._nlp.objective is None else f"{self._nlp.objective.name} is maximised"
            raise SolverError(f"optimize needs an objective to minimise, but {fault}")
        self._is_only_restricted = before.is_only_restricted()
        if self._is_only_restricted:  # any other change may be just what lets the caps be met
            self._start_within_caps()
        else:
            self.proof = None
        self.rounding.search_from(self.first.decisions, self.penalty)
        if self.proof:
            self.proof.close_gap(self.first, self.penalty)
            tighten(self.proof)

    def run(self, starts: int | None, seed: int, jobs: int) -> State:
        """In this process whatever `jobs` is, so that the user's model is the one that is solved and loaded."""
        nlp, session, own = self._nlp, self._session, self.rounding.best
        if nlp.integer.any() and not session.backend.takes_integers:
            solve_or_explain(session, nlp)  # refuses by name
        multistart = Multistart(self.assembly, self.first, session, seed, custom=nlp)
        self._run_starts(multistart, starts or starts_without_proof(self.assembly), 1)
        if not (self.best and self.best.point):
            message = solve_or_explain(session, nlp)[0].message
            raise SolverError(f"solver {session.backend.name} found no solution of the customised model: {message}")
        self._progress("whole lots", 0, 1)
        diving = Diving(self.assembly, nlp, session)
        proven_optimal = self.proof.lower_bound * (1 + CLOSED_GAP / 2) if self.proof else -math.inf
        found = diving.run(self.best.point, own and own.decisions, proven_optimal)
        self.cut_short = session.deadline.passed
        if found is None:
            if self._is_only_restricted and own is None and not self.cut_short:
                self._nearest_plan()  # raises if the tables' caps alone are to blame
            why = "within the time limit" if self.cut_short else f"in {diving.solves:,} tries"
            raise SolverError(
                f"the customised model has a solution with fractional lots, but none with whole lots was found {why}"
            )
        nlp.load(found.point.values)
        fill_suffixes(nlp, self.best.point)
        plan = self.assembly.at(found.decisions)
        if not math.isclose(found.point.objective, plan.total, rel_tol=_SAME_OBJECTIVE):
            self.notes.append(
                f"The customised objective is {found.point.objective:,.6g} at this plan, and the duals are its own. "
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


def _check_customised(model: Model, returned: object) -> None:
    if isinstance(returned, pyo.ConcreteModel) and returned is not model:
        raise SolverError("customize returned another model, which would be ignored; change the one that it is given")
    refuse_scaled_shop(model)
    # (9) has no meaning under 1/m, and `evaluate` would refuse the plan.
    for days, shortest in zip(model.tau.values(), 1 / model.shop_arrays.adjustments_per_day, strict=True):
        if _range(days)[0] < shortest * (1 - ROUNDING):
            raise SolverError(
                f"{days.name} may not go under 1 / adjustments_per_day = {shortest:g}; keep it at that or above"
            )


def _range(variable: Component) -> tuple[float, float]:
    lower, upper = (variable.value, variable.value) if variable.fixed else variable.bounds
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


class _Snapshot:
    """The model as it was built. Pyomo's expressions are immutable, so one that is the same object is unchanged."""

    def __init__(self, model: Model) -> None:
        self._model = model
        parts: list[Component] = list(model.component_data_objects((pyo.Objective, pyo.Constraint, pyo.Expression)))
        self._expressions = [(each, each.expr) for each in parts]
        self._ranges = [(each, *_range(each)) for each in model.component_data_objects(pyo.Var)]

    def is_only_restricted(self) -> bool:
        kept = all(each.expr is was and each.active and each.model() is self._model for each, was in self._expressions)
        ranges = ((lower, *_range(each), upper) for each, lower, upper in self._ranges)
        return kept and all(lower <= least and most <= upper for lower, least, most, upper in ranges)
