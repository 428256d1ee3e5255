"""Turns one cell into the name or number that its column calls for."""

from __future__ import annotations

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace

from ..column import Column, Kind
from .grid import Cell, Duration, Padded, Percent, Unreadable, error_cell
from .headers import Header, in_unit, is_time_unit
from .numbers import BadCell, Convention, read_clock, read_numeral

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_OTHER_SPACE = re.compile("[\xa0\u2007\u202f]")
_ERROR_CODE = re.compile(r"#(?:N/A|NV|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|CALC!)")
_NUMBER_AND_UNIT = re.compile(r"(\d[\d.,]*) ?(\D+)")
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


def plain_texts(cells: list[Cell]) -> list[str] | None:
    """The cells themselves if `read_text` would change none, which is quick to see even where all differ."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    return texts if len(texts) == len(cells) and "".join(texts).isprintable() else None


def with_time_unit(text: str) -> tuple[str, str] | None:
    """The number and the unit of a text such as 30 min or 2W."""
    found = None if text[-1].isdigit() else _NUMBER_AND_UNIT.fullmatch(text)
    return (found[1], found[2]) if found and is_time_unit(found[2]) else None


class NumberReader:
    """Reads the number cells of one file."""

    def __init__(self, convention: Convention, days_in: Mapping[str, float] | None = None) -> None:
        """`days_in` has the working days in each span, such as a week."""
        self.convention, self.days_in = convention, days_in or {}

    def scale(self, header: Header) -> float:
        """What the header's span multiplies a value by. A total of n days has √n times a day's deviation."""
        power = 1 if header.column.kind is Kind.DAYS else -0.5 if header.column.name == "demand_std" else -1
        return self.days_in.get(header.span, 1.0) ** power

    def read(self, cell: Cell, header: Header) -> float:
        """The value in the column's own unit, within the column's range."""
        column = header.column
        if isinstance(cell, str):
            if (timed := with_time_unit(cell)) and (own := in_unit(column, timed[1])):
                cell, header = timed[0], replace(own, base_quantity=max(own.base_quantity, header.base_quantity))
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
        value = value / header.base_quantity * self.scale(header)
        check_range(value, column)
        return value + 0.0  # no negative zero

    def _from_text(self, text: str, header: Header) -> Cell:
        numeral = read_numeral(text)
        if numeral is None:
            if clock := read_clock(text):
                if header.counts_seconds and text.count(":") == 1:
                    return clock.hours  # which are minutes
                if header.factor != 1 and text.count(":") == 1:
                    raise BadCell(
                        f"'{text}' could be hours:minutes or minutes:seconds; give the unit as mm:ss or hh:mm"
                    )
                return clock
            if _ERROR_CODE.fullmatch(text):
                return error_cell(text)
            raise BadCell(f"{text[:60]!r} is not a number")
        if numeral.currency and header.column.kind not in (Kind.MONEY, Kind.ANY_NUMBER):
            raise BadCell(f"'{text}' is money, but the column is in {header.column.unit}")
        value = self.convention.value(text, numeral)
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
