"""The best plan that alters only a few of the baseline's lots and lead times. The rest stay exactly as they are."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import combinations, product
from operator import attrgetter

import numpy as np

from ...data.findings import count
from ...data.vectors import Flags, Floats, Ints
from ...model.sequence import changed
from ...model.state import State
from .descent import Descent
from .nearest_plan import NEAR_MISS, nearest_plan
from .penalty import Penalty
from .rounding import WORTHWHILE, Rounding

_MOST_SETS = 130  # up to so many choices of what to change are all tried
_BUDGET_VISITS = 120_000  # exchanges tried, times visits
_MOST_EXCHANGES = 150
_DEARER = 8  # an exchange under caps, over one without
_EXCHANGED = 5  # the least useful changes made are each tried against this many of the most promising others
_GROWTH = 4  # a choice is built up by one more decision at a time for every so many that it has
# Values tried for a decision: shares of the way from its baseline to the full plan's, and factors on its baseline.
_WAYS, _FACTORS = (0.33, 0.67, 1.0, 1.5), (0.4, 0.75, 1.33, 2.5)
_RANK = attrgetter("rank")
_BROKEN_CAPS = 1e2  # the wall by which plans that break a cap are ranked


@dataclass(frozen=True)
class ChangeSet:
    """The best plan found when only the `chosen` decisions may change."""

    chosen: Flags
    plan: State
    continuous: State
    cap_prices: Floats
    rank: tuple[bool, float]  # lower is better: whether it breaks a cap, and its charged cost


class FewChanges:
    def __init__(self, rounding: Rounding, full: State, penalty: Penalty, most: int) -> None:
        self._descent, self._assembly = rounding.descent, rounding.assembly
        self._full, self._penalty, self._most = full, penalty, most
        self._wall = Penalty.wall(self._assembly.caps, full, _BROKEN_CAPS)
        self.every_set: list[ChangeSet] = []  # only if every choice was tried

    def run(self) -> ChangeSet:
        """Raises `InputError` if no such plan meets the caps."""
        decisions = np.flatnonzero(self._assembly.in_use).tolist()
        # A decision that may change may also stay, unless its baseline is outside its limits.
        most = min(self._most, len(decisions))
        sizes = [most] if self._assembly.allows(self._assembly.baseline).all() else range(most + 1)
        if most <= _MOST_SETS and sum(math.comb(len(decisions), size) for size in sizes) <= _MOST_SETS:
            sets = (np.array(each, dtype=np.intp) for size in sizes for each in combinations(decisions, size))
            self.every_set = [self._try(self._flags(each), self._full.decisions) for each in sets]
            best = min(self.every_set, key=_RANK)
        else:
            best = self._exchange(min(self._build_up(), self._cut_down(), key=_RANK))
        if self._assembly.caps.are_met(best.plan):
            return best
        hurried = ", in the time allowed," if self._descent.deadline.passed else ""
        sought = f"plan of at most {count(self._most, 'change')}{hurried}"
        plan = nearest_plan(Rounding(Descent(self._assembly)), best.plan, best.chosen, sought)
        return ChangeSet(best.chosen, plan, best.continuous, best.cap_prices, (False, plan.total))

    def _flags(self, decisions: Ints) -> Flags:
        return np.isin(np.arange(len(self._assembly.baseline)), decisions)

    def _try(self, chosen: Flags, start: Floats) -> ChangeSet:
        start = np.where(chosen, np.clip(start, *self._assembly.limits), self._assembly.baseline)
        continuous, penalty = self._descent.meet_caps(start, chosen, self._penalty)
        rounding, caps = Rounding(self._descent), self._assembly.caps
        if caps.are_met(continuous, within=NEAR_MISS):
            plan = rounding.search_from(continuous.decisions, penalty, chosen)
        else:
            plan = self._assembly.at(np.where(chosen, self._assembly.nearest_allowed(continuous.decisions), start))
        return ChangeSet(chosen, plan, continuous, penalty.prices, (not caps.are_met(plan), self._wall.cost(plan)))

    def _build_up(self) -> ChangeSet:
        """From the baseline, adds what saves most."""
        trial = self._try(np.full(len(self._assembly.baseline), False), self._assembly.baseline)
        while room := self._most - int(trial.chosen.sum()):
            promising, start = self._promising(trial)
            if not len(promising):
                break
            trial = self._try(
                trial.chosen | self._flags(promising[: min(room, 1 + trial.chosen.sum() // _GROWTH)]), start
            )
        return trial

    def _cut_down(self) -> ChangeSet:
        """From the full plan, drops what saves least. This finds changes that pay only together."""
        full = self._full.decisions
        trial = self._try(self._flags(changed(self._assembly, self._assembly.baseline, full)), full)
        while (excess := int(trial.chosen.sum()) - self._most) > 0:
            dropped = self._least_useful(trial)[: math.ceil(excess / 2)]
            trial = self._try(trial.chosen & ~self._flags(dropped), trial.plan.decisions)
        return trial

    def _exchange(self, best: ChangeSet) -> ChangeSet:
        """Swaps a change that does little for one that promises much, until no swap helps."""
        dearer = _DEARER if self._assembly.caps else 1
        left = min(self._assembly.affordable(_BUDGET_VISITS) // dearer, _MOST_EXCHANGES)
        while True:
            if (lighter := self._without_losses(best)).rank < best.rank:
                best = lighter
            promising, start = self._promising(best)
            dropped = self._least_useful(best)[: _EXCHANGED * 2]
            pairs = sorted(product(range(len(dropped)), range(min(len(promising), _EXCHANGED))), key=sum)
            for out, new in pairs:
                if (left := left - 1) < 0 or self._descent.deadline.passed:
                    return best
                chosen = best.chosen.copy()
                chosen[promising[new]] = True
                if chosen.sum() > self._most:
                    chosen[dropped[out]] = False
                trial = self._try(chosen, start)
                if trial.rank < (best.rank[0], best.rank[1] * (1 - WORTHWHILE)):
                    best = trial
                    break
            else:
                return best

    def _without_losses(self, trial: ChangeSet) -> ChangeSet:
        """A baseline outside its limits can be better than any value inside them."""
        losing = self._worth(trial) < -WORTHWHILE * trial.plan.total
        return self._try(trial.chosen & ~losing, trial.plan.decisions) if losing.any() else trial

    def _worth(self, trial: ChangeSet) -> Floats:
        return self._ranking(trial).of_changes(self._descent.changes, trial.plan, self._assembly.baseline)

    def _ranking(self, trial: ChangeSet) -> Penalty:
        return self._wall if trial.rank[0] else self._penalty.priced(trial.cap_prices)

    def _promising(self, trial: ChangeSet) -> tuple[Ints, Floats]:
        """The unchanged decisions that would save something, best first, and the plan with the best value of each."""
        assembly, baseline = self._assembly, self._assembly.baseline
        values = [
            *(baseline * (self._full.decisions / baseline) ** way for way in _WAYS),
            *np.outer(_FACTORS, baseline),
        ]
        options = np.where(trial.chosen, trial.plan.decisions, assembly.nearest_allowed(np.array(values)))
        costs = np.array([self._ranking(trial).of_changes(self._descent.changes, trial.plan, each) for each in options])
        order = np.argsort(costs.min(axis=0), kind="stable")
        useful = (costs.min(axis=0) < -WORTHWHILE * trial.plan.total) & assembly.in_use & ~trial.chosen
        return order[useful[order]], options[costs.argmin(axis=0), np.arange(len(baseline))]

    def _least_useful(self, trial: ChangeSet) -> Ints:
        order = np.argsort(self._worth(trial), kind="stable")
        return order[trial.chosen[order]]
