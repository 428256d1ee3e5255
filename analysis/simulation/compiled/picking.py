"""The loops of the stockroom, which `stockroom.py` describes."""

from __future__ import annotations

from ....data.vectors import Flags, Floats, Ints
from ..records import ROUNDING, Record, Records
from .jit import cached, helper


@helper
def _start(lot: Record, claim: Record, day: int, inputs: Records, parts: Records, taken: Floats) -> None:
    part = parts[claim.part]
    lot.part, lot.quantity, lot.released = claim.part, claim.quantity, claim.released
    lot.started, lot.visit = day, part.first_visit
    for at in range(part.first_input, part.end_input):
        taken[inputs[at].stock] += inputs[at].quantity * claim.quantity


@cached
def pick(
    first_day: int,
    releases: Ints,
    order: Ints,
    inputs: Records,
    parts: Records,
    waits_for: Flags,
    claimed: Floats,
    supplied: Floats,
    claims: Records,
    open_claims: int,
    taken: Floats,
    held_up_days: Floats,
    starting: Records,
) -> tuple[int, int]:
    """Starts the lots that have all their material, oldest first. Returns their number, and that of open claims.

    `claimed` comes with all claims up to the day's sales, and `supplied` with all that has come by its morning. A claim
    is met once the supply covers it and all before it. Open claims stand in the order made, so lot by lot.
    """
    started = 0
    for row in range(len(releases)):
        day, kept, is_short = first_day + row, 0, False
        for at in range(open_claims):
            claim = claims[at]
            is_last = at + 1 == open_claims or claims[at + 1].is_first
            is_met = claim.up_to * (1 - ROUNDING) <= supplied[row, claim.stock]
            if not is_met:
                claims[kept] = claim
                claims[kept].is_first = not is_short
                kept, is_short = kept + 1, True
            elif is_last and not is_short:
                held_up_days[claim.stock] += day - claim.released
                _start(starting[started], claim, day, inputs, parts, taken[row])
                started += 1
            is_short = is_short and not is_last

        for part in order:
            for _ in range(releases[row, part]):
                before = kept
                claim = claims[kept]
                claim.part, claim.quantity, claim.released = part, parts[part].lot_size, day
                for at in range(parts[part].first_input, parts[part].end_input):
                    stock = inputs[at].stock
                    claimed[row, stock] += inputs[at].quantity * parts[part].lot_size
                    if waits_for[stock] and claimed[row, stock] * (1 - ROUNDING) > supplied[row, stock]:
                        claims[kept] = claims[before]
                        claims[kept].stock, claims[kept].up_to = stock, claimed[row, stock]
                        claims[kept].is_first = kept == before
                        kept += 1
                if kept == before:
                    _start(starting[started], claim, day, inputs, parts, taken[row])
                    started += 1
        open_claims = kept
    return started, open_claims


@cached
def shelve(finished: Records, supplied: Floats, before: Floats) -> None:
    """Adds lots to their parts' supply in turn, and notes the supply before each."""
    for at in range(len(finished)):
        before[at] = supplied[finished[at].part]
        supplied[finished[at].part] += finished[at].quantity
