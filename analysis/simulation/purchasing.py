"""Raw stock's supply: periodic review with an order-up-to level, and deliveries after a fixed time."""

from __future__ import annotations

import numpy as np

from ...data.vectors import Flags, Floats, Ints
from .network import Network


class Purchasing:
    """In running totals, by raw stock. An order makes good all that was claimed before its review."""

    def __init__(self, network: Network, first_day: int, levels: Floats) -> None:
        self._first_day, self._review_days = first_day, network.shop.raw_timing()[0]
        self._lead_days, self._lead_of_stock = np.unique(network.raw_lead_days, return_inverse=True)
        # All that had been ordered after each review that still matters. The opening stock is review number -1.
        self._ordered, self._oldest = levels[None], -1

    def supply(self, first_day: int, claimed_by_morning: Floats, levels: Floats) -> tuple[Floats, Flags]:
        """By day: all that has come by its morning, and whether the next morning brings a review's delivery."""
        day = np.arange(first_day, first_day + len(claimed_by_morning) + 1) - self._first_day
        reviews = self._review_by(day[:-1]) > self._review_by(day[:-1] - 1)
        # After a level was lowered, nothing is sent back.
        ordered = np.maximum.accumulate(np.vstack([self._ordered[-1], claimed_by_morning[reviews] + levels]))
        ordered = np.vstack([self._ordered, ordered[1:]]) if reviews.any() else self._ordered
        delivered = np.maximum(self._review_by(day[:, None] - self._lead_days), -1)[:, self._lead_of_stock]
        supplied = np.take_along_axis(ordered, delivered[:-1] - self._oldest, axis=0)
        oldest = int(delivered[-2].min()) if delivered.size else self._oldest
        self._ordered, self._oldest = ordered[oldest - self._oldest :], oldest
        return supplied, (delivered[1:] > delivered[:-1]) & (delivered[:-1] >= 0)

    def _review_by(self, day: np.ndarray) -> Ints:
        """The number of the last review on or before a day."""
        return np.floor(day / self._review_days).astype(np.intp)
