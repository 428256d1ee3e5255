"""The periods that demand may be totalled by, and the working days in them. Dates are ordinals."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .vectors import Ints

_NUMPY_DAY_ZERO = dt.date(1970, 1, 1).toordinal()


class Period(NamedTuple):
    name: str
    adjective: str
    weeks: int = 0
    months: int = 0

    @property
    def rough_days(self) -> int:
        return 7 * self.weeks + 30 * self.months or 1


DAY = Period("day", "daily")
WEEK = Period("week", "weekly", weeks=1)
TWO_WEEKS = Period("2 weeks", "two-weekly", weeks=2)
FOUR_WEEKS = Period("4 weeks", "four-weekly", weeks=4)
MONTH = Period("month", "monthly", months=1)
QUARTER = Period("quarter", "quarterly", months=3)
PERIODS = (DAY, WEEK, TWO_WEEKS, FOUR_WEEKS, MONTH, QUARTER)


def week_and_weekday(dates: Ints) -> tuple[Ints, Ints]:
    return np.divmod(dates - 1, 7)  # ordinal 1 is a Monday


def month_number(dates: Ints) -> Ints:
    return (dates - _NUMPY_DAY_ZERO).astype("datetime64[D]").astype("datetime64[M]").astype(np.intp)


def month_start(months: Ints) -> Ints:
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.intp) + _NUMPY_DAY_ZERO


def as_date(ordinal: float | np.integer) -> dt.date:
    return dt.date.fromordinal(int(ordinal))


@dataclass(frozen=True)
class Calendar:
    """Numbers working days, and periods, without gaps."""

    period: Period
    days_per_week: int
    first_week: int = 0  # a period of several weeks starts with this one

    def working_day(self, dates: Ints) -> Ints:
        """A day off gets the number of the next working day."""
        week, weekday = week_and_weekday(dates)
        return week * self.days_per_week + np.minimum(weekday, self.days_per_week)

    def date_of(self, working_days: Ints) -> Ints:
        week, weekday = np.divmod(working_days, self.days_per_week)
        return 7 * week + weekday + 1

    def period_of(self, dates: Ints) -> Ints:
        if self.period.months:
            return month_number(dates) // self.period.months
        if self.period.weeks:
            return (week_and_weekday(dates)[0] - self.first_week) // self.period.weeks
        return self.working_day(dates)

    def period_from(self, dates: Ints) -> Ints:
        """The period of the first working day on or after each date."""
        return self.period_of(self.date_of(self.working_day(dates)))

    def period_until(self, dates: Ints) -> Ints:
        """The period of the last working day on or before each date."""
        return self.period_of(self.date_of(self.working_day(dates + 1) - 1))

    def start_of(self, periods: Ints) -> Ints:
        if self.period.months:
            return month_start(periods * self.period.months)
        if self.period.weeks:
            return 7 * (periods * self.period.weeks + self.first_week) + 1
        return self.date_of(periods)
