"""Leaves out of a plan the changes that are not worth the trouble of making."""

from __future__ import annotations

import numpy as np

from ...data.vectors import Floats
from ...model.assembly import Assembly
from ...model.sequence import changed
from ...model.state import State
from ...runtime.deadline import Deadline
from ...solvers.search.descent import Descent
from ...solvers.search.penalty import Penalty
from ...solvers.search.rounding import Rounding

# All that is left alone may together cost this share of the plan, which is less than the model's own error.
_TOLERATED = 0.01
_MOST_PASSES = 5


def least_worth(assembly: Assembly, plan: State) -> float:
    """Money a day. Every change is the same trouble, so each decision has an equal share of the tolerance."""
    return _TOLERATED * plan.total / max(int(assembly.in_use.sum()), 1)


def worthwhile_part(assembly: Assembly, plan: State, baseline: Floats, deadline: Deadline, readjust: bool) -> State:
    """The plan with its trifling changes back at the baseline. To `readjust` sets the others at their best again."""
    descent = Descent(assembly, deadline)
    penalty, least = Penalty.soft(assembly.caps, plan), least_worth(assembly, plan)
    if assembly.caps:  # a change that makes room under a cap is worth that room
        penalty = descent.meet_caps(plan.decisions, assembly.in_use, penalty)[1]

    def with_fewer_trifles(state: State) -> State | None:
        changes = changed(assembly, baseline, state.decisions)
        worth = penalty.of_changes(descent.changes, state, baseline)
        trifles = changes[(worth[changes] < least) & assembly.allows(baseline)[changes]]
        trifles = trifles[np.argsort(worth[trifles], kind="stable")]
        # Changes that are trifles one by one can matter together, so fall back on the lesser half of them.
        while len(trifles):
            made = np.isin(np.arange(len(baseline)), np.setdiff1d(changes, trifles))
            found = assembly.at(np.where(made, state.decisions, baseline))
            if readjust and made.any():
                found = Rounding(descent).search_from(found.decisions, penalty, made)
            if assembly.caps.are_met(found) and found.total <= plan.total * (1 + _TOLERATED):
                return found
            trifles = trifles[: len(trifles) // 2]
        return None

    # A change may have paid only beside one that is now left out.
    trimmed = plan
    for _ in range(_MOST_PASSES):
        if not (fewer := with_fewer_trifles(trimmed)):
            break
        trimmed = fewer
    return trimmed
