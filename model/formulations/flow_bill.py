"""The flow formulation's stock of components, which parents take a lot at a time. docs/bom.md derives it.

A stock's safety margin is the root of a sum over its parents, which would tie their lots together. So each parent is
charged for its own bursts as if the others' grew in proportion, and for all its components in one term.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...data.bill.structure import Bill
from ...data.shop import ShopArrays
from ...data.vectors import Flags, Floats
from ..algebra import NUMBERS, Vector
from ..columns import at_rows
from .base import ComponentStock, Named
from .flow_stock import RawStock, need_of_a_lot
from .quantiles import gamma_quantile, off_the_median

# Weights must not depend on the decisions or their limits, or duals would be wrong. So they assume a usual shop.
_USUAL_VISIT_DAYS = 1.25
_USUAL_DAYS_BETWEEN_LOTS = 10.0


def burst_variance(lot: Vector, exposed_units: Floats, weight: Floats, undershoot_share: Floats) -> Vector:
    """What whole lots add to the variance of a parent's use, over a time in which it needs `exposed_units`.

    Among many parents it is q²/6 for frequent lots, and Poisson for rare ones. A sole parent, of weight 1, has q²/12,
    as for a part's own raw stock: the target then falls on whole lots.
    """
    return lot**2 / (6 * (1 + weight) + (1 - weight) * lot / (exposed_units + undershoot_share * lot / 6))


def mean_undershoot(lot: Vector, exposed_units: Floats) -> Vector:
    """Half the burst that sets off a reorder, less the demand that it has taken in advance."""
    return lot**2 / (2 * lot + 4 * exposed_units)


class _Charge(NamedTuple):
    """By parent, of its components at some price: scale (√(offset + burst variance) - √offset), and the undershoot."""

    scale: Floats
    offset: Floats
    exposed_units: Floats
    weight: Floats
    undershoot_share: Floats
    per_undershoot: Floats

    def at(self, part: ShopArrays, lot: Vector) -> Vector:
        scale, offset, exposed, weight, share, per_undershoot = (at_rows(part, each) for each in self)
        margin = (offset + burst_variance(lot, exposed, weight, share)) ** 0.5 - offset**0.5
        return scale * margin + per_undershoot * mean_undershoot(lot, exposed)


class Bursts:
    """Stocks are numbered as in `Bill`. The arrays with a leading underscore have an entry for each of its uses."""

    def __init__(self, shop: ShopArrays, bill: Bill) -> None:
        self.shop, self.uses, self.materials = shop, bill.uses, bill.materials
        materials, taker, stock = bill.materials, bill.uses.taker, bill.uses.stock
        review_days, lead_days = shop.raw_timing()[0], np.rint(materials.lead_days)
        raw = RawStock(materials, review_days, lead_days, shop.raw_safety_factor)
        self.smooth_materials = raw.without_lots()
        days = shop.sum_by_part(shop.move_days + _USUAL_VISIT_DAYS) + shop.days_before_first_visit
        need, z = need_of_a_lot(shop, days, 0 * days), off_the_median(shop.finished_safety_factor)
        self.z = np.append(z, raw.z)
        self.margin = np.append(gamma_quantile(need, z) - gamma_quantile(need, 0 * z), raw.margin)

        units = bill.uses.quantity * shop.demand_mean[taker]
        self._is_made = stock < len(shop.parts)
        self._weight = units / np.bincount(stock, units, len(self.z))[stock]
        self._undershoot_share = self._is_made * units / np.append(shop.demand_mean, materials.demand_mean)[stock]
        self._exposed_units = shop.demand_mean[taker] * np.append(days, lead_days + review_days)[stock]

        holding = np.append(shop.finished_holding_cost, materials.holding_cost)
        value = np.append(shop.unit_cost, materials.unit_value)
        self.costs_by_kind = [self._charge(holding, uses) for uses in (~self._is_made, self._is_made)]
        self.values_by_kind = [self._charge(value, uses) for uses in (~self._is_made, self._is_made)]

    def _charge(self, price: Floats, wanted: Flags) -> _Charge:
        """One root for all of a parent's components. It has their slope at a usual lot, and at very large ones."""
        uses, parts = self.uses, len(self.shop.parts)

        def by_parent(values: Floats) -> Floats:
            return NUMBERS.sum_by(values[wanted], uses.taker[wanted], parts)

        per_unit = self.z[uses.stock] * uses.quantity / self._weight**0.5
        scale, offset = price[uses.stock] * self._weight * per_unit, (self.margin[uses.stock] / per_unit) ** 2
        total = by_parent(scale)

        def mean(values: Floats) -> Floats:
            return np.divide(by_parent(scale * values), total, out=np.ones(parts), where=total > 0)

        exposed, weight, share = mean(self._exposed_units), mean(self._weight), mean(self._undershoot_share)
        usual = burst_variance(_USUAL_DAYS_BETWEEN_LOTS * self.shop.demand_mean, exposed, weight, share)
        common_offset = np.maximum(mean((offset + usual[uses.taker]) ** -0.5) ** -2 - usual, 0.0)
        per_undershoot = by_parent(price[uses.stock] * uses.quantity * self._undershoot_share)
        return _Charge(total, common_offset, exposed, weight, share, per_undershoot)

    def costs(self, part: ShopArrays, lot: Vector) -> Named:
        bought, made = (each.at(part, lot) for each in self.costs_by_kind)
        return {"raw_material": bought + self._equal_share(self.materials.holding_cost), "finished_goods": made}

    def value(self, part: ShopArrays, lot: Vector) -> Vector:
        bought, made = (each.at(part, lot) for each in self.values_by_kind)
        return bought + made + self._equal_share(self.materials.unit_value)

    def _equal_share(self, price: Floats) -> float:
        """What materials would hold if taken day by day depends on no decision, so any part can carry it."""
        return float(price @ self.smooth_materials.on_hand) / max(len(self.shop.parts), 1)

    def component_stock(self, lots: Floats) -> ComponentStock:
        """With all lots known, each stock's bursts are simply added."""
        uses, stocks, lot = self.uses, len(self.z), lots[self.uses.taker]
        variance = uses.quantity**2 * burst_variance(lot, self._exposed_units, self._weight, self._undershoot_share)
        undershoot = uses.quantity * self._undershoot_share * mean_undershoot(lot, self._exposed_units)
        margin = np.sqrt(self.margin**2 + self.z**2 * NUMBERS.sum_by(variance, uses.stock, stocks))
        more = margin - self.margin + NUMBERS.sum_by(undershoot, uses.stock, stocks)
        made, bought = more[: len(lots)], more[len(lots) :]
        return ComponentStock(made, self.smooth_materials.target + bought, self.smooth_materials.on_hand)
