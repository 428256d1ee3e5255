"""Orders the changes into steps whose extra work fits the stations' spare hours."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...data.vectors import Floats, Ints
from ..simulation.network import Network
from ..simulation.overload import workload_hours
from ..simulation.trial import Trial, visit_hours
from .stock_gap import Opening

_USUAL_STEPS = 10  # a step a week, or further apart to keep to about this many
_DAYS_WITHOUT_OVERTIME = 60  # a station that would take longer in its regular hours works overtime ...
_USABLE_OVERTIME = 0.75  # ... but keeps some for its ordinary peaks
_LEAST_SPARE_SHARE = 0.02  # of its load, for a station that has nothing to spare
_MOST_DAYS = 500


class Schedule(NamedTuple):
    part_day: Ints  # the working day on which each part's values go in
    station_day: Ints
    fits: bool
    bottleneck: int | None


def schedule(opening: Opening, plan: Trial, week: int) -> Schedule:
    """What releases no work goes first, and frees hours. Then come the parts that are shortest of stock."""
    network, today, shop = opening.network, opening.trial, opening.network.shop
    by_unit = _hours_a_unit(network, plan)
    overdue = opening.own_lots(today) * today.lots  # which is released whatever the plan is
    units = np.maximum(opening.own_lots(plan) * plan.lots - overdue, 0)
    needed, backlog, surplus = by_unit.T @ units, by_unit.T @ overdue, opening.surplus(plan)
    spare = _spare_hours(network, np.maximum(*(workload_hours(shop, each.lots) for each in (today, plan))), needed)
    days_needed = np.divide(needed, spare, out=np.zeros(len(spare)), where=spare > 0)
    interval = week * max(math.ceil(min(days_needed.max(), _MOST_DAYS) / (_USUAL_STEPS * week)), 1)

    part_day, waiting, day = np.zeros(network.parts, dtype=np.intp), _most_urgent_first(opening, plan, units), 0
    while waiting and day < _MOST_DAYS:
        used_up = np.minimum(surplus, shop.demand_mean * interval)
        room, later = spare * interval + by_unit.T @ used_up, []
        for part in waiting:
            row = slice(*by_unit.indptr[part : part + 2])
            at, hours = by_unit.indices[row], by_unit.data[row] * units[part]
            # A part with more work than any step can hold goes when its stations are clear.
            if ((backlog[at] + hours <= room[at]) | (backlog[at] == 0)).all():
                backlog[at] += hours
                part_day[part] = day
            else:
                later.append(part)
        waiting, backlog, surplus, day = later, np.maximum(backlog - room, 0), surplus - used_up, day + interval
    part_day[waiting] = day
    bottleneck = int(days_needed.argmax()) if part_day.any() else None
    station_day = _station_days(network, today, plan, part_day)
    return Schedule(part_day, station_day, not waiting, bottleneck)


def _hours_a_unit(network: Network, trial: Trial) -> sparse.csr_array:
    """By part and station, with the work on its components."""
    shop, inputs = network.shop, network.inputs
    hours = visit_hours(shop, trial) / trial.lots[shop.visit_part]
    own = sparse.csr_array((hours, (shop.visit_part, shop.visit_station)), (network.parts, len(shop.stations)))
    made = inputs.stock < network.parts
    uses = sparse.csr_array((inputs.quantity[made], (inputs.taker[made], inputs.stock[made])), (network.parts,) * 2)
    total = own
    for _ in range(network.depth - 1):
        total = own + uses @ total
    return sparse.csr_array(total)


def _spare_hours(network: Network, load: Floats, needed: Floats) -> Floats:
    regular = network.shop.capacity_hours - load
    most = regular + _USABLE_OVERTIME * network.shop.max_daily_overtime_hours
    return np.maximum(np.clip(needed / _DAYS_WITHOUT_OVERTIME, regular, most), _LEAST_SPARE_SHARE * load)


def _most_urgent_first(opening: Opening, plan: Trial, units: Floats) -> list[int]:
    """Components before the assemblies that take them, and then by the share of the reorder point that is missing."""
    shop = opening.network.shop
    missing = 1 - opening.positions.mean(axis=0) / np.maximum(plan.reorder_points, 1)
    order = np.lexsort((-missing, -shop.bill.level if shop.bill else np.zeros(len(units))))
    return order[units[order] > 0].tolist()


def _station_days(network: Network, today: Trial, plan: Trial, part_day: Ints) -> Ints:
    """Lower reorder points count on shorter lead times. A longer one needs the new points of all its parts."""
    shop, last = network.shop, np.zeros(len(network.shop.stations), dtype=np.intp)
    np.maximum.at(last, shop.visit_station, part_day[shop.visit_part])
    return last * (plan.planned_lead_time_days > today.planned_lead_time_days)
