"""The loops of the paced floor and of the Poisson floor. `floors/` describes their records."""

from __future__ import annotations

from ....data.vectors import Floats, Ints
from ..records import NONE, Record, Records
from .jit import cached, helper
from .traffic import MOMENT_DAYS, admit, close_run, deliver, next_event, schedule


@helper
def _set_speed(station: Record, lots: Records, now: float, calendar: Records, counts: Record) -> None:
    """A finish goes on the calendar only if it comes before the next adjustment, so no event is ever cancelled."""
    station.since = now
    station.speed = max(station.rate, station.least_speed)
    finish = now + station.left / station.speed if station.left > 0 else now
    if finish < station.next_adjustment - MOMENT_DAYS:
        schedule(calendar, counts, finish, station.first, lots[station.first].serial)


@helper
def _start(station: Record, lots: Records, now: float, calendar: Records, counts: Record) -> None:
    hours = lots[station.first].left
    station.started, station.left = now, hours
    station.least_speed = hours / (station.planned_days + hours / station.hours_per_day)
    _set_speed(station, lots, now, calendar, counts)


@helper
def _book(station: Record, hours: float) -> None:
    station.left -= hours
    station.backlog -= hours
    station.produced += hours


@helper
def _join(
    station: Record, visit: Record, lots: Records, number: int, now: float, calendar: Records, counts: Record
) -> None:
    lot = lots[number]
    lot.came, lot.behind, lot.at_station = now, NONE, True
    lot.left = visit.run_hours * lot.quantity + visit.setup_hours
    station.arrived += lot.left
    station.backlog += lot.left
    if station.first == NONE:
        station.first = number
        _start(station, lots, now, calendar, counts)
    else:
        lots[station.last].behind = number
    station.last = number


@helper
def _leave(station: Record, visit: Record, lot: Record, now: float) -> float:
    """Returns when the lot reaches its next stop. It stays as long as one machine needs, without holding up others."""
    machine_days = lot.left / station.hours_per_day
    leaves = max(now, station.started + machine_days)
    _book(station, station.left)
    station.waited += leaves - lot.came - machine_days
    station.waits += 1
    station.first = lot.behind
    if station.first == NONE:
        station.backlog = 0.0
    lot.visit, lot.at_station = visit.following, False
    return leaves + visit.move_days


@cached
def run_paced(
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
    """Runs a day for each row of the hours, and fills a `Throughput`. A bell is an adjustment."""
    counts, following = counters[0], 0
    for row in range(len(arrived_hours)):
        day = first_day + row
        while following < len(starting) and starting[following].started <= day:
            number = admit(lots, counts, starting, following)
            following += 1
            visit = visits[lots[number].visit]
            if visit.days_before > 0:
                schedule(calendar, counts, day + visit.days_before - 2 * MOMENT_DAYS, number, lots[number].serial)
            else:
                _join(stations[visit.station], visit, lots, number, float(day), calendar, counts)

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
                    if station.first != NONE:
                        _start(station, lots, now, calendar, counts)
                    if arrives > now:
                        schedule(calendar, counts, arrives, number, lot.serial)
                        continue
                if lot.visit != NONE:
                    visit = visits[lot.visit]
                    _join(stations[visit.station], visit, lots, number, now, calendar, counts)
                else:
                    deliver(lots, counts, number, day, now, finished)

            station = stations[bell.station]
            if station.first != NONE:
                _book(station, min(station.speed * (moment - station.since), station.left))
                station.since = moment
            if bell.ends_day:
                arrived_hours[row, bell.station], station.arrived = station.arrived, 0.0
                produced_hours[row, bell.station], station.produced = station.produced, 0.0
            else:
                station.rate = station.backlog / station.planned_days
                station.next_adjustment = day + bell.next_time
                if station.first != NONE:
                    _set_speed(station, lots, moment, calendar, counts)
    return close_run(stations, counts, waited_days, waits)


@cached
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
