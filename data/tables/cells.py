"""Turns one cell into the name or number that its column calls for."""

from __future__ import annotations

import datetime as dt
import math
import re
import unicodedata

from ..column import Column, Kind
from .grid import Cell, Duration, Padded, Percent, Unreadable, error_cell
from .headers import Header
from .numbers import BadCell, Convention, read_clock, read_numeral

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_OTHER_SPACE = re.compile("[\xa0\u2007\u202f]")
_ERROR_CODE = re.compile(r"#(?:N/A|NV|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|CALC!)")
_LONGEST_NAME, _LONGEST_TEXT = 1_000, 32_767  # the second is all that a spreadsheet's cell holds


def read_name(cell: Cell) -> str:
    if isinstance(cell, str):
        if _CONTROL.search(cell):
            raise BadCell(f"{cell[:60]!r} holds a line break, tab or control character; remove it")
        if len(cell) > _LONGEST_NAME:
            raise BadCell(f"is longer than the limit of {_LONGEST_NAME:,} characters")
        if cell[0] == "#" and _ERROR_CODE.fullmatch(cell):
            raise BadCell(error_cell(cell).reason)
        return cell if cell.isascii() else unicodedata.normalize("NFC", _OTHER_SPACE.sub(" ", cell))
    if isinstance(cell, Padded):
        return cell.text
    if isinstance(cell, Unreadable):
        raise BadCell(cell.reason)
    if isinstance(cell, int | float) and abs(cell) < 1e15:
        return f"{cell:.15g}"
    raise BadCell(
        "the spreadsheet has turned this name into a date, time or rounded number; "
        "format the column as text and enter it again"
    )


def read_text(cell: Cell) -> str:
    """A status or a remark, which no cell can spoil."""
    if isinstance(cell, Padded):
        return cell.text
    if isinstance(cell, int | float):
        return f"{cell:.15g}"
    return _CONTROL.sub(" ", str(cell))[:_LONGEST_TEXT] if isinstance(cell, str | dt.date) else ""


class NumberReader:
    """Reads the number cells of one file."""

    def __init__(self, convention: Convention) -> None:
        self._convention = convention
        self._currency: str | None = None

    def read(self, cell: Cell, header: Header) -> float:
        """The value in the column's own unit, within the column's range."""
        column = header.column
        if isinstance(cell, str):
            cell = self._from_text(cell, header)
        if isinstance(cell, Padded):
            cell = cell.number
        if isinstance(cell, int | float):
            if header.is_rate and cell <= 0:
                raise BadCell(f"a rate must be more than 0, not {cell:g}")
            if header.factor == 0.01 and 0 < cell <= 1 and not header.surely_percent:
                raise BadCell(f"{cell:g} could be {cell:g}% or {cell:.0%}; write it with a percent sign")
            value = header.factor / cell if header.is_rate else cell * header.factor
        elif isinstance(cell, Percent):
            if column.kind not in (Kind.SHARE, Kind.ANY_NUMBER):
                raise BadCell(f"is a percentage, but the column is in {column.unit}")
            value = cell.share
        elif isinstance(cell, Duration):
            if column.kind is not Kind.HOURS or header.is_rate:
                raise BadCell("is a time of day or a duration; write a plain number")
            value = cell.hours
        elif isinstance(cell, dt.date):
            raise BadCell("the spreadsheet has turned this number into a date; format it as a number and retype it")
        else:
            raise BadCell(cell.reason if isinstance(cell, Unreadable) else "is empty")
        value /= header.base_quantity
        check_range(value, column)
        return value + 0.0  # no negative zero

    def _from_text(self, text: str, header: Header) -> Cell:
        numeral = read_numeral(text)
        if numeral is None:
            if clock := read_clock(text):
                if header.factor != 1 and text.count(":") == 1:
                    raise BadCell(f"'{text}' could be hours:minutes or minutes:seconds; write a plain number")
                return clock
            if _ERROR_CODE.fullmatch(text):
                return error_cell(text)
            raise BadCell(f"{text[:60]!r} is not a number")
        if numeral.currency:
            if header.column.kind not in (Kind.MONEY, Kind.ANY_NUMBER):
                raise BadCell(f"'{text}' is money, but the column is in {header.column.unit}")
            self._currency = self._currency or numeral.currency
            if numeral.currency != self._currency:
                raise BadCell(f"'{text}' is not in {self._currency} like the costs before it; use one currency")
        value = self._convention.value(text, numeral)
        return Percent(value / 100) if numeral.percent else value


def check_range(value: float, column: Column) -> None:
    if column.least < value < column.most and not column.whole:
        return
    if not math.isfinite(value):
        raise BadCell("must be a finite number")
    if value < 0 <= column.least:
        raise BadCell(f"must not be negative, but is {value:g}")
    if value < column.least or (column.strict and value == column.least):
        hint = "; for no cap, leave it empty" if column.name.startswith("max_") and column.advanced else ""
        raise BadCell(f"must be {'more than' if column.strict else 'at least'} {column.least:g}, not {value:g}{hint}")
    if column.name.endswith(("service_level", "fill_rate")) and value == 1:
        raise BadCell("a service level of 100% needs endless stock; give less")
    if value > column.most:
        may_be_percent = column.kind is Kind.SHARE and column.least <= value / 100 <= column.most
        hint = f"; for {value:g}% write {value / 100:g} or {value:g}%" if may_be_percent else ""
        raise BadCell(f"must be at most {column.most:g}, not {value:g}{hint}")
    if column.whole and not float(value).is_integer():
        raise BadCell(f"must be a whole number, not {value:g}")
