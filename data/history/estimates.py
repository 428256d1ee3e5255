"""The mean, deviation and drift of daily demand, from each part's totals over its own window."""

from __future__ import annotations

import numpy as np

from ..schema import MOST_DRIFT
from ..vectors import Floats
from .totals import Totals

BLOCK_DAYS = 40  # long enough to average out single orders, and short enough for a year to hold six


def daily_mean(totals: Totals) -> Floats:
    return totals.sum_by_part(totals.quantity) / np.maximum(totals.own_days, 1)


def daily_deviation(totals: Totals, mean: Floats) -> Floats:
    """A total over n independent days has n times the variance of one day."""
    days = np.diff(totals.edges)[totals.period]
    quiet_days = totals.own_days - totals.sum_by_part(days)
    squares = totals.sum_by_part((totals.quantity - mean[totals.part] * days) ** 2 / days) + quiet_days * mean**2
    if np.ptp(np.diff(totals.edges)):
        # Equal totals in months of unequal length are steady demand too: the calendar is no variation.
        periods = np.maximum(totals.own_periods, 1)
        usual_days = np.maximum(totals.own_days, 1) / periods
        usual = totals.sum_by_part(totals.quantity) / periods
        quiet = periods - totals.sum_by_part(np.ones(len(days)))
        unscaled = totals.sum_by_part((totals.quantity - usual[totals.part]) ** 2) + quiet * usual**2
        squares = np.minimum(squares, unscaled / usual_days)
    return np.sqrt(squares / np.maximum(totals.own_periods - 1, 1))


def drift(totals: Totals, mean: Floats, std: Floats) -> Floats:
    """The coefficient of variation of demand's level, as seen from the estimated mean."""
    scale = np.where(mean > 0, mean, np.inf)
    blocks, excess = _block_variance_beyond_noise(totals, std)
    own = excess / scale**2
    weight = np.where(mean > 0, np.maximum(blocks - 1, 0), 0)
    of_all_parts = max(float(np.average(own, weights=weight)), 0.0) if weight.any() else 0.0
    # A few blocks say little about one part, so the other parts have half the say.
    level = np.where(weight > 0, (np.maximum(own, 0) + of_all_parts) / 2, of_all_parts)
    error_of_mean = level / np.maximum(blocks, 1) + (std / scale) ** 2 / np.maximum(totals.own_days, 1)
    return np.where(mean > 0, np.minimum(np.sqrt(level + error_of_mean), MOST_DRIFT), 0.0)


def _block_variance_beyond_noise(totals: Totals, std: Floats) -> tuple[Floats, Floats]:
    """Each part's number of whole blocks, counted back from its last day, and what σ leaves of their variance."""
    size = max(1, round(BLOCK_DAYS / np.diff(totals.edges).mean()))
    blocks = totals.own_periods // size
    number = np.arange(blocks.max() + 1)
    whole = number < blocks[:, None]
    ends = np.maximum(totals.last[:, None] + 1 - size * number, 0)
    days = np.maximum(totals.edges[ends] - totals.edges[np.maximum(ends - size, 0)], 1)
    sums = np.zeros(whole.shape)
    np.add.at(sums, (totals.part, (totals.last[totals.part] - totals.period) // size), totals.quantity)

    def average(values: Floats) -> Floats:
        return (values * whole).sum(axis=1) / np.maximum(blocks, 1)

    means = sums / days
    variance = average((means - average(means)[:, None]) ** 2) * blocks / np.maximum(blocks - 1, 1)
    return blocks.astype(float), variance - std**2 * average(1 / days)
