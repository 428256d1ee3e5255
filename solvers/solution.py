"""Solves a Pyomo model once, from its present values."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ..data.policy import Policy
from ..model.concrete import Model
from ..runtime.deadline import Deadline
from ..runtime.errors import SolverError
from ..runtime.interrupts import heeding_ctrl_c
from .backends import find_backend
from .backends.base import Option, SolverOutcome
from .bridge.kkt import Point
from .bridge.nlp import Nlp
from .bridge.suffixes import fill_suffixes
from .duals import dual_table
from .infeasibility import find_conflict
from .session import Session


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """A local optimum of a model. `cost` is its objective, so with the smooth normal loss.

    `status` is "locally_optimal". For the best point of an unfinished integer search it is "time_limit", or
    "search_limit" after a limit on nodes or solutions. `policy` is None unless the model came from `build_model`.
    """

    status: str
    cost: float
    policy: Policy | None
    duals: pd.DataFrame
    kkt_residual: float

    def __repr__(self) -> str:
        return f"<Solution: {self.status}, cost {self.cost:,.2f}>"


@heeding_ctrl_c()
def solve_model(
    model: Model,
    solver: str = "ipopt",
    *,
    options: Mapping[str, Option] | None = None,
    time_limit: float | None = None,
    tee: bool = False,
) -> Solution:
    """Solves the model as it stands, with any constraints you added, and loads the solution into it.

    Import suffixes named `dual`, `ipopt_zL_out` and `ipopt_zU_out` are filled too. On `SolverError` the model keeps
    the values it had, and if it is infeasible the message names the constraints that cannot hold together.
    """
    session = Session(find_backend(solver), dict(options or {}), tee, Deadline.after(time_limit))
    refuse_scaled_shop(model)
    nlp = Nlp(model)
    outcome, point = solve_or_explain(session, nlp)
    if point is None:
        raise SolverError(f"solver {solver} found no solution: {outcome.message}")
    duals, read = dual_table(nlp, point), partial(nlp.read, point.values)
    policy = None
    if shop := getattr(model, "shop_arrays", None):
        policy = replace(shop.policy(read(model.q), read(model.tau)), formulation=model.formulation.name)
    nlp.load(point.values)
    fill_suffixes(nlp, point)
    status = "locally_optimal" if outcome.stop == "converged" else outcome.stop
    return Solution(status=status, cost=point.objective, policy=policy, duals=duals, kkt_residual=point.residual)


def refuse_scaled_shop(model: Model) -> None:
    if hasattr(model, "shop_arrays") and hasattr(model, "component_scaling_factor_map"):
        raise SolverError(
            "core.scale_model has changed the units of this model's lots, lead times and costs. Solve the original, "
            "which lotlead scales itself, or use SolverFactory('lotlead.ipopt') and then propagate_solution"
        )


def solve_or_explain(session: Session, nlp: Nlp) -> tuple[SolverOutcome, Point | None]:
    """One attempt, whose failure names its cause in the model where one is found."""
    if nlp.integer.any() and not session.backend.takes_integers:
        name = nlp.variables[int(nlp.integer.argmax())].name
        raise SolverError(f"solver {session.backend.name} would ignore that {name} is an integer; use bonmin")
    outcome, point = session.attempt(nlp)
    if outcome.stop != "failed" or outcome.cause == "unbounded":
        return outcome, point
    if conflict := find_conflict(nlp, session.deadline):
        return replace(outcome, cause="infeasible", message=f"the model looks infeasible; {conflict}"), None
    if outcome.cause == "infeasible" and nlp.integer.any():
        return replace(outcome, message=f"{outcome.message}; it may be feasible with fractional values"), None
    return replace(outcome, message=outcome.message + _hint(nlp)), None


def _hint(nlp: Nlp) -> str:
    """What in the model is known to defeat a solver: no value or slope at the start, or a kink."""
    (values, entries), pattern = nlp.rows.first_order(nlp.values()), nlp.jacobian_pattern
    steep = np.bincount(pattern.rows, ~np.isfinite(entries) & nlp.free[pattern.columns], pattern.height) > 0
    components = [*nlp.constraints, nlp.objective]
    for at in np.flatnonzero(steep | ~np.isfinite(values))[:1]:
        return f". {components[at].name} has no finite value or slope at the start; give its variables other values"
    for at in nlp.rows_using("abs")[:1]:
        return (
            f". {components[at].name} uses abs, which has no slope at 0; for abs(e), write a new variable t "
            "with the constraints t >= e and t >= -e"
        )
    return ""
