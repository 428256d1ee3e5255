"""From continuous lots to whole ones: round, then step lots up and down and solve τ again until nothing helps."""

from __future__ import annotations

import numpy as np

from ..data.shop import ShopArrays
from ..data.tables.table import Floats
from ..model import equations as eq
from ..model.state import State, hours_above, inventory_costs, part_lead_times, state_at, tier_thresholds, visit_workloads
from .clock import NO_DEADLINE, Deadline
from .relaxation import best_lead_times

_WORTHWHILE = 1e-9  # share of the cost that a change must save
_MOST_PASSES = 200


def nearest_lots(shop: ShopArrays, lots: Floats) -> Floats:
    return np.clip(np.round(lots / shop.lot_multiple) * shop.lot_multiple, shop.min_lot, shop.max_lot)


class LocalSearch:
    def __init__(self, shop: ShopArrays, deadline: Deadline = NO_DEADLINE) -> None:
        self._shop, self._deadline = shop, deadline
        # A step changes a station once, however often the part visits it, but for each of its tiers.
        stations = len(shop.stations)
        pairs, self._pair_of_visit = np.unique(shop.visit_part * stations + shop.visit_station, return_inverse=True)
        part, station = np.divmod(pairs, stations)
        sizes = np.bincount(shop.tier_station, minlength=stations)
        self._pair = np.repeat(np.arange(len(pairs)), sizes[station])
        self._part, self._station = part[self._pair], station[self._pair]
        within = np.arange(len(self._pair)) - (np.cumsum(sizes[station]) - sizes[station])[self._pair]
        self._tier = np.argsort(shop.tier_station, kind="stable")[(np.cumsum(sizes) - sizes)[self._station] + within]

    def improve(self, lots: Floats, days: Floats) -> State:
        """Ends where no single step saves anything and τ is at its best."""
        state = best_lead_times(self._shop, lots, days, self._deadline)
        for _ in range(_MOST_PASSES):
            stepped = self._step_until_stuck(state)
            if stepped is state:
                break
            state = best_lead_times(self._shop, stepped.lots, stepped.planned_lead_time_days, self._deadline)
        return state

    def step_costs(self, state: State) -> tuple[Floats, Floats]:
        """Each part's lot one step down and up, and the exact change in cost of that step alone (rows 0 and 1)."""
        shop = self._shop
        steps = np.clip(state.lots + np.array([[-1], [1]]) * shop.lot_multiple, shop.min_lot, shop.max_lot)
        factor = eq.smoothing_factor(state.planned_lead_time_days, shop.adjustments_per_day)[self._station]
        thresholds, rates = tier_thresholds(shop)[self._tier], shop.tier_rate_increase[self._tier]
        overtime_now = np.bincount(self._part, state.overtime[self._station] * (self._tier < len(shop.stations)), len(shop.parts))
        workloads_now = visit_workloads(shop, state.lots)
        changes = []
        for lots in steps:
            more_mean, more_variance = (
                np.bincount(self._pair_of_visit, new - old)[self._pair]
                for new, old in zip(visit_workloads(shop, lots), workloads_now, strict=True)
            )
            std = np.sqrt(factor * np.maximum(state.workload_variance[self._station] + more_variance, 0))
            overtime = rates * hours_above(state.workload_hours[self._station] + more_mean, std, thresholds)
            inventory = sum(inventory_costs(shop, lots, part_lead_times(shop, lots, state.planned_lead_time_days)))
            changes.append(inventory - state.inventory + np.bincount(self._part, overtime, len(lots)) - overtime_now)
        return steps, np.where(steps == state.lots, np.inf, changes)

    def _step_until_stuck(self, state: State) -> State:
        for _ in range(_MOST_PASSES):
            if self._deadline.passed or not len(state.lots):
                break
            steps, changes = self.step_costs(state)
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
