"""The records that a compiled floor needs for lots to follow their routes."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ....data.shop import ShopArrays
from ....data.vectors import Flags, Floats, Ints
from ..records import LOT, NONE, Records, joined, record_type, records_of
from .base import Floor, Throughput

_VISIT = record_type(station=int, following=int, run_hours=float, setup_hours=float, move_days=float, days_before=float)
_BELL = record_type(time=float, next_time=float, station=int, ends_day=bool)
_EVENT = record_type(time=float, lot=int, serial=int)
_COUNTERS = record_type(events=int, free=int, admitted=int, delivered=int)
# Every kind of station has these. `first` and `last` are the ends of its queue; the last four are sums.
STATION_FIELDS = {"first": int, "last": int} | dict.fromkeys(
    ("planned_days", "hours_per_day", "backlog", "arrived", "produced", "waited", "waits"), float
)


class RoutedFloor(Floor):
    """A subclass gives the stations' records, the bells at which they act each day, and its compiled loop."""

    def __init__(self, shop: ShopArrays, random: np.random.Generator, stations: Records, bells: Records) -> None:
        super().__init__(shop, random)
        is_first, is_last = np.diff(shop.visit_part, prepend=NONE) != 0, np.diff(shop.visit_part, append=NONE) != 0
        self._visits = records_of(
            _VISIT,
            len(is_first),
            station=shop.visit_station,
            following=np.where(is_last, NONE, np.arange(len(is_last)) + 1),
            run_hours=shop.run_hours,
            setup_hours=shop.setup_hours,
            move_days=shop.move_days,
            days_before=is_first * shop.days_before_first_visit[shop.visit_part],
        )
        stations["first"], stations["hours_per_day"] = NONE, shop.hours_per_day
        self._stations, self._bells = stations, bells
        self._lots, self._calendar = np.zeros(0, LOT), np.zeros(0, _EVENT)
        self._counters = records_of(_COUNTERS, 1, free=NONE)
        self._in_process = 0

    @abstractmethod
    def loop(self) -> Callable[..., int]:
        """Imported only when it is run."""

    def follow(self, lots: Floats, planned_lead_time_days: Floats) -> None:
        self._stations["planned_days"] = planned_lead_time_days

    def run(self, first_day: int, days: int, starting: Records) -> Throughput:
        self._in_process += len(starting)
        self._make_room()
        arrived, produced = np.zeros((2, days, len(self._stations)))
        waited, waits = np.empty((2, len(self._stations)))
        finished, state = np.empty(self._in_process, LOT), (self._stations, self._lots, self._calendar, self._counters)
        done = self._loop(
            first_day, starting, self._visits, self._bells, *state, arrived, produced, finished, waited, waits
        )
        self._in_process -= done
        return Throughput(finished[:done], arrived, produced, waited, waits)

    @cached_property
    def _loop(self) -> Callable[..., int]:
        return self.loop()

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_loop"}

    def _make_room(self) -> None:
        """The compiled loop checks no bounds. A lot needs one record, and at most one event at a time."""
        held = len(self._lots)
        if self._in_process > held:
            more = self._in_process - held + held // 4
            unused = records_of(LOT, more, behind=np.arange(held, held + more) + 1)
            unused["behind"][-1], self._counters["free"] = self._counters["free"][0], held
            self._lots = joined(LOT, self._lots, unused)
            self._calendar = joined(_EVENT, self._calendar, np.zeros(more, _EVENT))


def bells_of(station: Ints, time: Floats, next_time: Floats, ends_day: Flags) -> Records:
    """In order of time, which is a share of the day. A station's bells at one time keep their order."""
    table = records_of(_BELL, len(station), time=time, next_time=next_time, station=station, ends_day=ends_day)
    return table[np.argsort(time, kind="stable")]
