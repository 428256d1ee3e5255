"""Lower bounds on the cost of every policy within the limits. docs/proof.md has the derivation.

At any anchor the cost is at least a sum of one function of each lot and one of each planned lead time. Each is
minimised on its own. A good anchor makes the bound tight; a poor one leaves it valid.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ...model.prices import LotTerms, Prices, log_smoothing, lot_terms, prices_at, smoothing_price, waiting_price
from ...model.state import State, finished_safety_stocks

_ROUNDING_MARGIN = 1e-11
_AROUND_ANCHOR = np.geomspace(1e-5, 2, 50)
_ACROSS = np.linspace(0, 1, 50)


@dataclass(frozen=True)
class Bound:
    continuous: float
    whole: float
    lots: Floats  # the allowed lots at which `whole` is reached


def bound_at(shop: ShopArrays, anchor: State) -> Bound:
    prices = prices_at(shop, anchor)
    # √T is bounded below by Cauchy-Schwarz, as a sum of multiples of √q and √τ.
    root_weight = (
        shop.finished_holding_cost * finished_safety_stocks(shop, anchor.lead_time_days) / anchor.lead_time_days
    )
    linear_prices = replace(prices, lead_time=anchor.work_in_process / anchor.lead_time_days)
    terms = _lot_minorant(shop, anchor, linear_prices, root_weight)
    rest = anchor.total + _station_changes(shop, anchor, linear_prices, root_weight).sum()

    left, right = _bracket_minimum(terms, shop.min_lot, shop.max_lot)
    # By convexity in ln q, the tangent at `left` stays under the function across the bracket.
    continuous = terms.value(left) + np.minimum(terms.log_slope(left), 0) * np.log(right / left)
    below = np.floor(left / shop.lot_multiple) * shop.lot_multiple
    options = np.clip(below + np.arange(3)[:, None] * shop.lot_multiple, shop.min_lot, shop.max_lot)
    lots = np.take_along_axis(options, terms.value(options).argmin(axis=0)[None], axis=0)[0]

    def total(values: Floats) -> float:
        bound = rest + (values - terms.value(anchor.lots)).sum() - _ROUNDING_MARGIN * anchor.total
        return max(float(bound), 0.0)

    return Bound(total(continuous), total(terms.value(lots)), lots)


def _lot_minorant(shop: ShopArrays, anchor: State, prices: Prices, root_weight: Floats) -> LotTerms:
    exact = lot_terms(shop, replace(prices, variance=np.zeros(len(shop.stations))))
    run_days = shop.sum_by_part(shop.run_hours) / shop.hours_per_day
    # The variance enters through its logarithm, which is convex in ln q and so above its tangent.
    variance_slope = lot_terms(shop, prices).log_slope(anchor.lots) - exact.log_slope(anchor.lots)
    return replace(exact, root=exact.root + root_weight * run_days * np.sqrt(anchor.lots), log=variance_slope)


def _bracket_minimum(terms: LotTerms, left: Floats, right: Floats) -> tuple[Floats, Floats]:
    for _ in range(56):
        middle = np.sqrt(left * right)
        rising = terms.log_slope(middle) > 0
        left, right = np.where(rising, left, middle), np.where(rising, middle, right)
    return left, right


def _station_changes(shop: ShopArrays, anchor: State, prices: Prices, root_weight: Floats) -> Floats:
    """For each station, at most the least of c ln f(τ) + w τ + a √τ, less its value at the anchor.

    ln f is convex in τ, so on a cell it is above its tangent at the middle. What is left is concave, and so
    least at one of the cell's ends.
    """
    days = anchor.planned_lead_time_days
    smoothing, waiting = smoothing_price(anchor, prices), waiting_price(shop, prices)
    root = shop.sum_by_station(root_weight[shop.visit_part]) * np.sqrt(days)
    first, last = shop.min_lead_time_days, shop.max_lead_time_days
    near = np.exp(np.concatenate([-_AROUND_ANCHOR, _AROUND_ANCHOR]))[:, None] * days
    edges = np.sort(
        np.clip(np.vstack([first, last, near, first * (last / first) ** _ACROSS[:, None]]), first, last), axis=0
    )
    middles = (edges[:-1] + edges[1:]) / 2
    value, slope = log_smoothing(middles, shop.adjustments_per_day)
    least = np.minimum(
        *(
            smoothing * (value + slope * (end - middles)) + waiting * end + root * np.sqrt(end)
            for end in (edges[:-1], edges[1:])
        )
    ).min(axis=0)
    has_work = anchor.workload_variance > 0
    factor = np.divide(anchor.production_std_hours**2, anchor.workload_variance, out=np.ones(len(days)), where=has_work)
    return least - (smoothing * np.log(factor) + waiting * days + root * np.sqrt(days))
