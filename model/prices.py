"""Exact first derivatives of the cost: what one more unit of each intermediate quantity costs a day."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data.shop import ShopArrays
from ..data.vectors import Floats
from . import equations as eq
from .normal import density, upper_tail
from .state import State, finished_safety_stocks, raw_safety_stocks, spread, tier_thresholds

_COMPLEX_STEP = 1e-30


@dataclass(frozen=True)
class Prices:
    load: Floats  # of an hour a day of a station's workload
    variance: Floats  # of an hour² of its workload variance
    lead_time: Floats  # of a day of a part's lead time


@dataclass(frozen=True)
class LotTerms:
    """The cost of each part's lot q at fixed prices: root √q + linear q + inverse / q + log ln q."""

    root: Floats
    linear: Floats
    inverse: Floats
    log: Floats

    def value(self, lots: Floats) -> Floats:
        return self.root * np.sqrt(lots) + self.linear * lots + self.inverse / lots + self.log * np.log(lots)

    def log_slope(self, lots: Floats) -> Floats:
        """The derivative in ln q. It rises with q."""
        return self.root * np.sqrt(lots) / 2 + self.linear * lots - self.inverse / lots + self.log

    def log_curvature(self, lots: Floats) -> Floats:
        return self.root * np.sqrt(lots) / 4 + self.linear * lots + self.inverse / lots


def log_smoothing(planned_lead_time_days: Floats, adjustments_per_day: Floats) -> tuple[Floats, Floats]:
    """The logarithm of the factor in (9) and its derivative in τ, exact to rounding by a complex step."""
    factor = eq.smoothing_factor(planned_lead_time_days + _COMPLEX_STEP * 1j, adjustments_per_day)
    return np.log(factor.real), factor.imag / _COMPLEX_STEP / factor.real


def prices_at(shop: ShopArrays, state: State) -> Prices:
    std = state.production_std_hours
    rho = (tier_thresholds(shop) - state.workload_hours[shop.tier_station]) / spread(std)[shop.tier_station]
    has_work = std > 0
    std_price = shop.sum_tiers(shop.tier_rate_increase * density(rho))
    safety_cost = shop.finished_holding_cost * finished_safety_stocks(shop, state.lead_time_days)
    return Prices(
        load=shop.sum_tiers(shop.tier_rate_increase * upper_tail(rho)) * has_work,
        variance=std_price * std / (2 * np.where(has_work, state.workload_variance, 1.0)),
        lead_time=(state.work_in_process + safety_cost / 2) / state.lead_time_days,
    )


def lot_terms(shop: ShopArrays, prices: Prices) -> LotTerms:
    """With every price fixed. Its slope at the point where the prices were taken is the cost's own."""
    load, variance = prices.load[shop.visit_station], prices.variance[shop.visit_station]
    run_days = shop.sum_by_part(shop.run_hours) / shop.hours_per_day
    return LotTerms(
        root=shop.raw_holding_cost * raw_safety_stocks(shop, np.ones(len(shop.parts))),
        linear=shop.finished_holding_cost / 2
        + prices.lead_time * run_days
        + shop.demand_mean * shop.sum_by_part(variance * shop.run_hours**2),
        inverse=shop.demand_mean * shop.sum_by_part((load + variance * shop.setup_hours) * shop.setup_hours),
        log=np.zeros(len(shop.parts)),
    )


def waiting_price(shop: ShopArrays, prices: Prices) -> Floats:
    """The inventory cost of a day more at each station."""
    return shop.sum_by_station(prices.lead_time[shop.visit_part])


def smoothing_price(state: State, prices: Prices) -> Floats:
    """The overtime cost of a unit more of the logarithm of (9)'s factor."""
    return prices.variance * state.workload_variance


def setup_price(shop: ShopArrays, lots: Floats, prices: Prices) -> Floats:
    """The cost of an hour more on every setup at each station."""
    lots = lots[shop.visit_part]
    rate = eq.lots_per_day(shop.demand_mean[shop.visit_part], lots)
    hours = eq.lot_hours(shop.run_hours, shop.setup_hours, lots)
    return (
        prices.load * shop.sum_by_station(rate)
        + prices.variance * shop.sum_by_station(2 * rate * hours)
        + waiting_price(shop, prices) / shop.hours_per_day
    )
