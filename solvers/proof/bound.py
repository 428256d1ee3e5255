"""Lower bounds on the cost of every policy within the limits: steps 6 and 7 of docs/proof.md.

Each term of a minorant is minimised on its own. A good anchor makes the bound tight; a poor one leaves it valid.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ...model.state import State
from .minorant import LeadTimeTerms, LotTerms, bisect, log_smoothing, minorant_at

_ROUNDING_MARGIN = 1e-11
_HALVINGS = 56  # down to the last digit of a float
# The grid for τ: fine around the anchor, where the least value usually is, and even across the limits.
_AROUND_ANCHOR = np.geomspace(1e-5, 2, 50)
_ACROSS = np.linspace(0, 1, 50)


@dataclass(frozen=True)
class Bound:
    continuous: float
    whole: float
    lots: Floats  # the allowed lots at which `whole` is reached


def bound_at(shop: ShopArrays, anchor: State) -> Bound:
    minorant = minorant_at(shop, anchor)
    rest = minorant.constant - _ROUNDING_MARGIN * anchor.total
    rest += _least_over_lead_times(shop, minorant.lead_times, anchor.planned_lead_time_days).sum()
    least, lots = _least_over_lots(shop, minorant.lots)
    return Bound(float(rest + least.sum()), float(rest + minorant.lots.value(lots).sum()), lots)


def _least_over_lots(shop: ShopArrays, terms: LotTerms) -> tuple[Floats, Floats]:
    """At most each term's least value, and the allowed lot where it is least."""
    left, right = bisect(lambda lots: terms.log_slope(lots) > 0, shop.min_lot, shop.max_lot, _HALVINGS)
    # By convexity in ln q, the tangent at `left` stays under the function across the bracket.
    least = terms.value(left) + np.minimum(terms.log_slope(left), 0) * np.log(right / left)
    # The bracket may hold a multiple, so three neighbours are tried.
    multiples = np.floor(left / shop.lot_multiple) + np.arange(3)[:, None]
    neighbours = np.clip(multiples * shop.lot_multiple, shop.min_lot, shop.max_lot)
    return least, neighbours[terms.value(neighbours).argmin(axis=0), np.arange(len(left))]


def _least_over_lead_times(shop: ShopArrays, terms: LeadTimeTerms, anchor_days: Floats) -> Floats:
    """At most each term's least value.

    ln f is convex in τ, so on a cell it is above its tangent at the middle. What is left is concave, and so
    least at one of the cell's ends.
    """
    first, last = shop.min_lead_time_days, shop.max_lead_time_days
    near = np.exp(np.concatenate([-_AROUND_ANCHOR, _AROUND_ANCHOR]))[:, None] * anchor_days
    across = first * (last / first) ** _ACROSS[:, None]
    edges = np.sort(np.clip(np.vstack([first, last, near, across]), first, last), axis=0)
    middles = (edges[:-1] + edges[1:]) / 2
    value, slope = log_smoothing(middles, shop.adjustments_per_day)
    ends = np.array([edges[:-1], edges[1:]])
    return terms.value(ends, value + slope * (ends - middles)).min(axis=(0, 1))
