"""Simulates the way from today's policy and stock to the plan's, step by step."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...data.shop import Shop
from ...model.costs import STOCKS
from ..planning import figures
from ..planning.length import Sized
from ..simulation.goals import Goals
from ..simulation.outcome import Estimate, Outcome
from ..simulation.trial import Trial, planned_days
from .figures import Step, SwitchOver
from .steps import Schedule, schedule
from .stock_gap import Opening

_LEAD_TIMES_TO_SETTLE = 3
_MOST_REPLICATIONS = 40


def switch_over(shop: Shop, goals: Goals, size: Sized, opening: Opening, plan: Trial, saving: float) -> SwitchOver:
    """`saving` is the plan's, a day, at the same service. `size` is that of the runs that measured it."""
    arrays, today = shop.arrays, opening.trial
    plan, when = replace(plan, floor=today.floor), schedule(opening, plan, shop.calendar.days_per_week)
    steps = _steps(shop, opening, plan, when)
    result = SwitchOver(
        start="on_hand" if opening.stocktake else "steady_state",
        stock_to_build_lots=float(opening.all_lots(plan).sum()),
        stock_to_build_hours=opening.hours_released(plan),
        stock_to_run_down_hours=opening.hours_of(opening.surplus(plan) / plan.lots, plan),
        one_off_cost=0.0,
        one_off_half_width=None,
        extra_holding_cost=0.0,
        payback_days=None,
        days=0,
        service=None,
        fits=when.fits,
        bottleneck=None if when.bottleneck is None else arrays.stations[when.bottleneck],
        steps=steps,
    )
    if not steps:
        return result
    starts = [step["day"] for step in steps]
    days = starts[-1] + _days_to_settle(shop, plan)
    changing, settled = _simulated(size, opening, plan, when, starts, days)
    for step, period in zip(steps, (changing.periods or (changing,))[-len(steps) :], strict=True):
        step["service"] = figures.service_in(goals, period)["finished"]
    # Holding is kept apart: an empty shelf does not pay for overtime, and a full one is today's cost, not a new one.
    extra = _extra_cost(changing, settled, days, (name for name in changing.cost if name not in (*STOCKS, "total")))
    cost = max(float(extra.mean), 0.0)
    result.update(
        one_off_cost=cost,
        extra_holding_cost=max(float(_extra_cost(changing, settled, days, STOCKS).mean), 0.0),
        one_off_half_width=float(extra.half_width),
        payback_days=cost / saving if saving > 0 else None,
        days=days,
        service=figures.service_in(goals, changing)["finished"],
    )
    return result


def _steps(shop: Shop, opening: Opening, plan: Trial, when: Schedule) -> list[Step]:
    arrays, today, first = shop.arrays, opening.trial, _first_date(shop)
    parts = (today.lots != plan.lots) | (today.reorder_points != plan.reorder_points)
    raw = np.asarray(today.raw_order_up_to != plan.raw_order_up_to)
    parts, materials = parts | raw[: len(parts)], raw[len(parts) :]
    stations = (today.planned_lead_time_days != plan.planned_lead_time_days) & arrays.visited
    days = np.unique([*when.part_day[parts], *when.station_day[stations], *[0] * int(materials.any())])
    hours = np.diff([opening.hours_released(_in_force(today, plan, when, day)) for day in days], prepend=0)
    bought = [arrays.bill.materials.names[at] for at in np.flatnonzero(materials)] if arrays.bill else []
    return [
        Step(
            step=number,
            day=day,
            date=first and shop.calendar.after(first, day).isoformat(),
            parts=[arrays.parts[at] for at in np.flatnonzero(parts & (when.part_day == day))] + bought * (day == 0),
            stations=[arrays.stations[at] for at in np.flatnonzero(stations & (when.station_day == day))],
            hours=float(hours[number - 1]),
            service=None,
        )
        for number, day in enumerate(days.astype(int).tolist(), 1)
    ]


def _first_date(shop: Shop) -> dt.date | None:
    """The day after the export. The clock has no say, so that the same tables give the same result."""
    known = shop.work_orders.as_of if shop.work_orders else shop.history and shop.history.last_date
    return known and known + dt.timedelta(1)


def _days_to_settle(shop: Shop, plan: Trial) -> int:
    """For the last step's material to come, and its lots to get through."""
    review, lead = shop.arrays.raw_timing()
    return math.ceil(review + lead.max() + _LEAD_TIMES_TO_SETTLE * planned_days(shop.arrays, plan).max())


def _simulated(
    size: Sized, opening: Opening, plan: Trial, when: Schedule, starts: list[int], days: int
) -> tuple[Outcome, Outcome]:
    """The switch-over, and on the same demand a plant that has long run the plan."""
    usual = size.experiment
    affordable = size.enough_replications * (usual.warmup_days + usual.days) // (2 * (usual.warmup_days + days))
    replications = min(max(affordable, usual.replications), _MOST_REPLICATIONS)
    experiment = replace(usual, days=days, replications=replications)
    trial = replace(opening.trial, later=tuple((day, _in_force(opening.trial, plan, when, day)) for day in starts))
    from_today = replace(experiment, stocktake=opening.stocktake, periods=tuple(filter(None, starts)))
    (changing,) = size.runner.run(from_today, [trial], "simulating the switch-over")
    (settled,) = size.runner.run(experiment, [plan], "simulating the switch-over")
    return changing, settled


def _in_force(today: Trial, plan: Trial, when: Schedule, day: int) -> Trial:
    parts = when.part_day <= day
    raw = np.append(parts, np.full(np.size(plan.raw_order_up_to) - len(parts), True))
    return replace(
        today,
        lots=np.where(parts, plan.lots, today.lots),
        planned_lead_time_days=np.where(
            when.station_day <= day, plan.planned_lead_time_days, today.planned_lead_time_days
        ),
        reorder_points=np.where(parts, plan.reorder_points, today.reorder_points),
        raw_order_up_to=np.where(raw, plan.raw_order_up_to, today.raw_order_up_to),
    )


def _extra_cost(changing: Outcome, settled: Outcome, days: int, terms: Iterable[str]) -> Estimate:
    return Estimate(days * np.sum([changing.cost[name].amounts - settled.cost[name].amounts for name in terms], axis=0))
