"""Closes the gap from both sides: higher bounds, and cheaper whole-lot plans.

The lots at which a bound is reached are each the best choice at the anchor's prices, so they are a good plan to
search from. Moving the anchor towards them corrects the prices, which tends to raise the bound.
"""

from __future__ import annotations

import numpy as np

from ...model.state import State
from ..plan import CLOSED_GAP
from ..search.rounding import Rounding
from .bound import Bound, bound_at
from .relaxation import relax

_MOST_ROUNDS = 16
_BUDGET_VISITS = 40_000  # rounds times visits: in a large shop the roundings average out, and rounds gain little


class Proof:
    """The best bounds found so far."""

    def __init__(self, rounding: Rounding) -> None:
        self.rounding, self.shop = rounding, rounding.descent.assembly.shop
        self._tried: set[bytes] = set()
        self.lower_bound = self.continuous_bound = 0.0
        self.relaxed = relax(rounding.descent.assembly, rounding.descent.deadline)
        self.bound(self.relaxed)

    def bound(self, anchor: State) -> Bound:
        bound = bound_at(self.shop, anchor)
        self.continuous_bound = max(self.continuous_bound, bound.continuous)
        self.lower_bound = max(self.lower_bound, bound.whole, bound.continuous)
        return bound

    def close_gap(self, continuous: State, rounded: State) -> None:
        rounding, descent = self.rounding, self.rounding.descent
        anchor, best = continuous, rounding.offer(rounded)
        self.bound(continuous)
        self.bound(best)
        for number in range(min(_BUDGET_VISITS // max(len(self.shop.visit_part), 1), _MOST_ROUNDS)):
            if descent.deadline.passed or self.lower_bound >= best.total * (1 - CLOSED_GAP):
                break
            lots = self.bound(anchor).lots
            if lots.tobytes() not in self._tried:
                self._tried.add(lots.tobytes())
                best = rounding.offer(rounding.search_from(lots, anchor.planned_lead_time_days))
            share = 1 / (number + 3)  # shrinking steps, as in a subgradient method
            anchor = descent.run(anchor.lots ** (1 - share) * lots**share, anchor.planned_lead_time_days, True)
        if not descent.deadline.passed:
            if best is not rounded:
                self.bound(best)
            self.bound(descent.run(np.sqrt(continuous.lots * best.lots), best.planned_lead_time_days, True))
