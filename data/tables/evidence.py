"""What a suspicion says of an unread column, and the rows that it proposes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..findings import listing
from ..questions import Answer, filter_rows, leave_unread, options_of
from ..vectors import Ints
from .contents import rough_number
from .rows import RawColumn, Rows, shown
from .words import names_kind, names_plant

_MOST_TRIED = 20  # of a column's commonest values, as the one to keep


def unread_that_vary(rows: Rows, filtered_too: bool = False) -> Iterator[RawColumn]:
    """Those that vary and are not read. A header that names a plant or a kind comes first."""
    unread = (each for each in rows.columns if not each.header and not each.is_settled)
    spare = (each for each in unread if (not each.use or (filtered_too and each.is_filtered)) and len(each.counts) > 1)
    return iter(sorted(spare, key=lambda column: (not is_telling(column), len(column.counts))))


def is_telling(column: RawColumn) -> bool:
    return names_plant(column.title) or names_kind(column.title)


def is_figure(column: RawColumn) -> bool:
    return any(rough_number(cell) % 1 > 0 for cell in column.sample)


def what_it_holds(column: RawColumn) -> str:
    return f"'{column.title}' is not read, but holds {listing(options_of(column.text_counts), 6)}"


def keep_some(rows: Rows, column: RawColumn, owner: Ints) -> Answer:
    """Proposes what leaves each part one value: the commonest, if every part has it."""
    counts, labels = column.text_counts, np.array(column.each(shown), dtype=object)
    first: dict[int, str] = {}
    for each, label in zip(owner.tolist(), labels, strict=True):
        first.setdefault(each, label)
    firsts = set(first.values())
    of_all = [text for text in list(counts)[:_MOST_TRIED] if len(set(owner[labels == text])) == len(first)]
    surplus = [text for text in counts if text not in firsts]
    action, values = ("drop", surplus) if surplus and not of_all else ("keep", (of_all or list(counts))[:1])
    purpose = "keep only some" if action == "keep" else "leave some out"
    return filter_rows(purpose, rows.schema.name, rows.name_of(column), action, values, counts)


def count_all(rows: Rows, column: RawColumn) -> Answer:
    return leave_unread("count them all", rows.schema.name, column.title)
