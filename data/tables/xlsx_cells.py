"""Turns the cells of an .xlsx sheet into values."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from functools import lru_cache
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import from_excel, from_ISO8601

from .grid import NO_SAVED_VALUE, Cell, Duration, error_cell, number_cell, text_cell

_ESCAPED = re.compile("_x([0-9A-Fa-f]{4})_")
_EXCEL_DAY_ZERO = dt.datetime(1899, 12, 31)
_is_date, _is_duration = lru_cache(1024)(is_date_format), lru_cache(1024)(is_timedelta_format)


def plain_text(element: Element, namespace: str) -> str | None:
    """The text of a shared or inline string, without its formatting and its phonetic guide."""
    text = element.findtext(namespace + "t") or ""
    text += "".join(run.findtext(namespace + "t") or "" for run in element.findall(namespace + "r"))
    return text_cell(_ESCAPED.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text)


@lru_cache(maxsize=2**15)
def column_index(letters: str) -> int:
    return column_index_from_string(letters) - 1


class CellReader:
    def __init__(
        self, namespace: str, texts: Sequence[str | None], formats: Sequence[str], epoch: dt.datetime, stale: bool
    ) -> None:
        """`stale`: a program that cannot calculate has saved 0 for every formula."""
        self._namespace, self._texts, self._formats, self._epoch, self._stale = namespace, texts, formats, epoch, stale
        self._tags = namespace + "c", namespace + "v", namespace + "f"
        self._number = lru_cache(2**16)(self._read_number)

    def row(self, element: Element) -> list[Cell]:
        cell_tag, value_tag, formula_tag = self._tags
        has_formulas = next(element.iter(formula_tag), None) is not None
        row: list[Cell] = []
        for cell in element.findall(cell_tag):
            kind, stored = cell.get("t", "n"), cell.findtext(value_tag)
            if kind == "s" and stored:
                value = self._texts[int(stored)]
            elif kind == "n" and stored:
                value = self._number(stored, cell.get("s"))
            else:
                value = self._other(cell, kind, stored)
            if has_formulas and kind not in ("str", "inlineStr") and cell.find(formula_tag) is not None:
                is_placeholder = not stored or (self._stale and kind == "n" and float(stored) == 0)
                value = NO_SAVED_VALUE if is_placeholder else value
            place = cell.get("r")
            at = column_index(place.rstrip("0123456789")) if place else len(row)
            if at == len(row):
                row.append(value)
            elif value is not None:
                row.extend([None] * (at + 1 - len(row)))
                row[at] = value
        return row

    def _other(self, cell: Element, kind: str, stored: str | None) -> Cell:
        if kind == "inlineStr":
            inline = cell.find(self._namespace + "is")
            return None if inline is None else plain_text(inline, self._namespace)
        if not stored:
            return None
        if kind == "e":
            return error_cell(stored)
        if kind == "b":
            return "FALSE" if stored in ("0", "false") else "TRUE"
        return _moment(from_ISO8601(stored)) if kind == "d" else text_cell(stored)

    def _read_number(self, stored: str, style: str | None) -> Cell:
        number, at = float(stored), int(style or 0)
        cell_format = self._formats[at] if at < len(self._formats) else "General"
        if not _is_date(cell_format):
            return number_cell(number, cell_format)
        try:
            return _moment(from_excel(number, self._epoch, timedelta=_is_duration(cell_format)))
        except (OverflowError, ValueError):
            return error_cell("#VALUE!")


def _moment(value: dt.date | dt.time | dt.timedelta | None) -> Cell:
    if isinstance(value, dt.time):
        value = dt.datetime.combine(_EXCEL_DAY_ZERO, value) - _EXCEL_DAY_ZERO
    elif isinstance(value, dt.datetime) and value < dt.datetime(1900, 3, 1):  # 25:30 in a clock format
        value = value - _EXCEL_DAY_ZERO
    return Duration(value.total_seconds() / 3600) if isinstance(value, dt.timedelta) else value
