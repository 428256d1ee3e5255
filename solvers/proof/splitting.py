"""Tightens the bound of a small shop, where one coarse lot or one τ next to 1/m can leave a wide gap.

The limits are split in two, again and again. Every policy lies in some piece, so the least bound of the pieces holds.
This spatial branch and bound runs on the proof's bounds, and no solver. `search/diving.py` branches to find a plan.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ...model.assembly import Assembly
from ...model.state import State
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
    splits = assembly.affordable(_BUDGET_VISITS) // (_DEARER if whole.is_restricted else 1)
    for _ in range(min(splits, _MOST_SPLITS)):
        weakest = pieces.pop(0)
        if deadline.passed or whole.gap() <= (_RUGGED_GAP if whole.is_rugged else NEAR_OPTIMAL_GAP):
            return
        if not (halves := _split(weakest)):
            return
        for half in halves:
            piece = Proof(Rounding(Descent(Assembly(half), deadline)))
            if whole.rounding.best is None or piece.lower_bound < whole.rounding.best.total:
                whole.rounding.offer(_best_plan_in(piece))
            piece.lower_bound = max(piece.lower_bound, weakest.lower_bound)
            pieces.append(piece)
        pieces.sort(key=lambda piece: piece.lower_bound)
        whole.lower_bound = pieces[0].lower_bound


def _best_plan_in(piece: Proof) -> State | None:
    """Searching a piece also raises its bound."""
    continuous, penalty = piece.descend_from_relaxation()
    if piece.assembly.caps.are_met(continuous):
        piece.rounding.search_from(continuous.decisions, penalty)
        piece.close_gap(continuous, penalty, in_brief=piece.is_restricted)
    return piece.rounding.best


def _split(piece: Proof) -> list[ShopArrays]:
    """At the relaxation's value of the decision where it is most optimistic."""
    assembly, here = piece.assembly, piece.relaxed.decisions
    steps, (least, most) = assembly.steps, assembly.limits
    nearest = assembly.nearest_allowed(here)
    below = assembly.nearest_allowed(nearest - steps * (nearest > here))
    above = assembly.nearest_allowed(nearest + steps * (nearest < here))
    true = assembly.at(here)
    gain = _gain_from_fractions(piece, true, below, above) + _gain_from_envelope(piece, true)
    at = int(gain.argmax())
    if not gain[at] > _NOISE * true.total:
        return []
    if below[at] == above[at] and steps[at]:  # on a multiple, and on the chord: it goes with the values under it
        above[at] = min(above[at] + steps[at], most[at])

    def limited(side: str, limits: Floats, value: float) -> ShopArrays:
        lots, days = assembly.split(np.where(np.arange(len(limits)) == at, value, limits))
        return replace(assembly.shop, **{f"{side}_lot": lots, f"{side}_lead_time_days": days})

    return [limited("max", most, below[at]), limited("min", least, above[at])]


def _gain_from_fractions(piece: Proof, true: State, below: Floats, above: Floats) -> Floats:
    """For each decision, the straight line between the costs of its allowed neighbours, over its own cost."""
    steps = piece.assembly.steps
    share = (true.decisions - below) / np.where(steps > 0, steps, 1)
    down, up = (piece.penalty.of_changes(piece.rounding.descent.changes, true, each) for each in (below, above))
    return np.where(below < above, np.abs((1 - share) * down + share * up), 0)


def _gain_from_envelope(piece: Proof, true: State) -> Floats:
    """For each decision, what the envelope takes off its station's overtime, with any cap on that priced in."""
    relaxed = piece.relaxed.stations
    by_station, hours = true.stations.cost - relaxed.cost, true.stations.overtime_hours - relaxed.overtime_hours
    for cap in piece.assembly.caps.each:
        if cap.kind.figure == "overtime_hours":
            by_station[cap.members] += piece.penalty.prices[cap.place] * hours[cap.members]
    return np.concatenate([0 * true.lots, by_station])
