"""A lower bound on every plan that alters only a few decisions.

A minorant has one term for each decision. An unchanged decision keeps the term of its baseline, and a changed one can
at best have its least. So the bound takes off the largest differences, as many as there may be changes.
"""

from __future__ import annotations

import numpy as np

from ...data.vectors import Floats
from ...model.assembly import Assembly
from ...model.state import State
from ..search.few_changes import ChangeSet
from .bound import Bound, bound_at

_ANCHORS = 40
_FIRST_STEP = 4  # the anchor moves a quarter of the way, then a fifth and so on
_BUDGET_VISITS = 400_000  # anchors times visits


def bound_on_few_changes(assembly: Assembly, best: ChangeSet, most: int, every_set: list[ChangeSet]) -> float:
    baseline = assembly.at(assembly.baseline)

    def unchanged_and_gains(anchor: State, cap_prices: Floats) -> tuple[Bound, float, Floats]:
        bound = bound_at(assembly, anchor, cap_prices)
        terms = bound.minorant.terms(baseline)
        return bound, bound.minorant.constant + float(terms.sum()), (terms - bound.least) * assembly.in_use

    def within(trial: ChangeSet) -> float:
        """Each choice of decisions has anchors of its own, which is far tighter."""
        bounds = (unchanged_and_gains(anchor, trial.cap_prices) for anchor in (trial.continuous, trial.plan))
        return max(unchanged - float(gains[trial.chosen].sum()) for _, unchanged, gains in bounds)

    found, anchor = min(map(within, every_set), default=0.0), best.plan
    for number in range(min(_ANCHORS, 2 + assembly.affordable(_BUDGET_VISITS))):
        bound, unchanged, gains = unchanged_and_gains(anchor, best.cap_prices)
        largest = np.argsort(-gains)[:most]
        found = max(found, unchanged - float(np.maximum(gains[largest], 0).sum()))
        # Towards the plan at which the bound was reached, which corrects the anchor's prices.
        reached = assembly.baseline.copy()
        reached[largest] = bound.decisions[largest]
        share = 1 / (number + _FIRST_STEP)
        anchor = assembly.at(anchor.decisions ** (1 - share) * reached**share)
    return found
