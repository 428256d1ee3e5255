"""Problem (14) in x = ln q and s = √τ, where it is convex once ln f is replaced by its convex envelope in s."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ...model.prices import log_smoothing, lot_terms, prices_at, smoothing_price, waiting_price
from ...model.state import State, state_at
from ...runtime.deadline import NO_DEADLINE, Deadline
from ..search.newton import Local, minimize_in_box

_MOST_ITERATIONS = 200

Curve = Callable[[Floats], tuple[Floats, Floats]]  # s to ln f and its derivative in s


def _true_curve(shop: ShopArrays, root: Floats) -> tuple[Floats, Floats]:
    value, slope = log_smoothing(root**2, shop.adjustments_per_day)
    return value, 2 * root * slope


def envelope(shop: ShopArrays) -> Curve:
    """ln f is concave in s just above 1/m and convex after, so its envelope is a chord and then itself."""
    first, last = np.sqrt(shop.min_lead_time_days), np.sqrt(shop.max_lead_time_days)
    first_value, first_slope = _true_curve(shop, first)
    left, touch = first, last
    for _ in range(30):
        middle = (left + touch) / 2
        value, slope = _true_curve(shop, middle)
        past = slope * (middle - first) >= value - first_value
        left, touch = np.where(past, left, middle), np.where(past, middle, touch)
    bent = touch - first > 1e-4
    chord = np.divide(_true_curve(shop, touch)[0] - first_value, touch - first, out=first_slope, where=bent)
    touch = np.where(touch == last, np.inf, touch)

    def curve(root: Floats) -> tuple[Floats, Floats]:
        value, slope = _true_curve(shop, root)
        on_chord = bent & (root < touch)
        return np.where(on_chord, first_value + chord * (root - first), value), np.where(on_chord, chord, slope)

    return curve


def relax(shop: ShopArrays, deadline: Deadline = NO_DEADLINE, iterations: int = _MOST_ITERATIONS) -> State:
    """The relaxation's solution, with the envelope's lower overtime."""
    return _descend(shop, envelope(shop), *shop.baseline(), (shop.min_lot, shop.max_lot), deadline, iterations)


def off_the_chord(shop: ShopArrays, relaxed: State, deadline: Deadline = NO_DEADLINE) -> State:
    """Descends on the true cost from the relaxation's solution, which moves only if some τ lies on a chord."""
    limits = shop.min_lot, shop.max_lot
    found = _descend(shop, partial(_true_curve, shop), relaxed.lots, relaxed.planned_lead_time_days, limits, deadline)
    return state_at(shop, found.lots, found.planned_lead_time_days)


def best_lead_times(shop: ShopArrays, lots: Floats, days: Floats, deadline: Deadline = NO_DEADLINE) -> State:
    """The true cost, minimised over τ from `days` with the lots held."""
    found = _descend(shop, partial(_true_curve, shop), lots, days, (lots, lots), deadline)
    return state_at(shop, lots, found.planned_lead_time_days)


def _descend(
    shop: ShopArrays,
    curve: Curve,
    lots: Floats,
    days: Floats,
    lot_limits: tuple[Floats, Floats],
    deadline: Deadline,
    iterations: int = _MOST_ITERATIONS,
) -> State:
    parts = len(lots)

    def local(point: Floats) -> Local:
        lots, root = np.exp(point[:parts]), point[parts:]
        log_factor, slope = curve(root)
        state = state_at(shop, lots, root**2, np.exp(log_factor))
        prices = prices_at(shop, state)
        terms, waiting, smoothing = lot_terms(shop, prices), waiting_price(shop, prices), smoothing_price(state, prices)
        return Local(
            state.total,
            np.concatenate([terms.log_slope(lots), 2 * root * waiting + smoothing * slope]),
            np.concatenate([terms.log_curvature(lots), 2 * waiting + smoothing * slope**2]),
        )

    def pack(lots: Floats, days: Floats) -> Floats:
        return np.concatenate([np.log(lots), np.sqrt(days)])

    longest = np.where(shop.visited, shop.max_lead_time_days, shop.min_lead_time_days)
    least, most = np.concatenate([lot_limits[0], shop.min_lead_time_days]), np.concatenate([lot_limits[1], longest])
    lower, upper = pack(lot_limits[0], shop.min_lead_time_days), pack(lot_limits[1], longest)
    point = minimize_in_box(local, pack(lots, days), lower, upper, deadline, iterations)
    inside = np.clip(np.concatenate([np.exp(point[:parts]), point[parts:] ** 2]), least, most)
    values = np.where(point <= lower, least, np.where(point >= upper, most, inside))
    return state_at(shop, values[:parts], values[parts:], np.exp(curve(point[parts:])[0]))
