"""The changes from one policy to another, in the order to make them, with what each saves when its turn comes."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..data.vectors import Floats, Ints
from .assembly import Assembly
from .changes import SingleChanges
from .reach import Listed, MixedPolicies, Reach
from .state import State

COLUMNS = ["kind", "name", "before", "after", "saving", "cumulative_saving"]
_LARGE_SHOP_VISITS = 10_000
# The next batch of changes, as a share of those already ordered. Each batch costs the whole shop once more.
_GROWTH, _LARGE_SHOP_GROWTH = 1 / 12, 1


def no_changes() -> pd.DataFrame:
    return pd.DataFrame(columns=COLUMNS).astype(dict.fromkeys(COLUMNS[2:], float))


def changed(assembly: Assembly, before: Floats, after: Floats) -> Ints:
    """The decisions that differ. The lead time of a station that no part visits is no decision."""
    return np.flatnonzero((before != after) & assembly.in_use)


def change_table(assembly: Assembly, before: State, after: State) -> pd.DataFrame:
    shop, order = assembly.shop, _greedy_order(assembly, before, after)
    savings, names = _savings_in_order(assembly, before, after, order), (*shop.parts, *shop.stations)
    columns = (
        np.where(order < len(shop.parts), "lot_size", "planned_lead_time_days").tolist(),
        [names[at] for at in order.tolist()],
        before.decisions[order],
        after.decisions[order],
        savings,
        savings.cumsum(),
    )
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True))) if len(order) else no_changes()


def _greedy_order(assembly: Assembly, state: State, after: State) -> Ints:
    """Next comes the change that saves most. Further down, where order matters less, several are taken at once."""
    changes, order = SingleChanges(assembly), np.zeros(0, dtype=np.intp)
    growth = _LARGE_SHOP_GROWTH if len(assembly.shop.visit_part) > _LARGE_SHOP_VISITS else _GROWTH
    while len(left := changed(assembly, state.decisions, after.decisions)):
        costs = changes.to(state, after.decisions)
        batch = left[np.argsort(costs[left], kind="stable")[: 1 + int(growth * len(order))]]
        order, decisions = np.append(order, batch), state.decisions.copy()
        decisions[batch] = after.decisions[batch]
        state = assembly.at(decisions)
    return order


def _savings_in_order(assembly: Assembly, before: State, after: State, order: Ints) -> Floats:
    """Exact, without costing the whole shop after every change.

    Each visit is worked out again after every change that alters it, and each part and station after every such event
    on its own visits. The difference from its last cost goes to the change that caused the event.
    """
    turn = np.full(len(before.decisions), len(order))
    turn[order] = np.arange(len(order))
    reach, mixed = Reach(assembly, order), MixedPolicies(assembly, before, after.lots, after.planned_lead_time_days)
    when = turn[reach.decision]
    by_visit = _Timelines(reach.visit, when)
    terms = mixed.terms(reach, lambda decision: turn[decision] <= when, by_visit.so_far(mixed.upstream_steps(reach)))
    savings: Floats = np.zeros(len(order))
    for rows, owner in assembly.owners.items():
        listed, old = Listed(assembly, rows, owner[reach.visit]), getattr(before, rows)
        by_row = _Timelines(listed.row, when)
        sums = {
            name: old.sums[name][listed.row] + by_row.so_far(by_visit.steps(values, before.terms[rows][name]))
            for name, values in terms[rows].items()
        }
        cost = mixed.figures(listed, turn[listed.decision] <= when, sums).cost
        np.subtract.at(savings, when, by_row.steps(cost, old.cost))
    return savings


class _Timelines:
    """Events that each happen to an owner at some turn."""

    def __init__(self, owner: Ints, when: Ints) -> None:
        self._order = np.lexsort((when, owner))
        self._owner, self._back = owner[self._order], np.argsort(self._order)

    def so_far(self, steps: Floats) -> Floats:
        """The sum over the owner's events up to each."""
        sums = pd.Series(steps[self._order]).groupby(self._owner).cumsum()
        return np.asarray(sums, dtype=np.float64)[self._back]

    def steps(self, values: Floats, initial: Floats) -> Floats:
        """Each event's value less that of the owner's event before, or less its initial one."""
        values, is_first = values[self._order], np.diff(self._owner, prepend=-1) > 0
        return (values - np.where(is_first, initial[self._owner], np.roll(values, 1)))[self._back]
