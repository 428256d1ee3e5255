"""The figures of a shop under given lots and planned lead times."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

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


@dataclass(frozen=True)
class StationFigures(Figures):
    smoothing: Vector
    production_variance: Vector
    overtime_hours: Vector


@dataclass(frozen=True)
class State:
    lots: Vector
    planned_lead_time_days: Vector
    parts: PartFigures
    stations: StationFigures
    terms: dict[Rows, Named]  # what each visit adds to their sums

    @property
    def lead_time_days(self) -> Vector:
        return self.parts.sums["lead_time"]

    @property
    def workload_hours(self) -> Vector:
        return self.stations.sums["workload_mean"]

    @cached_property
    def total(self) -> float:
        return float(self.parts.cost.sum() + self.stations.cost.sum())
