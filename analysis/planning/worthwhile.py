"""Leaves out of a plan the changes that are not worth the trouble of making."""

from __future__ import annotations

import numpy as np

from ...model.assembly import Assembly
from ...model.sequence import changed
from ...model.state import State
from ...runtime.deadline import Deadline
from ...solvers.search.descent import Descent
from ...solvers.search.penalty import Penalty
from ...solvers.search.rounding import Rounding

# All that is left alone may together cost this share of the plan, which is less than the model's own error.
_TOLERATED = 0.01


def least_worth(assembly: Assembly, plan: State) -> float:
    """Money a day. Every change is the same trouble, so each decision has an equal share of the tolerance."""
    return _TOLERATED * plan.total / max(int(assembly.in_use.sum()), 1)


def worthwhile_part(assembly: Assembly, plan: State, deadline: Deadline) -> State:
    """The plan with its trifling changes back at the baseline, and the others at their best beside those."""
    baseline, descent = assembly.baseline, Descent(assembly, deadline)
    changes = changed(assembly, baseline, plan.decisions)
    free = np.isin(np.arange(len(baseline)), changes)
    penalty = Penalty.soft(assembly.caps, plan)
    if assembly.caps:  # a change that makes room under a cap is worth that room
        penalty = descent.meet_caps(plan.decisions, assembly.in_use, penalty)[1]
    worth = penalty.of_changes(descent.changes, plan, baseline)
    trifles = changes[(worth[changes] < least_worth(assembly, plan)) & assembly.allows(baseline)[changes]]
    trifles = trifles[np.argsort(worth[trifles], kind="stable")]
    # Changes that are trifles one by one can matter together, so fall back on the lesser half of them.
    while len(trifles):
        moving = free.copy()
        moving[trifles] = False
        start = np.where(moving, plan.decisions, baseline)
        found = Rounding(descent).search_from(start, penalty, moving) if moving.any() else assembly.at(start)
        if assembly.caps.are_met(found) and found.total <= plan.total * (1 + _TOLERATED):
            return found
        trifles = trifles[: len(trifles) // 2]
    return plan
