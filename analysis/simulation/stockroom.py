"""Finished and raw stock, a stretch of days at a time. Arrays are by day and part unless they say otherwise."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Flags, Floats, Ints
from .floor import Records
from .trial import Trial

_ROUNDING = 1e-9  # of a lot: a raw level of exactly three lots must cover three


class Shelves(NamedTuple):
    net: Floats  # on hand less backorders, after the day's demand
    lots_in_process: Floats  # after the day's releases
    needs: Floats  # by finished lot: the least reorder point with which stock would have lasted until it came


class FinishedStock:
    """Demand comes at the start of each day, is backordered if need be, and releases whole lots.

    Everything follows from running totals: of demand beyond the starting stock, and of lots released and received.
    """

    def __init__(self, trial: Trial, starting_stock: Floats) -> None:
        self._lots, self._reorder_points = trial.lots, trial.reorder_points
        self._used = -starting_stock[None]
        self._released, self._received = np.zeros(self._used.shape), np.zeros(len(starting_stock))

    @property
    def open_lots(self) -> Floats:
        """By part: released and not yet received."""
        return self._released[-1] - self._received

    def release(self, demand: Floats) -> Floats:
        """Enough lots each day to lift the inventory position above the reorder point."""
        self._used = np.vstack([self._used[-1], demand]).cumsum(axis=0)[1:]
        before, self._released = self._released[-1:], np.floor(self._used / self._lots) + 1
        return np.diff(self._released, axis=0, prepend=before)

    def receive_all(self) -> None:
        """As if lots took no time."""
        self._received = self._released[-1]

    def receive(self, first_day: int, finished: Records) -> Shelves:
        """Takes in the lots that finished on the days last given to `release`."""
        used, part = self._used, finished["part"]
        cell = (finished["day"] - first_day) * used.shape[1] + part
        daily = np.bincount(cell, minlength=used.size).reshape(used.shape)
        by_morning = self._received + (daily.cumsum(axis=0) - daily)
        needs = used.ravel()[cell] - self._lots[part] * (self._received[part] + _earlier_of_its_kind(part))
        self._received = by_morning[-1] + daily[-1]
        return Shelves(self._reorder_points - (used - self._lots * by_morning), self._released - by_morning, needs)


def _earlier_of_its_kind(kinds: Ints) -> Ints:
    """For [7, 3, 7, 7] it is [0, 0, 1, 2]."""
    order = np.argsort(kinds.astype(np.min_scalar_type(kinds.max(initial=0))), kind="stable")  # small types sort faster
    sizes, earlier = np.bincount(kinds), np.empty(len(kinds), dtype=np.intp)
    earlier[order] = np.arange(len(kinds)) - np.repeat(sizes.cumsum() - sizes, sizes)
    return earlier


class RawDays(NamedTuple):
    used: Floats
    net: Floats  # at the end of the day
    lasted: Flags
    ends_cycle: Flags  # the next morning brings a review's delivery, if it ordered anything


class RawStock:
    """Periodic review with an order-up-to level. A shortage delays no lot (assumption A3), but is counted.

    So the stock is the level less what was used since the last review whose order has come.
    """

    def __init__(self, shop: ShopArrays, trial: Trial) -> None:
        self._order_up_to, self._units_a_lot = trial.raw_order_up_to, trial.lots * shop.start_factor
        self._review_days, lead_days = shop.raw_timing()
        self._lead_days, self._lead_of_part = np.unique(lead_days, return_inverse=True)
        self._started = np.zeros(len(shop.parts), dtype=np.intp)
        # The lots started before each review that still matters, from review number `_oldest` on.
        self._at_review, self._oldest = np.zeros((0, len(shop.parts)), dtype=np.intp), 0

    def withdraw(self, first_day: int, started: Ints) -> RawDays:
        day = np.arange(first_day, first_day + len(started) + 1)
        by_evening = self._started + started.cumsum(axis=0)
        reviews = self._review_by(day[:-1]) > self._review_by(day[:-1] - 1)
        at_review = np.vstack([self._at_review, by_evening[reviews] - started[reviews]])
        delivered = self._review_by(day[:, None] - self._lead_days)[:, self._lead_of_part]
        replaced = np.take_along_axis(at_review, np.maximum(delivered[:-1], 0) - self._oldest, axis=0)
        net = self._order_up_to - self._units_a_lot * (by_evening - replaced)

        oldest = max(int(delivered[-2].min()), 0) if delivered.size else 0
        self._started, self._at_review, self._oldest = by_evening[-1], at_review[oldest - self._oldest :], oldest
        ends_cycle = (delivered[1:] > delivered[:-1]) & (delivered[:-1] >= 0)
        return RawDays(started * self._units_a_lot, net, net >= -_ROUNDING * self._units_a_lot, ends_cycle)

    def _review_by(self, day: np.ndarray) -> Ints:
        """The number of the last review on or before a day."""
        return np.floor(day / self._review_days).astype(np.intp)
