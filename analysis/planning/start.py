"""The first stage: the flow formulation's plan, with a load that the floor can work."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...data.shop import Shop
from ...data.vectors import Floats
from ...runtime.errors import InputError
from ...solvers.plan import Plan
from ..simulation.floors import Floor, PacedFloor, find_floor
from ..simulation.overload import lacking_hours, workload_hours
from .options import FLOW, PlanOptions

# Of the hours that a station can work at most. Its queue grows as 1 / (1 - share), which the model does not know.
_FULLEST_PLANNED = 0.95


@dataclass(frozen=True, eq=False)
class Start:
    solved: Plan
    limited: Shop  # as the solver got it
    floor: type[Floor]
    lacking_hours: dict[str, float]  # by station, if they made the plan fall back to the paced floor


def workable_start(shop: Shop, options: PlanOptions) -> Start:
    arrays, floor = shop.arrays, find_floor(options.floor, shop.arrays)
    free, most = options.solve(shop, FLOW), floor.most_hours(arrays)
    if (workload_hours(arrays, _lots(free)) <= _FULLEST_PLANNED * most).all():
        return Start(free, shop, floor, {})
    if not (beyond_mending := lacking_hours(arrays, arrays.max_lot, floor)):
        # Where even the largest lots leave little room, half of that will have to do.
        caps = np.maximum(_FULLEST_PLANNED * most, (workload_hours(arrays, arrays.max_lot) + most) / 2)
        limited = replace(shop, arrays=replace(arrays, max_workload_hours=caps))
        try:
            solved = options.solve(limited, FLOW)
            if not lacking_hours(arrays, _lots(solved), floor):
                return Start(solved, limited, floor, {})
        except InputError:
            pass  # the user's caps, or the limit on changes, rule larger lots out
    lacking = beyond_mending or lacking_hours(arrays, _lots(free), floor)
    return Start(free, shop, PacedFloor if lacking else floor, lacking)


def _lots(plan: Plan) -> Floats:
    return plan.parts["lot_size"].dropna().to_numpy()
