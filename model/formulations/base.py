"""What a formulation is: a few pure functions, which the assembly calls with NumPy, CasADi or Pyomo vectors.

A part's figures may depend on its lot and on sums over its visits, and a station's on its planned lead time and on
sums over its visits. That keeps the Pyomo model sparse, and lets every single change be costed at once.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from ...data.bill.structure import Bill
from ...data.shop import ShopArrays
from ...data.vectors import Floats, Ints
from .. import equations as eq
from ..algebra import Algebra, Vector

Named = Mapping[str, Vector]


@dataclass(frozen=True)
class Visits:
    """A list of visits. `own`, `part` and `station` give the shop's columns for each, its part and its station."""

    own: ShopArrays
    part: ShopArrays
    station: ShopArrays
    setup_hours: Vector
    lot: Vector
    lots_per_day: Vector
    planned_lead_time_days: Vector
    smoothing: Vector  # the station's factor in (9)
    upstream: Vector  # the sum of its links' terms

    @cached_property
    def hours(self) -> Vector:
        return eq.lot_hours(self.own.run_hours, self.setup_hours, self.lot)


class Links(NamedTuple):
    """Each ties a visit to the planned lead time at an earlier visit of its part, the source."""

    visit: Ints
    source: Ints


class Stock(NamedTuple):
    target: Vector  # the reorder point, or the order-up-to level
    on_hand: Vector  # the mean
    backorders: Vector | None = None  # the mean, if the formulation knows it


class ComponentStock(NamedTuple):
    """What follows from the bill once all lots are known."""

    more_reorder_point: Floats  # by part, for its parents' bursts
    order_up_to: Floats  # by bought material
    own_units: Floats  # by bought material: the part of its stock that no parent is charged for


class Formulation(ABC):
    """Made for one shop. Sums are variables of the Pyomo model under their names, and must be positive."""

    name: ClassVar[str]
    smoothing_is_variable: ClassVar[bool] = False  # keeps the model small if every visit uses it

    def __init__(self, shop: ShopArrays) -> None:
        self.shop, self.links = shop, Links(*np.zeros((2, 0), dtype=np.intp))

    def link_terms(self, days: Vector) -> Vector:
        """What each link adds to its visit's `upstream`, from the planned lead time at its source."""
        return days

    @abstractmethod
    def part_terms(self, algebra: Algebra, visits: Visits) -> Named:
        """What each visit adds to its part's sums. One of them is `lead_time`."""

    @abstractmethod
    def station_terms(self, algebra: Algebra, visits: Visits) -> Named:
        """What each visit adds to its station's sums, beside `workload_mean`."""

    @abstractmethod
    def production_variance(self, sums: Named, smoothing: Vector) -> Vector:
        """Of a station's hours in a day."""

    @abstractmethod
    def hours_above(self, algebra: Algebra, mean: Vector, variance: Vector, threshold: Vector) -> Vector:
        """Expected hours a day above a threshold. The mean and the variance are positive."""

    @abstractmethod
    def finished_stock(self, algebra: Algebra, part: ShopArrays, lot: Vector, sums: Named) -> Stock: ...

    @abstractmethod
    def raw_stock(self, algebra: Algebra, part: ShopArrays, lot: Vector) -> Stock: ...

    def shared_costs(self, part: ShopArrays, lot: Vector) -> Named:
        """With a bill, what each part is charged for the stock of its components, on top of the costs so named."""
        return {}

    def shared_value(self, part: ShopArrays, lot: Vector) -> Vector | float:
        """The value of that stock."""
        return 0.0

    def component_stock(self, bill: Bill, lots: Floats) -> ComponentStock:
        """Materials get the level of (5) for all their users' Poisson lots together, and their sales."""
        shop, materials, first = self.shop, bill.materials, len(lots)
        uses, sales, stocks = bill.uses, bill.sales, len(lots) + len(materials.names)
        by_lots = np.bincount(uses.stock, uses.quantity**2 * (shop.demand_mean * lots)[uses.taker], stocks)
        by_sales = np.bincount(sales.stock, (sales.quantity * bill.sold.demand_std[sales.taker]) ** 2, stocks)
        exposed_days = materials.lead_days + shop.raw_review_days
        safety = shop.raw_safety_factor * np.sqrt(exposed_days * (by_lots + by_sales)[first:])
        return ComponentStock(0 * lots, eq.stock_target(materials.demand_mean, exposed_days, safety), 0 * safety)

    def more_part_costs(self, algebra: Algebra, part: ShopArrays, lot: Vector, sums: Named) -> Named:
        """Daily costs of the formulation's own, by name."""
        return {}

    def more_station_costs(self, algebra: Algebra, station: ShopArrays, days: Vector, sums: Named) -> Named:
        return {}
