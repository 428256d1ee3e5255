"""Parts with too few orders to stock for, and single orders that make most of a part's deviation."""

from __future__ import annotations

import numpy as np

from ..vectors import Flags, Floats, Ints
from .totals import Totals

_FEWEST_ORDERS = 3  # two orders show neither a rate nor a usual size
_LONGEST_DAYS_AN_ORDER = 125  # twice a year
_LEAST_DAYS, _LEAST_PERIODS = 60, 8  # a shorter history cannot show that orders are rare
_LAUNCH_DAYS = 20
# An order dominates when it makes half of the variance. Among few periods chance does that, so it must then also weigh
# as much as this many usual periods.
_DOMINANT_SHARE, _DOMINANT_PERIODS = 0.5, 10


def rarely_ordered(totals: Totals) -> Flags:
    """All orders of one period count as one. A part that has just begun to sell on several days is not rare."""
    busy, days = totals.quantity > 0, np.diff(totals.edges)[totals.period]
    orders = totals.sum_by_part(busy)
    earlier = totals.sum_by_part(busy & (totals.edges[totals.period + 1] <= totals.edges[-1] - _LAUNCH_DAYS))
    just_begun = (earlier == 0) & (totals.sum_by_part(busy * days) > 1)
    long_enough = (totals.own_days >= _LEAST_DAYS) & (totals.own_periods >= _LEAST_PERIODS)
    few = orders < np.maximum(_FEWEST_ORDERS, totals.own_days / _LONGEST_DAYS_AN_ORDER)
    return (orders > 0) & few & long_enough & ~just_begun


def dominant_orders(totals: Totals, mean: Floats, std: Floats) -> tuple[Ints, Floats]:
    """The entries of `totals` that dominate their part's variance, and the share of it that each makes."""
    days, periods = np.diff(totals.edges)[totals.period], totals.own_periods[totals.part]
    above = np.maximum(totals.quantity - mean[totals.part] * days, 0)
    share = above**2 / days / np.where(std > 0, std, np.inf)[totals.part] ** 2 / np.maximum(periods - 1, 1)
    entries = np.flatnonzero((share > np.maximum(_DOMINANT_SHARE, _DOMINANT_PERIODS / periods)) & (share <= 1))
    return entries, share[entries]
