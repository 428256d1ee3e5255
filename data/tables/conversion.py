"""Turns the cells of one column into names, dates or numbers, and reports those that are faulty."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..column import Kind
from ..findings import Findings, count, listing
from ..periods import DAY
from .cells import NumberReader, read_name, read_text
from .dates import LATEST, DateReader
from .grid import Cell, Duration, Percent, Unreadable
from .headers import Header
from .numbers import BadCell, read_numeral
from .table import Table, report_rows
from .unit_columns import row_header
from .words import is_null

_Cell = TypeVar("_Cell", bound=Hashable)
_Value = TypeVar("_Value")
_SMALL_SHARES = ("scrap", "demand_drift")  # never 100%, so a 1 under "Scrap %" is one percent
_UNUSUAL_SCRAP = 0.2  # from here on, an export more likely means a percentage


def tidy(table: Table, name: str, cells: list[Cell], findings: Findings) -> list[Cell]:
    """Empties the cells that stand for nothing, and fills those that stand for the one above."""
    column = table.schema.by_name[name]
    if column.kind is not Kind.NAME and not column.required:
        empty = {cell for cell in set(cells) if isinstance(cell, str) and is_null(cell)}
        empty |= {cell for cell in set(cells) if _plain_number(cell) == 0} if column.zero_is_empty else set()
        return [None if cell in empty else cell for cell in cells] if empty else cells
    if column.fills_down and None in cells and cells[0] is not None:
        rows = [row for row, cell in zip(table.rows, cells, strict=True) if cell is None]
        findings.warn(
            f"{table.label}: an empty '{table.titles[name]}' repeats the one above (row {listing(rows, 8)}). "
            "Fill it in where that is wrong."
        )
        above: Cell = None
        return [above := above if cell is None else cell for cell in cells]
    return cells


def convert_column(
    table: Table, name: str, cells: list[Cell], units: list[Cell] | None, numbers: NumberReader, findings: Findings
) -> None:
    kind = table.headers[name].column.kind
    table.filled[name] = np.array([cell is not None for cell in cells], dtype=bool)
    if kind in (Kind.NAME, Kind.TEXT):
        table.names[name] = convert(table, name, cells, read_name if kind is Kind.NAME else read_text, "", findings)
    elif kind is Kind.DATE:
        table.numbers[name] = np.array(_dates(table, name, cells, findings), dtype=float)
    elif units is not None:
        table.numbers[name] = np.array(_times(table, name, cells, units, numbers, findings), dtype=float)
    else:
        table.numbers[name] = np.array(_numbers(table, name, cells, numbers, findings), dtype=float)


def convert(
    table: Table,
    name: str,
    cells: Sequence[_Cell | None],
    read: Callable[[_Cell], _Value],
    blank: _Value,
    findings: Findings,
) -> list[_Value]:
    """Each different cell is read once, and cells with the very same fault are reported together."""
    values: dict[_Cell | None, _Value] = dict.fromkeys(cells, blank)
    faulty: dict[_Cell | None, str] = {}
    for cell in values:
        try:
            if cell is not None:
                values[cell] = read(cell)
            elif table.schema.by_name[name].required:
                raise BadCell("is empty, but a value is required")
        except BadCell as fault:
            faulty[cell] = str(fault)
    places: dict[str, list[int]] = {}
    for at, cell in enumerate(cells if faulty else ()):
        if cell in faulty:
            places.setdefault(faulty[cell], []).append(at)
    column, title = table.schema.by_name[name], table.titles.get(name, name)
    # An export's "Yield" may be the pieces of one cycle, and its "Availability" hours.
    way_out = f"; if '{title}' means something else, name it in the setting ignore"
    for message, rows in places.items():
        report_rows(table, rows, name, message + (way_out if column.advanced and title != name else ""), findings)
    return [values[cell] for cell in cells]


def _numbers(table: Table, name: str, cells: list[Cell], numbers: NumberReader, findings: Findings) -> list[float]:
    header = table.headers[name]
    if header.factor == 0.01 and name in _SMALL_SHARES:
        header = replace(header, surely_percent=any(_plain_number(cell) >= 1 for cell in cells))
    if header.factor == 1 and name == "scrap" and table.titles[name] != name:
        doubtful = [at for at, cell in enumerate(cells) if _UNUSUAL_SCRAP <= _plain_number(cell) < 1]
        for at in doubtful[:1]:
            share = _plain_number(cells[at])
            message = f"{share:g} is read as {share:.0%}; write the percent sign, above all if it is {share:g}%"
            findings.warn(table.problem(at, name, message))
    if header.column.kind is Kind.ANY_NUMBER:
        table.percents[name] = [isinstance(cell, Percent) or "%" in str(cell) for cell in cells]
    if header.factor != 1 and (clocks := [at for at, cell in enumerate(cells) if isinstance(cell, Duration)]):
        message = "time-formatted cells are read as hours:minutes:seconds, whatever unit the header names"
        findings.warn(table.problem(clocks[0], name, message))
    return convert(table, name, cells, lambda cell: numbers.read(cell, header), np.nan, findings)


def _times(
    table: Table, name: str, cells: list[Cell], units: list[Cell], numbers: NumberReader, findings: Findings
) -> list[float]:
    header, unit_title = table.headers[name], table.unit_titles[name]
    overruling: set[Cell] = set()
    factors: dict[Cell, float] = {}

    def read(time: tuple[Cell, Cell]) -> float:
        cell, unit = time
        if _plain_number(cell) == 0 and unit is None:
            return numbers.read(cell, header)  # no time at all needs no unit
        own: Header = row_header(header, unit, unit_title, "base_quantity" in table.headers)
        factors[unit] = own.factor / own.base_quantity
        if header.has_unit and (own.factor, own.is_rate) != (header.factor, False):
            overruling.add(unit)
        return numbers.read(cell, own)

    times = [None if cell is None else (cell, unit) for cell, unit in zip(cells, units, strict=True)]
    values = convert(table, name, times, read, np.nan, findings)
    table.row_factors[name] = np.array([factors.get(unit, header.factor) for unit in units])
    if rows := [row for row, time in zip(table.rows, times, strict=True) if time and time[1] in overruling]:
        findings.warn(
            f"{table.label}: in {count(len(rows), 'row')} ({listing(rows, 8)}) '{unit_title}' names another unit than "
            f"the header '{table.titles[name]}'. The row's unit is used; if the header is right, name '{unit_title}' "
            "in the setting ignore."
        )
    return values


def _dates(table: Table, name: str, cells: list[Cell], findings: Findings) -> list[float]:
    dates = DateReader(cells, table.titles[name], period_ends=name == "history_end")

    def read(cell: Cell) -> float:
        if isinstance(cell, Unreadable):
            raise BadCell(cell.reason)
        date = dates.read(cell)
        return np.nan if date > LATEST and name != "date" else date.toordinal()  # 9999-12-31 is an open end

    ordinals = convert(table, name, cells, read, np.nan, findings)
    table.named_period = None if dates.period == DAY else dates.period
    return ordinals


def _plain_number(cell: Cell) -> float:
    """Roughly, whichever the decimal mark; NaN for anything but a number without a percent sign."""
    if isinstance(cell, str) and (numeral := read_numeral(cell)) and not numeral.percent:
        return min(value for value in (numeral.with_point, numeral.with_comma) if value is not None)
    return cell if isinstance(cell, int | float) else np.nan
