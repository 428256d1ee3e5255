"""Writes workbooks in which text stays text."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import xlsxwriter

_WIDEST = 45  # a wider column wraps its text


@dataclass(frozen=True)
class SheetColumn:
    title: str
    number_format: str = "General"  # "@" is text, which keeps 007 from turning into 7
    width: float = 14
    help: str = ""
    highlight: bool = False


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: Sequence[SheetColumn]
    rows: pd.DataFrame
    filters: bool = True
    row_formats: Sequence[str] = field(default=())  # for a sheet whose rows differ in kind
    is_greyed: bool = False  # its tab


def workbook_bytes(sheets: Sequence[Sheet]) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for sheet in sheets:
            _add_sheet(book, sheet)
    return buffer.getvalue()


def _add_sheet(book: Any, sheet: Sheet) -> None:
    page = book.add_worksheet(sheet.name)
    heading = {"bold": True, "text_wrap": True, "valign": "top", "bottom": 1, "bg_color": "#E4EAF1"}
    lines: dict[int, int] = {}  # a spreadsheet does not fit a row to wrapped text on opening
    row_formats = [book.add_format({"num_format": each, "valign": "top"}) for each in sheet.row_formats]
    for at, (column, (_, values)) in enumerate(zip(sheet.columns, sheet.rows.items(), strict=True)):
        side = {"align": "left", "indent": int(at > 0)} if column.number_format == "@" else {"align": "right"}
        style = {"num_format": column.number_format, "valign": "top", "text_wrap": column.width > _WIDEST, **side}
        page.set_column(at, at, column.width, book.add_format(style))
        cell_format = book.add_format(style | {"bg_color": "#FFF6D9"}) if column.highlight else None
        page.write_string(0, at, column.title, book.add_format(heading | side))
        if column.help:
            page.write_comment(0, at, column.help, {"width": 280, "height": max(90, 20 + len(column.help) // 2)})
        for row, value in enumerate(values.tolist(), 1):
            if isinstance(value, str):
                _write_text(page, row, at, value)
                if len(value) > column.width > _WIDEST:
                    lines[row] = max(lines.get(row, 1), math.ceil(1.1 * len(value) / column.width))
            elif value is not None and not math.isnan(value):
                page.write_number(row, at, value, row_formats[row - 1] if row <= len(row_formats) else cell_format)
    # One line more in the header, for the filter buttons.
    lines[0] = max(math.ceil(len(column.title) / column.width) for column in sheet.columns) + sheet.filters
    for row, height in lines.items():
        page.set_row(row, 15 * height)
    if sheet.is_greyed:
        page.set_tab_color("#BFBFBF")
    page.freeze_panes(1, 1)
    if sheet.filters:
        page.autofilter(0, 0, len(sheet.rows), len(sheet.columns) - 1)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)


def _write_text(page: Any, row: int, column: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for its own markup
        page.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        page.write_string(row, column, text)


def text_width(texts: Sequence[object]) -> float:
    return min(max([12, *(len(str(text)) + 3 for text in texts)]), _WIDEST)
