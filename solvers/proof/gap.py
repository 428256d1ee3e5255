"""Closes the gap from both sides: higher bounds, and cheaper whole-lot plans.

The lots at which a bound is reached are each the best choice at the anchor's prices, so they are a good plan to
search from. Moving the anchor towards them corrects the prices, which tends to raise the bound.
"""

from __future__ import annotations

import numpy as np

from ...data.vectors import Floats
from ...model.state import State
from ..plan import CLOSED_GAP, NEAR_OPTIMAL_GAP, gap_between
from ..search.penalty import Penalty
from ..search.rounding import Rounding
from .bound import Bound, bound_at
from .relaxation import relax

_MOST_ROUNDS = 16
_BUDGET_VISITS = 40_000  # rounds times visits: in a large shop the roundings average out, and rounds gain little
_MOST_ROUNDS_RESTRICTED = 3  # caps and stepped lead times make each search several times as long
_TINY_SHOP_DECISIONS = 10
_FIRST_STEP = 3  # the anchor moves a third of the way, then a quarter and so on, as in a subgradient method


class Proof:
    """The best bounds found so far."""

    def __init__(self, rounding: Rounding) -> None:
        self.rounding, self.assembly = rounding, rounding.assembly
        self._tried: set[bytes] = set()
        self.lower_bound = self.continuous_bound = 0.0
        self.is_restricted = bool(self.assembly.caps or self.assembly.shop.lead_time_step_days)
        # Single steps are easily trapped by caps or stepped lead times, and in a tiny shop one step matters.
        self.is_rugged = self.is_restricted and len(self.assembly.steps) <= _TINY_SHOP_DECISIONS
        self.relaxed, self.penalty = relax(self.assembly, rounding.descent.deadline)
        self.bound(self.relaxed, self.penalty.prices)

    def bound(self, anchor: State, cap_prices: Floats) -> Bound:
        bound = bound_at(self.assembly, anchor, cap_prices)
        self.continuous_bound = max(self.continuous_bound, bound.continuous)
        self.lower_bound = max(self.lower_bound, bound.whole, bound.continuous)
        return bound

    def descend_from_relaxation(self) -> tuple[State, Penalty]:
        """On the true cost. The result may still break the caps."""
        return self.rounding.descent.meet_caps(self.relaxed.decisions, self.assembly.in_use, self.penalty)

    def gap(self) -> float:
        return gap_between(self.rounding.best.total, self.lower_bound) if self.rounding.best else 1.0

    def close_gap(self, continuous: State, penalty: Penalty, in_brief: bool = False) -> None:
        """After the rounding has searched from `continuous`. In brief, it only bounds, and searches no more."""
        rounding, descent, assembly = self.rounding, self.rounding.descent, self.assembly
        rounded, smooth = rounding.best, assembly.in_use & (assembly.steps == 0)

        def between(start: State, end: Floats, share: float) -> State:
            decisions = np.clip(start.decisions ** (1 - share) * end**share, *assembly.limits)
            return descent.run(decisions, smooth, penalty)

        anchor, bound = continuous, self.bound(continuous, penalty.prices)
        if rounded:
            self.bound(rounded, penalty.prices)
        hurried = self.is_restricted and not self.is_rugged
        enough, most = (NEAR_OPTIMAL_GAP, _MOST_ROUNDS_RESTRICTED) if hurried else (CLOSED_GAP, _MOST_ROUNDS)
        for number in range(0 if in_brief else min(assembly.affordable(_BUDGET_VISITS), most)):
            if descent.deadline.passed or self.gap() <= enough:
                break
            reached = np.where(smooth, anchor.decisions, bound.decisions)
            if (key := reached[~smooth].tobytes()) not in self._tried:
                self._tried.add(key)
                rounding.search_from(reached, penalty)
            anchor = between(anchor, reached, 1 / (number + _FIRST_STEP))
            bound = self.bound(anchor, penalty.prices_at(anchor))
        if (best := rounding.best) and not descent.deadline.passed:
            if best is not rounded:
                self.bound(best, penalty.prices)
            halfway = between(continuous, best.decisions, 0.5)
            self.bound(halfway, penalty.prices_at(halfway))
