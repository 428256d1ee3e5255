"""Solves a Pyomo model once, from its present values."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import pandas as pd
import pyomo.core as pyo

from ..data.policy import Policy, policy_from
from ..model.concrete import Model
from ..runtime.deadline import Deadline
from ..runtime.errors import SolverError
from ..runtime.interrupts import heeding_ctrl_c
from .backends import find_backend
from .backends.base import Option
from .bridge.nlp import Nlp
from .duals import dual_table
from .session import Session


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """A local optimum of a model. `cost` is its objective, so with the smooth normal loss.

    `status` is "locally_optimal", or "time_limit" for the best point of an unfinished integer search. `policy`
    is None for a model that did not come from `build_model`.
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

    An import suffix named `dual` is filled too. On `SolverError` the model keeps the values it had.
    """
    session = Session(find_backend(solver), dict(options or {}), tee, Deadline.after(time_limit))
    nlp = Nlp(model)
    if nlp.integer.any() and not session.backend.whole_lots:
        name = nlp.variables[int(nlp.integer.argmax())].name
        raise SolverError(f"solver {solver} would ignore that {name} is an integer; use bonmin")
    outcome, point = session.attempt(nlp)
    if point is None:
        raise SolverError(f"solver {solver} found no solution: {outcome.message}")
    nlp.load(point.values)
    suffix = model.component("dual")
    if isinstance(suffix, pyo.Suffix) and suffix.import_enabled():
        suffix.clear()
        suffix.update(zip(nlp.constraints, point.row_duals.tolist(), strict=True))
    shop, read = getattr(model, "shop_arrays", None), partial(nlp.read, point.values)
    return Solution(
        status="locally_optimal" if outcome.stop == "converged" else "time_limit",
        cost=point.objective,
        policy=policy_from(shop, read(model.q), read(model.tau)) if shop else None,
        duals=dual_table(nlp, point),
        kkt_residual=point.residual,
    )
