"""Tightens the bound of a small shop, where one coarse lot or one τ next to 1/m can leave a wide gap.

The limits are split in two, again and again. Every policy lies in some piece, so the least bound of the pieces holds.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ...model.prices import lot_terms, prices_at
from ...model.state import State, state_at
from ...runtime.deadline import Deadline
from ..plan import NEAR_OPTIMAL_GAP, gap_between
from ..search.incumbent import WholeLots
from .relaxation import off_the_chord, relax

_MOST_SPLITS = 20
_BUDGET_VISITS = 4_000  # splits times visits


@dataclass(frozen=True)
class _Piece:
    shop: ShopArrays
    relaxed: State
    lower_bound: float


def tighten(shop: ShopArrays, relaxed: State, whole: WholeLots, deadline: Deadline) -> None:
    """Raises `whole`'s bound, and offers it any better plan met on the way."""
    pieces = [_Piece(shop, relaxed, whole.lower_bound)]
    for _ in range(min(_MOST_SPLITS, _BUDGET_VISITS // max(len(shop.visit_part), 1))):
        if deadline.passed or not whole.plan or gap_between(whole.plan.total, whole.lower_bound) <= NEAR_OPTIMAL_GAP:
            return
        weakest = pieces.pop(0)
        halves = _split(weakest.shop, weakest.relaxed)
        if not halves:
            return
        for half in halves:
            inside, solved = WholeLots(half, deadline), relax(half, deadline)
            inside.bound(solved)
            whole.offer(inside.round(off_the_chord(half, solved, deadline)))
            pieces.append(_Piece(half, solved, max(inside.lower_bound, weakest.lower_bound)))
        pieces.sort(key=lambda piece: piece.lower_bound)
        whole.lower_bound = pieces[0].lower_bound


def _split(shop: ShopArrays, relaxed: State) -> list[ShopArrays]:
    """At the relaxation's value of the decision where it is most optimistic."""
    lots, days = relaxed.lots, relaxed.planned_lead_time_days
    below = np.floor(lots / shop.lot_multiple) * shop.lot_multiple
    above = below + shop.lot_multiple
    curvature = lot_terms(shop, prices_at(shop, relaxed)).log_curvature(lots)
    by_part = curvature * np.log(lots / below) * np.log(above / lots) / 2
    by_station = state_at(shop, lots, days).overtime - relaxed.overtime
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
