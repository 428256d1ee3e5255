"""Tells totals of weeks, months or quarters from order lines, by the rhythm of their dates."""

from __future__ import annotations

import numpy as np

from ..periods import (
    DAY,
    FISCAL_MONTHS,
    FOUR_WEEKS,
    MONTH,
    QUARTER,
    TWO_WEEKS,
    WEEK,
    Calendar,
    Period,
    month_number,
    month_start,
    week_and_weekday,
)
from ..vectors import Ints

_FEWEST_TOTALS = 3  # two dates have only one gap, so they show no rhythm
_NO_COINCIDENCE = 6  # random orders share a weekday this often in 1 history of 3,000
_ON_THE_BEAT = 0.75  # of the dates; holidays move the others
_WEEKEND_DAYS = 2  # how far the first working day of a month may lie from its first day
_LEEWAY_DAYS = {WEEK: 0, MONTH: 4}  # months differ in length, and a date may avoid the weekend
_EVEN_SHARE, _EVEN_LEEWAY = 0.9, 0.25  # of random orders' gaps, under a fifth are that near their median


def find_period(part: Ints, dates: Ints) -> Period:
    """The period of which the lines are totals, or DAY for order lines."""
    different = np.unique(dates)
    period = _strict_period(different, are_shared=len(dates) >= 2 * len(different))
    if period != DAY:
        return period
    return next((each for each in _LEEWAY_DAYS if _has_a_few_odd_dates(each, part, dates)), DAY)


def _strict_period(dates: Ints, are_shared: bool) -> Period:
    month = month_number(dates)
    since_start, until_end = dates - month_start(month), month_start(month + 1) - 1 - dates
    if len(dates) < _FEWEST_TOTALS:
        on_edges = (since_start == 0).all() or (until_end == 0).all()
        return MONTH if on_edges and np.ptp(month) == 1 else DAY
    gaps = np.diff(dates)
    if fiscal := _fiscal_months(gaps):
        return fiscal
    for period in (TWO_WEEKS, FOUR_WEEKS):
        if np.median(gaps) == np.gcd.reduce(gaps) == period.rough_days:
            return period
    if (np.diff(month) > 0).all():
        same_day = np.ptp(since_start) == 0 or np.ptp(until_end) == 0
        # A few single orders may all fall in a month's first week by chance.
        margin = WEEK.rough_days - 1 if are_shared or len(dates) >= _NO_COINCIDENCE else _WEEKEND_DAYS
        if same_day or min(since_start.max(), until_end.max()) <= margin:
            if np.median(np.diff(month)) == np.gcd.reduce(np.diff(month)) == QUARTER.months:
                return QUARTER
            if np.median(np.diff(month)) == 1 or same_day:
                return MONTH
    week, weekday = week_and_weekday(dates)
    regular = np.bincount(weekday).max() / len(dates)
    if (np.diff(week) > 0).all():
        weekly = np.median(np.diff(week)) == 1
        if len(dates) < _NO_COINCIDENCE:
            return WEEK if weekly and regular == 1 else DAY
        if regular == 1 or (weekly and regular >= _ON_THE_BEAT):
            return WEEK
    # Some systems split the week in which a month or a year ends.
    off_beat = weekday != np.bincount(weekday).argmax()
    splits_weeks = regular >= _ON_THE_BEAT and ((since_start == 0) | (until_end == 0))[off_beat].all()
    return WEEK if splits_weeks and len(dates) >= _NO_COINCIDENCE else DAY


def _fiscal_months(gaps: Ints) -> Period | None:
    """Three periods in a row make a quarter of 13 weeks, or of 14 in a year of 53."""
    weeks = gaps // 7
    if len(gaps) < _NO_COINCIDENCE - 1 or (gaps % 7).any() or weeks.min() < 4:
        return None
    quarters = np.convolve(weeks, [1, 1, 1], "valid")[np.convolve(weeks > 6, [1, 1, 1], "valid") == 0]
    if len(quarters) < 2 or np.median(quarters) != 13 or not np.isin(quarters, (13, 14)).all():
        return None
    return next((period for period in FISCAL_MONTHS if period.pattern == tuple(weeks[:3])), FISCAL_MONTHS[0])


def _has_a_few_odd_dates(period: Period, part: Ints, dates: Ints) -> bool:
    """Totals among which a date was mistyped, moved off a weekend, or is the day of the export."""
    calendar, different = Calendar(tuple(range(7)), period=period), np.unique(dates)
    firsts = different[np.unique(calendar.period_of(different), return_index=True)[1]]
    if len(firsts) < max(_NO_COINCIDENCE, _ON_THE_BEAT * len(different)):
        return False
    one_date_each = len(_own_gaps(part, calendar.period_of(dates))) == len(_own_gaps(part, dates))
    on_the_beat = np.abs(np.diff(firsts) - period.rough_days) <= _LEEWAY_DAYS[period]
    return one_date_each and bool(on_the_beat.mean() >= _ON_THE_BEAT)


def even_gap(part: Ints, dates: Ints) -> int:
    """The days from one date of a part to its next, if that is nearly always about the same. Else 0."""
    gaps = _own_gaps(part, dates)
    if len(gaps) < _NO_COINCIDENCE:
        return 0
    usual = np.median(gaps)
    return round(usual) if (np.abs(gaps - usual) <= _EVEN_LEEWAY * usual).mean() >= _EVEN_SHARE else 0


def _own_gaps(part: Ints, times: Ints) -> Ints:
    span = np.ptp(times) + 1
    owner, time = np.divmod(np.unique(part * span + times - times.min()), span)
    return np.diff(time)[np.diff(owner) == 0]
