"""The loops that Numba compiles. Import this only where it is run: Numba takes a while to load.

They all stand in one file because Numba notices a change only in the file of the function that it has cached.
floor.py describes the records that they work on.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

from numba import njit

from ...data.vectors import Floats, Ints
from .floor import NONE

# NumPy's types cannot say that Numba reads a record's fields as attributes.
Record: TypeAlias = Any
Records: TypeAlias = Any
Function = TypeVar("Function", bound=Callable[..., Any])

# With τ = 1/m a queue runs out exactly at the next adjustment. Rounding must not decide which of them comes first,
# so whatever happens within a moment of an adjustment comes after it. Only a release comes before.
_MOMENT_DAYS = 1e-7


def _cached(function: Function) -> Function:
    """Numba keeps the code beside this file, else in the user's cache folder. With neither, it compiles each time."""
    try:
        return cast(Function, njit(cache=True, error_model="numpy")(function))
    except RuntimeError:
        return cast(Function, njit(error_model="numpy")(function))


def _helper(function: Function) -> Function:
    """Never called from Python, so the wrappers for that need not be compiled."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}  # missing from Numba's stubs
    return cast(Function, njit(error_model="numpy", **options)(function))


@_helper
def _schedule(calendar: Records, counts: Record, time: float, lot: int) -> None:
    """The calendar is a binary heap. Numba's heapq needs a list, which is slow to pass in and cannot be pickled."""
    at = counts.events
    counts.events += 1
    while at > 0 and calendar[(at - 1) >> 1].time > time:
        calendar[at] = calendar[(at - 1) >> 1]
        at = (at - 1) >> 1
    calendar[at].time, calendar[at].lot = time, lot


@_helper
def _drop_first(calendar: Records, counts: Record) -> None:
    counts.events -= 1
    last, at, child = counts.events, 0, 1
    while child < last:
        child += calendar[child + 1].time < calendar[child].time
        if calendar[child].time >= calendar[last].time:
            break
        calendar[at] = calendar[child]
        at, child = child, 2 * child + 1
    calendar[at] = calendar[last]


@_helper
def _set_speed(station: Record, now: float, calendar: Records, counts: Record) -> None:
    """A finish goes on the calendar only if it comes before the next adjustment, so no event is ever cancelled."""
    station.since = now
    station.speed = max(station.rate, station.least_speed)
    finish = now + station.left / station.speed if station.left > 0 else now
    if finish < station.next_adjustment - _MOMENT_DAYS:
        _schedule(calendar, counts, finish, station.first)


@_helper
def _start(station: Record, visit: Record, now: float, calendar: Records, counts: Record) -> None:
    station.started, station.left, station.least_speed = now, visit.hours, visit.least_speed
    _set_speed(station, now, calendar, counts)


@_helper
def _book(station: Record, hours: float) -> None:
    station.left -= hours
    station.backlog -= hours
    station.produced += hours


@_helper
def _settle(station: Record, now: float) -> None:
    _book(station, min(station.speed * (now - station.since), station.left))
    station.since = now


@_helper
def _join(
    station: Record, visit: Record, lots: Records, number: int, now: float, calendar: Records, counts: Record
) -> None:
    lot = lots[number]
    lot.came, lot.behind, lot.queued = now, NONE, True
    station.arrived += visit.hours
    station.backlog += visit.hours
    if station.first == NONE:
        station.first = number
        _start(station, visit, now, calendar, counts)
    else:
        lots[station.last].behind = number
    station.last = number


@_helper
def _leave(station: Record, visit: Record, lot: Record, now: float) -> float:
    """Returns when the lot reaches its next stop. It stays as long as one machine needs, without holding up others."""
    leaves = max(now, station.started + visit.machine_days)
    _book(station, station.left)
    station.waited += leaves - lot.came - visit.machine_days
    station.waits += 1
    station.first = lot.behind
    if station.first == NONE:
        station.backlog = 0.0
    lot.visit, lot.queued = visit.following, False
    return leaves + visit.move_days


@_cached
def run_routes(
    first_day: int,
    releases: Ints,
    routes: Records,
    visits: Records,
    adjustments: Records,
    stations: Records,
    lots: Records,
    calendar: Records,
    counters: Records,
    arrived_hours: Floats,
    produced_hours: Floats,
    finished: Records,
) -> int:
    """Runs a day for each row of `releases`, filling the last three arguments. Returns how many lots finished."""
    counts, done = counters[0], 0
    for row in range(releases.shape[0]):
        day = first_day + row
        for part in range(releases.shape[1]):
            route = routes[part]
            for _ in range(releases[row, part]):
                number = counts.free
                lot = lots[number]
                counts.free = lot.behind
                lot.part, lot.released, lot.visit, lot.queued = part, day, route.first_visit, False
                if route.days_before > 0:
                    _schedule(calendar, counts, day + route.days_before - 2 * _MOMENT_DAYS, number)
                else:
                    visit = visits[lot.visit]
                    _join(stations[visit.station], visit, lots, number, float(day), calendar, counts)

        for step in range(len(adjustments)):
            adjustment = adjustments[step]
            moment = day + adjustment.time
            while counts.events > 0 and calendar[0].time < moment - _MOMENT_DAYS:
                now, number = calendar[0].time, calendar[0].lot
                _drop_first(calendar, counts)
                lot = lots[number]
                if lot.queued:
                    visit = visits[lot.visit]
                    station = stations[visit.station]
                    arrives = _leave(station, visit, lot, now)
                    if station.first != NONE:
                        _start(station, visits[lots[station.first].visit], now, calendar, counts)
                    if arrives > now:
                        _schedule(calendar, counts, arrives, number)
                        continue
                if lot.visit != NONE:
                    visit = visits[lot.visit]
                    _join(stations[visit.station], visit, lots, number, now, calendar, counts)
                else:
                    entry = finished[done]
                    entry.part, entry.released, entry.day, entry.time = lot.part, lot.released, day, now
                    done += 1
                    lot.behind, counts.free = counts.free, number

            station = stations[adjustment.station]
            if station.first != NONE:
                _settle(station, moment)
            if adjustment.ends_day:
                arrived_hours[row, adjustment.station], station.arrived = station.arrived, 0.0
                produced_hours[row, adjustment.station], station.produced = station.produced, 0.0
            else:
                station.rate = station.backlog / station.planned_days
                station.next_adjustment = day + adjustment.next_time
                if station.first != NONE:
                    _set_speed(station, moment, calendar, counts)
    return done


@_cached
def work_off(
    arrived_hours: Floats, periods: Ints, share: Floats, backlog: Floats, produced_hours: Floats, hour_days: Floats
) -> None:
    """The linear rule on hours alone: in each of a day's periods, a station does its `share` of the backlog."""
    for day in range(arrived_hours.shape[0]):
        for station in range(arrived_hours.shape[1]):
            for _ in range(periods[station]):
                backlog[station] += arrived_hours[day, station] / periods[station]
                hour_days[station] += backlog[station] / periods[station]
                work = share[station] * backlog[station]
                backlog[station] -= work
                produced_hours[day, station] += work
