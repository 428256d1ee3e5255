"""The exact change in cost when one decision moves alone, for all decisions at once."""

from __future__ import annotations

import numpy as np

from ..data.shop import ShopArrays
from ..data.vectors import Floats
from . import equations as eq
from .state import State, hours_above, inventory_costs, part_lead_times, state_at, tier_thresholds, visit_workloads


class SingleChanges:
    def __init__(self, shop: ShopArrays) -> None:
        self._shop = shop
        # A pair is a part and a station on its route, however often it visits. An entry is a pair and a tier.
        stations = len(shop.stations)
        pairs, self._pair_of_visit = np.unique(shop.visit_part * stations + shop.visit_station, return_inverse=True)
        self._part, self._station = np.divmod(pairs, stations)
        tiers = np.bincount(shop.tier_station, minlength=stations)
        entries = tiers[self._station]
        self._pair = np.repeat(np.arange(len(pairs)), entries)
        within = np.arange(len(self._pair)) - (np.cumsum(entries) - entries)[self._pair]
        first_tier = (np.cumsum(tiers) - tiers)[self._station[self._pair]]
        self._tier = np.argsort(shop.tier_station, kind="stable")[first_tier + within]

    def of_lots(self, state: State, lots: Floats) -> Floats:
        """For each part, what giving it alone its entry of `lots` would add to the cost."""
        shop, days, station = self._shop, state.planned_lead_time_days, self._station[self._pair]
        more_mean, more_variance = (
            np.bincount(self._pair_of_visit, new - old)[self._pair]
            for new, old in zip(visit_workloads(shop, lots), visit_workloads(shop, state.lots), strict=True)
        )
        factor = eq.smoothing_factor(days, shop.adjustments_per_day)[station]
        std = np.sqrt(factor * np.maximum(state.workload_variance[station] + more_variance, 0))
        hours = hours_above(state.workload_hours[station] + more_mean, std, tier_thresholds(shop)[self._tier])
        overtime = np.bincount(self._pair, shop.tier_rate_increase[self._tier] * hours) - state.overtime[self._station]
        inventory = sum(inventory_costs(shop, lots, part_lead_times(shop, lots, days))) - state.inventory
        return inventory + np.bincount(self._part, overtime, len(lots))

    def of_lead_times(self, state: State, days: Floats) -> Floats:
        """For each station, what giving it alone its entry of `days` would add to the cost."""
        shop, part = self._shop, self._part
        before = state.lead_time_days[part]
        after = before + np.bincount(self._pair_of_visit) * (days - state.planned_lead_time_days)[self._station]

        def inventory(lead_time_days: Floats) -> Floats:
            raw, finished = shop.raw_holding_cost[part], shop.finished_holding_cost[part]
            safety = eq.finished_safety_stock(shop.demand_std[part], shop.finished_safety_factor[part], lead_time_days)
            in_process = eq.work_in_process_cost(raw, finished, shop.demand_mean[part], lead_time_days)
            return in_process + eq.finished_goods_cost(finished, state.lots[part], safety)

        overtime = state_at(shop, state.lots, days).overtime - state.overtime
        return overtime + np.bincount(self._station, inventory(after) - inventory(before), len(days))
