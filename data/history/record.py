"""A shop's order history, as it was counted."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ..periods import Calendar, as_date
from ..vectors import Flags, Floats, Ints
from .lines import Lines, Rules
from .totals import Totals
from .uneven_days import split_into_days


@dataclass(frozen=True, eq=False)
class Counted:
    """What came of counting the lines."""

    calendar: Calendar
    first_period: int
    totals: Totals
    lines_used: int
    returns: int  # among the lines used
    left_out: tuple[tuple[str, int], ...]

    def date(self, day: int) -> dt.date:
        """The date of a working day, counted from 0."""
        start = self.calendar.working_day(self.calendar.start_of(np.array([self.first_period])))
        return as_date(self.calendar.date_of(start + day)[0])


@dataclass(frozen=True, eq=False)
class History:
    """`Shop.history`. Flags have an entry for each of `Shop.part_names`."""

    lines: Lines  # before any was left out for its date, so that an earlier part can be counted afresh
    rules: Rules
    counted: Counted
    gives_demand: Flags
    gives_drift: Flags
    gives_common_share: Flags
    active: Ints  # the positions of the items with demand of their own
    names: tuple[str, ...]  # `Shop.part_names`

    def __post_init__(self) -> None:
        for values in (*vars(self).values(), *vars(self.lines).values(), *vars(self.rules).values()):
            if isinstance(values, np.ndarray):
                values.flags.writeable = False

    @property
    def period(self) -> str:
        return self.counted.calendar.period.name

    @property
    def working_days(self) -> int:
        return int(self.counted.totals.edges[-1])

    @property
    def first_date(self) -> dt.date:
        return self.counted.date(0)

    @property
    def last_date(self) -> dt.date:
        return self.counted.date(self.working_days - 1)

    @property
    def left_out(self) -> dict[str, int]:
        """The number of lines for each reason."""
        lines: Counter[str] = Counter()
        for reason, number in self.counted.left_out:
            lines[reason] += number
        return dict(lines)

    def with_demand(self, own_mean: Floats) -> History:
        """For a shop whose items have these means."""
        return replace(self, active=np.flatnonzero(own_mean > 0))

    def apart_from(self, parts: Flags) -> History:
        """With these parts' demand from elsewhere."""
        return replace(
            self,
            gives_demand=self.gives_demand & ~parts,
            gives_drift=self.gives_drift & ~parts,
            gives_common_share=self.gives_common_share & ~parts,
        )

    def own_window(self, part: int) -> tuple[dt.date, dt.date]:
        totals = self.counted.totals
        first, last = int(totals.edges[totals.first[part]]), int(totals.edges[totals.last[part] + 1]) - 1
        return self.counted.date(first), self.counted.date(last)

    def daily_demand(self) -> Floats:
        """Working days by `active`. NaN outside a part's own window, and where its demand was given."""
        return self.days_of(self.active, np.nan)

    def days_of(self, parts: Ints, outside: float) -> Floats:
        """Working days by `parts`, with `outside` beyond a part's own window, and NaN where its demand was given."""
        totals = self.counted.totals
        days = split_into_days(totals.table(parts, np.nan), np.diff(totals.edges), [self.names[at] for at in parts])
        return np.where(self.gives_demand[parts], np.where(np.isnan(days), outside, days), np.nan)
