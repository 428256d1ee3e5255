"""Leaves out the order lines that are marked as cancelled."""

from __future__ import annotations

import re

from ...runtime.errors import Problem
from ..findings import Findings, count, listing
from ..questions import ask, leave_unread, set_to
from .cells import read_text
from .rows import RawColumn, Rows
from .words import is_cancelled, is_no, is_null, is_tentative, listed, squash

_ORDINARY = re.compile(
    r"open|close|ship|deliver|invoic|bill|complet|\bconfirm|releas|done|fulfil|paid|book|posted|\bactive|sale|ok\b"
    r"|offen|geliefert|erledigt|abgeschlossen|fakturiert|livr|factur|entregad",
    re.I,
)


def drop_cancelled(rows: Rows, own_words: str, findings: Findings) -> None:
    """`own_words` is the setting cancelled_status, which replaces the usual words."""
    for column in rows.meaning("status", "cancelled"):
        counts = {text: lines for text, lines in column.text_counts.items() if not is_null(text)}
        seen = [read_text(cell) for cell in column.counts]
        is_flag = column.meaning == "cancelled"
        dead = [text for text in seen if (not is_no(text) if is_flag else _means_cancelled(text, own_words))]
        marked = column.where(lambda cell, dead=dead: read_text(cell) in dead)
        if is_flag:
            answer = leave_unread("count them", rows.schema.name, column.title)
        else:
            answer = set_to("say which statuses to leave out", "cancelled_status", "; ".join(dead), counts, True)
        if dead and marked.all():
            findings.error(ask(rows.problem(column, "marks every line as cancelled, so no order is left", 0), answer))
            return
        said = [f"left out {count(int(marked.sum()), 'cancelled line')} ('{column.title}' is {listing(dead)})"]
        said = (said if dead else []) + ([] if is_flag else _doubt(column, seen, dead))
        if said and (is_flag or not own_words):
            findings.warn(ask(Problem("; ".join(said), rows.label), answer))
        rows.drop(marked, "cancelled")


def _doubt(column: RawColumn, seen: list[str], dead: list[str]) -> list[str]:
    unclear = [text for text in seen if text and not is_null(text) and text not in dead and not _ORDINARY.search(text)]
    may_be_address = squash(column.title) == "state" and not any(map(is_tentative, seen))
    if not unclear or len(seen) == 1 or may_be_address or column.is_filtered:
        return []
    return [f"lines whose '{column.title}' is {listing(unclear, 8)} count as demand"]


def _means_cancelled(status: str, own_words: str) -> bool:
    if own_words:
        return bool({word.casefold() for word in listed(own_words)}.intersection(listed(status.casefold())))
    return any(map(is_cancelled, listed(status)))
