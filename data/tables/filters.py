"""Keeps or drops rows as the `filters` table says."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from ..findings import Findings, listing
from ..questions import Question, ask, filter_rows, options_of
from .choices import Filter
from .contents import rough_number
from .grid import Cell
from .rows import RawColumn, Rows, comparable, shown

_COMPARISON = re.compile(r"([<>])(=?) *(-?\d+(?:\.\d+)?)")
_MOST_COMPARED = 200  # values that a misspelt one is held against


def apply_filters(rows: Rows, filters: Sequence[Filter], findings: Findings) -> None:
    """Rows that keep values of one header add up. A row must pass the filters of all headers."""
    by_column: dict[RawColumn, list[Filter]] = {}
    for each in filters:
        if column := rows.titled(each.header):
            by_column.setdefault(column, []).append(each)
            column.is_filtered, column.use = True, column.use or "a filter"
            _warn_of_misspelling(column, each, findings)
        else:
            titles = [rows.name_of(column) for column in rows.columns]
            message = f"{rows.label} has no header '{each.header}'; mend this row. It has {listing(titles, 12)}"
            findings.error(replace(each.place, message=message, column="header"))
    for column, own in by_column.items():
        keep, drop = [each.keep for each in own if each.keep], [each.drop for each in own if each.drop]
        dropped = column.where(partial(_is_dropped, keep=_matcher(keep) if keep else None, drop=_matcher(drop)))
        if dropped.all() and len(rows):
            findings.error(_nothing_left(rows, column, own[0]))
        else:
            rows.drop(dropped, f"filter on {column.title}")


def _entries(text: str) -> list[str]:
    return list(dict.fromkeys(comparable(entry) for entry in (text, *text.split(";")) if entry.strip()))


def _matcher(texts: list[str]) -> Callable[[Cell], bool]:
    entries = {entry for text in texts for entry in _entries(text)}
    patterns = [re.compile(".*".join(map(re.escape, re.split(r"\*+", each)))) for each in entries if "*" in each]
    bounds = [found.groups() for entry in entries if (found := _COMPARISON.fullmatch(entry))]

    def matches(cell: Cell) -> bool:
        text = comparable(shown(cell))
        if text in entries or (cell is not None and any(pattern.fullmatch(text) for pattern in patterns)):
            return True
        gaps = ((side, or_equal, rough_number(cell) - float(bound)) for side, or_equal, bound in bounds)
        return any((gap < 0 if side == "<" else gap > 0) or (or_equal and gap == 0) for side, or_equal, gap in gaps)

    return matches


def _is_dropped(cell: Cell, keep: Callable[[Cell], bool] | None, drop: Callable[[Cell], bool]) -> bool:
    return drop(cell) or (keep is not None and not keep(cell))


def _nothing_left(rows: Rows, column: RawColumn, first: Filter) -> Question:
    counts = column.text_counts
    message = f"leaves no row of {rows.label}, whose '{column.title}' holds {listing(options_of(counts), 8)}"
    answer = filter_rows("keep some", rows.schema.name, rows.name_of(column), "keep", list(counts)[:1], counts)
    return ask(replace(first.place, message=message), answer)


def _warn_of_misspelling(column: RawColumn, rule: Filter, findings: Findings) -> None:
    """A value that does not occur is no fault, as next month's export may have it."""
    if len(column.counts) > _MOST_COMPARED:
        return
    values = {comparable(text): text for text in column.text_counts}
    entries = [*_entries(rule.keep), *_entries(rule.drop)]
    others = [value for value in values if value not in entries]
    for entry in entries:
        pieces = [piece for piece in map(comparable, entry.split(",")) if piece in others]
        near = pieces or difflib.get_close_matches(entry, others, 1, 0.85)
        if entry not in values and near and (pieces or not re.search(r"[\d;*]", entry)):
            advice = "separate values by semicolons" if pieces else f"did you mean '{values[near[0]]}'?"
            findings.warn(replace(rule.place, message=f"no row has '{entry}' in '{column.title}'; {advice}"))
