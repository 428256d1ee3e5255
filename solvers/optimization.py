"""The whole job: relax, solve from one start or many, round, and prove."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TypedDict

import pandas as pd

from ..data.assembly.assemble import shop_from_frames
from ..data.shop import Shop
from ..model.assembly import Assembly
from ..model.assumptions import assumption_warnings, limit_warnings, second_opinion
from ..model.changes import SingleChanges
from ..model.evaluation import Cost, Evaluation, cost_of, evaluate, for_all_parts, part_table, station_table
from ..model.formulations import Choice
from ..model.sequence import change_table
from ..model.state import State
from ..runtime.deadline import Deadline
from ..runtime.errors import InputError
from ..runtime.interrupts import heeding_ctrl_c
from ..runtime.workers import Progress, check_count, no_progress
from .backends import find_backend
from .backends.base import Option
from .bridge.kkt import ROUGH_RESIDUAL
from .duals import no_duals
from .plan import Plan, start_table, status_for
from .search.custom import Customize, CustomSearch
from .search.driver import Search
from .session import Session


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
    max_changes: int | None = None,
    customize: Customize | None = None,
    progress: Progress | None = None,
) -> Plan:
    """The whole lots and planned lead times of least daily cost within the shop's limits and caps.

    With the paper's `formulation` that is problem (14), and the plan has a lower bound. By default starts then end
    once the optimum is proven and, unless the shop is large, the solver has had a cold start; `starts` runs exactly
    that many. `jobs` processes give the same result as one. After `time_limit` seconds the best plan so far is
    returned. `tee` sends the solver's log to standard error. With `max_changes`, all but that many decisions stay at
    the baseline. `customize` is called with the Pyomo model, and the plan keeps to whatever it adds.

    Raises `SolverError` if no start converges, and `InputError` if the caps cannot be met.
    """
    check_count("starts", 1 if starts is None else starts, 1)
    check_count("seed", seed, 0)
    check_count("jobs", jobs, 1)
    check_count("max_changes", 0 if max_changes is None else max_changes, 0)
    session = Session(find_backend(solver), dict(options or {}), tee, Deadline.after(time_limit))
    assembly = Assembly(shop.arrays, formulation)
    if customize and max_changes is not None:
        raise InputError("give max_changes or customize, not both; customize can fix the decisions that must stay")
    report = progress or no_progress
    if customize:
        search = CustomSearch(assembly, session, report, customize)
    else:
        search = Search(assembly, session, report, max_changes)
    state = full = search.run(starts, seed, jobs)
    best, (continuous_bound, bound) = search.best, search.bounds()
    if max_changes is not None:
        state, bound = search.with_few_changes(full, max_changes)
    step_cost = _cost_of_step(shop, search, full) if shop.arrays.lead_time_step_days and not customize else None
    first_origin = "relaxation" if search.proof else "descent"
    return Plan(
        **beside_baseline(shop, assembly, state),
        warnings=_warnings(shop, state, search),
        status=status_for(state.total, bound, search.cut_short),
        lower_bound=bound,
        continuous_cost=min(((best and best.state) or search.first).total, full.total),
        continuous_lower_bound=continuous_bound,
        duals=best.duals if best and best.duals is not None else no_duals(),
        kkt_residual=best.kkt_residual if best else None,
        starts=start_table([start.record(first_origin, best.cost if best else math.nan) for start in search.starts]),
        solver={"name": session.backend.name, "version": session.backend.version()},
        cross_check=search.cross_check,
        lead_time_step_cost=step_cost,
        max_changes=None if max_changes is None else int(max_changes),
        cost_with_all_changes=None if max_changes is None else full.total,
    )


class PolicyFields(TypedDict):
    cost: Cost
    parts: pd.DataFrame
    stations: pd.DataFrame
    caps: pd.DataFrame
    changes: pd.DataFrame
    baseline: Evaluation
    policy_kind: str
    formulation: str
    shop: Shop


def beside_baseline(shop: Shop, assembly: Assembly, state: State) -> PolicyFields:
    """The fields of a `Plan` that describe its policy, however that was found."""
    lots, days = assembly.split(assembly.baseline)
    lot_worth, days_worth = assembly.split(SingleChanges(assembly).to(state, assembly.baseline))
    by_part = for_all_parts(shop, {"baseline_lot_size": lots, "change_worth": lot_worth}).drop(columns="part")
    return PolicyFields(
        cost=cost_of(state),
        parts=part_table(shop, state).join(by_part),
        stations=station_table(assembly, state).assign(baseline_planned_lead_time_days=days, change_worth=days_worth),
        caps=assembly.caps.table(state),
        changes=change_table(assembly, assembly.at(assembly.baseline), state),
        baseline=evaluate(shop, formulation=type(assembly.formulation)),
        policy_kind="plan",
        formulation=assembly.formulation.name,
        shop=shop,
    )


def _cost_of_step(shop: Shop, search: Search, plan: State) -> float | None:
    """Over a plan with any lead times. The step also narrows their limits, so the shop is built anew."""
    tables = shop.tables()
    tables["settings"] = tables["settings"].query("setting != 'lead_time_step_days'")
    arrays = shop_from_frames(**tables).arrays
    free = search.quick_plan(replace(arrays, max_workload_hours=shop.arrays.max_workload_hours))  # in no table
    return None if free is None else max(plan.total - free.total, 0.0)


def _warnings(shop: Shop, state: State, search: Search) -> tuple[str, ...]:
    assembly, best = search.assembly, search.best
    warnings = [*shop.warnings, *assumption_warnings(assembly, state)]
    warnings += second_opinion(assembly, state)
    warnings += limit_warnings(assembly, assembly.at(assembly.baseline), "The baseline")
    warnings += limit_warnings(assembly, state, "The plan")
    warnings += search.notes
    if search.cut_short:
        holds = "; its bound holds" if search.proof else ""
        lacking = "" if best else " No start converged, so there are no duals."
        warnings.append(f"Stopped at the time limit. The plan is the best found so far{holds}.{lacking}")
    cold = search.starts[1:]
    if cold and all(start.status == "failed" for start in cold):
        warnings.append(
            f"The solver did not confirm the plan: it reached no optimum from a cold start ({cold[0].message}). "
            "The plan rests on lotlead's own first descent. Try another solver, or check the solver's options."
        )
    if best and (best.kkt_residual or 0) > ROUGH_RESIDUAL:
        residual = f"KKT residual {best.kkt_residual:.1e}"
        warnings.append(f"The solver stopped short of the optimum ({residual}), so the duals are rough.")
    return tuple(warnings)
