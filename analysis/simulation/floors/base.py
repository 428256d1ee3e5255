"""What a floor is."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from ....data.shop import ShopArrays
from ....data.vectors import Floats, Ints
from ..records import Records


class Throughput(NamedTuple):
    """What a floor did in a stretch of days."""

    finished: Records  # lots, each part's in the order in which they finished
    arrived_hours: Floats  # by day and station
    produced_hours: Floats
    waited_days: Floats  # by station, beyond the lots' own processing time ...
    waits: Floats  # ... and the weight that this sum is over


class Floor(ABC):
    """Takes in the lots that start, and gives back those that finish. It must survive pickling between two runs."""

    name: ClassVar[str]
    waits_for_raw: ClassVar[bool] = False  # else a raw shortage is counted, but delays no lot (assumption A3)
    # What a warm-up needs, in planned lead times. A late lot takes up to about twice its planned time, and a queue that
    # is worked off in proportion forgets its start as e^(-days / τ).
    routes_to_fill: ClassVar[float] = 2
    lead_times_to_settle: ClassVar[float] = 10

    def __init__(self, shop: ShopArrays, random: np.random.Generator) -> None:
        self.shop, self.random = shop, random

    @classmethod
    def most_hours(cls, shop: ShopArrays) -> Floats:
        """By station: the most that it can work in a day."""
        return np.full(len(shop.stations), np.inf)

    @abstractmethod
    def follow(self, lots: Floats, planned_lead_time_days: Floats) -> None:
        """Called before the first run, and whenever the policy changes."""

    def lots_taking_raw(self, releases: Ints) -> Ints:
        """By day and part. Called once before the days are run."""
        return releases

    @abstractmethod
    def run(self, first_day: int, days: int, starting: Records) -> Throughput:
        """`starting` is in the order of the days on which the lots start."""


class InstantFloor(Floor):
    """Lots take no time. It runs the early days of a warm-up, which only raw stock remembers."""

    name = "instant"

    def follow(self, lots: Floats, planned_lead_time_days: Floats) -> None:
        pass

    def run(self, first_day: int, days: int, starting: Records) -> Throughput:
        starting["finished"] = starting["time"] = starting["started"]
        hours = np.zeros((days, len(self.shop.stations)))
        return Throughput(starting, hours, hours, hours[0], hours[0])


def first_visits(shop: ShopArrays) -> Ints:
    return np.searchsorted(shop.visit_part, np.arange(len(shop.parts)))
