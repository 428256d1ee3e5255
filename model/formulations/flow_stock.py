"""The flow formulation's finished and raw stock. docs/flow.md derives each term."""

from __future__ import annotations

import numpy as np
from scipy.special import gammaincc, gammainccinv, ndtr, ndtri

from ...data.bill.structure import Materials
from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ..algebra import Algebra, Vector
from ..columns import at_rows
from ..costs import shortage_fill_rate
from .base import Stock
from .quantiles import Cumulants, gamma_quantile, gamma_score, off_the_median, quantile_less_uniform

_LEAST_VARIATION = 1e-4  # steady demand is taken as a gamma with this deviation over its mean
_LOGISTIC_SCALE = 3**0.5 / np.pi  # for a deviation of 1
_HIGHEST_FILL_RATE = 1 - 1e-6  # for stock that costs nothing to hold
_CORNER = 0.02  # the greater of two quantities is rounded off over this many deviations, for the solver's sake
_TAIL_SCORES = (0.3, 1.3)  # past the reorder point's own: most of the mean excess lies between them


def demand_over(mean: Floats, variance: Floats, drift: Floats, days: Vector) -> Cumulants:
    """Of gamma days whose mean and variance both follow a gamma level, with `drift` as its variation."""
    by_level = (drift * mean * days) ** 2
    spread = variance * days + by_level
    skew = variance / mean * (2 * variance * days + 3 * by_level) + 2 * drift**2 * mean * days * by_level
    return Cumulants(mean * days, spread, skew)


def undershoot(mean: Floats, variance: Floats) -> Cumulants:
    """How far under the reorder point a day's gamma demand has gone when a lot is released, whatever the lot size."""
    products = np.cumprod([mean + k * variance / mean for k in (1, 2, 3)], axis=0)
    first, second, third = products[0] / 2, products[1] / 3, products[2] / 4
    return Cumulants(first, second - first**2, third - 3 * first * second + 2 * first**3)


def demands_while_waiting(lead_time_days: Vector) -> Vector:
    """Demand comes once a day, just before a release: T - ½ times in a long lead time, and never in a short one."""
    return (lead_time_days**3 + 1 / 8) ** (1 / 3) - 1 / 2


def need_of_a_lot(part: ShopArrays, lead_time_days: Vector, lead_time_variance: Vector) -> Cumulants:
    """What the reorder point must cover for one lot: its undershoot, and the demand until it arrives."""
    # More lots are released when the level is high, so lots meet a higher level than days do.
    level = 1 + part.demand_drift**2
    mean, variance, drift = level * part.demand_mean, level * part.demand_std**2, part.demand_drift / level**0.5
    need = undershoot(mean, variance).plus(demand_over(mean, variance, drift, demands_while_waiting(lead_time_days)))
    # A lead time that ends at any time of day holds a whole number of demands, which adds 1/12 to its variance.
    return need._replace(variance=need.variance + mean**2 * (lead_time_variance + 1 / 12))


def mean_backorders(algebra: Algebra, demand: Cumulants, point: Vector, lot: Vector) -> Vector:
    """The mean excess of a lead time's demand over a stock position that is uniform from `point` to a lot above it.

    Only demand's tail past the point is ever backordered, so it is taken as the normal through two quantiles there.
    """
    z = gamma_score(demand, demand.mean + _positive_part(point - demand.mean, demand.variance))
    near, far = (gamma_quantile(demand, z + step) for step in _TAIL_SCORES)
    log_std = algebra.log((far - near) / (_TAIL_SCORES[1] - _TAIL_SCORES[0]))
    std = algebra.exp(algebra.intermediate("log_tail_std", log_std))
    lowest = algebra.intermediate("tail_score", (point - near) / std + z + _TAIL_SCORES[0])
    first, last = (algebra.upper_tail(rho) - rho * algebra.normal_loss(rho) for rho in (lowest, lowest + lot / std))
    return std**2 / (2 * lot) * (first - last)


def _positive_part(units: Vector, variance: Vector) -> Vector:
    return (units + (units**2 + _CORNER**2 * variance) ** 0.5) / 2


class FinishedStock:
    def __init__(self, shop: ShopArrays) -> None:
        self._is_costed = (shop.shortage_cost > 0).astype(float)
        # Any service target gives a fill rate of a half or more.
        self._z = off_the_median(ndtri(np.clip(np.nan_to_num(shortage_fill_rate(shop)), 0.5, _HIGHEST_FILL_RATE)))

    def stock(
        self, algebra: Algebra, part: ShopArrays, lot: Vector, lead_time_days: Vector, lead_time_variance: Vector
    ) -> Stock:
        need, z = need_of_a_lot(part, lead_time_days, lead_time_variance), off_the_median(part.finished_safety_factor)
        point = gamma_quantile(need, z)
        if (by_fill_rate := ~np.isnan(part.finished_fill_rate)).any():
            point = point + by_fill_rate.astype(float) * (_fill_rate_point(algebra, need, z, point, lot) - point)
        is_costed, z_by_cost = at_rows(part, self._is_costed), at_rows(part, self._z)
        if self._is_costed.any():
            more = _fill_rate_point(algebra, need, z_by_cost, gamma_quantile(need, z_by_cost), lot) - point
            point = algebra.intermediate("reorder_point", point + is_costed * _positive_part(more, need.variance))
        net = point + lot / 2 - part.demand_mean * lead_time_days
        # The shelf holds the net stock's positive part. That matters only at a low service level, or at a price.
        scale = _LOGISTIC_SCALE * (part.demand_std**2 * lead_time_days + part.demand_mean**2 / 12) ** 0.5
        short = scale * algebra.log(1 + algebra.exp(-net / scale))
        if not self._is_costed.any():
            return Stock(point, net + short)
        demand = demand_over(part.demand_mean, part.demand_std**2, part.demand_drift, lead_time_days)
        demand = demand._replace(variance=demand.variance + part.demand_mean**2 * (lead_time_variance + 1 / 6))
        short = short + is_costed * (mean_backorders(algebra, demand, point, lot) - short)
        return Stock(point, net + short, short)


def _fill_rate_point(algebra: Algebra, need: Cumulants, z: Floats, quantile: Vector, lot: Vector) -> Vector:
    """A unit of the lot is late if the need exceeds the reorder point by more than its place in the lot."""
    return quantile_less_uniform(algebra, gamma_quantile(need, 0 * z), quantile, z, lot)


class RawStock:
    """Demand's own quantiles do not depend on the decisions, so they are exact ones of the gamma distribution."""

    def __init__(self, items: ShopArrays | Materials, review_days: float, lead_days: Floats, z: float) -> None:
        self.z = off_the_median(np.full(len(lead_days), z))
        shape, scale = _gamma(items, lead_days + review_days)
        self._median = scale * gammainccinv(shape, 0.5)
        least = self._median + _LEAST_VARIATION**2 * items.demand_mean
        self._quantile = np.maximum(scale * gammainccinv(shape, ndtr(-self.z)), least)
        self.margin = self._quantile - self._median
        # By the middle of a cycle, demand has taken its mean less what it found missing.
        shape, scale = _gamma(items, lead_days + (review_days + 1) / 2)
        level = self._quantile / scale
        self._taken = scale * (shape - shape * gammaincc(shape + 1, level) + level * gammaincc(shape, level))

    def without_lots(self) -> Stock:
        return Stock(self._quantile, self._quantile - self._taken)

    def stock(self, algebra: Algebra, part: ShopArrays, lot: Vector) -> Stock:
        median, quantile, z, taken = (
            at_rows(part, each) for each in (self._median, self._quantile, self.z, self._taken)
        )
        # Lots are released for demand plus a uniform share of a lot, rounded down, which on average is half a lot less.
        level = quantile_less_uniform(algebra, median, quantile, z, lot) + lot / 2
        return Stock(level, level - taken)


def _gamma(items: ShopArrays | Materials, days: Floats) -> tuple[Floats, Floats]:
    """The shape and the scale of each item's demand over so many days."""
    mean, variance, _ = demand_over(items.demand_mean, items.demand_std**2, items.demand_drift, days)
    scale = np.maximum(variance / mean, _LEAST_VARIATION**2 * mean)
    return mean / scale, scale
