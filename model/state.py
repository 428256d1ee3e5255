"""The model's exact figures for given lots and lead times, as arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..data.shop import ShopArrays
from ..data.vectors import Floats
from . import equations as eq
from .normal import exact_loss

_NO_SPREAD_HOURS = 1e-150  # keeps ρ finite at a station without work


@dataclass(frozen=True)
class State:
    lots: Floats
    planned_lead_time_days: Floats
    lead_time_days: Floats
    workload_hours: Floats
    workload_variance: Floats
    production_std_hours: Floats
    raw_material: Floats
    finished_goods: Floats
    work_in_process: Floats
    overtime: Floats

    @property
    def inventory(self) -> Floats:
        return self.raw_material + self.finished_goods + self.work_in_process

    @property
    def total(self) -> float:
        return float(self.inventory.sum() + self.overtime.sum())


def visit_workloads(shop: ShopArrays, lots: Floats) -> tuple[Floats, Floats]:
    """What each visit adds to the mean and the variance of its station's workload."""
    demand, lot = shop.demand_mean[shop.visit_part], lots[shop.visit_part]
    rate = eq.lots_per_day(demand, lot)
    return (
        eq.visit_workload_mean(demand, shop.run_hours, shop.setup_hours, rate),
        eq.visit_workload_variance(demand, shop.run_hours, shop.setup_hours, lot, rate),
    )


def part_lead_times(shop: ShopArrays, lots: Floats, planned_lead_time_days: Floats) -> Floats:
    hours = eq.lot_hours(shop.run_hours, shop.setup_hours, lots[shop.visit_part])
    return shop.sum_by_part(eq.visit_lead_time(planned_lead_time_days[shop.visit_station], hours, shop.hours_per_day))


def raw_safety_stocks(shop: ShopArrays, lots: Floats) -> Floats:
    exposed_days = shop.raw_lead_days + shop.raw_review_days
    return eq.raw_safety_stock(shop.demand_mean, lots, shop.raw_safety_factor, exposed_days)


def finished_safety_stocks(shop: ShopArrays, lead_time_days: Floats) -> Floats:
    return eq.finished_safety_stock(shop.demand_std, shop.finished_safety_factor, lead_time_days)


def inventory_costs(shop: ShopArrays, lots: Floats, lead_time_days: Floats) -> tuple[Floats, Floats, Floats]:
    """Raw material, finished goods and work in process, by part."""
    raw, finished, demand = shop.raw_holding_cost, shop.finished_holding_cost, shop.demand_mean
    return (
        eq.raw_material_cost(raw, demand, shop.raw_review_days, raw_safety_stocks(shop, lots)),
        eq.finished_goods_cost(finished, lots, finished_safety_stocks(shop, lead_time_days)),
        eq.work_in_process_cost(raw, finished, demand, lead_time_days),
    )


def spread(std_hours: Floats) -> Floats:
    return np.maximum(std_hours, _NO_SPREAD_HOURS)


def hours_above(mean_hours: Floats, std_hours: Floats, threshold_hours: Floats) -> Floats:
    return np.where(std_hours > 0, eq.overtime_hours(mean_hours, spread(std_hours), threshold_hours, exact_loss), 0.0)


def tier_thresholds(shop: ShopArrays) -> Floats:
    return shop.capacity_hours[shop.tier_station] + shop.tier_above_hours


def state_at(shop: ShopArrays, lots: Floats, planned_lead_time_days: Floats, smoothing: Floats | None = None) -> State:
    """`smoothing` replaces the factor of (9); the relaxation passes its convex envelope."""
    factor: Any = smoothing
    if smoothing is None:
        factor = eq.smoothing_factor(planned_lead_time_days, shop.adjustments_per_day)
    mean, variance = map(shop.sum_by_station, visit_workloads(shop, lots))
    std = np.sqrt(factor * variance)
    lead_times = part_lead_times(shop, lots, planned_lead_time_days)
    above = hours_above(mean[shop.tier_station], std[shop.tier_station], tier_thresholds(shop))
    return State(
        lots,
        planned_lead_time_days,
        lead_times,
        mean,
        variance,
        std,
        *inventory_costs(shop, lots, lead_times),
        overtime=shop.sum_tiers(shop.tier_rate_increase * above),
    )
