"""What `plan_shop` adds to a checked plan: today as it runs, and the way from there."""

from __future__ import annotations

import numpy as np

from ...data.shop import Shop
from ..planning.checks import Checks
from ..planning.choice import ChosenPlan
from ..planning.last_plan import InUse
from ..simulation.goals import Goals
from ..simulation.outcome import saving
from .figures import LeadTimes, SwitchOver, Today
from .known import knows_today
from .running import lead_times_only, run_today, today_figures
from .stock_gap import Opening


def from_today(
    shop: Shop, goals: Goals, in_use: InUse, choice: ChosenPlan, checks: Checks, lead_times: LeadTimes | None
) -> tuple[Today | None, SwitchOver | None]:
    if not shop.arrays.parts or not (in_use.is_last_plan or knows_today(shop.arrays)):
        return lead_times and lead_times_only(lead_times), None
    from .switch_over import switch_over  # SciPy's sparse matrices are slow to import

    baseline, planned = checks.baseline, checks.planned
    today = run_today(choice, in_use, baseline)
    figures = today_figures(goals, in_use, today, baseline, planned, lead_times)
    if baseline.trial.floor is not planned.trial.floor:
        return figures, None  # today's queues would grow for ever, so there is no state to start from
    opening = Opening.of(shop, choice.bench.network, today, ~np.isnan(in_use.reorder_points))
    return figures, switch_over(
        shop, goals, choice.fresh, opening, planned.trial, float(saving(baseline, planned).mean)
    )
