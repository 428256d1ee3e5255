"""One run of the simulation. It keeps only sums and a histogram, so memory does not grow with the days."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from .poisson_floor import Decisions, PoissonFloor
from .routed_floor import Day, RoutedFloor
from .stockroom import FinishedStock, RawStock

# Lead times are binned in steps of 2% around the planned one, from 1/50 of it to 50 times it.
_BINS, _BIN_WIDTH = 401, 0.02

Figures = dict[str, dict[str, Floats]]


@dataclass(frozen=True)
class Experiment:
    shop: ShopArrays
    plan: Decisions
    reorder_points: Floats
    raw_order_up_to: Floats
    release: str
    days: int
    warmup_days: int
    seed: int


def replicate(experiment: Experiment, number: int) -> Figures:
    run = Replication(experiment, number)
    run.advance(experiment.warmup_days)
    run.forget()
    run.advance(experiment.days)
    return run.figures()


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 0)


class Replication:
    def __init__(self, experiment: Experiment, number: int) -> None:
        shop, plan = self._shop, self._plan = experiment.shop, experiment.plan
        # Demand has a stream of its own, so two policies meet the same demand under the same seed.
        demand_stream, floor_stream = np.random.default_rng([experiment.seed, number]).spawn(2)
        self.finished = FinishedStock(shop, plan.lots, experiment.reorder_points, demand_stream)
        self.raw = RawStock(shop, experiment.raw_order_up_to)
        if experiment.release == "poisson":
            self.floor = PoissonFloor(shop, plan, floor_stream)
        else:
            self.floor = RoutedFloor(shop, plan.lots, plan.planned_lead_time_days)
        self._thresholds = shop.capacity_hours[shop.tier_station] + shop.tier_above_hours
        self._day = 0
        self.forget()

    def forget(self) -> None:
        self._days = 0
        self.by_part: defaultdict[str, Floats] = defaultdict(lambda: np.zeros(len(self._shop.parts)))
        self.by_station: defaultdict[str, Floats] = defaultdict(lambda: np.zeros(len(self._shop.stations)))
        self._histogram = np.zeros((len(self._shop.parts), _BINS), dtype=np.int32)

    def advance(self, days: int) -> None:
        sums = self.by_part
        for day in range(self._day, self._day + days):
            self.raw.start_day(day)
            demand = self.finished.demand()
            sums["demand"] += demand
            sums["served"] += self.finished.withdraw(demand)
            today = self.floor.run_day(day, self.finished.release())
            sums["started"] += today.started
            sums["started²"] += today.started**2
            sums["raw_served"] += self.raw.withdraw(today.started * self._plan.lots)
            sums["raw_unit_days"] += np.maximum(self.raw.net, 0)
            sums["finished_unit_days"] += np.maximum(self.finished.net, 0)
            sums["lot_days"] += self.finished.lots_in_process
            self._receive(today, day + 1.0)
            self._count_hours(today)
        self._day += days
        self._days += days

    def _receive(self, today: Day, midnight: float) -> None:
        sums, planned = self.by_part, self._plan.lead_time_days
        for part, released, finish in today.finished:
            lasted, shelved = self.finished.receive(part)
            sums["finished_unit_days"][part] += shelved * (midnight - finish)
            sums["lot_days"][part] -= midnight - finish
            sums["received"][part] += 1
            sums["lasted"][part] += lasted
            sums["lead_time"][part] += finish - released
            step = round(math.log(max((finish - released) / planned[part], 1e-9)) / _BIN_WIDTH)
            self._histogram[part, min(max(_BINS // 2 + step, 0), _BINS - 1)] += 1

    def _count_hours(self, today: Day) -> None:
        shop, sums, produced = self._shop, self.by_station, today.produced_hours
        for name, hours in ("arrived", today.arrived_hours), ("produced", produced):
            sums[name] += hours
            sums[f"{name}²"] += hours**2
        sums["overtime"] += np.maximum(produced - shop.capacity_hours, 0)
        above = np.maximum(produced[shop.tier_station] - self._thresholds, 0)
        sums["overtime_cost"] += shop.sum_tiers(shop.tier_rate_increase * above)
        sums["waited"] += today.waited_days
        sums["waits"] += today.waits

    def _variance(self, sums: dict[str, Floats], name: str) -> Floats:
        return np.maximum(sums[f"{name}²"] - sums[name] ** 2 / self._days, 0) / max(self._days - 1, 1)

    def _percentile_95(self) -> Floats:
        running = self._histogram.cumsum(axis=1)
        step = (running >= 0.95 * running[:, -1:]).argmax(axis=1) - _BINS // 2
        return np.where(running[:, -1] > 0, self._plan.lead_time_days * np.exp(step * _BIN_WIDTH), np.nan)

    def figures(self) -> Figures:
        shop, part, station, days, lots = self._shop, self.by_part, self.by_station, self._days, self._plan.lots
        in_process_cost = (shop.raw_holding_cost + shop.finished_holding_cost) / 2
        costs = {
            "raw_material": (shop.raw_holding_cost * part["raw_unit_days"]).sum() / days,
            "finished_goods": (shop.finished_holding_cost * part["finished_unit_days"]).sum() / days,
            "work_in_process": (in_process_cost * lots * part["lot_days"]).sum() / days,
            "overtime": station["overtime_cost"].sum() / days,
        }
        return {
            "cost": {name: np.array([cost]) for name, cost in (costs | {"total": sum(costs.values())}).items()},
            "parts": {
                "lead_time_days": _ratio(part["lead_time"], part["received"]),
                "lead_time_p95_days": self._percentile_95(),
                "fill_rate": _ratio(part["served"], part["demand"]),
                "cycle_service": _ratio(part["lasted"], part["received"]),
                "raw_fill_rate": _ratio(part["raw_served"], part["started"] * lots),
                "work_in_process_units": lots * part["lot_days"] / days,
                "lots_per_day": part["started"] / days,
                "lots_per_day_variance": self._variance(part, "started"),
            },
            "stations": {
                "planned_lead_time_days": _ratio(station["waited"], station["waits"]),
                "workload_hours": station["arrived"] / days,
                "workload_std_hours": np.sqrt(self._variance(station, "arrived")),
                "production_hours": station["produced"] / days,
                "production_std_hours": np.sqrt(self._variance(station, "produced")),
                "overtime_hours": station["overtime"] / days,
                "overtime_cost_per_day": station["overtime_cost"] / days,
            },
        }
