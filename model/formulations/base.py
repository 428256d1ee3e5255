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

from ...data.shop import ShopArrays
from .. import equations as eq
from ..algebra import Algebra, Vector

Named = Mapping[str, Vector]


@dataclass(frozen=True)
class Visits:
    """One entry a visit. `part` and `station` give the shop's columns for the part and the station of each."""

    part: ShopArrays
    station: ShopArrays
    run_hours: Vector
    setup_hours: Vector
    lot: Vector
    lots_per_day: Vector
    planned_lead_time_days: Vector
    smoothing: Vector  # the station's factor in (9)

    @cached_property
    def hours(self) -> Vector:
        return eq.lot_hours(self.run_hours, self.setup_hours, self.lot)


class Stock(NamedTuple):
    target: Vector  # the reorder point, or the order-up-to level
    on_hand: Vector  # the mean


class Formulation(ABC):
    """Made for one shop. Sums are variables of the Pyomo model under their names, and must be positive."""

    name: ClassVar[str]
    smoothing_is_variable: ClassVar[bool] = False  # keeps the model small if every visit uses it

    def __init__(self, shop: ShopArrays) -> None:
        self.shop = shop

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

    def more_part_costs(self, algebra: Algebra, part: ShopArrays, lot: Vector, sums: Named) -> Named:
        """Daily costs of the formulation's own, by name."""
        return {}

    def more_station_costs(self, algebra: Algebra, station: ShopArrays, days: Vector, sums: Named) -> Named:
        return {}
