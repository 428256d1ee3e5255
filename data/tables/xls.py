"""Reads .xls workbooks."""

from __future__ import annotations

import io
import re
from pathlib import Path
from typing import Any

import xlrd

from .grid import LONGEST_CLOCK_DAYS, Cell, Duration, Grid, error_cell, fill_merged, gather, number_cell, text_cell


class XlsBook:
    def __init__(self, path: Path) -> None:
        self._book: Any = xlrd.open_workbook(
            file_contents=path.read_bytes(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
        )
        self.sheet_names: list[str] = self._book.sheet_names()

    def close(self) -> None:
        self._book.release_resources()

    def is_empty(self, name: str) -> bool:
        sheet = self._book.sheet_by_name(name)
        return all(value == "" for at in range(sheet.nrows) for value in sheet.row_values(at))

    def grid(self, name: str, label: str) -> Grid:
        sheet = self._book.sheet_by_name(name)
        rows = gather(label, ((at + 1, [self._cell(cell) for cell in sheet.row(at)]) for at in range(sheet.nrows)))
        fill_merged(rows, ((top + 1, below, left) for top, below, left, _ in sheet.merged_cells))
        hidden = frozenset(at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden)
        return Grid(label, rows, hidden_rows=hidden)

    def _cell(self, cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_TEXT:
            return text_cell(cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if cell.value else "FALSE"
        if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return None
        cell_format = self._book.format_map[self._book.xf_list[cell.xf_index].format_key].format_str or ""
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return number_cell(cell.value, cell_format)
        is_local = not cell_format  # built into an East Asian or Thai version, as a date or as a time
        if (is_local and cell.value >= LONGEST_CLOCK_DAYS) or re.search(
            "[dy]", re.sub(r'"[^"]*"|\[[^]]*]', "", cell_format.lower())
        ):
            return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        return Duration(round(cell.value * 86_400, 3) / 3600)
