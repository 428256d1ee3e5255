"""The model's own world: independent Poisson lots at each station, worked off by the linear rule."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats, Ints
from ...model import equations as eq
from .routed_floor import Day


class Decisions(NamedTuple):
    lots: Floats
    planned_lead_time_days: Floats
    lead_time_days: Floats


class PoissonFloor:
    """Steps through the rule itself and uses none of (3), (4) and (9), so it is a test of them.

    Here stations do not pass lots on. Finished stock is replenished after exactly the planned lead time.
    """

    def __init__(self, shop: ShopArrays, plan: Decisions, random: np.random.Generator) -> None:
        self._shop, self._random = shop, random
        lots = plan.lots[shop.visit_part]
        self._rates = shop.demand_mean[shop.visit_part] / lots
        self._hours = eq.lot_hours(shop.run_hours, shop.setup_hours, lots)
        self._first_visit = np.searchsorted(shop.visit_part, np.arange(len(plan.lots)))
        self._share = 1 / (plan.planned_lead_time_days * shop.adjustments_per_day)
        self._lead_times = plan.lead_time_days.tolist()
        self._due: defaultdict[int, list[tuple[int, float, float]]] = defaultdict(list)
        self.backlog = np.zeros(len(shop.stations))

    def run_day(self, day: int, releases: Ints) -> Day:
        shop, periods = self._shop, self._shop.adjustments_per_day
        lots = self._random.poisson(self._rates)
        arrived = shop.sum_by_station(lots * self._hours)
        produced: Floats = np.zeros(len(arrived))
        hour_days: Floats = np.zeros(len(arrived))
        for period in range(int(periods.max())):
            adjusts = period < periods
            self.backlog += adjusts * arrived / periods
            hour_days += adjusts * self.backlog / periods
            work = adjusts * self._share * self.backlog
            self.backlog -= work
            produced += work
        for part in np.repeat(np.arange(len(releases)), releases).tolist():
            finish = day + self._lead_times[part]
            self._due[math.floor(finish)].append((part, day, finish))
        return Day(lots[self._first_visit], self._due.pop(day, []), arrived, produced, hour_days, produced)
