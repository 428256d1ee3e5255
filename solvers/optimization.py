"""The whole job: relax, solve from one start or many, round, and prove."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from ..data.shop import Shop
from ..model.assembly import Assembly
from ..model.assumptions import assumption_warnings, limit_warnings
from ..model.changes import SingleChanges
from ..model.evaluation import cost_of, evaluate, for_all_parts, part_table, station_table
from ..model.formulations import Choice
from ..model.state import State
from ..runtime.deadline import Deadline
from ..runtime.interrupts import heeding_ctrl_c
from ..runtime.workers import Progress, check_count, no_progress
from .backends import find_backend
from .backends.base import Option
from .duals import no_duals
from .plan import Plan, start_table, status_for
from .search.course import Search
from .session import Session

_DOUBTFUL_RESIDUAL = 1e-3


@heeding_ctrl_c()
def optimize(
    shop: Shop,
    solver: str = "ipopt",
    *,
    formulation: Choice | None = "paper",
    options: Mapping[str, Option] | None = None,
    starts: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    time_limit: float | None = None,
    tee: bool = False,
    progress: Progress | None = None,
) -> Plan:
    """The whole lots and planned lead times of least daily cost, problem (14), with a lower bound.

    By default starts end once the continuous optimum is proven within 0.01%, or after 20; `starts` runs exactly
    that many. `jobs` processes give the same result as one. After `time_limit` seconds the best plan so far is
    returned. `tee` sends the solver's log to standard error. Raises `SolverError` if no start converges.
    """
    for name, value, least in (("starts", 1 if starts is None else starts, 1), ("seed", seed, 0), ("jobs", jobs, 1)):
        check_count(name, value, least)
    session = Session(find_backend(solver), dict(options or {}), tee, Deadline.after(time_limit))
    assembly = Assembly(shop.arrays, formulation)
    search = Search(assembly, session, progress or no_progress)
    state = search.run(starts, seed, jobs)
    best, proof = search.best, search.proof
    parts, stations = _beside_baseline(shop, assembly, state)
    return Plan(
        cost=cost_of(state),
        parts=parts,
        stations=stations,
        warnings=_warnings(shop, assembly, state, search),
        policy_kind="plan",
        formulation=assembly.formulation.name,
        status=status_for(state.total, proof and proof.lower_bound, search.cut_short),
        lower_bound=proof and proof.lower_bound,
        continuous_cost=min(best.cost if best else search.first.total, state.total),
        continuous_lower_bound=proof and proof.continuous_bound,
        baseline=evaluate(shop, formulation=formulation),
        duals=best.duals if best and best.duals is not None else no_duals(),
        kkt_residual=best.kkt_residual if best else None,
        starts=start_table([start.record("relaxation" if proof else "descent") for start in search.starts]),
        solver={"name": session.backend.name, "version": session.backend.version()},
        cross_check=search.cross_check,
    )


def _beside_baseline(shop: Shop, assembly: Assembly, state: State) -> tuple[pd.DataFrame, pd.DataFrame]:
    changes, (lots, days) = SingleChanges(assembly), shop.arrays.baseline()
    by_part = for_all_parts(shop, {"baseline_lot_size": lots, "change_worth": changes.of_lots(state, lots).cost})
    by_station = {"baseline_planned_lead_time_days": days, "change_worth": changes.of_lead_times(state, days).cost}
    return part_table(shop, state).join(by_part.drop(columns="part")), station_table(assembly, state).assign(
        **by_station
    )


def _warnings(shop: Shop, assembly: Assembly, state: State, search: Search) -> tuple[str, ...]:
    arrays, best = shop.arrays, search.best
    warnings = [*shop.warnings, *assumption_warnings(assembly, state)]
    warnings += limit_warnings(arrays, *arrays.baseline(), "The baseline")
    if search.cut_short:
        lacking = "" if best else " No start converged, so there are no duals."
        warnings.append(f"Stopped at the time limit. The plan is the best found so far; its bound holds.{lacking}")
    if best and (best.kkt_residual or 0) > _DOUBTFUL_RESIDUAL:
        residual = f"KKT residual {best.kkt_residual:.1e}"
        warnings.append(f"The solver stopped short of the optimum ({residual}), so the duals are rough.")
    return tuple(warnings)
