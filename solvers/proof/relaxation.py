"""Problem (14) in x = ln q and s = √τ, where it is convex once ln f is replaced by its convex envelope in s."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ...model.algebra import Vector
from ...model.assembly import Assembly
from ...model.equations import smoothing_factor
from ...model.gradients import ca
from ...model.state import State
from ...runtime.deadline import NO_DEADLINE, Deadline
from ..search.descent import Descent
from ..search.penalty import Penalty
from .minorant import bisect, log_smoothing

_NO_CHORD = 1e-4  # a shorter one means that the curve is convex throughout


def envelope(shop: ShopArrays) -> Callable[[Vector], Vector]:
    """From s to f. ln f is concave just above 1/m and convex after, so its envelope is a chord and then itself."""

    def curve(root: Floats) -> tuple[Floats, Floats]:
        value, slope = log_smoothing(root**2, shop.adjustments_per_day)
        return value, 2 * root * slope

    def steeper_than_its_chord(root: Floats) -> np.ndarray:
        value, slope = curve(root)
        return slope * (root - first) >= value - first_value

    first, last = np.sqrt(shop.min_lead_time_days), np.sqrt(shop.max_lead_time_days)
    first_value = curve(first)[0]
    touch = bisect(steeper_than_its_chord, first, last, halvings=30)[1]
    chord_slope = (curve(touch)[0] - first_value) / np.maximum(touch - first, _NO_CHORD)
    chord_end = np.where(touch - first <= _NO_CHORD, 0, np.where(touch == last, np.inf, touch))

    def smoothing(root: Vector) -> Vector:
        on_chord = ca.exp(first_value + chord_slope * (root - first))
        return ca.if_else(root < chord_end, on_chord, smoothing_factor(root**2, shop.adjustments_per_day))

    return smoothing


def relax(assembly: Assembly, deadline: Deadline = NO_DEADLINE) -> tuple[State, Penalty]:
    """The relaxation's solution, with the envelope's lower overtime, and its prices for the caps."""
    return Descent(assembly, deadline, envelope(assembly.shop)).from_baseline()
