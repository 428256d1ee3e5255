"""Builds the result of `plan_shop` from what its stages returned."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...data.outlook.coming import Outlook
from ...data.outlook.figures import OutlookFigures
from ...data.shop import Shop
from ...model.assembly import Assembly
from ...model.assumptions import assumption_warnings, limit_warnings
from ...model.evaluation import Evaluation, plain
from ...model.sequence import changed
from ...solvers.duals import no_duals
from ...solvers.optimization import beside_baseline
from ..simulation.floors import PacedFloor
from ..simulation.goals import Goals, allowed_risk
from ..simulation.network import Network
from ..simulation.outcome import Estimate, saving
from ..simulation.overload import lacking_hours, lacking_words
from . import figures
from .as_keyed import state_of
from .backtest import Backtest
from .cautions import cautions
from .checks import HIGHER_DEMAND, Checks
from .choice import ChosenPlan
from .first_plan import FirstPlan, without_caps
from .last_plan import InUse, LastPlan
from .options import BASELINE, FLOW
from .policy_figures import tried_policy
from .result import Figures, Run, Since, TriedPlan, Tuned, no_starts
from .worthwhile import least_worth

_NEARLY_FULL = 0.9  # of the hours that a station can work: its queue is then nine times as long as at half load


def tried_plan(
    shop: Shop,
    outlook: Outlook,
    last: LastPlan | None,
    in_use: InUse,
    choice: ChosenPlan,
    checks: Checks,
    backtest: Backtest,
) -> TriedPlan:
    assembly, contest, solved, fresh = (
        choice.bench.assembly,
        choice.contest,
        choice.first.solved,
        choice.fresh.experiment,
    )
    asked = Goals.of(Network(outlook.as_asked), choice.planned.goals.raw_risk)
    model = beside_baseline(shop, assembly, choice.state)
    as_modelled = Evaluation(
        cost=model["cost"],
        parts=model["parts"].join(in_use.columns(shop)),
        stations=model["stations"],
        caps=model["caps"],
        warnings=(),
        policy_kind=model["policy_kind"],
        formulation=FLOW,
    )
    own = tried_policy(shop, assembly, asked, as_modelled, checks.planned)
    # The solver's own figures are about the flow formulation's plan, so they go when another wins.
    is_flow = contest.winner == FLOW
    plan = TriedPlan(
        cost=own.cost,
        model_cost=own.model_cost,
        service=own.service,
        totals=own.totals,
        parts=own.parts,
        stations=own.stations,
        caps=own.caps,
        floor=own.floor,
        policy_kind=own.policy_kind,
        formulation=FLOW,
        shop=shop,
        baseline=tried_policy(shop, assembly, asked, model["baseline"], checks.baseline),
        changes=model["changes"],
        status=_status(choice),
        solver=solved.solver,
        max_changes=solved.max_changes,
        continuous_cost=solved.continuous_cost,
        lower_bound=None,
        continuous_lower_bound=None,
        duals=solved.duals if is_flow else no_duals(),
        starts=solved.starts if is_flow else no_starts(),
        kkt_residual=solved.kkt_residual if is_flow else None,
        cross_check=solved.cross_check if is_flow else None,
        lead_time_step_cost=solved.lead_time_step_cost if is_flow else None,
        cost_with_all_changes=solved.cost_with_all_changes if is_flow else None,
        chosen=contest.winner,
        candidates=contest.table(),
        saving=_with_interval(saving(checks.baseline, checks.planned)),
        run=Run(days=fresh.days, warmup_days=fresh.warmup_days, replications=fresh.replications, seed=fresh.seed),
        lacking_hours=choice.first.lacking_hours,
        tuning=_tuning(choice, checks),
        higher_demand=_higher_demand(asked, checks),
        outlook=_with_calibration_cost(outlook, asked, choice),
        backtest=backtest.figures,
        since=last and _since(last, choice),
        watched_part=figures.watched_days(shop.arrays, checks.watched_part, checks.planned),
        warnings=(*(last.warnings if last else ()), *outlook.warnings, *_warnings(shop, choice)),
    )
    planned_for = figures.service_in(choice.planned.goals, checks.planned)
    return replace(plan, warnings=(*plan.warnings, *cautions(plan, planned_for), *backtest.warnings))


def _with_interval(money: Estimate) -> Figures:
    return plain({"per_day": money.mean, "half_width": money.half_width})


def _was_cut_short(choice: ChosenPlan) -> bool:
    solves = (each.solved for each in choice.contest.candidates.values())
    return choice.size.is_shortened or any(each and each.status == "time_limit" for each in solves)


def _status(choice: ChosenPlan) -> str:
    if _was_cut_short(choice):
        return "time_limit"
    winner = choice.contest.candidates[choice.contest.winner]
    return choice.first.solved.status if winner.name == FLOW and winner.is_as_solved else "best_tried"


def _warnings(shop: Shop, choice: ChosenPlan) -> list[str]:
    contest, solved, on_machines = choice.contest, choice.first.solved, choice.first.floor is not PacedFloor
    assembly = Assembly(without_caps(shop).arrays, FLOW) if on_machines else choice.bench.assembly
    baseline = contest.tried[BASELINE].state
    warnings = [*shop.warnings, *assumption_warnings(assembly, choice.state, on_machines)]
    warnings += limit_warnings(assembly, baseline, "The baseline")
    if contest.winner == FLOW:
        warnings += [*limit_warnings(assembly, choice.state, "The plan"), *_of_the_solver(choice.first)]
    lacking = lacking_hours(shop.arrays, baseline.lots, choice.first.floor)
    if lacking and shop.arrays.baseline_kind() != "reference":  # which no report shows
        warnings.append(
            f"Machines cannot work the baseline's lots: {lacking_words(lacking)}. So the baseline's figures are from "
            "the paced floor, where overtime has no limit, and do not compare like with like."
        )
    if choice.size.is_shortened:
        warnings.append("The time limit shortened the simulation, so stock targets and figures are less sure.")
    elif _was_cut_short(choice) and not (contest.winner == FLOW and solved.status == "time_limit"):  # which says so
        warnings.append("The time limit cut a solve short, so a candidate may not be the best of its kind.")
    return warnings


def _of_the_solver(first: FirstPlan) -> list[str]:
    """Without its warnings about the policies, which may be of tightened caps, or of lead times since tuned."""
    assembly = Assembly(first.limited.arrays, FLOW)
    state, baseline = state_of(assembly, first.solved), assembly.at(assembly.baseline)
    others = {*first.limited.warnings, *assumption_warnings(assembly, state)}
    others |= {*limit_warnings(assembly, baseline, "The baseline"), *limit_warnings(assembly, state, "The plan")}
    return [each for each in first.solved.warnings if each not in others]


def _tuning(choice: ChosenPlan, checks: Checks) -> Tuned | None:
    if choice.first.floor is PacedFloor:
        return None
    tuning, early, shop = choice.tuning, checks.start_early_saving, choice.bench.assembly.shop
    load, most = choice.state.workload_hours, choice.first.floor.most_hours(shop)
    full = {shop.stations[at]: float(load[at] / most[at]) for at in np.flatnonzero(load > _NEARLY_FULL * most)}
    return Tuned(
        lead_time_factor=tuning.knobs.lead_time_factor,
        raw_service=None if choice.bench.assembly.shop.raw_service_is_given else 1 - choice.planned.goals.raw_risk,
        untuned_cost=tuning.untuned.cost,
        tuned_cost=tuning.tuned.cost,
        start_early_saving=early and _with_interval(early),
        nearly_full=dict(sorted(full.items(), key=lambda each: -each[1])),
        lacking_hours_with_higher_demand=checks.lacking_with_higher_demand,
    )


def _higher_demand(asked: Goals, checks: Checks) -> Figures:
    """Where a queue would grow for ever, nothing is measured."""
    outcome = checks.with_higher_demand or checks.planned
    measured: Figures = {
        **figures.service_in(asked, outcome),
        "overtime_hours": float(outcome.stations["overtime_hours"].mean.sum()),
        "overtime_cost": float(outcome.cost["overtime"].mean),
        "total_cost": float(outcome.cost["total"].mean),
    }
    return {"factor": HIGHER_DEMAND} | (measured if checks.with_higher_demand else dict.fromkeys(measured))


def _with_calibration_cost(outlook: Outlook, asked: Goals, choice: ChosenPlan) -> OutlookFigures | None:
    """The run that set the reorder points also shows what those for the service asked would have cost."""
    if outlook.figures is None or (calibration := outlook.figures["calibration"]) is None:
        return outlook.figures
    evidence, goals = choice.planned.evidence, choice.planned.goals
    shared = goals.shared * allowed_risk(asked.network.sold) / allowed_risk(goals.network.sold)
    calibrated, as_asked = (
        float(evidence.outcome_with(evidence.reorder_points(each).least).cost["total"].mean)
        for each in (goals, replace(asked, shared=shared))
    )
    return {**outlook.figures, "calibration": {**calibration, "cost_per_day": calibrated - as_asked}}


def _since(last: LastPlan, choice: ChosenPlan) -> Since:
    assembly, state, trial = choice.bench.assembly, choice.state, choice.planned.trial
    is_lot = assembly.is_lot[changed(assembly, assembly.baseline, state.decisions)]
    return Since(
        added_parts=last.added_parts,
        removed_parts=last.removed_parts,
        added_stations=last.added_stations,
        removed_stations=last.removed_stations,
        changed_lots=int(is_lot.sum()),
        changed_lead_times=int((~is_lot).sum()),
        changed_reorder_points=int(np.sum(trial.reorder_points != last.in_use.reorder_points)),
        changed_raw_levels=int(
            np.sum((trial.raw_order_up_to != last.in_use.raw_order_up_to) & choice.bench.network.keeps_raw)
        ),
        least_worth=least_worth(assembly, state),
        forgone_saving=max(state.total - choice.tuning.tuned.state.total, 0.0),
    )
