"""The one assembly: from lots and planned lead times to named costs, for NumPy, CasADi and Pyomo alike."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data.shop import ShopArrays
from ..data.vectors import Flags, Floats, Ints
from . import equations as eq
from .algebra import NUMBERS, Algebra, Rows, Vector
from .caps import Caps
from .columns import at_rows, columns_at
from .costs import PartUsage, PerUnitPrice, part_costs
from .formulations import Choice, find_formulation
from .formulations.base import Named, Stock, Visits
from .state import PartFigures, State, StationFigures
from .stocks import ParentFigures


@dataclass(frozen=True)
class Stations:
    """A list of stations, with a row of tiers for each rank. The first is the station's own rate."""

    columns: ShopArrays
    works: Floats  # 1, or 0 where no visit takes any time
    tier_above_hours: Floats
    tier_rate_increase: Floats

    @classmethod
    def of(cls, shop: ShopArrays) -> Stations:
        order = np.argsort(shop.tier_station, kind="stable")
        station = shop.tier_station[order]
        rank = np.arange(len(station)) - np.searchsorted(station, station)
        above_hours, rate_increase = np.zeros((2, rank.max() + 1, len(shop.stations)))
        above_hours[rank, station] = shop.tier_above_hours[order]
        rate_increase[rank, station] = shop.tier_rate_increase[order]
        works = shop.sum_by_station(shop.run_hours + shop.setup_hours) > 0
        return cls(shop, works.astype(float), above_hours, rate_increase)

    def at(self, index: Ints) -> Stations:
        tiers = self.tier_above_hours[:, index], self.tier_rate_increase[:, index]
        return Stations(columns_at(self.columns, index), self.works[index], *tiers)


class Assembly:
    """A shop under a formulation. A vector of *decisions* holds the lots, and then the planned lead times."""

    def __init__(self, shop: ShopArrays, formulation: Choice | None = None) -> None:
        self.shop, self.formulation, self.stations = shop, find_formulation(formulation)(shop), Stations.of(shop)
        self.owners: dict[Rows, Ints] = {"parts": shop.visit_part, "stations": shop.visit_station}
        self._columns = shop, columns_at(shop, shop.visit_part), columns_at(shop, shop.visit_station)
        # Days outside the shop count with the visit that they follow, or else with the part's first.
        is_first = np.diff(shop.visit_part, prepend=-1) > 0
        self._days_outside = shop.move_days + is_first * shop.days_before_first_visit[shop.visit_part]
        self.caps = Caps(shop, self.stations.works > 0)

        # A station that no part visits has its shortest lead time.
        longest = np.where(shop.visited, shop.max_lead_time_days, shop.min_lead_time_days)
        # These have one entry for each decision.
        self.limits = np.append(shop.min_lot, shop.min_lead_time_days), np.append(shop.max_lot, longest)
        self.steps = np.append(shop.lot_multiple, np.full(len(longest), shop.lead_time_step_days))  # 0: any value
        self.is_lot = np.arange(len(self.steps)) < len(shop.parts)
        self.in_use = np.append(np.full(len(shop.parts), True), shop.visited)
        self.baseline = np.concatenate(shop.baseline())

    def split(self, decisions: Vector) -> tuple[Vector, Vector]:
        return decisions[: len(self.shop.parts)], decisions[len(self.shop.parts) :]

    def nearest_allowed(self, decisions: Floats) -> Floats:
        stepped = self.steps > 0
        multiples = np.round(decisions / np.where(stepped, self.steps, 1)) * self.steps
        # Three steps of 0.1 are 0.3 to a planner.
        return np.clip(np.where(stepped, multiples.round(12), decisions), *self.limits)

    def allows(self, decisions: Floats) -> Flags:
        return np.isclose(decisions, self.nearest_allowed(decisions), rtol=1e-12, atol=0) | ~self.in_use

    def affordable(self, budget_visits: int) -> int:
        """How often a search may repeat a step whose work grows with the shop. A clock would not be reproducible."""
        return budget_visits // max(len(self.shop.visit_part), 1)

    def own_cost_names(self) -> list[str]:
        """The costs that only this formulation knows, and that no simulation charges."""
        state, own = self.at(self.baseline), self.formulation
        by_part = own.more_part_costs(NUMBERS, self.shop, state.lots, state.parts.sums)
        return [
            *by_part,
            *own.more_station_costs(NUMBERS, self.shop, state.planned_lead_time_days, state.stations.sums),
        ]

    def at(self, decisions: Floats) -> State:
        return self.state(*self.split(decisions))

    def state(
        self,
        lots: Vector,
        days: Vector,
        algebra: Algebra = NUMBERS,
        smoothing: Vector | None = None,
        capacity_hours: Vector | None = None,
    ) -> State:
        """The relaxation replaces `smoothing` by its convex envelope, and Pyomo `capacity_hours` by variables."""
        shop = self.shop
        smoothing = algebra.named("smoothing", "stations", self.smoothing(days) if smoothing is None else smoothing)
        terms = self.terms(algebra, self.visits(algebra, lots, days, smoothing))
        by_part, by_station = self._sums(algebra, "parts", terms), self._sums(algebra, "stations", terms)
        stations = self.station_figures(algebra, self.stations, days, smoothing, by_station, capacity_hours)
        return State(lots, days, self.part_figures(algebra, shop, lots, by_part), stations, terms)

    def _sums(self, algebra: Algebra, rows: Rows, terms: dict[Rows, Named]) -> Named:
        owner, count = self.owners[rows], len(getattr(self.shop, rows))
        return {
            name: algebra.named(name, rows, algebra.sum_by(each, owner, count)) for name, each in terms[rows].items()
        }

    def smoothing(self, days: Vector) -> Vector:
        return eq.smoothing_factor(days, self.shop.adjustments_per_day)

    def visits(self, algebra: Algebra, lots: Vector, days: Vector, smoothing: Vector) -> Visits:
        """Every visit of the shop, with the decisions of its part and its station."""
        shop = self.shop
        rates = algebra.named("lots_per_day", "parts", eq.lots_per_day(shop.demand_mean, lots))
        lot, rate = (algebra.take(values, shop.visit_part) for values in (lots, rates))
        wait, factor = (algebra.take(values, shop.visit_station) for values in (days, smoothing))
        upstream = algebra.sum_by(self.link_terms(algebra, days), self.formulation.links.visit, len(shop.visit_part))
        return Visits(*self._columns, shop.setup_hours, lot, rate, wait, factor, upstream)

    def link_terms(self, algebra: Algebra, days: Vector) -> Vector:
        """One for each link, from the planned lead time at its source."""
        source_station = self.shop.visit_station[self.formulation.links.source]
        return self.formulation.link_terms(algebra.take(days, source_station))

    def terms(self, algebra: Algebra, visits: Visits) -> dict[Rows, Named]:
        """What each visit adds to the sums of its part and of its station."""
        load = eq.visit_workload_mean(
            visits.part.demand_mean, visits.own.run_hours, visits.setup_hours, visits.lots_per_day
        )
        by_part = self.formulation.part_terms(algebra, visits)
        return {
            "parts": {**by_part, "lead_time": by_part["lead_time"] + at_rows(visits.own, self._days_outside)},
            "stations": {"workload_mean": load, **self.formulation.station_terms(algebra, visits)},
        }

    def part_figures(self, algebra: Algebra, part: ShopArrays, lots: Vector, sums: Named) -> PartFigures:
        # Lots and demand count good units. Each of those takes `start_factor` units of raw material.
        good = self.formulation.raw_stock(algebra, part, lots)
        raw = Stock(part.start_factor * good.target, part.start_factor * good.on_hand)
        finished = self.formulation.finished_stock(algebra, part, lots, sums)
        usage = PartUsage(
            raw_units=raw.on_hand,
            finished_units=finished.on_hand,
            work_in_process_units=PerUnitPrice(lambda price: price * part.demand_mean * sums["lead_time"]),
            lots_per_day=PerUnitPrice(lambda price: eq.lots_per_day(price * part.demand_mean, lots)),
            backorder_units=finished.backorders,
        )
        costs = {**part_costs(self.shop, usage, part), **self.formulation.more_part_costs(algebra, part, lots, sums)}
        if not self.shop.bill:
            return PartFigures(sums, costs, raw, finished, part)
        costs |= {name: costs[name] + more for name, more in self.formulation.shared_costs(part, lots).items()}
        return ParentFigures(sums, costs, raw, finished, part, self.formulation, lots)

    def station_figures(
        self,
        algebra: Algebra,
        stations: Stations,
        days: Vector,
        smoothing: Vector,
        sums: Named,
        capacity_hours: Vector | None = None,
    ) -> StationFigures:
        capacity = stations.columns.capacity_hours if capacity_hours is None else capacity_hours
        variance = self.formulation.production_variance(sums, smoothing)
        variance = algebra.named("production_variance", "stations", variance)
        # A station without work is given some, which is then ignored, so that no formulation need handle zeros.
        idle = 1 - stations.works
        moments = sums["workload_mean"] + idle, variance + idle
        hours, *hours_in_tiers = (
            stations.works * self.formulation.hours_above(algebra, *moments, capacity + above)
            for above in stations.tier_above_hours
        )
        hours = algebra.named("overtime_hours", "stations", hours)
        rate, *increases = stations.tier_rate_increase
        cost: Vector = rate * hours
        for increase, above in zip(increases, hours_in_tiers, strict=True):
            cost = cost + increase * above
        costs = {
            "overtime": algebra.named("station_overtime_cost", "stations", cost),
            **self.formulation.more_station_costs(algebra, stations.columns, days, sums),
        }
        return StationFigures(sums, costs, smoothing, variance, hours)
