"""From continuous lots to whole ones: round, then step lots up and down and solve τ again until nothing helps."""

from __future__ import annotations

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ...model.state import State
from .descent import Descent

_WORTHWHILE = 1e-9  # share of the cost that a change must save
_KEPT_TOGETHER = 0.3  # share of their separate savings that steps must keep when taken at once
_MOST_PASSES = 200


def nearest_lots(shop: ShopArrays, lots: Floats) -> Floats:
    return np.clip(np.round(lots / shop.lot_multiple) * shop.lot_multiple, shop.min_lot, shop.max_lot)


class Rounding:
    """Searches for whole-lot plans, and keeps the `best`."""

    def __init__(self, descent: Descent) -> None:
        self.descent, self._assembly = descent, descent.assembly
        self.best: State | None = None

    def offer(self, plan: State) -> State:
        """Returns the best plan so far."""
        if self.best is None or plan.total < self.best.total:
            self.best = plan
        return self.best

    def search_from(self, lots: Floats, days: Floats) -> State:
        """Starts at the nearest whole lots. Ends where no single step saves anything and τ is at its best."""
        state = self.descent.run(nearest_lots(self._assembly.shop, lots), days, hold_lots=True)
        for _ in range(_MOST_PASSES):
            stepped = self._step_until_stuck(state)
            if stepped is state:
                break
            state = self.descent.run(stepped.lots, stepped.planned_lead_time_days, hold_lots=True)
        return state

    def _step_until_stuck(self, state: State) -> State:
        for _ in range(_MOST_PASSES):
            if self.descent.deadline.passed or not (stepped := self._step(state)):
                break
            state = stepped
        return state

    def _step(self, state: State) -> State | None:
        shop = self._assembly.shop
        steps = np.clip(state.lots + np.array([[-1], [1]]) * shop.lot_multiple, shop.min_lot, shop.max_lot)
        changes = np.array([self.descent.changes.of_lots(state, lots).cost for lots in steps])
        side, change = changes.argmin(axis=0), changes.min(axis=0)
        movers = np.flatnonzero(change < -_WORTHWHILE * state.total)
        movers = movers[np.argsort(change[movers], kind="stable")]
        # Steps that each help can overshoot together, so fall back on the better half of them.
        while len(movers):
            lots = state.lots.copy()
            lots[movers] = steps[side[movers], movers]
            trial = self._assembly.state(lots, state.planned_lead_time_days)
            if trial.total < state.total + _KEPT_TOGETHER * change[movers].sum():
                return trial
            movers = movers[: len(movers) // 2]
        return None
