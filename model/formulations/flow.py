"""The flow formulation, in which lots are released by demand as it varies. docs/flow.md derives each term."""

from __future__ import annotations

import numpy as np
from scipy.special import gammaincc, gammainccinv, ndtr

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from .. import equations as eq
from ..algebra import Algebra, Vector
from ..columns import at_rows
from .base import Formulation, Named, Stock, Visits
from .quantiles import Cumulants, gamma_quantile, off_the_median, quantile_less_uniform

_LEAST_VARIATION = 1e-4  # steady demand is a gamma with this deviation over its mean


def rounding_variance(lots_in_window: Vector) -> Vector:
    x = lots_in_window
    return x / (1 + 2 * x + 9 * x**2) ** 0.5


def lognormal_hours_above(algebra: Algebra, mean: Vector, variance: Vector, threshold: Vector) -> Vector:
    spread = algebra.log(1 + variance / mean**2) ** 0.5
    score = algebra.log(threshold / mean + 1e-12) / spread
    return mean * algebra.upper_tail(score - spread / 2) - threshold * algebra.upper_tail(score + spread / 2)


def undershoot(mean: Floats, std: Floats) -> Cumulants:
    a = (std / mean) ** 2
    first, second, third = np.cumprod([mean * (1 + k * a) for k in (1, 2, 3)], axis=0) / [[2], [3], [4]]
    return Cumulants(first, second - first**2, third - 3 * first * second + 2 * first**3)


def demand_over(part: ShopArrays, days: Vector) -> Cumulants:
    mean, variance = part.demand_mean, part.demand_std**2
    drift = (part.demand_drift * mean) ** 2
    spread = variance * days + drift * days**2
    return Cumulants(mean * days, spread, 2 * (variance + drift * days) * spread / mean)


class Flow(Formulation):
    name = "flow"
    smoothing_is_variable = True

    def __init__(self, shop: ShopArrays) -> None:
        super().__init__(shop)
        review, lead = max(shop.raw_review_days, 1.0), np.rint(shop.raw_lead_days)
        self._raw_z = off_the_median(np.full(len(lead), shop.raw_safety_factor))

        def gamma(days: Floats) -> tuple[Floats, Floats]:
            mean, variance, _ = demand_over(shop, days)
            scale = np.maximum(variance / mean, _LEAST_VARIATION**2 * mean)
            return mean / scale, scale

        shape, scale = gamma(lead + review)
        self._median = scale * gammainccinv(shape, 0.5)
        self._quantile = np.maximum(
            scale * gammainccinv(shape, ndtr(-self._raw_z)), self._median + 1e-9 * shop.demand_mean
        )
        shape, scale = gamma(lead + (review + 1) / 2)
        level = self._quantile / scale
        self._used = shape * scale - scale * (shape * gammaincc(shape + 1, level) - level * gammaincc(shape, level))

    def part_terms(self, algebra: Algebra, visits: Visits) -> Named:
        days = visits.planned_lead_time_days
        return {
            "lead_time": eq.visit_lead_time(days, visits.hours, self.shop.hours_per_day),
            "lead_time_variance": 0.05 * days**2,
        }

    def station_terms(self, algebra: Algebra, visits: Visits) -> Named:
        f = visits.smoothing
        demand = visits.part.demand_std**2 / visits.lot**2
        return {"production_variance": visits.hours**2 * f * (demand + f * rounding_variance(visits.lots_per_day / f))}

    def production_variance(self, sums: Named, smoothing: Vector) -> Vector:
        return sums["production_variance"]

    def hours_above(self, algebra: Algebra, mean: Vector, variance: Vector, threshold: Vector) -> Vector:
        return lognormal_hours_above(algebra, mean, variance, threshold)

    def finished_stock(self, algebra: Algebra, part: ShopArrays, lot: Vector, sums: Named) -> Stock:
        mean, days = part.demand_mean, sums["lead_time"]
        demands = (days**3 + 1 / 8) ** (1 / 3) - 0.5
        need = undershoot(mean, part.demand_std).plus(demand_over(part, demands))
        need = need._replace(variance=need.variance + mean**2 * (1 / 12 + sums["lead_time_variance"]))
        z = off_the_median(part.finished_safety_factor)
        point = gamma_quantile(need, z)
        if not np.isnan(self.shop.finished_fill_rate).all():
            by_fill_rate = quantile_less_uniform(algebra, gamma_quantile(need, 0 * z), point, z, lot)
            point = point + 1.0 * ~np.isnan(part.finished_fill_rate) * (by_fill_rate - point)
        return Stock(point, point + lot / 2 - mean * days)

    def raw_stock(self, algebra: Algebra, part: ShopArrays, lot: Vector) -> Stock:
        median, quantile, z, used = (
            at_rows(part, each) for each in (self._median, self._quantile, self._raw_z, self._used)
        )
        level = quantile_less_uniform(algebra, median, quantile, z, lot) + lot / 2
        return Stock(level, level - used)
