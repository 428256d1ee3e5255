"""The service that stock targets are set for, as the risks that it allows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...data.bill.structure import Sold
from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ...model.costs import shortage_fill_rate
from .exposure import Risk
from .network import Network

_LEAST_RISK = 1e-4  # where stock costs nothing, a shortage cost would ask for all of it
_MOST_CORRECTION = 3.0  # from one run, whose few shortages may mislead


class Needed(NamedTuple):
    """A stock target that just meets its goal, and the risk that any other would have."""

    least: Floats
    risk: Risk
    allowed: Floats


def allowed_risk(items: ShopArrays | Sold) -> Floats:
    """One less each item's own target: its fill rate where it has one, else its cycle service."""
    by_cycle = risk_at(items.finished_safety_factor)
    return np.where(np.isnan(items.finished_fill_rate), by_cycle, 1 - items.finished_fill_rate)


def risk_at(safety_factor: Floats | float) -> Floats:
    from scipy.special import ndtr  # slow to import

    return ndtr(-np.asarray(safety_factor))


@dataclass(frozen=True, eq=False)
class Goals:
    """An item without a finished stock is served only when all its stocks are there, so they share its risk."""

    network: Network
    raw_risk: float
    shared: Floats  # by item sold: the risk that it allows each of its stocks. NaN for a part.

    @classmethod
    def of(cls, network: Network, raw_risk: float | None = None) -> Goals:
        sold = network.sold
        # A first guess, between stocks that always run short together and ones that never do.
        shared = allowed_risk(sold) / np.sqrt(np.bincount(network.sales.taker, minlength=len(sold.names)))
        raw_risk = float(risk_at(network.shop.raw_safety_factor)) if raw_risk is None else raw_risk
        return cls(network, raw_risk, np.where(network.sold_part < 0, shared, np.nan))

    @property
    def are_shared(self) -> bool:
        return not np.isnan(self.shared).all()

    def corrected(self, sold_fill_rate: Floats) -> Goals:
        """After a run with stock targets for these goals."""
        ratio = allowed_risk(self.network.sold) / np.maximum(1 - sold_fill_rate, _LEAST_RISK)
        ratio = np.clip(np.nan_to_num(ratio, nan=1.0), 1 / _MOST_CORRECTION, _MOST_CORRECTION)
        return replace(self, shared=np.clip(self.shared * ratio, _LEAST_RISK, 0.5))

    @property
    def by_cycle(self) -> Floats:
        """By part: the share of lots that may come to a backorder, or NaN."""
        return np.where(np.isnan(self.network.shop.finished_fill_rate), self._own, np.nan)

    @property
    def by_fill_rate(self) -> Floats:
        """By part: the share of demand that may wait, or NaN. A shortage cost may allow less than the target does."""
        shop = self.network.shop
        own = np.where(np.isnan(shop.finished_fill_rate), np.nan, self._own)
        by_cost = np.maximum(1 - shortage_fill_rate(shop), _LEAST_RISK)
        return np.fmin(np.fmin(own, by_cost), self._shares[: self.network.parts])

    @property
    def raw(self) -> Floats:
        """By raw stock: the share of review cycles that may end short."""
        return np.fmin(self.raw_risk, self._shares[self.network.parts :])

    @property
    def _own(self) -> Floats:
        return np.where(self.network.has_own_target, allowed_risk(self.network.shop), np.nan)

    @property
    def _shares(self) -> Floats:
        least = np.full(self.network.stocks, np.nan)
        np.fmin.at(least, self.network.sales.stock, self.shared[self.network.sales.taker])
        return least
