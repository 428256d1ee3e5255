"""The forecast, as it was read."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass

import numpy as np

from ..periods import Calendar, as_date
from ..vectors import Flags, Floats, Ints

REVIEW_DAYS = 21  # working days: a plan is made again about once a month


@dataclass(frozen=True, eq=False)
class Forecast:
    """`Shop.forecast`. Its days are working days, counted from the first that is planned for."""

    label: str
    calendar: Calendar
    start: int  # the calendar's number of day 0
    parts: Ints  # rows of the parts table
    daily: Floats  # days by `parts`; NaN where the forecast says nothing
    gives_demand: Flags  # by row: the part has no demand_mean, and too few orders to go by
    borrows_variation: Flags  # by row: and no demand_std either

    def __post_init__(self) -> None:
        for values in (self.parts, self.daily, self.gives_demand, self.borrows_variation):
            values.flags.writeable = False

    def date(self, day: int) -> dt.date:
        return as_date(self.calendar.date_of(np.array([self.start + day]))[0])

    @property
    def overall_mean(self) -> Floats:
        """Each part's daily mean over all that is still to come."""
        return self.mean_over(np.full(len(self.parts), len(self.daily)), np.zeros(len(self.parts)))

    def mean_over(self, days: Ints, level: Floats) -> Floats:
        """Each part's daily mean over its first `days`, skipping gaps.

        `level` is its demand without a forecast. That holds until its forecast begins, and if it says nothing at all.
        """
        known, day = ~np.isnan(self.daily), np.arange(len(self.daily))[:, None]
        rates = np.where((day < known.argmax(axis=0)) & (level > 0), level, self.daily)
        counts = ~np.isnan(rates) & (day < days)
        return np.where(counts.any(axis=0), np.where(counts, rates, 0).sum(axis=0) / counts.sum(axis=0).clip(1), level)
