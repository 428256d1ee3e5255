"""Formulas for the service that a stock target gives under the simulator's own demand. Arrays are by part."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from .demand import DRIFT_DAYS

Risk = Callable[[Floats], Floats]  # the share of cycles or of demand that goes short, for a stock target

_LEAST_VARIATION = 1e-4  # a gamma law needs some
_MOST_STEPS = 60
_NO_RISK = 1e-12
# Reorder points are uncertain by about a point of service, so a target may miss by as much to save a whole step.
NEAR_MISS = 0.01


class Gamma(NamedTuple):
    mean: Floats
    variance: Floats

    def excess(self, level: Floats, power: int = 1) -> Floats:
        """E[max(X - level, 0)^power] / power!, so each power is the integral of the one before."""
        from scipy.special import gammaincc  # slow to import

        mean = np.maximum(self.mean, np.finfo(float).eps)
        scale = np.maximum(self.variance / mean, _LEAST_VARIATION**2 * mean)
        total, moment = np.zeros(len(mean)), 1.0
        for order in range(power + 1):
            above = moment * gammaincc(mean / scale + order, np.maximum(level, 0) / scale)
            total += math.comb(power, order) * (-level) ** (power - order) * above
            moment = moment * (mean + order * scale)
        return total / math.factorial(power)


def demand_law(shop: ShopArrays, days: Floats, days_variance: Floats | float = 0.0) -> Gamma:
    """Exact for a fixed number of days without drift; otherwise the gamma law with the right mean and variance."""
    within = np.minimum(days, DRIFT_DAYS)
    # Two days d apart share a level with chance 1 - d / DRIFT_DAYS.
    pairs_on_one_level = within**2 * (1 - within / (3 * DRIFT_DAYS)) + (days - within) * DRIFT_DAYS
    variance = shop.demand_std**2 * days + shop.demand_mean**2 * (
        shop.demand_drift**2 * pairs_on_one_level + days_variance
    )
    return Gamma(shop.demand_mean * days, variance)


def finished_risk(shop: ShopArrays, lots: Floats, days: Floats, days_variance: Floats, by_fill_rate: bool) -> Risk:
    """Of a reorder point, when a lot waits through `days` further demands after the one that released it.

    The unit that releases a lot is any unit of its day's demand. So the chance that more than R follow it is the
    mean excess over R with that day, less the one without it, over a day's mean. This allows for undershoot.
    """
    without, with_own_day = (demand_law(shop, each, days_variance) for each in (days, days + 1))

    def beyond(level: Floats, power: int) -> Floats:
        return (with_own_day.excess(level, power) - without.excess(level, power)) / (with_own_day.mean - without.mean)

    def risk(level: Floats) -> Floats:
        return (beyond(level, 2) - beyond(level + lots, 2)) / lots if by_fill_rate else beyond(level, 1)

    return risk


def raw_risk(shop: ShopArrays, lots: Floats, is_poisson: bool = False) -> Risk:
    """Of a raw level in whole lots: the chance that more are started in a review period and a delivery time."""
    from scipy.special import pdtrc  # slow to import

    review_days, lead_days = shop.raw_timing()
    longer, shortest = math.modf(review_days)  # reviews fall on whole days, so some cycles are a day longer

    def within(days: Floats, level: Floats) -> Floats:
        if is_poisson:
            return pdtrc(level, shop.demand_mean / lots * days)
        # The position is anywhere within a lot, so demand of 2.3 lots releases a third one 3 times in 10.
        demand = demand_law(shop, days)
        return (demand.excess(level * lots) - demand.excess((level + 1) * lots)) / lots

    days = lead_days + shortest
    return lambda level: (1 - longer) * within(days, level) + (longer and longer * within(days + 1, level))


def least_level(risk: Risk, allowed: Floats, low: Floats, step: Floats, precision: float = 1e-5) -> Floats:
    """The least level from `low` up at which the risk is allowed. `step` is a first guess at the distance."""
    high = low + step
    for _ in range(_MOST_STEPS):
        if not (short := risk(high) > allowed).any():
            break
        high = np.where(short, 2 * high - low, high)
    for _ in range(_MOST_STEPS):
        if (high - low <= precision * step).all():
            break
        middle = (low + high) / 2
        short = risk(middle) > allowed
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return high


def first_whole_level(least: Floats, risk: Risk, allowed: Floats) -> Floats:
    """The first from `least` up, or the one below if that is nearer to the target and a near miss.

    Always rounding up would overshoot the target.
    """
    enough = np.ceil(least)
    return enough - (risk(enough - 1) - allowed < np.minimum(allowed - risk(enough), NEAR_MISS) + _NO_RISK)
