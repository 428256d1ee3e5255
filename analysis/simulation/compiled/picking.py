"""The loops of the stockroom, which `stockroom.py` describes."""

from __future__ import annotations

from ....data.vectors import Flags, Floats, Ints
from ..records import ROUNDING, Record, Records
from .jit import cached, helper


@helper
def _start(lot: Record, claim: Record, day: int, inputs: Records, first_input: Ints, taken: Floats) -> None:
    lot.part, lot.quantity, lot.released, lot.started = claim.part, claim.quantity, claim.released, day
    for at in range(first_input[claim.part], first_input[claim.part + 1]):
        taken[inputs[at].stock] += inputs[at].quantity * claim.quantity


@cached
def pick(
    first_day: int,
    releases: Ints,
    lot_sizes: Floats,
    order: Ints,
    inputs: Records,
    first_input: Ints,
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
                _start(starting[started], claim, day, inputs, first_input, taken[row])
                started += 1
            is_short = is_short and not is_last

        for part in order:
            for _ in range(releases[row, part]):
                before = kept
                claim = claims[kept]
                claim.part, claim.quantity, claim.released = part, lot_sizes[part], day
                for at in range(first_input[part], first_input[part + 1]):
                    stock = inputs[at].stock
                    claimed[row, stock] += inputs[at].quantity * lot_sizes[part]
                    if waits_for[stock] and claimed[row, stock] * (1 - ROUNDING) > supplied[row, stock]:
                        claims[kept] = claims[before]
                        claims[kept].stock, claims[kept].up_to = stock, claimed[row, stock]
                        claims[kept].is_first = kept == before
                        kept += 1
                if kept == before:
                    _start(starting[started], claim, day, inputs, first_input, taken[row])
                    started += 1
        open_claims = kept
    return started, open_claims


@cached
def shelve(part: Ints, quantity: Floats, supplied: Floats, before: Floats) -> None:
    """Adds lots to their parts' supply in turn, and notes the supply before each."""
    for at in range(len(part)):
        before[at] = supplied[part[at]]
        supplied[part[at]] += quantity[at]
