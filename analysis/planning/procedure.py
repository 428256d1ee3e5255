"""The planner's whole job: see what is coming, choose a plan, check it on fresh demand, and backtest it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ...data.outlook.coming import coming_demand
from ...data.policy import Policy
from ...data.shop import Shop
from ...runtime.deadline import Deadline
from ...runtime.interrupts import heeding_ctrl_c
from ...runtime.workers import Progress, check_count, no_progress
from ...solvers.backends.base import Option
from ..simulation.floors import MachinesFloor
from ..simulation.goals import Goals
from ..simulation.network import Network
from ..today.calibration import calibrate
from ..today.stages import from_today
from .backtest import backtest
from .checks import check
from .choice import choose
from .last_plan import InUse, LastPlan
from .options import PlanOptions
from .reporting import tried_plan
from .result import TriedPlan


@heeding_ctrl_c()
def plan_shop(
    shop: Shop,
    solver: str = "ipopt",
    *,
    since: Policy | None = None,
    max_changes: int | None = None,
    floor: str | None = None,
    days: int | None = None,
    seed: int = 0,
    options: Mapping[str, Option] | None = None,
    starts: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    time_limit: float | None = None,
    tee: bool = False,
    progress: Progress | None = None,
) -> TriedPlan:
    """Lots, planned lead times and stock targets that were tried in the simulator. docs/plan.md gives the steps.

    The flow formulation's plan is tuned on the `floor`: "machines" unless the shop's settings say "paced". It then
    competes with the paper's plan and the baseline, on the same demand at the same service. The best is measured on
    fresh demand and, where the shop has a history, backtested. `since` is the last plan: it becomes the baseline, and
    what is not worth changing stays. `days` asks for 5 runs of that length, in place of a length that suits the shop's
    size. The Dask cluster at `scheduler` gives the same result. The other arguments, and the errors, are `optimize`'s.
    """
    check_count("days", 1 if days is None else days, 1)
    how = PlanOptions(
        solver=solver,
        solver_options=options,
        starts=starts,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        tee=tee,
        max_changes=max_changes,
        floor=floor or shop.arrays.floor or MachinesFloor.name,
        days=days,
        deadline=Deadline.after(time_limit),
        progress=progress or no_progress,
    )
    shop, lead_times = calibrate(shop, how)
    outlook = coming_demand(shop)
    last = None if since is None else LastPlan.of(outlook.shop, since)
    planned_for, in_use = (last.shop, last.in_use) if last else (outlook.shop, InUse.in_tables(outlook.shop))
    choice = choose(planned_for, how, in_use)
    checks, asked = check(choice), Goals.of(Network(outlook.as_asked), choice.planned.goals.raw_risk)
    today, switch_over = from_today(planned_for, asked, in_use, choice, checks, lead_times)
    # The last plan has seen the held-out days, so the backtest starts from the shop's own baseline.
    plan = tried_plan(planned_for, outlook, last, in_use, choice, checks, backtest(shop, how))
    return replace(plan, today=today, switch_over=switch_over)
