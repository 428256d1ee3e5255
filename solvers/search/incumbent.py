"""Closes the gap from both sides: cheaper whole-lot plans, and higher bounds.

The lots at which a bound is reached are each the best choice at the anchor's prices, so they are a good plan to
search from. Moving the anchor towards them corrects the prices, which tends to raise the bound.
"""

from __future__ import annotations

import numpy as np

from ...data.shop import ShopArrays
from ...model.state import State
from ...runtime.deadline import Deadline
from ..proof.bound import Bound, bound_at
from ..proof.relaxation import best_lead_times
from .rounding import LocalSearch, nearest_lots

_MOST_ROUNDS = 16
_BUDGET_VISITS = 40_000  # rounds times visits: in a large shop the roundings average out, and rounds gain little
CLOSED_GAP = 1e-8


class WholeLots:
    """The best plan and the best bounds found so far."""

    def __init__(self, shop: ShopArrays, deadline: Deadline) -> None:
        self._shop, self._deadline = shop, deadline
        self._search = LocalSearch(shop, deadline)
        self._tried: set[bytes] = set()
        self.plan: State | None = None
        self.lower_bound = self.continuous_bound = 0.0

    def offer(self, plan: State) -> State:
        if self.plan is None or plan.total < self.plan.total:
            self.plan = plan
        return self.plan

    def bound(self, anchor: State) -> Bound:
        bound = bound_at(self._shop, anchor)
        self.continuous_bound = max(self.continuous_bound, bound.continuous)
        self.lower_bound = max(self.lower_bound, bound.whole, bound.continuous)
        return bound

    def round(self, continuous: State) -> State:
        """Searches from a continuous solution. Returns the best plan so far."""
        shop, anchor = self._shop, continuous
        best = first = self.offer(self._search.improve(nearest_lots(shop, anchor.lots), anchor.planned_lead_time_days))
        rounds = min(_BUDGET_VISITS // max(len(shop.visit_part), 1), _MOST_ROUNDS)
        self.bound(best)
        for number in range(rounds):
            if self._deadline.passed or self.lower_bound >= best.total * (1 - CLOSED_GAP):
                break
            lots = self.bound(anchor).lots
            if lots.tobytes() not in self._tried:
                self._tried.add(lots.tobytes())
                best = self.offer(self._search.improve(lots, anchor.planned_lead_time_days))
            share = 1 / (number + 3)
            between = anchor.lots ** (1 - share) * lots**share
            anchor = best_lead_times(shop, between, anchor.planned_lead_time_days, self._deadline)
        halfway = np.sqrt(continuous.lots * best.lots)
        if not self._deadline.passed:
            if best is not first:
                self.bound(best)
            self.bound(best_lead_times(shop, halfway, best.planned_lead_time_days, self._deadline))
        return best
