"""Each part's demand by period, after returns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..vectors import Flags, Floats, Ints

_NOISE = 1e-12  # what is left of 0.1 + 0.2 after a return of 0.3, as a share of it


@dataclass(frozen=True, eq=False)
class Totals:
    """One entry for each part and period with a line, sorted by part and then period. Periods count from 0."""

    part: Ints
    period: Ints
    quantity: Floats
    edges: Ints  # the working days before each period, and last their total
    first: Ints  # by part, the first period of its own window
    last: Ints

    def __post_init__(self) -> None:
        for values in vars(self).values():
            values.flags.writeable = False

    @property
    def own_periods(self) -> Ints:
        return self.last - self.first + 1

    @property
    def own_days(self) -> Ints:
        return self.edges[self.last + 1] - self.edges[self.first]

    def sum_by_part(self, values: Floats | Ints | Flags) -> Floats:
        return np.bincount(self.part, values, len(self.first)).astype(float, copy=False)

    def table(self, parts: Ints, outside: float) -> Floats:
        """Periods by `parts`, with `outside` beyond a part's own window."""
        periods = np.arange(len(self.edges) - 1)[:, None]
        table = np.where((periods >= self.first[parts]) & (periods <= self.last[parts]), 0.0, outside)
        column = np.full(len(self.first), -1)
        column[parts] = np.arange(len(parts))
        wanted = column[self.part] >= 0
        table[self.period[wanted], column[self.part[wanted]]] = self.quantity[wanted]
        return table

    def before(self, period: int) -> Totals:
        """The periods before that one. A part that starts later has an empty window."""
        kept, first = self.period < period, np.minimum(self.first, period)
        last = np.maximum(np.minimum(self.last, period - 1), first - 1)
        return Totals(self.part[kept], self.period[kept], self.quantity[kept], self.edges[: period + 1], first, last)


def add_up(part: Ints, period: Ints, quantity: Floats, periods: int) -> tuple[Ints, Ints, Floats]:
    keys, index = np.unique(part * periods + period, return_inverse=True)
    return keys // periods, keys % periods, np.bincount(index, quantity, len(keys)).astype(float, copy=False)


def net_of_returns(part: Ints, period: Ints, quantity: Floats, periods: int) -> tuple[Ints, Ints, Floats, float]:
    """Totals in which a negative line has cancelled its part's latest earlier orders, and the units it could not."""
    owner, when, totals = add_up(part, period, quantity, periods)
    totals[np.abs(totals) < _NOISE * add_up(part, period, np.abs(quantity), periods)[2]] = 0.0
    unmatched = 0.0
    for at in np.flatnonzero(totals < 0).tolist():
        returned = owed = -totals[at]
        totals[at] = 0.0
        earlier = at - 1
        while owed > _NOISE * returned and earlier >= 0 and owner[earlier] == owner[at]:
            left = totals[earlier] - owed
            totals[earlier], owed = (left if left > _NOISE * returned else 0.0), max(-left, 0.0)
            earlier -= 1
        unmatched += owed if owed > _NOISE * returned else 0.0
    return owner, when, totals, unmatched
