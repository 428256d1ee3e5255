"""What the floors with routes share: the calendar of events, and how a lot comes and goes."""

from __future__ import annotations

from ....data.vectors import Floats
from ..records import Record, Records
from .jit import helper

# Rounding must not decide the order of events that fall together, so whatever happens within a moment of a station's
# bell comes after it, unless it is put two moments earlier.
MOMENT_DAYS = 1e-7


@helper
def _is_before(time: float, serial: int, event: Record) -> bool:
    return time < event.time or (time == event.time and serial < event.serial)


@helper
def schedule(calendar: Records, counts: Record, time: float, lot: int, serial: int) -> None:
    """The calendar is a binary heap. Numba's heapq needs a list, which is slow to pass in and cannot be pickled."""
    at = counts.events
    counts.events += 1
    while at > 0 and _is_before(time, serial, calendar[(at - 1) >> 1]):
        calendar[at] = calendar[(at - 1) >> 1]
        at = (at - 1) >> 1
    calendar[at].time, calendar[at].lot, calendar[at].serial = time, lot, serial


@helper
def next_event(calendar: Records, counts: Record) -> tuple[float, int]:
    """Takes the first off the calendar, and returns its time and its lot."""
    first = calendar[0].time, calendar[0].lot
    counts.events -= 1
    last, at, child = counts.events, 0, 1
    while child < last:
        child += _is_before(calendar[child + 1].time, calendar[child + 1].serial, calendar[child])
        if not _is_before(calendar[child].time, calendar[child].serial, calendar[last]):
            break
        calendar[at] = calendar[child]
        at, child = child, 2 * child + 1
    calendar[at] = calendar[last]
    return first


@helper
def admit(lots: Records, counts: Record, starting: Records, at: int) -> int:
    """Gives a lot that starts an unused record, and returns its number."""
    number = counts.free
    counts.free = lots[number].behind
    lots[number] = starting[at]
    lots[number].serial = counts.admitted
    counts.admitted += 1
    return number


@helper
def deliver(lots: Records, counts: Record, number: int, day: int, now: float, finished: Records) -> None:
    lots[number].finished, lots[number].time = day, now
    finished[counts.delivered] = lots[number]
    counts.delivered += 1
    lots[number].behind, counts.free = counts.free, number


@helper
def close_run(stations: Records, counts: Record, waited_days: Floats, waits: Floats) -> int:
    """Hands over the stations' sums, and returns how many lots finished."""
    for at in range(len(stations)):
        waited_days[at], waits[at] = stations[at].waited, stations[at].waits
        stations[at].waited = stations[at].waits = 0.0
    delivered, counts.delivered = counts.delivered, 0
    return delivered
