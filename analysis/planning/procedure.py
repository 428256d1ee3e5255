"""The planner's whole job: solve, try the candidates, set stock targets, and check the winner on fresh demand."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...data.history.split import split_history
from ...data.policy import Policy
from ...data.shop import Shop
from ...model.assumptions import assumption_warnings, limit_warnings
from ...model.evaluation import for_all_parts, plain
from ...model.sequence import changed
from ...runtime.deadline import Deadline
from ...runtime.errors import InputError, SolverError
from ...runtime.interrupts import heeding_ctrl_c
from ...runtime.workers import Progress, check_count, no_progress
from ...solvers.backends.base import Option
from ...solvers.duals import no_duals
from ...solvers.optimization import beside_baseline
from ..simulation.outcome import Outcome, saving
from . import figures
from .backtest import backtest
from .candidates import BASELINE, FLOW, Request
from .cautions import cautions
from .contest import Contest, hold_contest
from .last_plan import LastPlan
from .result import Figures, Section, TriedPlan, TriedPolicy, no_starts
from .worthwhile import least_worth

_HIGHER_DEMAND = 1.1


@heeding_ctrl_c()
def plan_shop(
    shop: Shop,
    solver: str = "ipopt",
    *,
    since: Policy | None = None,
    max_changes: int | None = None,
    days: int | None = None,
    seed: int = 0,
    options: Mapping[str, Option] | None = None,
    starts: int | None = None,
    jobs: int = 1,
    time_limit: float | None = None,
    tee: bool = False,
    progress: Progress | None = None,
) -> TriedPlan:
    """Lots, planned lead times and stock targets that were tried in the simulator. docs/plan.md gives the steps.

    The flow formulation's plan, the paper's and the baseline run on the same demand at the same service. The best is
    then measured on fresh demand and, where the shop has a history, backtested. `since` is the last plan: it becomes
    the baseline, and what is not worth changing stays. `days` asks for 5 runs of that length, in place of a length
    that suits the shop's size. The other arguments, and the errors, are those of `optimize`.
    """
    check_count("days", 1 if days is None else days, 1)
    last = None if since is None else LastPlan.of(shop, since)
    request = Request(
        solver=solver,
        options=options,
        starts=starts,
        seed=seed,
        jobs=jobs,
        tee=tee,
        max_changes=max_changes,
        days=days,
        deadline=Deadline.after(time_limit),
        progress=progress or no_progress,
    )
    plan = _tried_plan(last.shop if last else shop, request, last)
    # The last plan has seen the held-out days, so the backtest starts from the shop's own baseline.
    held_out, notes = _backtest(shop, request)
    plan = replace(plan, backtest=held_out)
    return replace(plan, warnings=(*(last.warnings if last else ()), *plan.warnings, *cautions(plan), *notes))


def _tried_plan(shop: Shop, request: Request, last: LastPlan | None) -> TriedPlan:
    contest = hold_contest(shop, request, last)
    assembly, state, fresh = contest.assembly, contest.states[contest.winner], contest.fresh
    watched = figures.part_to_watch(shop.arrays, state)
    planned, before = contest.check(replace(fresh, watched_part=watched), "checking on fresh demand")
    modelled = beside_baseline(shop, assembly, state)
    baseline = vars(modelled["baseline"])
    fields: dict[str, Any] = {**modelled, **figures.simulated_fields(shop, assembly, modelled, planned)}
    fields["baseline"] = TriedPolicy(**baseline | figures.simulated_fields(shop, assembly, baseline, before))
    in_use_today = {
        "current_reorder_point": shop.arrays.current_reorder_point,
        "current_raw_order_up_to": last.raw_order_up_to if last else np.full(len(state.lots), np.nan),
    }
    fields["parts"] = fields["parts"].join(for_all_parts(shop, in_use_today).drop(columns="part"))
    saved = saving(before, planned)
    return TriedPlan(
        **fields,
        **_solver_fields(contest),
        warnings=_warnings(shop, contest),
        chosen=contest.winner,
        candidates=contest.table(),
        saving=plain({"per_day": saved.mean, "half_width": saved.half_width}),
        run={name: getattr(fresh, name) for name in ("days", "warmup_days", "replications", "seed")},
        higher_demand=_with_higher_demand(contest),
        backtest=None,
        since=last and _since(last, contest, planned),
        watched_part=figures.watched_days(shop.arrays, watched, planned),
    )


def _was_cut_short(contest: Contest) -> bool:
    solves = (each.solved for each in contest.candidates.values())
    return contest.runs_shortened or any(each and each.status == "time_limit" for each in solves)


def _solver_fields(contest: Contest) -> dict[str, Any]:
    """The solver's own figures are about the flow formulation's plan, so they go when another wins."""
    names = "solver", "max_changes", "continuous_cost", "lower_bound", "continuous_lower_bound"
    solved = vars(contest.candidates[FLOW].solved)
    own: dict[str, Any] = {"duals": no_duals(), "starts": no_starts(), "kkt_residual": None}
    own |= dict.fromkeys(["cross_check", "lead_time_step_cost", "cost_with_all_changes"])
    is_flow = contest.winner == FLOW
    status = solved["status"] if is_flow and not contest.candidates[FLOW].trimmed else "best_tried"
    return {
        **own,
        **{name: solved[name] for name in (*names, *(own if is_flow else ()))},
        "status": "time_limit" if _was_cut_short(contest) else status,
    }


def _warnings(shop: Shop, contest: Contest) -> tuple[str, ...]:
    assembly, state, solved = contest.assembly, contest.states[contest.winner], contest.candidates[FLOW].solved
    as_solved = solved if contest.winner == FLOW and not contest.candidates[FLOW].trimmed else None
    if as_solved:
        warnings = list(as_solved.warnings)
    else:
        warnings = [*shop.warnings, *assumption_warnings(assembly, state)]
        warnings += limit_warnings(assembly, contest.states[BASELINE], "The baseline")
    if contest.runs_shortened:
        warnings.append("The time limit shortened the simulation, so stock targets and figures are less sure.")
    elif _was_cut_short(contest) and not (as_solved and as_solved.status == "time_limit"):  # which says so itself
        warnings.append("The time limit cut a solve short, so a candidate may not be the best of its kind.")
    return tuple(warnings)


def _with_higher_demand(contest: Contest) -> Figures:
    experiment = replace(contest.fresh, demand_factor=_HIGHER_DEMAND)
    trial = contest.outcomes[contest.winner].trial
    (outcome,) = contest.runner.run(experiment, [trial], "checking with higher demand")
    cost = figures.cost_in(outcome)
    return {
        "factor": _HIGHER_DEMAND,
        **figures.service_in(experiment.shop, outcome),
        "overtime_hours": figures.totals_in(experiment.shop, outcome)["overtime_hours"],
        "overtime_cost": cost.overtime,
        "total_cost": cost.total,
    }


def _since(last: LastPlan, contest: Contest, planned: Outcome) -> Section:
    assembly, state, trial = contest.assembly, contest.states[contest.winner], planned.trial
    is_lot = assembly.is_lot[changed(assembly, assembly.baseline, state.decisions)]
    solved = contest.candidates[FLOW].solved
    return {
        **{
            name: getattr(last, name) for name in ("added_parts", "removed_parts", "added_stations", "removed_stations")
        },
        "changed_lots": int(is_lot.sum()),
        "changed_lead_times": int((~is_lot).sum()),
        "changed_reorder_points": int(np.sum(trial.reorder_points != last.reorder_points)),
        "changed_raw_levels": int(np.sum(trial.raw_order_up_to != last.raw_order_up_to)),
        "least_worth": least_worth(assembly, state),
        "forgone_saving": max(state.total - solved.cost.total, 0.0) if solved else None,
    }


def _backtest(shop: Shop, request: Request) -> tuple[Section | None, list[str]]:
    """The plan stands even if its backtest cannot be run."""
    if shop.history is None:
        return None, []
    if (split := split_history(shop)) is None:
        return None, ["The order history is too short for a backtest, which takes about 120 working days of orders."]
    if request.deadline.passed:
        return None, ["The time limit left no time for the backtest."]
    try:
        return backtest(shop, split, request), []
    except (InputError, SolverError) as error:
        reason = str(error).splitlines()[0].split(". ")[0]
        return None, [f"There is no backtest, because planning on the earlier orders alone failed: {reason}."]
