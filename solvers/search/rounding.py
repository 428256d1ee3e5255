"""From continuous lots to whole ones: round, then step lots up and down and solve τ again until nothing helps."""

from __future__ import annotations

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ...model.changes import SingleChanges
from ...model.state import State, state_at
from ...runtime.deadline import NO_DEADLINE, Deadline
from ..proof.relaxation import best_lead_times

_WORTHWHILE = 1e-9  # share of the cost that a change must save
_MOST_PASSES = 200


def nearest_lots(shop: ShopArrays, lots: Floats) -> Floats:
    return np.clip(np.round(lots / shop.lot_multiple) * shop.lot_multiple, shop.min_lot, shop.max_lot)


class LocalSearch:
    def __init__(self, shop: ShopArrays, deadline: Deadline = NO_DEADLINE) -> None:
        self._shop, self._deadline = shop, deadline
        self._changes = SingleChanges(shop)

    def improve(self, lots: Floats, days: Floats) -> State:
        """Ends where no single step saves anything and τ is at its best."""
        state = best_lead_times(self._shop, lots, days, self._deadline)
        for _ in range(_MOST_PASSES):
            stepped = self._step_until_stuck(state)
            if stepped is state:
                break
            state = best_lead_times(self._shop, stepped.lots, stepped.planned_lead_time_days, self._deadline)
        return state

    def _step_costs(self, state: State) -> tuple[Floats, Floats]:
        """Each part's lot one step down and up, and the exact change in cost of that step alone (rows 0 and 1)."""
        shop = self._shop
        steps = np.clip(state.lots + np.array([[-1], [1]]) * shop.lot_multiple, shop.min_lot, shop.max_lot)
        changes = [self._changes.of_lots(state, lots) for lots in steps]
        return steps, np.where(steps == state.lots, np.inf, changes)

    def _step_until_stuck(self, state: State) -> State:
        for _ in range(_MOST_PASSES):
            if self._deadline.passed or not len(state.lots):
                break
            steps, changes = self._step_costs(state)
            side, change = changes.argmin(axis=0), changes.min(axis=0)
            movers = np.flatnonzero(change < -_WORTHWHILE * state.total)
            movers = movers[np.argsort(change[movers], kind="stable")]
            # Steps that each help can overshoot together, so fall back on the better half of them.
            while len(movers):
                lots = state.lots.copy()
                lots[movers] = steps[side[movers], movers]
                trial = state_at(self._shop, lots, state.planned_lead_time_days)
                if trial.total < state.total + 0.3 * change[movers].sum():
                    state = trial
                    break
                movers = movers[: len(movers) // 2]
            else:
                break
        return state
