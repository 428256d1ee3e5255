"""Functions of one decision each, whose sum lies under the paper's cost: steps 1 to 5 of docs/proof.md.

They touch the cost at an anchor. These are the only derivatives taken by hand.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Flags, Floats
from ...model import equations as eq
from ...model.assembly import Assembly
from ...model.normal import density, upper_tail
from ...model.state import State

_COMPLEX_STEP = 1e-30
_ROUNDING_MARGIN = 1e-11  # share of the cost by which a bound is lowered


def log_smoothing(planned_lead_time_days: Floats, adjustments_per_day: Floats) -> tuple[Floats, Floats]:
    """The logarithm of the factor in (9) and its derivative in τ, exact to rounding by a complex step."""
    factor = eq.smoothing_factor(planned_lead_time_days + _COMPLEX_STEP * 1j, adjustments_per_day)
    return np.log(np.real(factor)), np.imag(factor) / _COMPLEX_STEP / np.real(factor)


def bisect(is_past: Callable[[Floats], Flags], left: Floats, right: Floats, halvings: int) -> tuple[Floats, Floats]:
    """Narrows positive ranges around where `is_past` turns true, by halving their logarithms."""
    for _ in range(halvings):
        middle = np.sqrt(left * right)
        past = is_past(middle)
        left, right = np.where(past, left, middle), np.where(past, middle, right)
    return left, right


@dataclass(frozen=True)
class LotTerms:
    """For each part: root √q + linear q + inverse / q + log ln q. It is convex in ln q."""

    root: Floats
    linear: Floats
    inverse: Floats
    log: Floats

    def value(self, lots: Floats) -> Floats:
        return self.root * np.sqrt(lots) + self.linear * lots + self.inverse / lots + self.log * np.log(lots)

    def log_slope(self, lots: Floats) -> Floats:
        """The derivative in ln q."""
        return self.root * np.sqrt(lots) / 2 + self.linear * lots - self.inverse / lots + self.log


@dataclass(frozen=True)
class LeadTimeTerms:
    """For each station: smoothing ln f(τ) + linear τ + root √τ."""

    smoothing: Floats
    linear: Floats
    root: Floats

    def value(self, days: Floats, log_factor: Floats) -> Floats:
        return self.smoothing * log_factor + self.linear * days + self.root * np.sqrt(days)


@dataclass(frozen=True)
class Minorant:
    constant: float
    lots: LotTerms
    lead_times: LeadTimeTerms

    def terms(self, state: State) -> Floats:
        """One for each decision."""
        by_station = self.lead_times.value(state.planned_lead_time_days, np.log(state.stations.smoothing))
        return np.concatenate([self.lots.value(state.lots), by_station])


def minorant_at(assembly: Assembly, anchor: State, cap_prices: Floats) -> Minorant:
    """Of the cost plus each cap's price times its excess. Within the caps, that is at most the cost."""
    shop, per_day, per_capped_hour = _with_caps_priced(assembly, cap_prices)
    lots, days, lead_time = anchor.lots, anchor.planned_lead_time_days, anchor.lead_time_days
    per_load_hour, per_log_variance = _overtime_slopes(shop, anchor)
    per_load_hour = per_load_hour + per_capped_hour
    rates = shop.raw_holding_cost * shop.start_factor, shop.finished_holding_cost
    per_day += eq.work_in_process_cost(*rates, shop.demand_mean, np.ones(len(lots)))
    # Step 4: the safety stock's √T is at least a sum of multiples of √q and √τ.
    safety = eq.finished_safety_stock(shop.demand_std, shop.finished_safety_factor, lead_time)
    per_root = shop.finished_holding_cost * safety / lead_time
    # Step 3: the tangent of ln V in ln q.
    variance = anchor.stations.sums["workload_variance"]
    per_variance = (per_log_variance / np.where(variance > 0, variance, 1.0))[shop.visit_station]
    lot = lots[shop.visit_part]
    variance_slope = shop.sum_by_part(per_variance * (shop.run_hours**2 * lot - shop.setup_hours**2 / lot))

    run_days = shop.sum_by_part(shop.run_hours) / shop.hours_per_day
    exposed_days = shop.raw_lead_days + shop.raw_review_days
    raw_safety_of_one = eq.raw_safety_stock(shop.demand_mean, np.ones(len(lots)), shop.raw_safety_factor, exposed_days)
    by_part = LotTerms(
        root=shop.raw_holding_cost * shop.start_factor * raw_safety_of_one + per_root * run_days * np.sqrt(lots),
        linear=shop.finished_holding_cost / 2 + per_day * run_days,
        inverse=shop.demand_mean
        * (shop.setup_cost + shop.sum_by_part(per_load_hour[shop.visit_station] * shop.setup_hours)),
        log=shop.demand_mean * variance_slope,
    )
    by_station = LeadTimeTerms(
        smoothing=per_log_variance,
        linear=shop.sum_by_station(per_day[shop.visit_part]),
        root=shop.sum_by_station(per_root[shop.visit_part]) * np.sqrt(days),
    )
    charged = anchor.total + cap_prices @ assembly.caps.usage(anchor)
    refund = cap_prices @ assembly.caps.limits
    constant = (
        charged - refund - _ROUNDING_MARGIN * (charged + refund) - Minorant(0, by_part, by_station).terms(anchor).sum()
    )
    return Minorant(float(constant), by_part, by_station)


def _with_caps_priced(assembly: Assembly, prices: Floats) -> tuple[ShopArrays, Floats, Floats]:
    """A priced cap is dearer overtime or stock, or a cost for each day of lead time or for each hour of workload."""
    shop = assembly.shop
    per_day, per_hour = np.zeros(len(shop.parts)), np.zeros(len(shop.stations))
    for cap in assembly.caps.each:
        price = np.broadcast_to(prices[cap.place], len(cap.members))
        if cap.kind.figure == "lead_time_days":
            per_day[cap.members] = price
        elif cap.kind.figure == "workload_hours":
            per_hour[cap.members] = price
        elif cap.kind.figure == "stock_value":
            raw, finished = (
                shop.raw_holding_cost + price * shop.raw_cost,
                shop.finished_holding_cost + price * shop.unit_cost,
            )
            shop = replace(shop, raw_holding_cost=raw, finished_holding_cost=finished)
        else:
            more_tiers = {"tier_station": cap.members, "tier_above_hours": 0 * price, "tier_rate_increase": price}
            shop = replace(shop, **{name: np.append(getattr(shop, name), more) for name, more in more_tiers.items()})
    return shop, per_day, per_hour


def _overtime_slopes(shop: ShopArrays, anchor: State) -> tuple[Floats, Floats]:
    """Steps 1 and 2: each station's cost of an hour more of mean workload, and of a unit more of ln Var(P)."""
    std, tier = np.sqrt(anchor.stations.production_variance), shop.tier_station
    room = shop.capacity_hours[tier] + shop.tier_above_hours - anchor.workload_hours[tier]
    rho = np.divide(room, std[tier], out=np.full(len(tier), np.inf), where=std[tier] > 0)
    rates = shop.tier_rate_increase
    return shop.sum_tiers(rates * upper_tail(rho)), shop.sum_tiers(rates * density(rho)) * std / 2
