"""The loop of the machines floor. `floors/machines.py` describes its records.

A station works in windows: the shift, and then any overtime. Within one, its machines never pause. So a lot's work in
a window is booked as soon as it begins, and no event is ever cancelled.
"""

from __future__ import annotations

import math

from ....data.assembly.machines import HOURS_IN_A_DAY
from ....data.vectors import Floats
from ..records import NONE, Record, Records
from .jit import cached, helper
from .traffic import MOMENT_DAYS, admit, close_run, deliver, next_event, schedule

_NO_WORK_HOURS = 1e-6  # a lot that lacks only this at the end of a window is done


@helper
def _work_on(station: Record, lots: Records, number: int, now: float, calendar: Records, counts: Record) -> None:
    """Until the lot is done, or else to the end of the window, when it stays on its machine."""
    lot = lots[number]
    hours = max(station.until - now, 0.0) * HOURS_IN_A_DAY
    if lot.left <= hours + _NO_WORK_HOURS:
        hours = lot.left
        finish = min(now + hours / HOURS_IN_A_DAY, station.until - 2 * MOMENT_DAYS)
        schedule(calendar, counts, max(finish, now), number, lot.serial)
    else:
        lot.behind, station.unfinished = station.unfinished, number
    lot.left -= hours
    station.backlog -= hours
    station.produced += hours


@helper
def _load_machines(station: Record, lots: Records, now: float, calendar: Records, counts: Record) -> None:
    while station.first != NONE and station.busy < station.manned and now < station.until - MOMENT_DAYS:
        number = station.first
        station.first = lots[number].behind
        station.busy += 1
        _work_on(station, lots, number, now, calendar, counts)


@helper
def _open_window(
    station: Record, manned: int, hours: float, lots: Records, now: float, calendar: Records, counts: Record
) -> None:
    station.manned, station.until = manned, now + hours / HOURS_IN_A_DAY
    number, station.unfinished = station.unfinished, NONE
    while number != NONE:
        behind = lots[number].behind
        _work_on(station, lots, number, now, calendar, counts)
        number = behind
    _load_machines(station, lots, now, calendar, counts)


@helper
def _overtime_of_a_machine(station: Record) -> float:
    excess = station.backlog - station.planned_days * station.machines * station.shift_hours
    if excess <= _NO_WORK_HOURS:
        return 0.0
    return min(min(excess, station.most_overtime) / station.busy, HOURS_IN_A_DAY - station.shift_hours)


@helper
def _line_up(queue: Record, lots: Records, number: int) -> None:
    lots[number].behind = NONE
    if queue.first == NONE:
        queue.first = number
    else:
        lots[queue.last].behind = number
    queue.last = number


@helper
def _join(
    stations: Records, visits: Records, lots: Records, number: int, now: float, calendar: Records, counts: Record
) -> None:
    lot, visit = lots[number], visits[lots[number].visit]
    station = stations[visit.station]
    lot.came, lot.at_station = now, True
    lot.left = visit.run_hours * lot.quantity + visit.setup_hours
    station.arrived += lot.left
    station.backlog += lot.left
    _line_up(station, lots, number)
    _load_machines(station, lots, now, calendar, counts)


@helper
def _leave(station: Record, visit: Record, lot: Record, now: float) -> float:
    """Returns when the lot joins its next station, or comes into stock."""
    machine_days = (visit.run_hours * lot.quantity + visit.setup_hours) / station.hours_per_day
    station.busy -= 1
    station.waited += now - lot.came - machine_days
    station.waits += 1
    lot.visit, lot.at_station = visit.following, False
    lot.due += station.planned_days + machine_days + visit.move_days
    arrives = now + visit.move_days
    planned_day = math.floor(lot.due + MOMENT_DAYS)
    return arrives if station.start_early or lot.visit == NONE else max(arrives, planned_day)


@cached
def run_machines(
    mornings: Records,
    first_day: int,
    starting: Records,
    visits: Records,
    bells: Records,
    stations: Records,
    lots: Records,
    calendar: Records,
    counters: Records,
    arrived_hours: Floats,
    produced_hours: Floats,
    finished: Records,
    waited_days: Floats,
    waits: Floats,
) -> int:
    """Runs a day for each row of the hours, and fills a `Throughput`. A bell ends a shift, or the day.

    Most lots join a station in the morning. They wait in a ring of `mornings`, which is faster than the calendar.
    """
    counts, following = counters[0], 0
    for row in range(len(arrived_hours)):
        day = first_day + row
        for at in range(len(stations)):
            station = stations[at]
            _open_window(station, station.machines, station.shift_hours, lots, float(day), calendar, counts)
        morning = mornings[day % len(mornings)]
        while morning.first != NONE:
            number = morning.first
            morning.first = lots[number].behind
            _join(stations, visits, lots, number, float(day), calendar, counts)
        while following < len(starting) and starting[following].started <= day:
            number = admit(lots, counts, starting, following)
            following += 1
            lot = lots[number]
            lot.due = day + visits[lot.visit].days_before
            if lot.due > day:
                schedule(calendar, counts, lot.due, number, lot.serial)
            else:
                _join(stations, visits, lots, number, float(day), calendar, counts)

        for step in range(len(bells)):
            bell = bells[step]
            moment = day + bell.time
            while counts.events > 0 and calendar[0].time < moment - MOMENT_DAYS:
                now, number = next_event(calendar, counts)
                lot = lots[number]
                if lot.at_station:
                    visit = visits[lot.visit]
                    station = stations[visit.station]
                    arrives = _leave(station, visit, lot, now)
                    _load_machines(station, lots, now, calendar, counts)
                    if lot.visit != NONE and arrives == int(arrives) and day < arrives < day + len(mornings):
                        _line_up(mornings[int(arrives) % len(mornings)], lots, number)
                        continue
                    if arrives > now:
                        schedule(calendar, counts, arrives, number, lot.serial)
                        continue
                if lot.visit != NONE:
                    _join(stations, visits, lots, number, now, calendar, counts)
                else:
                    deliver(lots, counts, number, day, now, finished)

            station = stations[bell.station]
            if bell.ends_day:
                arrived_hours[row, bell.station], station.arrived = station.arrived, 0.0
                produced_hours[row, bell.station], station.produced = station.produced, 0.0
            elif station.busy > 0:
                _open_window(station, station.busy, _overtime_of_a_machine(station), lots, moment, calendar, counts)
    return close_run(stations, counts, waited_days, waits)
