"""Turns the cells of one column into names, dates or numbers, and reports those that are faulty."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...runtime.errors import Problem
from ..column import Kind
from ..findings import Findings, count, listing
from ..periods import DAY
from ..questions import ask, leave_unread
from ..schema import FILTERS
from .cells import NumberReader, plain_texts, read_name, read_text
from .contents import rough_number
from .dates import LATEST, DateReader, is_no_date
from .grid import Cell, Duration, Percent, Unreadable
from .headers import CHOSEN, Header
from .numbers import BadCell
from .table import Table, report_rows
from .unit_columns import row_header
from .words import is_null

_Cell = TypeVar("_Cell", bound=Hashable)
_Value = TypeVar("_Value")
_SMALL_SHARES = ("scrap", "demand_drift")  # never 100%, so a 1 under "Scrap %" is one percent
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2},\d{3}")
_UNSET_IN_EXPORTS = ("current_lot", "base_quantity")  # a 0 that the planner typed is a slip, but an ERP's is "not set"
_UNUSUAL_SCRAP = 0.2  # from here on, an export more likely means a percentage


def tidy(table: Table, name: str, cells: list[Cell]) -> list[Cell]:
    """Empties the cells that stand for nothing."""
    column = table.headers[name].column
    if column.kind is Kind.NAME or column.required or table.schema is FILTERS:
        return cells
    values = set(cells)
    zero_is_empty = column.zero_is_empty or (name in _UNSET_IN_EXPORTS and table.headers[name].rank == CHOSEN)
    empty: set[Cell] = {cell for cell in values if isinstance(cell, str) and len(cell) < 7 and is_null(cell)}
    empty |= {cell for cell in values if rough_number(cell) == 0} if zero_is_empty else set()
    empty |= set(filter(is_no_date, values)) if column.kind is Kind.DATE else set()
    return [None if cell in empty else cell for cell in cells] if empty else cells


def convert_column(
    table: Table,
    name: str,
    cells: list[Cell],
    units: list[Cell] | None,
    numbers: NumberReader,
    date_columns: list[list[Cell]],
    findings: Findings,
) -> None:
    header = table.headers[name]
    kind = header.column.kind
    table.filled[name] = np.array([cell is not None for cell in cells]) if None in cells else np.full(len(cells), True)
    if kind is Kind.TEXT and (texts := plain_texts(cells)) is not None:
        table.names[name] = texts
    elif kind in (Kind.NAME, Kind.TEXT):
        table.names[name] = convert(table, name, cells, read_name if kind is Kind.NAME else read_text, "", findings)
    elif kind is Kind.DATE:
        table.numbers[name] = np.array(_dates(table, name, cells, date_columns, findings), dtype=float)
    else:
        table.factors[name] = header.factor / header.base_quantity * numbers.scale(header)
        cells = _with_thousands(table, name, cells, numbers, findings)
        if units is None:
            values = _numbers(table, name, cells, numbers, findings)
        else:
            values = _times(table, name, cells, units, numbers, findings)
        table.numbers[name] = np.array(values, dtype=float)


def _with_thousands(
    table: Table, name: str, cells: list[Cell], numbers: NumberReader, findings: Findings
) -> list[Cell]:
    """Who separates cells by commas does not write a decimal comma, and "1,200" units among 20 and 35 are no 1.2."""
    column = table.headers[name].column
    is_count = column.kind is Kind.MONEY or column.unit.startswith("units")
    if not is_count or table.dialect.delimiter != "," or not numbers.convention.is_unknown:
        return cells
    texts = [cell for cell in set(cells) if isinstance(cell, str)]
    grouped: dict[Cell, Cell] = {text: text.replace(",", "") for text in texts if _THOUSANDS.fullmatch(text)}
    if not grouped or not any(text.lstrip("-").isdigit() for text in texts) or any("." in text for text in texts):
        return cells
    at = next(at for at, cell in enumerate(cells) if cell in grouped)
    message = f"'{cells[at]}' is read as {grouped[cells[at]]}, and so are the like; for a decimal, write a point"
    findings.warn(table.problem(at, name, message))
    return [grouped.get(cell, cell) for cell in cells]


def convert(
    table: Table,
    name: str,
    cells: Sequence[_Cell | None],
    read: Callable[[_Cell], _Value],
    blank: _Value,
    findings: Findings,
) -> list[_Value]:
    """Each different cell is read once, and cells with the very same fault are reported together."""
    column = table.headers[name].column
    values: dict[_Cell | None, _Value] = dict.fromkeys(cells, blank)
    faulty: dict[_Cell | None, str] = {}
    for cell in values:
        try:
            if cell is not None:
                values[cell] = read(cell)
            elif column.required:
                raise BadCell("is empty, but a value is required")
        except BadCell as fault:
            faulty[cell] = str(fault)
    places: dict[str, list[int]] = {}
    for at, cell in enumerate(cells if faulty else ()):
        if cell in faulty:
            places.setdefault(faulty[cell], []).append(at)
    title = table.titles.get(name, name)
    # An export's "Yield" may be the pieces of one cycle, and its "Availability" hours.
    way_out = [leave_unread(f"say that '{title}' means something else", table.schema.name, title)]
    for message, rows in places.items():
        report_rows(table, rows, name, message, findings, *(way_out if column.advanced and title != name else []))
    return list(map(values.__getitem__, cells))


def _numbers(table: Table, name: str, cells: list[Cell], numbers: NumberReader, findings: Findings) -> list[float]:
    header = table.headers[name]
    if header.factor == 0.01 and name in _SMALL_SHARES:
        header = replace(header, surely_percent=any(rough_number(cell) >= 1 for cell in cells))
    if header.factor == 1 and name == "scrap" and table.titles[name] != name:
        doubtful = [at for at, cell in enumerate(cells) if _UNUSUAL_SCRAP <= rough_number(cell) < 1]
        for at in doubtful[:1]:
            share = rough_number(cells[at])
            message = f"{share:g} is read as {share:.0%}; write the percent sign, above all if it is {share:g}%"
            findings.warn(table.problem(at, name, message))
    if header.column.kind is Kind.ANY_NUMBER:
        table.percents[name] = [isinstance(cell, Percent) or "%" in str(cell) for cell in cells]
    if header.factor != 1 and (clocks := [at for at, cell in enumerate(cells) if isinstance(cell, Duration)]):
        cells = _clock_cells(table, name, cells, clocks[0], findings)
    if header.span == "hour":
        _warn_of_hours_as_days(table, name, numbers, findings)
    return convert(table, name, cells, lambda cell: numbers.read(cell, header), np.nan, findings)


def _clock_cells(table: Table, name: str, cells: list[Cell], first: int, findings: Findings) -> list[Cell]:
    """A spreadsheet takes a typed 06:00 for six hours, although the header says mm:ss."""
    minutes = [round(cell.hours * 60, 6) for cell in cells if isinstance(cell, Duration)]
    counts_seconds = table.headers[name].counts_seconds
    if counts_seconds and max(minutes) >= 60 and all(each.is_integer() for each in minutes):
        message = "the spreadsheet holds these times as hours:minutes, but they are read as the header says, as mm:ss"
        findings.warn(table.problem(first, name, message))
        return [cell.hours if isinstance(cell, Duration) else cell for cell in cells]
    if not counts_seconds:
        message = "time-formatted cells are read as hours:minutes:seconds, whatever unit the header names"
        findings.warn(table.problem(first, name, message))
    return cells


def _warn_of_hours_as_days(table: Table, name: str, numbers: NumberReader, findings: Findings) -> None:
    hours = 1 / numbers.days_in.get("hour", 1.0)
    message = f"is read as working hours, of which {hours:g} make a day; give time that also passes at night in days"
    findings.warn(Problem(message, table.label, column=table.titles[name]))


def _times(
    table: Table, name: str, cells: list[Cell], units: list[Cell], numbers: NumberReader, findings: Findings
) -> list[float]:
    header, unit_title = table.headers[name], table.unit_titles[name]
    overruling: set[Cell] = set()
    spans: set[str] = set()
    counted: set[Cell] = set()
    factors: dict[Cell, float] = {}

    def read(time: tuple[Cell, Cell]) -> float:
        cell, unit = time
        if rough_number(cell) == 0 and unit is None:
            return numbers.read(cell, header)  # no time at all needs no unit
        own: Header = row_header(header, unit, unit_title)
        factors[unit] = own.factor / own.base_quantity * numbers.scale(own)
        spans.add(own.span)
        if own.is_rate or own.base_quantity != header.base_quantity:
            counted.add(unit)
        if (
            header.has_unit
            and header.rank != CHOSEN
            and (own.factor, own.is_rate, own.span) != (header.factor, False, header.span)
        ):
            overruling.add(unit)
        return numbers.read(cell, own)

    times = [None if cell is None else (cell, unit) for cell, unit in zip(cells, units, strict=True)]
    values = convert(table, name, times, read, np.nan, findings)
    table.row_factors[name] = np.array([factors.get(unit, table.factors[name]) for unit in units])
    table.has_own_base = np.array([unit in counted for unit in units]) if counted else table.has_own_base
    if "hour" in spans:
        _warn_of_hours_as_days(table, name, numbers, findings)
    if rows := [row for row, time in zip(table.rows, times, strict=True) if time and time[1] in overruling]:
        message = (
            f"in {count(len(rows), 'row')} ({listing(rows, 8)}) '{unit_title}' names another unit than "
            f"the header '{table.titles[name]}'. The row's unit is used"
        )
        answer = leave_unread("use the header's", table.schema.name, unit_title)
        findings.warn(ask(Problem(message, table.label), answer))
    return values


def _dates(table: Table, name: str, cells: list[Cell], columns: list[list[Cell]], findings: Findings) -> list[float]:
    dates = DateReader(cells, table.titles[name], period_ends=name == "history_end")
    for other in columns:
        if other is not cells and not dates.knows_order:
            dates.learn_order_from(DateReader(other))

    def read(cell: Cell) -> float:
        if isinstance(cell, Unreadable):
            raise BadCell(cell.reason)
        date = dates.read(cell)
        return np.nan if date > LATEST and name != "date" else date.toordinal()  # 9999-12-31 is an open end

    ordinals = convert(table, name, cells, read, np.nan, findings)
    table.named_period = None if dates.period == DAY else dates.period
    return ordinals
