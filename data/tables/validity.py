"""Leaves out the rows that are not valid today."""

from __future__ import annotations

import datetime as dt

import numpy as np

from ...runtime.errors import Problem
from ..findings import Findings, count, listing
from ..questions import ask, leave_unread, read_as
from ..vectors import Flags, Floats
from .contents import holds_dates
from .dates import DateReader, is_no_date, is_open_end
from .grid import Cell
from .headers import CHOSEN, GUESS
from .numbers import BadCell
from .rows import RawColumn, Rows, codes_of
from .words import is_null


def today() -> dt.date:
    return dt.date.today()


def keep_valid(rows: Rows, findings: Findings) -> None:
    """Without an end date, a row is replaced by a later one for the same step, part or station."""
    marks = [column for column in rows.meaning("valid_from", "valid_to") if _is_validity(column, rows)]
    starts, ends = ([column for column in marks if column.meaning == name] for name in ("valid_from", "valid_to"))
    unasked = [column for column in (*ends, *starts) if column.header and column.header.rank != CHOSEN]
    for column in rows.meaning("valid_from", "valid_to"):
        column.use, column.header = column.meaning if column in marks else "", None
    if not marks or not len(rows):
        return
    every, now = [cell for column in marks for cell in column.counts], today().toordinal()
    since = np.fmax.reduce([np.zeros(len(rows)), *(_days(rows, each, every, findings) for each in starts)])
    until = np.fmin.reduce([np.full(len(rows), np.inf), *(_days(rows, each, every, findings) for each in ends)])
    invalid = (since > now) | (until < now)
    if not ends:
        invalid |= _replaced(rows, np.where(invalid, -1, since))
    if not invalid.any():
        return
    titles = " and ".join(repr(column.title) for column in marks)
    answers = [leave_unread(f"disregard '{each.title}'", rows.schema.name, each.title) for each in (*ends, *starts)]
    if invalid.all():
        findings.error(ask(Problem(f"no row is valid today, {today()}, by {titles}", rows.label), *answers, shown=1))
        return
    numbers = list(dict.fromkeys(rows.numbers[at] for at in np.flatnonzero(invalid)))
    message = (
        f"left out {count(len(numbers), 'row')} not valid today, {today()}, by {titles} (row {listing(numbers, 8)})"
    )
    if len(unasked) == len(marks):
        confirm = read_as("confirm that", rows.schema.name, unasked[0].title, unasked[0].use)
        findings.warn(ask(Problem(message, rows.label), confirm, *answers, shown=2))
    rows.drop(invalid, "not valid today")


def _is_validity(column: RawColumn, rows: Rows) -> bool:
    """A part's "Expiry date" or "Start date" need not be that of its row."""
    rank = column.header.rank if column.header else GUESS
    fits = (rank < GUESS or rows.schema.owner.fills_down) and (holds_dates(column.sample) or not column.sample)
    return rank == CHOSEN or fits


def _days(rows: Rows, column: RawColumn, every: list[Cell], findings: Findings) -> Floats:
    reader = DateReader(every, period_ends=column.use == "valid_to")

    def read(cell: Cell) -> float:
        if cell is None or is_no_date(cell) or (isinstance(cell, str) and is_null(cell)):
            return np.nan
        if is_open_end(cell):
            return np.inf
        try:
            return reader.read_any_order(cell, today()).toordinal()
        except BadCell as fault:
            findings.error(rows.problem(column, str(fault), column.cells.index(cell)))
            return np.nan

    return np.array(column.each(read), dtype=float)


def _replaced(rows: Rows, since: Floats) -> Flags:
    """Two rows for one station or component without a step may be two visits, or two places in the assembly."""
    owner = rows.schema.owner
    if len(keys := [*rows.meaning(owner.name)[:1], *rows.meaning("step")[:1]]) != 1 + owner.fills_down:
        return np.zeros(len(rows), dtype=bool)
    keys += [*rows.meaning("alternative"), *rows.meaning("above_hours")]
    slot = codes_of(zip(*(key.cells for key in keys), strict=True))
    latest = np.zeros(slot.max() + 1)
    np.maximum.at(latest, slot, since)
    return since < latest[slot]
