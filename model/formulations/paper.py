"""The formulation of Yuan and Graves (2015): Poisson lots, normal workloads and normal safety stocks."""

from __future__ import annotations

from ...data.shop import ShopArrays
from .. import equations as eq
from ..algebra import Algebra, Vector
from .base import Formulation, Named, Stock, Visits


class Paper(Formulation):
    name = "paper"

    def part_terms(self, algebra: Algebra, visits: Visits) -> Named:
        return {"lead_time": eq.visit_lead_time(visits.planned_lead_time_days, visits.hours, self.shop.hours_per_day)}

    def station_terms(self, algebra: Algebra, visits: Visits) -> Named:
        times = visits.part.demand_mean, visits.own.run_hours, visits.setup_hours
        return {"workload_variance": eq.visit_workload_variance(*times, visits.lot, visits.lots_per_day)}

    def production_variance(self, sums: Named, smoothing: Vector) -> Vector:
        return smoothing * sums["workload_variance"]

    def hours_above(self, algebra: Algebra, mean: Vector, variance: Vector, threshold: Vector) -> Vector:
        return eq.overtime_hours(mean, variance**0.5, threshold, algebra.normal_loss)

    def finished_stock(self, algebra: Algebra, part: ShopArrays, lot: Vector, sums: Named) -> Stock:
        safety = eq.finished_safety_stock(part.demand_std, part.finished_safety_factor, sums["lead_time"])
        return Stock(eq.stock_target(part.demand_mean, sums["lead_time"], safety), eq.finished_stock(lot, safety))

    def raw_stock(self, algebra: Algebra, part: ShopArrays, lot: Vector) -> Stock:
        demand, exposed_days = part.demand_mean, part.raw_lead_days + part.raw_review_days
        safety = eq.raw_safety_stock(demand, lot, part.raw_safety_factor, exposed_days)
        return Stock(eq.stock_target(demand, exposed_days, safety), eq.raw_stock(demand, part.raw_review_days, safety))
