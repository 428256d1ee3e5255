"""The shop floor of the real loop: lots follow their routes, first come first served."""

from __future__ import annotations

from collections import deque
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats, Ints
from ...model import equations as eq


class Day(NamedTuple):
    started: Ints  # lots, by part
    finished: list[tuple[int, float, float]]  # part, time released, time finished
    arrived_hours: Floats  # by station, like the rest
    produced_hours: Floats
    waited_days: Floats  # beyond the lots' own processing time ...
    waits: Floats  # ... and the weight that this sum is over


class _Station:
    def __init__(self, number: int, planned_lead_time_days: float) -> None:
        self.number, self.tau = number, planned_lead_time_days
        self.queue: deque[tuple[int, float, float]] = deque()  # visit, time released, time it came here
        self.backlog = self.left = 0.0  # hours as of `since`: in all, and on the lot in process
        self.rate = self.speed = 0.0  # hours a day: as last set, and on the lot in process
        self.since = self.horizon = 0.0  # `horizon` is the next adjustment
        self.arrived = self.produced = self.waited = self.waits = 0.0


class RoutedFloor:
    """At each adjustment a station sets its rate to its backlog over τ.

    That rule alone never finishes a last lot, whose work would only decay. So a lot in process advances at least
    at the pace that takes its planned time for the visit, τ + b w.

    A finish goes on the calendar only if it comes before the station's next adjustment, so no event is ever
    cancelled, and a plain heap serves.
    """

    def __init__(self, shop: ShopArrays, lots: Floats, planned_lead_time_days: Floats) -> None:
        self.stations = [_Station(*each) for each in enumerate(planned_lead_time_days.tolist())]
        hours = eq.lot_hours(shop.run_hours, shop.setup_hours, lots[shop.visit_part])
        planned_days = planned_lead_time_days[shop.visit_station] + hours / shop.hours_per_day
        self._hours, self._least_speed = hours.tolist(), (hours / planned_days).tolist()
        self._hours_per_day = shop.hours_per_day
        self._station_of = [self.stations[at] for at in shop.visit_station.tolist()]
        self._part_of = [*shop.visit_part.tolist(), -1]
        self._first_visit = np.searchsorted(shop.visit_part, np.arange(len(lots))).tolist()
        adjustments: dict[float, list[tuple[_Station, float]]] = {}
        for station, times in zip(self.stations, shop.adjustments_per_day.astype(int).tolist(), strict=True):
            for period in range(times):
                adjustments.setdefault(period / times, []).append((station, (period + 1) / times))
        self._adjustments = sorted(adjustments.items())
        self._calendar: list[tuple[float, int]] = []
        self._finished: list[tuple[int, float, float]] = []

    def run_day(self, day: int, releases: Ints) -> Day:
        for part in np.repeat(np.arange(len(releases)), releases).tolist():
            self._arrive(self._first_visit[part], day, day)
        for time_of_day, stations in self._adjustments:
            now = day + time_of_day
            self._run_until(now)
            for station, next_time in stations:
                station.horizon, station.rate = day + next_time, 0.0
                if station.queue:
                    self._settle(station, now)
                    station.rate = station.backlog / station.tau
                    self._work(station, now)
        self._run_until(day + 1.0)
        totals = []
        for station in self.stations:
            if station.queue:
                self._settle(station, day + 1.0)
            totals.append((station.arrived, station.produced, station.waited, station.waits))
            station.arrived = station.produced = station.waited = station.waits = 0.0
        finished, self._finished = self._finished, []
        return Day(releases, finished, *np.array(totals).T)

    def _arrive(self, visit: int, released: float, now: float) -> None:
        station, hours = self._station_of[visit], self._hours[visit]
        station.queue.append((visit, released, now))
        station.arrived += hours
        station.backlog += hours
        if len(station.queue) == 1:
            station.left = hours
            self._work(station, now)

    def _work(self, station: _Station, now: float) -> None:
        station.since = now
        station.speed = max(station.rate, self._least_speed[station.queue[0][0]])
        finish = now + station.left / station.speed if station.left > 0 else now
        if finish < station.horizon:
            heappush(self._calendar, (finish, station.number))

    @staticmethod
    def _settle(station: _Station, now: float) -> None:
        done = min(station.speed * (now - station.since), station.left)
        station.left -= done
        station.backlog -= done
        station.produced += done
        station.since = now

    def _run_until(self, end: float) -> None:
        calendar, hours, part_of = self._calendar, self._hours, self._part_of
        while calendar and calendar[0][0] < end:
            now, number = heappop(calendar)
            station = self.stations[number]
            visit, released, came = station.queue.popleft()
            station.produced += station.left
            station.backlog -= station.left
            station.waited += now - came - hours[visit] / self._hours_per_day
            station.waits += 1
            if station.queue:
                station.left = hours[station.queue[0][0]]
                self._work(station, now)
            else:
                station.backlog = station.left = 0.0
            if part_of[visit + 1] == part_of[visit]:
                self._arrive(visit + 1, released, now)
            else:
                self._finished.append((part_of[visit], released, now))
