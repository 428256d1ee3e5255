"""Reads the HTML table that some systems save under the name .xls."""

from __future__ import annotations

import re
from html.parser import HTMLParser

from ...runtime.errors import InputError, Problem
from .grid import MOST_COLUMNS, Cell, Grid, Row, check_size, gather, text_cell

_OTHER_MARKUP = {
    "urn:schemas-microsoft-com:office:spreadsheet": "an 'XML Spreadsheet 2003' file",
    "MIME-Version:": "a web archive (MHTML)",
}


def is_markup(text: str) -> bool:
    return bool(re.match(r"\s*(<(\?xml|!doctype|!--|html|head|body|meta|style|div|table)\b|MIME-Version:)", text, re.I))


def read_web_page(label: str, text: str) -> Grid:
    kind = next((kind for mark, kind in _OTHER_MARKUP.items() if mark in text[:2000]), None)
    if kind is None or "<html" in text[:200].lower():
        parser = _TableParser(label)
        parser.feed(text)
        parser.close()
        if parser.rows:
            return Grid(label, gather(label, parser.rows))
    raise InputError(Problem(f"is {kind or 'a web page without a table'}; open it and save it as .xlsx", label))


class _TableParser(HTMLParser):
    def __init__(self, label: str) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self._label = label
        self._cells = 0
        self._text: list[str] | None = None
        self._span = (1, 1)  # columns and rows
        self._from_above: dict[int, tuple[Cell, int]] = {}  # by column, a merged cell and its last row

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("tr", "td", "th"):
            self._end_cell()
        if tag == "tr":
            self.rows.append((len(self.rows) + 1, []))
            self._fill_from_above()
        elif tag in ("td", "th") and self.rows:
            spans = {name: int(value) for name, value in attrs if value and re.fullmatch("[1-9][0-9]{0,6}", value)}
            self._text, self._span = [], (min(spans.get("colspan", 1), MOST_COLUMNS), spans.get("rowspan", 1))
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._end_cell()

    def handle_data(self, data: str) -> None:
        if self._text is not None:
            self._text.append(data)

    def _end_cell(self) -> None:
        if self._text is None:
            return
        (number, row), (columns, rows) = self.rows[-1], self._span
        cell, self._text = text_cell(" ".join("".join(self._text).split())), None
        for each in [cell, *[None] * (columns - 1)]:
            self._from_above[len(row)] = each, number + rows - 1
            row.append(each)
        self._cells += columns
        self._fill_from_above()

    def _fill_from_above(self) -> None:
        number, row = self.rows[-1]
        while (above := self._from_above.get(len(row))) and above[1] >= number:
            row.append(above[0])
            self._cells += 1
        check_size(self._label, number, cells=self._cells)
