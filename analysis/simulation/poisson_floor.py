"""The model's own world: independent Poisson lots at each station, worked off by the linear rule."""

from __future__ import annotations

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Ints
from .floor import FINISHED, Flow, Records, first_visits, records_of
from .trial import Trial, planned_days, visit_hours


class PoissonFloor:
    """Steps through the rule itself and uses none of (3), (4) and (9), so it is a test of them.

    Here stations do not pass lots on. Finished stock is replenished after exactly the planned lead time.
    """

    def __init__(self, shop: ShopArrays, trial: Trial, random: np.random.Generator) -> None:
        self._shop, self._random = shop, random
        self._rates = (shop.demand_mean / trial.lots)[shop.visit_part]
        self._hours = visit_hours(shop, trial)
        self._first_visit = first_visits(shop)
        self._share = 1 / (trial.planned_lead_time_days * shop.adjustments_per_day)
        self._lead_times = planned_days(shop, trial)
        self._under_way = np.zeros(0, FINISHED)
        self._backlog = np.zeros(len(shop.stations))

    def run(self, first_day: int, releases: Ints) -> Flow:
        from .compiled import work_off

        shop = self._shop
        lots = self._random.poisson(self._rates, (len(releases), len(self._rates)))
        arrived = np.array([shop.sum_by_station(hours) for hours in lots * self._hours])
        produced, hour_days = np.zeros(arrived.shape), np.zeros(len(shop.stations))
        work_off(arrived, shop.adjustments_per_day.astype(int), self._share, self._backlog, produced, hour_days)
        started = lots[:, self._first_visit]
        return Flow(started, self._finish(first_day, releases), arrived, produced, hour_days, produced.sum(axis=0))

    def _finish(self, first_day: int, releases: Ints) -> Records:
        row, part = np.divmod(np.repeat(np.arange(releases.size), releases.ravel()), releases.shape[1])
        time = first_day + row + self._lead_times[part]
        released = records_of(FINISHED, len(part), part=part, released=first_day + row, day=np.floor(time), time=time)
        lots = np.concatenate([self._under_way, released])
        due = lots["day"] < first_day + len(releases)
        self._under_way = lots[~due]
        return lots[due]
