"""Today's policy as it is keyed, with its own stock targets, on the same demand as the plan."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..planning import figures
from ..planning.choice import ChosenPlan
from ..planning.last_plan import InUse
from ..simulation.goals import Goals, allowed_risk
from ..simulation.outcome import Outcome
from .figures import LeadTimes, Today

_LOWEST = 5


def run_today(choice: ChosenPlan, in_use: InUse, baseline: Outcome) -> Outcome:
    """A stock target that is not given is the baseline's."""
    trial = baseline.trial
    points = np.where(np.isnan(in_use.reorder_points), trial.reorder_points, in_use.reorder_points)
    levels = np.where(np.isnan(in_use.raw_order_up_to), trial.raw_order_up_to, in_use.raw_order_up_to)
    if np.array_equal(points, trial.reorder_points) and np.array_equal(levels, trial.raw_order_up_to):
        return baseline
    today = replace(trial, reorder_points=points, raw_order_up_to=levels)
    return choice.fresh.runner.run(choice.fresh.experiment, [today], "running today's policy")[0]


def today_figures(
    goals: Goals, in_use: InUse, today: Outcome, baseline: Outcome, planned: Outcome, lead_times: LeadTimes | None
) -> Today:
    shop, totals = goals.network.shop, figures.totals_in(goals.network, today)
    cost, at_service, of_plan = (float(each.cost["total"].mean) for each in (today, baseline, planned))
    service = figures.finished_service(shop, today)
    short = np.nan_to_num(1 - allowed_risk(shop) - service.mean - service.half_width)
    lowest = [at for at in np.argsort(-short, kind="stable")[:_LOWEST] if short[at] > 0]
    return Today(
        cost=dict(figures.cost_in(today)),
        service=figures.service_in(goals, today),
        totals=totals,
        reorder_points_given=int((~np.isnan(in_use.reorder_points)).sum()),
        raw_levels_given=int((~np.isnan(in_use.raw_order_up_to)).sum()),
        lowest_service={shop.parts[at]: float(service.mean[at]) for at in lowest},
        service_cost=at_service - cost,
        saving=cost - of_plan if today.trial.floor is planned.trial.floor else None,
        actual=lead_times and lead_times["actual"],
        simulated=(lead_times and lead_times["simulated"]) or totals["mean_lead_time_days"],
        lead_times=lead_times,
    )


def lead_times_only(lead_times: LeadTimes) -> Today:
    return Today(
        cost=None,
        service=None,
        totals=None,
        reorder_points_given=0,
        raw_levels_given=0,
        lowest_service={},
        service_cost=None,
        saving=None,
        actual=lead_times["actual"],
        simulated=lead_times["simulated"],
        lead_times=lead_times,
    )
