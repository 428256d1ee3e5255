"""The first stage: the flow formulation's plan, with a load that the floor can work."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...data.shop import Shop
from ...data.vectors import Floats
from ...runtime.errors import InputError
from ...solvers.plan import Plan
from ..simulation.floors import Floor, PacedFloor, find_floor
from ..simulation.overload import lacking_hours, workload_hours
from .options import FLOW, PlanOptions


class LoadLimit(NamedTuple):
    """A queue grows without bound as a station fills, which the model does not know. The looser of the two holds."""

    share: float  # of the hours that a station can work at most
    share_of_room: float  # that setups may take of the hours which the largest lots leave


LOAD_LIMITS = (LoadLimit(0.95, 1 / 2), LoadLimit(0.9, 1 / 4), LoadLimit(0.85, 1 / 8))


@dataclass(frozen=True, eq=False)
class FirstPlan:
    solved: Plan
    limited: Shop  # as the solver got it
    floor: type[Floor]
    lacking_hours: dict[str, float]  # by station, if they made the plan fall back to the paced floor
    refusal: InputError | None = None  # if the model could not meet the caps, so that it got none on overtime


def first_plan(shop: Shop, options: PlanOptions) -> FirstPlan:
    arrays, floor = shop.arrays, find_floor(options.floor, shop.arrays)
    free = _solved(shop, floor, options)
    if beyond_mending := lacking_hours(arrays, arrays.max_lot, floor):
        return replace(free, floor=PacedFloor, lacking_hours=beyond_mending)
    first = with_lighter_load(free, LOAD_LIMITS[0], options) or free
    lacking = lacking_hours(arrays, _lots(first.solved), floor)
    return replace(free, floor=PacedFloor, lacking_hours=lacking) if lacking else first


def _solved(shop: Shop, floor: type[Floor], options: PlanOptions) -> FirstPlan:
    """Machines work far less overtime than the model's stations, so only a simulation can rule such a cap out."""
    try:
        return FirstPlan(options.solve(shop, FLOW), shop, floor, {})
    except InputError as refusal:
        arrays, unlimited = shop.arrays, np.full(len(shop.arrays.stations), np.inf)
        if floor is PacedFloor or np.isinf([arrays.max_total_overtime_hours, *arrays.max_overtime_hours]).all():
            raise
        limited = replace(shop, arrays=replace(arrays, max_overtime_hours=unlimited, max_total_overtime_hours=np.inf))
        try:
            return FirstPlan(options.solve(limited, FLOW), limited, floor, {}, refusal)
        except InputError:
            raise refusal from None


def with_lighter_load(first: FirstPlan, limit: LoadLimit, options: PlanOptions) -> FirstPlan | None:
    """Solved again with larger lots at stations that are too full. None if none is, or if the limits forbid it."""
    arrays, most = first.limited.arrays, first.floor.most_hours(first.limited.arrays)
    least = workload_hours(arrays, arrays.max_lot)
    caps = np.maximum(limit.share * most, least + limit.share_of_room * (most - least))
    if (workload_hours(arrays, _lots(first.solved)) <= caps).all():
        return None
    limited = replace(first.limited, arrays=replace(arrays, max_workload_hours=caps))
    try:
        return replace(first, solved=options.solve(limited, FLOW), limited=limited)
    except InputError:
        return None


def _lots(plan: Plan) -> Floats:
    return plan.parts["lot_size"].dropna().to_numpy()
