"""Lower bounds on the cost of every policy within the limits and caps: steps 6 and 7 of docs/proof.md.

Each term of a minorant is minimised on its own. A good anchor makes the bound tight; a poor one leaves it valid.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ...model.assembly import Assembly
from ...model.state import State
from .minorant import LeadTimeTerms, LotTerms, Minorant, bisect, log_smoothing, minorant_at

_HALVINGS = 56  # down to the last digit of a float
# The grid for τ: fine around the anchor, where the least value usually is, and even across the limits.
_AROUND_ANCHOR = np.geomspace(1e-5, 2, 50)
_ACROSS = np.linspace(0, 1, 50)
_MOST_STEPS = 500  # lead times in finer steps than this are bounded as if they were continuous


@dataclass(frozen=True)
class Bound:
    minorant: Minorant
    continuous: float
    least: Floats  # at most the least of each decision's term over its allowed values
    decisions: Floats  # where that is

    @property
    def whole(self) -> float:
        return self.minorant.constant + float(self.least.sum())


def bound_at(assembly: Assembly, anchor: State, cap_prices: Floats) -> Bound:
    shop, minorant, days = assembly.shop, minorant_at(assembly, anchor, cap_prices), anchor.planned_lead_time_days
    by_station, days = _least_over_lead_times(shop, minorant.lead_times, days)
    by_part, lots = _least_over_lots(shop, minorant.lots)
    continuous = minorant.constant + float(by_part.sum() + by_station.sum())
    if step := shop.lead_time_step_days:
        count = round((shop.max_lead_time_days - shop.min_lead_time_days).max() / step)
        if count <= _MOST_STEPS:
            allowed = np.minimum(
                shop.min_lead_time_days + step * np.arange(count + 1)[:, None], shop.max_lead_time_days
            )
            values = minorant.lead_times.value(allowed, np.log(assembly.smoothing(allowed)))
            by_station, days = values.min(axis=0), allowed[values.argmin(axis=0), np.arange(len(days))]
    least = np.concatenate([minorant.lots.value(lots), by_station])
    return Bound(minorant, continuous, least, np.concatenate([lots, days]))


def _least_over_lots(shop: ShopArrays, terms: LotTerms) -> tuple[Floats, Floats]:
    """At most each term's least value, and the allowed lot where it is least."""
    left, right = bisect(lambda lots: terms.log_slope(lots) > 0, shop.min_lot, shop.max_lot, _HALVINGS)
    # By convexity in ln q, the tangent at `left` stays under the function across the bracket.
    least = terms.value(left) + np.minimum(terms.log_slope(left), 0) * np.log(right / left)
    # The bracket may hold a multiple, so three neighbours are tried.
    multiples = np.floor(left / shop.lot_multiple) + np.arange(3)[:, None]
    neighbours = np.clip(multiples * shop.lot_multiple, shop.min_lot, shop.max_lot)
    return least, neighbours[terms.value(neighbours).argmin(axis=0), np.arange(len(left))]


def _least_over_lead_times(shop: ShopArrays, terms: LeadTimeTerms, anchor_days: Floats) -> tuple[Floats, Floats]:
    """At most each term's least value, and about where that is.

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
    by_cell = terms.value(ends, value + slope * (ends - middles)).min(axis=0)
    return by_cell.min(axis=0), middles[by_cell.argmin(axis=0), np.arange(len(first))]
