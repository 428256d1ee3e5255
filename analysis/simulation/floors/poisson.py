"""The model's own world: independent Poisson lots at each station, worked off by the linear rule."""

from __future__ import annotations

import numpy as np

from ....data.shop import ShopArrays
from ....data.vectors import Floats, Ints
from ....model.equations import lot_hours, visit_lead_time
from ..records import LOT, Records, joined
from .base import Floor, Throughput, first_visits


class PoissonFloor(Floor):
    """Steps through the rule itself and uses none of (3), (4) and (9), so it is a test of them.

    Here stations do not pass lots on. Finished stock is replenished after exactly the planned lead time.
    """

    name = "paced"  # it follows the same rule

    def __init__(self, shop: ShopArrays, random: np.random.Generator) -> None:
        super().__init__(shop, random)
        self._under_way, self._backlog = np.zeros(0, LOT), np.zeros(len(shop.stations))

    def follow(self, lots: Floats, planned_lead_time_days: Floats) -> None:
        shop = self.shop
        self._rates = (shop.demand_mean / lots)[shop.visit_part]
        self._hours = lot_hours(shop.run_hours, shop.setup_hours, lots[shop.visit_part])
        self._share = 1 / (planned_lead_time_days * shop.adjustments_per_day)
        stays = visit_lead_time(planned_lead_time_days[shop.visit_station], self._hours, shop.hours_per_day)
        self._lead_times = shop.days_before_first_visit + shop.sum_by_part(stays + shop.move_days)

    def lots_taking_raw(self, releases: Ints) -> Ints:
        self._arriving = self.random.poisson(self._rates, (len(releases), len(self._rates)))
        return self._arriving[:, first_visits(self.shop)]

    def run(self, first_day: int, days: int, starting: Records) -> Throughput:
        from ..compiled.paced import work_off

        shop, lots, self._arriving = self.shop, self._arriving[:days], self._arriving[days:]
        arrived = np.array([shop.sum_by_station(hours) for hours in lots * self._hours])
        produced, hour_days = np.zeros(arrived.shape), np.zeros(len(shop.stations))
        work_off(arrived, shop.adjustments_per_day.astype(int), self._share, self._backlog, produced, hour_days)
        return Throughput(self._finish(first_day + days, starting), arrived, produced, hour_days, produced.sum(axis=0))

    def _finish(self, end_day: int, starting: Records) -> Records:
        starting["time"] = starting["started"] + self._lead_times[starting["part"]]
        starting["finished"] = np.floor(starting["time"])
        lots = joined(LOT, self._under_way, starting)
        due = lots["finished"] < end_day
        self._under_way = lots[~due]
        return lots[due]
