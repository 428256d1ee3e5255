"""The stock that the plant has, against the stock that the plan wants."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...data.shop import Shop
from ...data.vectors import Flags, Floats
from ..simulation.network import Network
from ..simulation.outcome import Outcome
from ..simulation.releases import release
from ..simulation.trial import OpenLots, Stocktake, Trial, visit_hours
from .places import order_places

_POINTS = 16  # at which an unknown position is taken, between the reorder point and a lot above it


@dataclass(frozen=True, eq=False)
class Opening:
    """The first morning. A position is stock on the shelf and in process, less backorders."""

    network: Network
    trial: Trial  # today's policy
    stocktake: Stocktake | None
    positions: Floats  # equally likely rows, by part

    @classmethod
    def of(cls, shop: Shop, network: Network, today: Outcome, points_are_given: Flags) -> Opening:
        arrays, trial = shop.arrays, today.trial
        shares = (np.arange(_POINTS)[:, None] + 0.5) / _POINTS
        steady, counted = trial.reorder_points + shares * trial.lots, ~np.isnan(arrays.on_hand)
        if not counted.any():
            return cls(network, trial, None, steady)
        usual, lots = today.parts["work_in_process_units"].mean, _open_lots(shop)
        in_process = usual if lots is None else np.bincount(lots.part, lots.quantity, len(usual))
        positions = np.where(counted, arrays.on_hand, steady - usual) + in_process
        # A reorder point that was not given lies under the position that was counted, by at most a lot.
        guessed = np.clip(trial.reorder_points, np.ceil(positions[0] - trial.lots), np.ceil(positions[0]) - 1)
        trial = replace(trial, reorder_points=np.where(counted & ~points_are_given, guessed, trial.reorder_points))
        return cls(network, trial, Stocktake(arrays.on_hand, lots), positions.astype(float))

    def own_lots(self, trial: Trial) -> Floats:
        """The lots of each part that its own reorder point would release at once."""
        return np.maximum(np.floor(-self._above(trial) / trial.lots) + 1, 0).mean(axis=0)

    def all_lots(self, trial: Trial) -> Floats:
        """With those of components, for the assemblies that are released."""
        no_sales = np.zeros((1, self.network.stocks))
        return np.mean([release(self.network, trial.lots, row, no_sales).lots[0] for row in self._above(trial)], axis=0)

    def hours_released(self, trial: Trial) -> float:
        return self.hours_of(self.all_lots(trial), trial)

    def hours_of(self, lots: Floats, trial: Trial) -> float:
        shop = self.network.shop
        return float(lots @ shop.sum_by_part(visit_hours(shop, trial)))

    def surplus(self, trial: Trial) -> Floats:
        """The units beyond the most that a policy ever holds."""
        return np.maximum(self._above(trial) - trial.lots, 0).mean(axis=0)

    def _above(self, trial: Trial) -> Floats:
        return np.where(self.network.shop.made_to_order, trial.lots, self.positions - trial.reorder_points)


def _open_lots(shop: Shop) -> OpenLots | None:
    """An export without any open order has left them out."""
    if (orders := shop.work_orders) is None or not orders.is_open.any():
        return None
    part = order_places(shop, orders)
    used = orders.is_open & (part >= 0)
    return OpenLots(part[used], orders.quantity[used], orders.days[used])
