"""Splits totals of weeks or months into days, as unevenly as the totals' own variation implies."""

from __future__ import annotations

import zlib
from collections.abc import Sequence

import numpy as np

from ..vectors import Floats, Ints

_STEADY = 1e-12  # a squared coefficient of variation under this is rounding noise


def split_into_days(totals: Floats, lengths: Ints, names: Sequence[str]) -> Floats:
    """Periods by parts to working days by parts. NaN stays NaN, and each period keeps its total.

    Independent gamma days, given their sum, share it in proportion to fresh gamma numbers of the same shape. A period's
    days depend only on the part's name and its totals up to then, so neither row order nor the future changes them.
    """
    period, starts = np.repeat(np.arange(len(lengths)), lengths), np.cumsum(lengths) - lengths
    days = (totals / lengths[:, None])[period]
    if lengths.max(initial=1) == 1:
        return days
    variation = _squared_variation_so_far(totals, lengths)[period]
    for at, name in enumerate(names):
        varies = variation[:, at] > _STEADY
        logs = np.where(varies, _log_gamma(name, 1 / np.where(varies, variation[:, at], 1.0)), 0.0)
        weights = np.exp(logs - np.maximum.reduceat(logs, starts)[period])
        days[:, at] *= weights / (np.add.reduceat(weights, starts) / lengths)[period]
    return days


def _log_gamma(name: str, shape: Floats) -> Floats:
    """As logarithms, since gamma numbers of a very small shape underflow to 0."""
    gammas, uniforms = (np.random.default_rng([zlib.crc32(name.encode()), purpose]) for purpose in range(2))
    return np.log(gammas.standard_gamma(shape + 1)) - uniforms.standard_exponential(len(shape)) / shape


def _squared_variation_so_far(totals: Floats, lengths: Ints) -> Floats:
    """(σ/μ)² of one day, from the totals up to and including each period."""
    known = ~np.isnan(totals)
    quantity, days = np.where(known, totals, 0.0), known * lengths[:, None]
    periods, all_days, all_units = known.cumsum(axis=0), days.cumsum(axis=0), quantity.cumsum(axis=0)
    by_day = (quantity**2 / lengths[:, None]).cumsum(axis=0) * all_days
    by_period = (quantity**2).cumsum(axis=0) * periods  # equal totals in months of unequal length are steady too
    excess = np.minimum(by_day, by_period) / np.where(all_units > 0, all_units, np.inf) ** 2 - 1
    return excess * all_days / np.maximum(periods - 1, 1)
