"""The mean, deviation, drift and level of daily demand, from each part's totals over its own window."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..schema import MOST_DRIFT
from ..vectors import Flags, Floats
from .totals import Totals

BLOCK_DAYS = 40  # long enough to average out single orders, and short enough for a year to hold six
_SHORT_HALF_LIFE_DAYS, _LONG_HALF_LIFE_DAYS = 10, 250
_LARGEST_USUAL_MOVE = 0.3  # of a level from its long-run mean; a larger drift is a season or a launch
_STANDARD_ERRORS = 2  # one order alone, however large, lifts the recent mean by under 2 of them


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


def drift(totals: Totals, mean: Floats, std: Floats, pooled: Flags | bool = True) -> Floats:
    """The coefficient of variation of demand's level, as seen from the estimated mean.

    Only the `pooled` parts have a say in the others' figures.
    """
    scale = np.where(mean > 0, mean, np.inf)
    blocks, excess = _block_variance_beyond_noise(totals, std)
    own = excess / scale**2
    weight = np.where((mean > 0) & pooled, np.maximum(blocks - 1, 0), 0)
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


def level(totals: Totals, mean: Floats, std: Floats, drift: Floats) -> Floats:
    """The long-run mean, moved towards the last weeks' as far as those stand out from the part's own noise."""
    short, long = (_fading_mean(totals, days) for days in (_SHORT_HALF_LIFE_DAYS, _LONG_HALF_LIFE_DAYS))
    rise = short.mean - long.mean
    noise = (std / np.where(mean > 0, mean, np.inf)) ** 2 / short.days
    move = np.minimum(_LARGEST_USUAL_MOVE, drift)  # a level that never moved is not chased
    trust = 1 - noise / np.maximum(move**2 + noise, np.finfo(float).tiny)
    # A steep rise swells σ, and so would pass for noise. Against the last weeks' own scatter it still stands out.
    steep = 1 - _STANDARD_ERRORS**2 * short.squared_error / np.where(rise > 0, rise, np.nan) ** 2
    return long.mean + np.fmax(trust, steep) * rise


class _FadingMean(NamedTuple):
    mean: Floats
    days: Floats  # the equally weighted days that it is worth
    squared_error: Floats  # by the scatter around it; infinite where there is one period


def _fading_mean(totals: Totals, half_life_days: float) -> _FadingMean:
    """With weights that halve with age."""
    ends, days = totals.edges[1:], np.diff(totals.edges)
    # Most parts share one window, so the weights are added up once for each window.
    windows, window = np.unique(np.column_stack([totals.first, totals.last]), axis=0, return_inverse=True)
    sums = np.ones((3, len(windows)))
    for at, (first, last) in enumerate(windows):
        weight, own_days = 0.5 ** ((ends[last] - ends[first : last + 1]) / half_life_days), days[first : last + 1]
        if len(own_days):
            sums[:, at] = weight @ own_days, weight**2 @ own_days, weight**2 @ own_days**2
    total, by_day, by_period = sums[:, window.ravel()]
    weight = 0.5 ** ((ends[totals.last[totals.part]] - ends[totals.period]) / half_life_days)
    mean = totals.sum_by_part(weight * totals.quantity) / total
    scatter = np.maximum(totals.sum_by_part(weight * totals.quantity**2 / days[totals.period]) / total - mean**2, 0)
    freedom = total**2 / by_period - 1
    return _FadingMean(mean, total**2 / by_day, np.where(freedom > 0, scatter / freedom.clip(1e-9), np.inf))
