"""Reads .xlsx workbooks."""

from __future__ import annotations

import datetime as dt
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import column_index_from_string

from .grid import (
    MOST_TEXTS,
    NO_SAVED_VALUE,
    Cell,
    Duration,
    Row,
    check_size,
    error_cell,
    fill_merged,
    gather,
    number_cell,
    text_cell,
    too_large,
)

_CHUNK_BYTES = 2**22  # far longer than any real row
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_EXCEL_DAY_ZERO = dt.datetime(1899, 12, 31)


class XlsxBook:
    def __init__(self, path: Path) -> None:
        self._path = path
        _check_shared_texts(path)
        self._book = self._open(saved_values=True)
        self.sheet_names: list[str] = [sheet.title for sheet in self._book.worksheets]

    def _open(self, saved_values: bool) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that we do not read
            return openpyxl.load_workbook(self._path, read_only=True, data_only=saved_values, keep_links=False)

    def close(self) -> None:
        self._book.close()

    def rows(self, name: str, label: str) -> list[Row]:
        sheet = self._book[name]
        has_formulas, merged = _scan(sheet, label)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            formulas = self._formula_cells(name) if has_formulas else set()
            placeholders = bool(formulas) and self._never_calculated()
            rows = gather(
                label,
                (
                    (number, [_cell(cell, (number, at) in formulas, placeholders) for at, cell in enumerate(row)])
                    for number, row in _numbered(sheet, label)
                ),
            )
        fill_merged(rows, merged)
        return rows

    def _formula_cells(self, name: str) -> set[tuple[int, int]]:
        with closing(self._open(saved_values=False)) as book:
            return {
                (number, at)
                for number, row in _numbered(book[name], name)
                for at, cell in enumerate(row)
                if cell.data_type == "f"
            }

    def _never_calculated(self) -> bool:
        """Programs that cannot calculate save 0 for every formula, and ask Excel to calculate on opening."""
        with zipfile.ZipFile(self._path) as archive:
            name = "xl/workbook.xml"
            return name in archive.namelist() and bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(name)))


def _check_shared_texts(path: Path) -> None:
    """openpyxl loads all of them before it reads any sheet."""
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if "sharedstrings" in name.lower():
                with archive.open(name) as source:
                    texts = sum(chunk.count(b"si>") for chunk in iter(partial(source.read, _CHUNK_BYTES), b"")) // 2
                if texts > MOST_TEXTS:
                    raise too_large(path.name, f"has more than the limit of {MOST_TEXTS:,} different texts")


def _scan(sheet: Any, label: str) -> tuple[bool, list[tuple[int, int, int]]]:
    """One quick pass over the raw XML, for its size and for what openpyxl's streaming reader leaves out."""
    has_formulas, rows, cells, tail = False, 0, 0, b""
    merged: set[tuple[int, int, int]] = set()
    with sheet._get_source() as source:
        while chunk := source.read(_CHUNK_BYTES):
            ended, filled = chunk.count(b"</row>"), chunk.count(b"</c>") + chunk.count(b"<c/>")
            rows, cells = rows + ended, cells + filled
            check_size(label, rows, 0 if ended or len(chunk) < _CHUNK_BYTES else filled, cells)
            window, tail = tail + chunk, chunk[-64:]
            has_formulas = has_formulas or bool(_FORMULA.search(window))
            for column, first, last in _MERGE.findall(window):
                merged.add((int(first), int(last), column_index_from_string(column.decode()) - 1))
    return has_formulas, sorted(merged)


def _numbered(sheet: Any, label: str) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some exports state too small a range, which would drop rows
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells += len(row)
        if number > 2**20 or cells > 2**25:  # even blank ones take time
            check_size(label, number, cells=cells)
        yield number, row


def _cell(cell: Any, is_formula: bool, placeholders: bool) -> Cell:
    value = cell.value
    if is_formula and ((value is None and cell.data_type != "str") or (placeholders and value == 0)):
        return NO_SAVED_VALUE
    if value is None:
        return None
    if cell.data_type == "e":
        return error_cell(value)
    if isinstance(value, str):
        return text_cell(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return number_cell(value, cell.number_format)
    if isinstance(value, dt.time):
        value = dt.datetime.combine(_EXCEL_DAY_ZERO, value) - _EXCEL_DAY_ZERO
    elif isinstance(value, dt.datetime) and value < dt.datetime(1900, 3, 1):  # 25:30 in a clock format
        value = value - _EXCEL_DAY_ZERO
    return Duration(value.total_seconds() / 3600) if isinstance(value, dt.timedelta) else value
