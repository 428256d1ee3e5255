"""Tightens the bound of a small shop, where one coarse lot or one τ next to 1/m can leave a wide gap.

The limits are split in two, again and again. Every policy lies in some piece, so the least bound of the pieces holds.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ...model.assembly import Assembly
from ..plan import NEAR_OPTIMAL_GAP
from ..search.descent import Descent
from ..search.rounding import Rounding
from .gap import Proof

_MOST_SPLITS = 20
_BUDGET_VISITS = 4_000  # splits times visits
_RUGGED_GAP = 1e-6  # there the pieces also serve the search
_DEARER = 8  # a piece with caps or stepped lead times, over one without
_NOISE = 1e-12


def tighten(whole: Proof) -> None:
    """Raises the bound, and offers its rounding any better plan met on the way."""
    pieces, assembly, deadline = [whole], whole.assembly, whole.rounding.descent.deadline
    visits = max(len(assembly.shop.visit_part), 1)
    for _ in range(min(_MOST_SPLITS, _BUDGET_VISITS // visits // (_DEARER if whole.is_restricted else 1))):
        weakest = pieces.pop(0)
        if deadline.passed or whole.gap() <= (_RUGGED_GAP if whole.is_rugged else NEAR_OPTIMAL_GAP):
            return
        if not (halves := _split(weakest)):
            return
        for half in halves:
            piece = Proof(inside := Rounding(Descent(Assembly(half), deadline)))
            if whole.rounding.best is None or piece.lower_bound < whole.rounding.best.total:
                continuous, penalty = inside.descent.meet_caps(piece.relaxed.decisions, assembly.in_use, piece.penalty)
                if assembly.caps.are_met(continuous):
                    inside.search_from(continuous.decisions, penalty)
                    piece.close_gap(continuous, penalty, in_brief=whole.is_restricted)
                    whole.rounding.offer(inside.best)
            piece.lower_bound = max(piece.lower_bound, weakest.lower_bound)
            pieces.append(piece)
        pieces.sort(key=lambda piece: piece.lower_bound)
        whole.lower_bound = pieces[0].lower_bound


def _split(piece: Proof) -> list[ShopArrays]:
    """At the relaxation's value of the decision where it is most optimistic."""
    assembly, relaxed, penalty = piece.assembly, piece.relaxed, piece.penalty
    here, steps, true = relaxed.decisions, assembly.steps, assembly.at(relaxed.decisions)
    nearest = assembly.nearest_allowed(here)
    below, above = (
        assembly.nearest_allowed(nearest + shift * steps) for shift in (-1.0 * (nearest > here), nearest < here)
    )
    # What a decision gains by being fractional: the chord between its neighbours, over its own cost.
    share = (here - below) / np.where(steps > 0, steps, 1)
    down, up = (penalty.of_changes(piece.rounding.descent.changes, true, each) for each in (below, above))
    # A continuous lead time gains what the envelope takes off its overtime.
    by_station = true.stations.cost - relaxed.stations.cost
    for cap in assembly.caps.each:
        if cap.kind.rows == "stations":
            hidden = true.stations.overtime_hours - relaxed.stations.overtime_hours
            by_station[cap.members] += penalty.prices[cap.place] * hidden[cap.members]
    on_chord = np.concatenate([0 * relaxed.lots, by_station])
    gain = np.where(below < above, np.abs((1 - share) * down + share * up) + on_chord, on_chord)
    at = int(gain.argmax())
    if not gain[at] > _NOISE * true.total:
        return []
    if below[at] == above[at] and steps[at]:  # on a multiple, and on the chord: it goes with the values under it
        above[at] = min(above[at] + steps[at], assembly.limits[1][at])

    def limited(side: str, limits: Floats, value: float) -> ShopArrays:
        lots, days = assembly.split(np.where(np.arange(len(limits)) == at, value, limits))
        return replace(assembly.shop, **{f"{side}_lot": lots, f"{side}_lead_time_days": days})

    return [limited("max", assembly.limits[1], below[at]), limited("min", assembly.limits[0], above[at])]
