"""What the status and the unit of an order line say about it."""

from __future__ import annotations

import re

import numpy as np

from ..findings import Findings, count, listing
from ..tables.headers import squash
from ..tables.table import Table
from ..tables.words import is_cancelled, is_no, is_null, is_tentative, listed
from ..vectors import Flags, Ints

_ORDINARY = re.compile(
    r"open|close|ship|deliver|invoic|bill|complet|\bconfirm|releas|done|fulfil|paid|book|posted|\bactive|sale|ok\b"
    r"|offen|geliefert|erledigt|abgeschlossen|fakturiert|livr|factur|entregad",
    re.I,
)
_PIECES = re.compile(
    r"pcs?|pce|pieces?|pièces?|ea|each|st|stk|stck|stück|stueck|stuks?|units?|unités?|unidad(es)?|un|uds?|nos?"
    r"|pz|pza|szt|ks|c62|h87"  # the last two are the codes of UN/ECE
)


def cancelled_lines(table: Table, among: Flags, own_words: str, findings: Findings) -> Flags:
    """`own_words` is the setting cancelled_status, which replaces the usual words."""
    cancelled = np.zeros(len(table), dtype=bool)
    for column in ("status", "cancelled"):
        if column not in table.names:
            continue
        texts, title = table.names[column], table.titles[column]
        seen = list(dict.fromkeys(texts[at] for at in np.flatnonzero(among)))
        if column == "cancelled":
            dead = [text for text in seen if not is_no(text)]
            override = f"To count them, name '{title}' in the setting ignore."
        else:
            dead = [text for text in seen if _means_cancelled(text, own_words)]
            override = "The setting cancelled_status lists the statuses to leave out."
        marked = among & np.isin(np.array(texts, dtype=object), dead)
        cancelled |= marked
        if dead and dead == seen and column == "cancelled":
            message = f"marks every line as cancelled; write 0 for no, or name '{title}' in the setting ignore"
            findings.error(table.problem(int(marked.argmax()), column, message))
        if column == "status" and own_words:
            continue
        said = []
        if dead:
            said.append(f"left out {count(int(marked.sum()), 'cancelled line')} ('{title}' is {listing(dead)})")
        unclear = [text for text in seen if text and text not in dead and not _ORDINARY.search(text)]
        may_be_address = squash(title) == "state" and not any(map(is_tentative, seen))
        if column == "status" and unclear and len(seen) > 1 and not may_be_address:
            said.append(f"lines whose '{title}' is {listing(unclear, 8)} count as demand")
        if said:
            findings.warn(f"{table.label}: {'; '.join(said)}. {override}")
    return cancelled


def _means_cancelled(status: str, own_words: str) -> bool:
    if own_words:
        return bool({word.casefold() for word in listed(own_words)}.intersection(listed(status.casefold())))
    return any(map(is_cancelled, listed(status)))


def check_units(table: Table, part: Ints, used: Flags, findings: Findings) -> None:
    """Boxes and pieces cannot be added up. Where no unit is a piece, the column may mean a business unit."""
    if "unit" not in table.names:
        return
    texts = table.names["unit"]
    unit_of = {text: "" if _PIECES.fullmatch(squash(text)) else squash(text) for text in set(texts)}
    first_rows: dict[int, dict[str, int]] = {}
    for at, owner in zip(np.flatnonzero(used).tolist(), part[used].tolist(), strict=True):
        if texts[at] and not is_null(texts[at]):
            first_rows.setdefault(owner, {}).setdefault(unit_of[texts[at]], at)
    doubtful = []
    for units in first_rows.values():
        rows = list(units.values())
        mixed = f"'{table.names['part'][rows[0]]}' is ordered in {' and '.join(texts[at] for at in rows[:4])}"
        if len(units) > 1 and "" in units:
            advice = f"convert its quantities to one unit, or if they are in one, name '{table.titles['unit']}'"
            findings.error(table.problem(rows[1], "unit", f"{mixed}; {advice} in the setting ignore"))
        elif len(units) > 1:
            doubtful.append(mixed)
    if doubtful:
        findings.warn(
            f"{table.label}: {listing(doubtful, 2)}, and the quantities are added as they stand. Convert them to one "
            f"unit, or if they are in one, name '{table.titles['unit']}' in the setting ignore."
        )
