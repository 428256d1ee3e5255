"""For caps that are hard to meet: a whole-lot plan that does, or else the nearest values that one meets."""

from __future__ import annotations

import math

import numpy as np

from ...data.vectors import Flags, Floats
from ...model.caps import NO_OVERTIME_HOURS, ROUNDING, cap_label
from ...model.state import State
from ...runtime.errors import InputError
from .penalty import Penalty, scales
from .rounding import Rounding

_WALLS = (1e1, 1e3, 1e5, 1e7)  # raised by degrees, as a descent stalls in the corner of a high one
_ROOM = 1.005  # so that the values, once typed in, leave a search some room
_PRESSED = 1e-4  # an excess under this share comes from the cost's pull, not from a conflict
NEAR_MISS = 1e-3  # a descent that ends within this share of the caps has only stalled
_MOST_PRICINGS = 30
_MOST_LISTED = 200


def nearest_plan(rounding: Rounding, start: State, free: Flags, sought: str = "plan") -> State:
    """An allowed plan that meets the caps, found by minding little else. Raises `InputError` if there is none."""
    caps = rounding.assembly.caps
    state, plan = _press_against_walls(rounding, start, free, steepness=1.0)
    if caps.are_met(plan):
        return plan
    # A cap near 0 has a gentle wall, lest it outweigh all others in what is "nearest". Alone that may not hold it.
    steepness = (scales(caps) / np.maximum(caps.limits, NO_OVERTIME_HOURS)) ** 2
    if (steepness > 1).any() and caps.are_met(other := _press_against_walls(rounding, state, free, steepness)[1]):
        return other
    table = caps.table(plan)
    over = table["value"] > caps.limits * (1 + ROUNDING)
    table = table[over | (caps.usage(state) > caps.limits + _PRESSED * scales(caps))]
    lines = [
        f"- {cap_label(kind, name)} is {0 if limit == NO_OVERTIME_HOURS else limit:,.7g}; "
        + (f"{_round_up(value):,.10g} can be met" if value > limit else "it can stay")
        for kind, name, limit, value in table.head(_MOST_LISTED).to_numpy().tolist()
    ]
    more = [f"and {len(table) - _MOST_LISTED:,} more"] if len(table) > _MOST_LISTED else []
    what = "this cap" if len(table) == 1 else "these caps together"
    raise InputError(
        "\n".join([f"no {sought} was found that meets {what}. The nearest that one does meet:", *lines, *more])
    )


def _press_against_walls(
    rounding: Rounding, start: State, free: Flags, steepness: float | Floats
) -> tuple[State, State]:
    """The continuous policy of least excess, and an allowed plan near it."""
    caps, state = rounding.assembly.caps, start
    for height in _WALLS:
        state = rounding.descent.run(state.decisions, free, Penalty.wall(caps, start, height * steepness))
    wall = Penalty.wall(caps, start, _WALLS[-1] * steepness).aimed_inside()
    plan = moved = rounding.local_optimum(rounding.rounded(state.decisions, wall, free), wall, free)
    # Whole lots get stuck just outside caps that leave little room. Raising the prices of the broken ones frees them.
    for _ in range(_MOST_PRICINGS if caps.are_met(state, within=NEAR_MISS) else 0):
        if caps.are_met(moved):
            break
        wall = wall.priced(wall.prices_at(moved))
        moved = rounding.local_optimum(moved.decisions, wall, free)
    return state, moved if caps.are_met(moved) else plan


def _round_up(value: float) -> float:
    """To three digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return math.ceil(value * _ROOM / unit) * unit
