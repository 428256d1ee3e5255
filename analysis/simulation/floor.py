"""The shop floor of the real loop: lots follow their routes, first come first served."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats, Ints
from .trial import Trial, visit_hours

Records = np.ndarray  # of one of the types below

NONE = -1  # in place of the number of a lot or a visit


def _record(**fields: type) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


FINISHED = _record(part=int, released=int, day=int, time=float)
_ROUTE = _record(first_visit=int, days_before=float)
_VISIT = _record(station=int, following=int, hours=float, least_speed=float, machine_days=float, move_days=float)
_ADJUSTMENT = _record(time=float, next_time=float, station=int, ends_day=bool)
# `behind` links the lots of a queue, and likewise the unused records. A lot that is not `queued` is on its way.
_LOT = _record(part=int, released=int, visit=int, behind=int, came=float, queued=bool)
_EVENT = _record(time=float, lot=int)
_COUNTERS = _record(events=int, free=int)
_STATION = _record(
    planned_days=float,
    first=int,  # the lot in process
    last=int,
    started=float,
    since=float,
    backlog=float,  # hours as of `since`: in all ...
    left=float,  # ... and on the lot in process
    rate=float,  # hours a day: as last set ...
    least_speed=float,
    speed=float,  # ... and on the lot in process
    next_adjustment=float,
    arrived=float,  # sums, as in `Flow`
    produced=float,
    waited=float,
    waits=float,
)


class Flow(NamedTuple):
    """What a floor did in a stretch of days."""

    started: Ints  # lots, by day and part
    finished: Records  # each part's lots in the order in which they finished
    arrived_hours: Floats  # by day and station
    produced_hours: Floats
    waited_days: Floats  # by station, beyond the lots' own processing time ...
    waits: Floats  # ... and the weight that this sum is over


def records_of(kind: np.dtype, size: int, **columns: np.ndarray | float) -> Records:
    table = np.zeros(size, kind)
    for name, values in columns.items():
        table[name] = values
    return table


def first_visits(shop: ShopArrays) -> Ints:
    return np.searchsorted(shop.visit_part, np.arange(len(shop.parts)))


class RoutedFloor:
    """At each adjustment a station sets its rate to its backlog over τ.

    That rule alone never finishes a last lot, whose work would only decay. So a lot in process advances at least
    at the pace that takes its planned time for the visit, τ + b w.
    """

    def __init__(self, shop: ShopArrays, trial: Trial) -> None:
        hours, planned_days = visit_hours(shop, trial), trial.planned_lead_time_days
        machine_days = hours / shop.hours_per_day
        goes_on = np.diff(shop.visit_part, append=NONE) == 0
        self._routes = records_of(
            _ROUTE, len(shop.parts), first_visit=first_visits(shop), days_before=shop.days_before_first_visit
        )
        self._visits = records_of(
            _VISIT,
            len(hours),
            station=shop.visit_station,
            following=np.where(goes_on, np.arange(len(hours)) + 1, NONE),
            hours=hours,
            least_speed=hours / (planned_days[shop.visit_station] + machine_days),
            machine_days=machine_days,
            move_days=shop.move_days,
        )
        self._adjustments = _adjustments(shop)
        self._stations = records_of(_STATION, len(shop.stations), planned_days=planned_days, first=NONE)
        self._lots, self._calendar = np.zeros(0, _LOT), np.zeros(0, _EVENT)
        self._counters = records_of(_COUNTERS, 1, free=NONE)
        self._in_process = 0

    def run(self, first_day: int, releases: Ints) -> Flow:
        from .compiled import run_routes

        self._in_process += int(releases.sum())
        self._make_room()
        arrived, produced = np.zeros((2, len(releases), len(self._stations)))
        finished = np.empty(self._in_process, FINISHED)
        self._stations["waited"] = self._stations["waits"] = 0
        layout = self._routes, self._visits, self._adjustments
        state = self._stations, self._lots, self._calendar, self._counters
        done = run_routes(first_day, releases, *layout, *state, arrived, produced, finished)
        self._in_process -= done
        waited, waits = self._stations["waited"].copy(), self._stations["waits"].copy()
        return Flow(releases, finished[:done], arrived, produced, waited, waits)

    def _make_room(self) -> None:
        """The compiled loop checks no bounds. A lot needs one record, and at most one event at a time."""
        held, more = len(self._lots), self._in_process - len(self._lots)
        if more > 0:
            unused = records_of(_LOT, more, behind=np.arange(held, held + more) + 1)
            unused["behind"][-1], self._counters["free"] = self._counters["free"][0], held
            self._lots = np.concatenate([self._lots, unused], dtype=_LOT)
            self._calendar = np.concatenate([self._calendar, np.zeros(more, _EVENT)], dtype=_EVENT)


def _adjustments(shop: ShopArrays) -> Records:
    """A day's adjustments in order of time, and then each station's end of the day."""
    times = shop.adjustments_per_day.astype(int)
    station = np.repeat(np.arange(len(times)), times + 1)
    period, periods = np.arange(len(station)) - np.searchsorted(station, station), times[station]
    table = records_of(
        _ADJUSTMENT,
        len(station),
        time=period / periods,
        next_time=(period + 1) / periods,
        station=station,
        ends_day=period == periods,
    )
    return table[np.argsort(table["time"], kind="stable")]
