"""What a history says of each part's demand now. Arrays are by row of the parts table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..history import estimates
from ..history.rare_orders import rarely_ordered
from ..history.totals import Totals
from ..vectors import Flags, Floats
from .borrowing import deviation_at


@dataclass(frozen=True, eq=False)
class Levels:
    long_run_mean: Floats
    long_run_std: Floats
    level: Floats
    drift: Floats
    made_to_order: Flags

    @property
    def std(self) -> Floats:
        return deviation_at(self.level, self.long_run_mean, self.long_run_std)

    @property
    def stocked(self) -> Flags:
        return (self.long_run_mean > 0) & ~self.made_to_order


def estimate_levels(totals: Totals, made_to_order: Floats) -> Levels:
    """`made_to_order` is the planner's word: 1, 0, or NaN to go by the orders."""
    mean = estimates.daily_mean(totals)
    std, rare = estimates.daily_deviation(totals, mean), rarely_ordered(totals)
    to_order = np.where(np.isnan(made_to_order), rare, made_to_order == 1)
    pooled = (mean > 0) & ~to_order & ~rare
    own = estimates.drift(totals, mean, std, pooled)
    usual = np.median(own[pooled]) if pooled.any() else 0.0
    drift = np.sqrt((own**2 + usual**2) / 2)  # a part's own drift is partly a move that its level has already made
    # When one of a few orders happened to come says nothing of the level.
    return Levels(mean, std, np.where(rare, mean, estimates.level(totals, mean, std, drift)), drift, to_order)
