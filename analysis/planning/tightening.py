"""The solver gets tighter limits, for as long as the simulation asks for them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...data.shop import Shop
from ...data.vectors import Floats
from ...model.caps import Caps
from ...runtime.errors import InputError, SolverError
from ..simulation.floors import PacedFloor
from .as_keyed import state_of, with_keyed_days
from .bench import Bench, Tried
from .first_plan import LOAD_LIMITS, FirstPlan, with_lighter_load
from .options import FLOW, PlanOptions

_LOADS, _CAPS = "trying lighter loads", "trying the caps"
_MOST_SOLVES = 5
_BEYOND = 0.99  # simulated use follows the model's only roughly, so each step goes a little further


def _tried(first: FirstPlan, bench: Bench, stage: str) -> Tried:
    return bench.tried(with_keyed_days(bench.assembly, state_of(bench.assembly, first.solved)), None, stage, brief=True)


def with_shorter_queues(first: FirstPlan, bench: Bench, options: PlanOptions) -> FirstPlan:
    """Takes load off the fullest stations while that costs less."""
    for limit in LOAD_LIMITS[1:]:
        lighter = None if options.deadline.passed else with_lighter_load(first, limit, options)
        if not lighter or _tried(lighter, bench, _LOADS).cost >= _tried(first, bench, _LOADS).cost:
            break
        first = lighter
    return first


def within_caps(first: FirstPlan, bench: Bench, options: PlanOptions) -> FirstPlan:
    """Where no plan is found that holds them all, this is the one that came nearest.

    Raises `InputError` if the model cannot meet them either, with the nearest values that it can.
    """
    assembly = bench.assembly

    def worst_excess(plan: FirstPlan) -> float:
        return float(bench.excess(_tried(plan, bench, _CAPS)).max())

    limits, nearest, step = bench.model_limits, first, 1.0
    for _ in range(_MOST_SOLVES):
        last = _tried(first, bench, _CAPS)
        if bench.holds_caps(last) or options.deadline.passed:
            break
        excess, modelled = np.maximum(bench.excess(last), 1), assembly.caps.usage(last.state)
        tighter = np.where(excess > 1, np.minimum(limits, modelled) * (_BEYOND / excess) ** step, limits)
        limited = _with_limits(first.limited, assembly.caps, tighter)
        try:
            first, limits = replace(first, solved=options.solve(limited, FLOW), limited=limited), tighter
        except (InputError, SolverError):
            step /= 2  # no plan is that far inside the caps
        nearest = min(nearest, first, key=worst_excess)
    if bench.floor is PacedFloor or bench.holds_caps(_tried(nearest, bench, _CAPS), surely=False):
        return nearest
    as_given = _with_limits(first.limited, assembly.caps, assembly.caps.limits)
    return min(nearest, replace(first, solved=options.solve(as_given, FLOW), limited=as_given), key=worst_excess)


def _with_limits(shop: Shop, caps: Caps, limits: Floats) -> Shop:
    given: dict[str, Floats | float] = {}
    for cap in caps.each:
        if cap.is_total:
            given[cap.name] = float(limits[cap.place][0])
        else:
            given[cap.name] = values = getattr(shop.arrays, cap.name).copy()
            values[cap.members] = limits[cap.place]
    return replace(shop, arrays=replace(shop.arrays, **given))
