"""Fills in what an export writes only on the first line of an order, a route or a bill."""

from __future__ import annotations

import numpy as np

from ..findings import Findings, listing
from ..vectors import Flags
from .rows import RawColumn, Rows, codes_of
from .words import is_cancelled

_NEARLY_ALL = 0.9
_FEWEST_FOLLOWING = 0.05  # of the rows; fewer are gaps in the data, not a layout


def fill_following_lines(rows: Rows, findings: Findings) -> None:
    """A column is filled down if nearly every first line has it, and no following line."""
    if not len(rows) or rows.unpivoted:
        return
    lead, is_first = _first_lines_of_orders(rows) if rows.schema.has_events else _first_lines_of_owners(rows, findings)
    if lead is None:
        return
    first = np.maximum.accumulate(np.where(is_first, np.arange(len(rows)), 0)).tolist()
    for column in rows.columns:
        if column is lead or (_may_be_of_the_whole(column) and _only_on(column, is_first)):
            column.replace(list(map(column.cells.__getitem__, first)))


def _filled(column: RawColumn) -> Flags:
    return column.where(lambda cell: cell is not None)


def _may_be_of_the_whole(column: RawColumn) -> bool:
    """A setup time, for one, may well be only on a route's first operation."""
    if column.header is None:
        return True
    is_own = column.header.column.kind.is_number or column.meaning in ("part", "station", "component", "line", "unit")
    return not is_own or (column.meaning == "base_quantity")


def _only_on(column: RawColumn, is_first: Flags) -> bool:
    if None not in column.cells:
        return False
    filled = _filled(column)
    is_mark = all(isinstance(cell, str) and is_cancelled(cell) for cell in column.sample)
    return not is_mark and not filled[~is_first].any() and filled[is_first].mean() >= _NEARLY_ALL


def _first_lines_of_owners(rows: Rows, findings: Findings) -> tuple[RawColumn | None, Flags]:
    for column in rows.meaning(rows.schema.owner.name)[:1]:
        if rows.schema.owner.fills_down and column.cells[0] is not None and None in column.cells:
            empty = [row for row, cell in zip(rows.numbers, column.cells, strict=True) if cell is None]
            findings.warn(
                f"{rows.label}: an empty '{column.title}' repeats the one above (row {listing(empty, 8)}). "
                "Fill it in where that is wrong."
            )
            return column, _filled(column)
    return None, np.zeros(0, dtype=bool)


def _first_lines_of_orders(rows: Rows) -> tuple[RawColumn | None, Flags]:
    gapped = [column for column in rows.columns if column.cells[0] is not None and None in column.cells]
    known = [_filled(column) for column in gapped if column.meaning in ("date", "status")]
    orders = rows.meaning("order")[:1] if gapped else []
    for lead in (*orders, *(column for column in rows.columns if known and column.header is None)):
        is_first = _filled(lead) & (True if lead in gapped else np.diff(codes_of(lead.cells), prepend=-1) != 0)
        # Without a known header, an order's number is new just where its date or status is given.
        is_order = lead in orders or (
            len(lead.counts) > _NEARLY_ALL * is_first.sum() and any((is_first == each).all() for each in known)
        )
        if is_order and is_first[0] and 1 - is_first.mean() >= _FEWEST_FOLLOWING:
            return lead, is_first
    return None, np.zeros(0, dtype=bool)
