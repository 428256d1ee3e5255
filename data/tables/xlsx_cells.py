"""Turns the cells of an .xlsx sheet into values."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from functools import lru_cache
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import WINDOWS_EPOCH, from_excel, from_ISO8601

from .grid import LONGEST_CLOCK_DAYS, NO_SAVED_VALUE, Cell, Duration, error_cell, number_cell, text_cell

_ESCAPED = re.compile("_x([0-9A-Fa-f]{4})_")
_EXCEL_DAY_ZERO = dt.datetime(1899, 12, 31)
_is_date, _is_duration = lru_cache(1024)(is_date_format), lru_cache(1024)(is_timedelta_format)


def plain_text(element: Element, namespace: str) -> str | None:
    """The text of a shared or inline string, without its formatting and its phonetic guide."""
    text = element.findtext(namespace + "t") or ""
    for run in element.findall(namespace + "r"):
        text += run.findtext(namespace + "t") or ""
    return text_cell(_ESCAPED.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text)


@lru_cache(maxsize=2**15)
def column_index(letters: str) -> int:
    return column_index_from_string(letters) - 1


def _column_of(cell: Element) -> int | None:
    place = cell.get("r")
    return column_index(place.rstrip("0123456789")) if place else None


class CellReader:
    def __init__(
        self, namespace: str, texts: Sequence[str | None], formats: Sequence[str], epoch: dt.datetime, stale: bool
    ) -> None:
        """`stale`: a program that cannot calculate has saved 0 for every formula."""
        self._namespace, self._texts, self._formats, self._epoch, self._stale = namespace, texts, formats, epoch, stale
        self._tags = namespace + "c", namespace + "v", namespace + "f"
        self._stored = lru_cache(2**16)(self._read_stored)  # an order history repeats its parts, dates and quantities

    def row(self, element: Element) -> list[Cell]:
        cell_tag, value_tag, formula_tag = self._tags
        cells, read = element.findall(cell_tag), self._stored
        values = [
            read(stored, cell.get("t"), cell.get("s")) if (stored := cell.findtext(value_tag)) else self._inline(cell)
            for cell in cells
        ]
        if next(element.iter(formula_tag), None) is not None:
            values = [
                NO_SAVED_VALUE if self._is_uncalculated(cell) else value
                for cell, value in zip(cells, values, strict=True)
            ]
        if not cells or _column_of(cells[-1]) == len(cells) - 1:
            return values
        row: list[Cell] = []  # empty cells are left out of the file
        for cell, value in zip(cells, values, strict=True):
            at = len(row) if (stated := _column_of(cell)) is None else stated
            row.extend([None] * (at + 1 - len(row)))
            row[at] = value
        return row

    def _is_uncalculated(self, cell: Element) -> bool:
        _, value_tag, formula_tag = self._tags
        kind, stored = cell.get("t", "n"), cell.findtext(value_tag)
        if kind in ("str", "inlineStr") or cell.find(formula_tag) is None:
            return False
        return not stored or (self._stale and kind == "n" and float(stored) == 0)

    def _inline(self, cell: Element) -> Cell:
        inline = cell.find(self._namespace + "is")
        return None if inline is None else plain_text(inline, self._namespace)

    def _read_stored(self, stored: str, kind: str | None, style: str | None) -> Cell:
        if kind in (None, "n"):
            return self._read_number(float(stored), int(style or 0))
        if kind == "s":
            return self._texts[int(stored)]
        if kind == "e":
            return error_cell(stored)
        if kind == "b":
            return "FALSE" if stored in ("0", "false") else "TRUE"
        return _moment(from_ISO8601(stored)) if kind == "d" else text_cell(stored)

    def _read_number(self, number: float, style: int) -> Cell:
        cell_format = self._formats[style] if style < len(self._formats) else "General"
        if not _is_date(cell_format):
            return number_cell(number, cell_format)
        epoch = WINDOWS_EPOCH if number < LONGEST_CLOCK_DAYS else self._epoch  # a time has no date system
        try:
            return _moment(from_excel(number, epoch, timedelta=_is_duration(cell_format)))
        except (OverflowError, ValueError):
            return error_cell("#VALUE!")


def _moment(value: dt.date | dt.time | dt.timedelta | None) -> Cell:
    if isinstance(value, dt.time):
        value = dt.datetime.combine(_EXCEL_DAY_ZERO, value) - _EXCEL_DAY_ZERO
    elif isinstance(value, dt.datetime) and value < dt.datetime(1900, 3, 1):  # 25:30 in a clock format
        value = value - _EXCEL_DAY_ZERO
    return Duration(value.total_seconds() / 3600) if isinstance(value, dt.timedelta) else value
