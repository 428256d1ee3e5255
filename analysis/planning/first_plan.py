"""The first stage: the flow formulation's plan, with a load that the floor can work."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...data.shop import Shop
from ...data.vectors import Floats
from ...model.caps import KINDS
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


def first_plan(shop: Shop, options: PlanOptions) -> FirstPlan:
    """Machines use far less overtime than the model's stations, so for them the solver gets no cap until one fails."""
    arrays, floor = shop.arrays, find_floor(options.floor, shop.arrays)
    lacking = lacking_hours(arrays, arrays.max_lot, floor)
    if floor is not PacedFloor and not lacking:
        free = FirstPlan(options.solve(without_caps(shop), FLOW), without_caps(shop), floor, {})
        first = with_lighter_load(free, LOAD_LIMITS[0], options) or free
        if not (lacking := lacking_hours(arrays, _lots(first.solved), floor)):
            return first
    return FirstPlan(options.solve(shop, FLOW), shop, PacedFloor, lacking)


def without_caps(shop: Shop) -> Shop:
    """A solve may assemble the shop again from its tables, so they lose the caps too."""
    tables, none = shop.tables(), {name: np.full(np.shape(getattr(shop.arrays, name)), np.inf)[()] for name in KINDS}
    tables["settings"] = tables["settings"][~tables["settings"]["setting"].isin(KINDS)]
    tables = {name: table.drop(columns=list(KINDS), errors="ignore") for name, table in tables.items()}
    return replace(shop, arrays=replace(shop.arrays, **none), _tables=tables)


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
