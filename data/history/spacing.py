"""What the spacing of a history's dates shows: stray dates, shutdowns, and parts that start late or stop."""

from __future__ import annotations

import math

import numpy as np

from ..vectors import Ints

_STRAY_SHARE = 0.05  # of the lines, at either end
_STRAY_SILENCE_DAYS = 28  # longer than a works holiday
_STRAY_GAP_RATIO = 3
_THIN_SHARE = 0.1  # of the usual lines a day: no slack season is that quiet
_FEWEST_LINES, _FEWEST_DATES = 10, 4  # to tell what gap is usual

_LEAST_SILENCE_WORKING_DAYS = 20
_LEAST_SHUTDOWN_WORKING_DAYS = 5
_FALSE_SHUTDOWNS = 0.01  # a question costs less than a wrong window, so it may be asked more often
_SILENCE_RATIO = 2  # real orders come in bursts, so a silence must also be long by the part's own standard
_FALSE_ALARMS = 0.001  # the share of histories in which chance alone may make some slow mover look new
_UNBROKEN_TOTALS = 5  # a year has too few months for any pattern to be that rare, so a run of them is enough
_FEWEST_ORDER_DAYS = 5  # one customer's order is often entered or shipped over a few days


def main_span(dates: Ints) -> tuple[int, int]:
    """The first and last date, leaving out a few lines that lie far beyond the rest."""
    ordered = np.sort(dates)
    first, last = int(ordered[0]), int(ordered[-1])
    outer = max(1, int(_STRAY_SHARE * len(dates)))
    core = np.unique(ordered[outer:-outer])
    if len(dates) < _FEWEST_LINES or len(core) < _FEWEST_DATES:
        return first, last
    far = max(_STRAY_SILENCE_DAYS, _STRAY_GAP_RATIO * int(np.diff(core).max()))
    thin = _THIN_SHARE * (len(dates) - 2 * outer) / int(np.ptp(core) + 1)
    return -_end(-ordered[ordered <= core[0]], far, thin), _end(ordered[ordered >= core[-1]], far, thin)


def _end(outer_dates: Ints, far: int, thin: float) -> int:
    """The last date before a silence of over `far` days, or before as long a tail of under `thin` lines a day."""
    dates, lines = np.unique(outer_dates, return_counts=True)
    if len(silences := np.flatnonzero(np.diff(dates) > far)):
        dates, lines = dates[: silences[0] + 1], lines[: silences[0] + 1]
    days_left, lines_left = dates[-1] - dates, lines.sum() - np.cumsum(lines)
    cut = int(np.argmax(thin * days_left - lines_left))
    return int(dates[cut] if days_left[cut] > far else dates[-1])


def silences(busy: Ints, edges: Ints) -> list[tuple[int, int]]:
    """The first and last working day of each run of periods without any order that is too long to be chance."""
    if len(busy) < _FEWEST_DATES:
        return []
    gaps = np.diff(busy) - 1
    is_long = edges[busy[1:]] - edges[busy[:-1] + 1] >= _LEAST_SHUTDOWN_WORKING_DAYS
    others = gaps.sum() - gaps  # each is judged by how often the other periods are idle
    idle = np.maximum(others, 1) / (others + len(busy))
    chance = len(busy) * idle**gaps
    found = np.flatnonzero(is_long & (chance < _FALSE_SHUTDOWNS))
    return [(int(edges[busy[at] + 1]), int(edges[busy[at + 1]]) - 1) for at in found]


def is_burst(busy: Ints, days_per_period: float, last_period: int) -> bool:
    """Whether a part's lines are too few, or are over too soon, to show a rate of their own."""
    if days_per_period == 1 and len(busy) < _FEWEST_ORDER_DAYS:
        return True
    lasted, silent_since = (np.ptp(busy) + 1) * days_per_period, (last_period - busy[-1]) * days_per_period
    return bool(lasted < _LEAST_SILENCE_WORKING_DAYS <= silent_since)


def starts_late(busy: Ints, days_per_period: float, parts: int) -> bool:
    """Whether the silence before a part's first line is too long to be chance. `busy` lists its periods, from 0."""
    silence, others = int(busy[0]), len(busy) - 1
    if others < 2 or silence * days_per_period < _LEAST_SILENCE_WORKING_DAYS:
        return False
    if silence <= _SILENCE_RATIO * np.diff(busy).max():
        return False
    if days_per_period > 1 and len(busy) >= _UNBROKEN_TOTALS and np.diff(busy).max() == 1:
        return True
    # The chance that the periods before its last, if drawn at random, would all have missed the silence.
    before_last = int(busy[-1])
    log_chance = np.log((before_last - silence - np.arange(others)) / (before_last - np.arange(others))).sum()
    return bool(log_chance < math.log(_FALSE_ALARMS / parts))
