"""Finished and raw stock in the simulation."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats, Ints


class _Stock:
    net: Floats  # on hand less backorders

    def withdraw(self, units: Floats) -> Floats:
        """Returns the units that were there at once."""
        served = np.clip(self.net, 0, units)
        self.net -= units
        return served


class FinishedStock(_Stock):
    """Demand comes at the start of each day, is backordered if need be, and releases whole lots."""

    def __init__(self, shop: ShopArrays, lots: Floats, reorder_points: Floats, random: np.random.Generator) -> None:
        self._lots, self._reorder_points, self._random, self._mean = lots, reorder_points, random, shop.demand_mean
        # Gamma demand is never negative, and takes any mean and deviation.
        self._varies = shop.demand_std > 1e-9 * shop.demand_mean
        self._shape = (shop.demand_mean / np.where(self._varies, shop.demand_std, shop.demand_mean)) ** 2
        self.net = reorder_points + lots * (1 - random.random(len(lots)))
        self.lots_in_process = np.zeros(len(lots))

    def demand(self) -> Floats:
        return np.where(self._varies, self._random.gamma(self._shape, self._mean / self._shape), self._mean)

    def release(self) -> Ints:
        """Enough lots to lift each inventory position above its reorder point."""
        position = self.net + self.lots_in_process * self._lots
        releases = np.maximum(np.floor((self._reorder_points - position) / self._lots) + 1, 0)
        self.lots_in_process += releases
        return releases.astype(np.intp)

    def receive(self, part: int) -> tuple[bool, float]:
        """Returns whether the stock lasted until this lot, and how much of the lot goes on the shelf."""
        before, lot = float(self.net[part]), float(self._lots[part])
        self.net[part] = before + lot
        self.lots_in_process[part] -= 1
        return before >= 0, min(max(before + lot, 0.0), lot)


class RawStock(_Stock):
    """Periodic review with an order-up-to level. A shortage delays no lot (assumption A3), but is counted."""

    def __init__(self, shop: ShopArrays, order_up_to: Floats) -> None:
        self._order_up_to, self._review_days = order_up_to, max(shop.raw_review_days, 1.0)
        lead_days = np.rint(shop.raw_lead_days).astype(int)
        self._by_lead = [(int(days), np.flatnonzero(lead_days == days)) for days in np.unique(lead_days)]
        self._due: defaultdict[int, list[tuple[Ints, Floats]]] = defaultdict(list)
        self.net = order_up_to.copy()
        self.on_order = np.zeros(len(order_up_to))

    def start_day(self, day: int) -> None:
        if math.floor(day / self._review_days) > math.floor((day - 1) / self._review_days):
            order = np.maximum(self._order_up_to - self.net - self.on_order, 0)
            self.on_order += order
            for days, parts in self._by_lead:
                self._due[day + days].append((parts, order[parts]))
        for parts, units in self._due.pop(day, ()):
            self.net[parts] += units
            self.on_order[parts] -= units
