"""The figures of a shop under given lots and planned lead times."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..data.shop import ShopArrays
from . import equations as eq
from .algebra import Rows, Vector
from .formulations.base import Named, Stock


@dataclass(frozen=True)
class Figures:
    """One entry a part, or one a station."""

    sums: Named  # over its visits
    costs: Named  # money a day

    @cached_property
    def cost(self) -> Vector:
        first, *others = self.costs.values()
        return sum(others, first)


@dataclass(frozen=True)
class PartFigures(Figures):
    raw: Stock
    finished: Stock
    part: ShopArrays

    @property
    def lead_time_days(self) -> Vector:
        return self.sums["lead_time"]

    @property
    def stock_value(self) -> Vector:
        """Work in process is valued halfway from its material to the finished unit, as in (7)."""
        part = self.part
        in_process = eq.work_in_process_cost(
            part.raw_cost * part.start_factor, part.unit_cost, part.demand_mean, self.lead_time_days
        )
        return part.raw_cost * self.raw.on_hand + in_process + part.unit_cost * self.finished.on_hand


@dataclass(frozen=True)
class StationFigures(Figures):
    smoothing: Vector
    production_variance: Vector
    overtime_hours: Vector

    @property
    def workload_hours(self) -> Vector:
        return self.sums["workload_mean"]


@dataclass(frozen=True)
class State:
    lots: Vector
    planned_lead_time_days: Vector
    parts: PartFigures
    stations: StationFigures
    terms: dict[Rows, Named]  # what each visit adds to their sums

    @property
    def lead_time_days(self) -> Vector:
        return self.parts.lead_time_days

    @cached_property
    def decisions(self) -> Vector:
        """The lots, and then the planned lead times."""
        return np.concatenate([self.lots, self.planned_lead_time_days])

    @property
    def workload_hours(self) -> Vector:
        return self.stations.workload_hours

    @cached_property
    def total(self) -> float:
        return float(self.parts.cost.sum() + self.stations.cost.sum())
