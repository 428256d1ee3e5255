"""Tightens the bound of a small shop, where one coarse lot or one τ next to 1/m can leave a wide gap.

The limits are split in two, again and again. Every policy lies in some piece, so the least bound of the pieces holds.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ...model.assembly import Assembly
from ..plan import NEAR_OPTIMAL_GAP, gap_between
from ..search.descent import Descent
from ..search.rounding import Rounding
from .gap import Proof

_MOST_SPLITS = 20
_BUDGET_VISITS = 4_000  # splits times visits


def tighten(whole: Proof) -> None:
    """Raises the bound, and offers its rounding any better plan met on the way."""
    pieces, rounding, deadline = [whole], whole.rounding, whole.rounding.descent.deadline
    for _ in range(min(_MOST_SPLITS, _BUDGET_VISITS // max(len(whole.shop.visit_part), 1))):
        if not rounding.best or gap_between(rounding.best.total, whole.lower_bound) <= NEAR_OPTIMAL_GAP:
            return
        weakest = pieces.pop(0)
        if deadline.passed or not (halves := _split(weakest)):
            return
        for half in halves:
            inside = Rounding(Descent(Assembly(half), deadline))
            piece = Proof(inside)
            continuous = inside.descent.run(piece.relaxed.lots, piece.relaxed.planned_lead_time_days)
            piece.close_gap(continuous, inside.search_from(continuous.lots, continuous.planned_lead_time_days))
            piece.lower_bound = max(piece.lower_bound, weakest.lower_bound)
            pieces.append(piece)
            if inside.best:
                rounding.offer(inside.best)
        pieces.sort(key=lambda piece: piece.lower_bound)
        whole.lower_bound = pieces[0].lower_bound


def _split(piece: Proof) -> list[ShopArrays]:
    """At the relaxation's value of the decision where it is most optimistic."""
    shop, descent = piece.shop, piece.rounding.descent
    lots, days = piece.relaxed.lots, piece.relaxed.planned_lead_time_days
    below = np.floor(lots / shop.lot_multiple) * shop.lot_multiple
    above = below + shop.lot_multiple
    true = descent.assembly.state(lots, days)
    # What a lot gains by being fractional: the chord between its neighbours, over its own cost.
    share = (lots - below) / shop.lot_multiple
    down, up = (descent.changes.of_lots(true, neighbours).cost for neighbours in (below, above))
    by_part, by_station = (1 - share) * down + share * up, true.stations.cost - piece.relaxed.stations.cost
    part, station = int(by_part.argmax()), int(by_station.argmax())

    def changed(limits: Floats, at: int, values: Floats) -> Floats:
        return np.where(np.arange(len(limits)) == at, values, limits)

    if by_station[station] > by_part[part]:
        return [
            replace(shop, max_lead_time_days=changed(shop.max_lead_time_days, station, days)),
            replace(shop, min_lead_time_days=changed(shop.min_lead_time_days, station, days)),
        ]
    if by_part[part] > 0 and above[part] <= shop.max_lot[part]:
        return [
            replace(shop, max_lot=changed(shop.max_lot, part, below)),
            replace(shop, min_lot=changed(shop.min_lot, part, above)),
        ]
    return []
