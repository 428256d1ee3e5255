"""The shop's calendar: its working days, and the periods that demand may be totalled by. Dates are ordinals."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .vectors import Flags, Floats, Ints

_NUMPY_DAY_ZERO = dt.date(1970, 1, 1).toordinal()
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_SUNDAY = 6
_QUARTERS_BEYOND = 400  # how far fiscal periods are continued on either side of those that are known


class Period(NamedTuple):
    name: str
    adjective: str
    weeks: int = 0
    months: int = 0
    pattern: tuple[int, ...] = ()  # the weeks in each fiscal month of a quarter

    @property
    def rough_days(self) -> int:
        return 7 * self.weeks + 30 * self.months or 1


DAY = Period("day", "daily")
WEEK = Period("week", "weekly", weeks=1)
TWO_WEEKS = Period("2 weeks", "two-weekly", weeks=2)
FOUR_WEEKS = Period("4 weeks", "four-weekly", weeks=4)
MONTH = Period("month", "monthly", months=1)
QUARTER = Period("quarter", "quarterly", months=3)
FISCAL_MONTHS = tuple(
    Period(name, name, months=1, pattern=tuple(map(int, name.split("-")))) for name in ("4-4-5", "4-5-4", "5-4-4")
)
PERIODS = (DAY, WEEK, TWO_WEEKS, FOUR_WEEKS, MONTH, QUARTER, *FISCAL_MONTHS)


def week_and_weekday(dates: Ints) -> tuple[Ints, Ints]:
    return np.divmod(dates - 1, 7)  # ordinal 1 is a Monday


def month_number(dates: Ints) -> Ints:
    return (dates - _NUMPY_DAY_ZERO).astype("datetime64[D]").astype("datetime64[M]").astype(np.intp)


def month_start(months: Ints) -> Ints:
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.intp) + _NUMPY_DAY_ZERO


def as_date(ordinal: float | np.integer) -> dt.date:
    return dt.date.fromordinal(int(ordinal))


def _skipping(numbers: Ints, gaps: Ints) -> Ints:
    """Renumbers without the sorted `gaps`. A gap gets the number of what follows it."""
    return numbers - np.searchsorted(gaps, numbers) if len(gaps) else numbers


def _unskipping(numbers: Ints, gaps: Ints) -> Ints:
    return numbers + np.searchsorted(gaps - np.arange(len(gaps)), numbers, "right") if len(gaps) else numbers


@dataclass(frozen=True)
class Calendar:
    """Numbers working days, and periods that have any, without gaps."""

    weekdays: tuple[int, ...] = (0, 1, 2, 3, 4)  # sorted, and 0 is Monday
    shutdowns: tuple[tuple[int, int], ...] = ()  # first and last date
    period: Period = DAY
    first_week: int = 0  # a period of several weeks starts with this one
    fiscal_weeks: tuple[int, ...] = ()  # the weeks that start fiscal months; without them, those of the ISO year
    starts_on_sunday: bool = False  # a fiscal month, whichever days are worked

    @property
    def days_per_week(self) -> int:
        return len(self.weekdays)

    def working_day(self, dates: Ints) -> Ints:
        """A day off gets the number of the next working day."""
        return _skipping(self._weekday_number(dates), self._shut_days)

    def date_of(self, working_days: Ints) -> Ints:
        week, place = np.divmod(_unskipping(working_days, self._shut_days), self.days_per_week)
        return 7 * week + np.array(self.weekdays)[place] + 1

    def is_working(self, dates: Ints) -> Flags:
        return self.working_day(dates + 1) > self.working_day(dates)

    def after(self, date: dt.date, working_days: int) -> dt.date:
        """The date so many working days after the first working day from `date` on."""
        return as_date(self.date_of(self.working_day(np.array([date.toordinal()])) + working_days)[0])

    def for_totals(self, period: Period, dates: Ints, quantities: Floats) -> Calendar:
        """The same days, in periods that fit totals with these dates."""
        weeks = self._week(dates)
        calendar = replace(self, period=period, first_week=int(weeks.min()), fiscal_weeks=(), starts_on_sunday=False)
        if not period.pattern or len(np.unique(weeks)) < 2 or np.ptp(week_and_weekday(dates)[1]):
            return calendar
        return calendar._in_fiscal_months(dates, quantities)

    def period_of(self, dates: Ints) -> Ints:
        if self.period == DAY:
            return self.working_day(dates)
        return _skipping(self._any_period_of(dates), self._shut_periods)

    def period_from(self, dates: Ints) -> Ints:
        """The period of the first working day on or after each date."""
        return self.period_of(self.date_of(self.working_day(dates)))

    def period_until(self, dates: Ints) -> Ints:
        """The period of the last working day on or before each date."""
        return self.period_of(self.date_of(self.working_day(dates + 1) - 1))

    def start_of(self, periods: Ints) -> Ints:
        if self.period == DAY:
            return self.date_of(periods)
        return self._start_of_any(_unskipping(periods, self._shut_periods))

    @property
    def shutdowns_text(self) -> str:
        return "; ".join(map(span_text, self.shutdowns))

    @property
    def week_text(self) -> str:
        days = sorted(self.weekdays, key=lambda day: (day - self._week_start) % 7)
        if len(days) > 2 and (days[-1] - days[0]) % 7 == len(days) - 1:
            return f"{WEEKDAYS[days[0]]}-{WEEKDAYS[days[-1]]}"
        return "; ".join(WEEKDAYS[day] for day in days)

    @cached_property
    def _week_start(self) -> int:
        """Monday, or before it the working days that run into it, as Sunday does in a week from Sunday to Thursday."""
        start = -1 if self.starts_on_sunday else 0
        while 0 in self.weekdays and self.days_per_week < 7 and (start - 1) % 7 in self.weekdays:
            start -= 1
        return start

    def _week(self, dates: Ints) -> Ints:
        return week_and_weekday(dates - self._week_start)[0]

    def _weekday_number(self, dates: Ints) -> Ints:
        week, weekday = week_and_weekday(dates)
        return week * self.days_per_week + np.searchsorted(self.weekdays, np.arange(7))[weekday]

    @cached_property
    def _shut_days(self) -> Ints:
        spans = [np.arange(*self._weekday_number(np.array([first, last + 1]))) for first, last in self.shutdowns]
        return np.unique(np.concatenate([np.zeros(0, dtype=np.intp), *spans]))

    @cached_property
    def _shut_periods(self) -> Ints:
        spans = [np.arange(first, last + 1) for first, last in self.shutdowns]
        periods = np.unique(self._any_period_of(np.concatenate([np.zeros(0, dtype=np.intp), *spans])))
        first, beyond = (self.working_day(self._start_of_any(each)) for each in (periods, periods + 1))
        return periods[first == beyond]

    def _any_period_of(self, dates: Ints) -> Ints:
        if self.fiscal_weeks:
            return np.searchsorted(self._all_fiscal_weeks, self._week(dates), "right") - 1
        if self.period.months:
            return month_number(dates) // self.period.months
        return (self._week(dates) - self.first_week) // self.period.weeks

    def _start_of_any(self, periods: Ints) -> Ints:
        if self.fiscal_weeks:
            weeks = self._all_fiscal_weeks.take(periods, mode="clip")
        elif self.period.pattern:
            month = periods % 12
            january_4 = month_start(periods - month) + 3  # always in week 1
            weeks = week_and_weekday(january_4)[0] + np.cumsum([0, *self.period.pattern * 4])[month]
        elif self.period.months:
            return month_start(periods * self.period.months)
        else:
            weeks = periods * self.period.weeks + self.first_week
        return 7 * weeks + 1 + self._week_start

    @cached_property
    def _all_fiscal_weeks(self) -> Ints:
        known, quarters = np.array(self.fiscal_weeks), 13 * np.arange(1, _QUARTERS_BEYOND)[:, None]
        return np.concatenate([(known[:3] - quarters[::-1]).ravel(), known, (known[-3:] + quarters).ravel()])

    def _in_fiscal_months(self, dates: Ints, quantities: Floats) -> Calendar:
        """The dates themselves mark the periods, so that a year of 53 weeks needs no rule."""
        marks, index = np.unique(self._week(dates), return_inverse=True)
        weeks = [int(marks[0])]
        for mark in marks[1:].tolist():  # a period without any line has no mark
            pieces = max(1, round((mark - weeks[-1]) * 3 / 13))
            weeks += np.linspace(weeks[-1], mark, pieces + 1)[1:].round().astype(int).tolist()
        if len(weeks) < 3:
            weeks.append(weeks[-1] + self.period.pattern[1])
        weekday = int(week_and_weekday(dates[:1])[1][0])
        are_ends = (weekday - self._week_start) % 7 > 2
        if weekday == _SUNDAY and self._week_start == 0:
            # A Sunday ends some calendars' periods and starts others'. The right lengths make demand steadier.
            lengths = np.diff([weeks[2] - 13, *weeks, weeks[-3] + 13])
            at, totals = np.searchsorted(weeks, marks), np.bincount(index, quantities)
            if np.std(totals / lengths[at + 1]) <= np.std(totals / lengths[at]):
                return replace(self, fiscal_weeks=tuple(week + 1 for week in weeks), starts_on_sunday=True)
        return replace(self, fiscal_weeks=tuple(week + are_ends for week in weeks))


def span_text(span: tuple[int, int]) -> str:
    return " to ".join(str(as_date(date)) for date in dict.fromkeys(span))
