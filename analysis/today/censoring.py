"""Open orders are the slow ones, so leaving them out would flatter the mean lead time."""

from __future__ import annotations

import numpy as np

from ...data.vectors import Flags, Floats


def completed_days(days: Floats, is_open: Flags) -> Floats:
    """Gives each open order the mean time of those that took longer, by the Kaplan-Meier estimate.

    The mean of the result is that estimate's mean. Nothing tells of the time beyond the longest, so it errs low.
    """
    times, place = np.unique(days, return_inverse=True)
    finishing = np.bincount(place, ~is_open)
    at_risk = np.bincount(place)[::-1].cumsum()[::-1]
    surviving = np.cumprod(1 - finishing / at_risk)
    area_beyond = np.append((surviving[:-1] * np.diff(times))[::-1].cumsum()[::-1], 0.0)
    remaining = np.divide(area_beyond, surviving, out=np.zeros(len(times)), where=surviving > 0)
    return days + is_open * remaining[place]
