"""Reads .ods workbooks.

The libraries for this format either ship no wheel or turn error cells into empty ones, which would be a
silent misread.
"""

from __future__ import annotations

import datetime as dt
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from ...runtime.errors import InputError
from ...runtime.workers import Progress
from .grid import (
    MOST_COLUMNS,
    NO_SAVED_VALUE,
    ROWS_BETWEEN_REPORTS,
    Cell,
    Duration,
    Grid,
    Padded,
    Percent,
    Row,
    check_size,
    error_cell,
    fill_merged,
    text_cell,
)

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_ISO_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


class OdsBook:
    def __init__(self, path: Path, progress: Progress) -> None:
        self._sheets: dict[str, tuple[list[Row], frozenset[int]]] = {}
        hidden: set[int] = set()
        merged: list[tuple[int, int, int]] = []
        rows: list[Row] = []
        number = cells = 0
        for element in _elements(path, progress):
            if element.tag == _TABLE + "table":
                fill_merged(rows, merged)
                self._sheets[element.get(_TABLE + "name", "")] = rows, frozenset(hidden)
                rows, merged, hidden, number = [], [], set(), 0
                continue
            repeats = int(element.get(_TABLE + "number-rows-repeated", 1))
            if row := _row(element, number + 1, merged, path.name):
                cells += len(row) * repeats
                check_size(path.name, number + repeats, cells=cells)
                rows.extend((number + copy + 1, list(row)) for copy in range(repeats))
                if element.get(_TABLE + "visibility") in ("collapse", "filter"):
                    hidden.update(range(number + 1, number + repeats + 1))
            number += repeats
        self.sheet_names = list(self._sheets)

    def close(self) -> None:
        self._sheets.clear()

    def is_empty(self, name: str) -> bool:
        return not self._sheets[name][0]

    def grid(self, name: str, label: str) -> Grid:
        rows, hidden = self._sheets[name]
        return Grid(label, rows, hidden_rows=hidden)


def _elements(path: Path, progress: Progress) -> Iterator[Element]:
    """Rows and tables as they end, each dropped after use."""
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as content:
        held, kilobytes = 0, archive.getinfo("content.xml").file_size // 1024
        for done, (_, element) in enumerate(iterparse(content)):
            if not done % ROWS_BETWEEN_REPORTS:
                progress(f"reading {path.name}", content.tell() // 1024, kilobytes)
            held += 1
            if element.tag in (_TABLE + "table-row", _TABLE + "table"):
                yield element
                element.clear()
                held = 0
            elif held > 500_000:
                raise InputError(f"{path.name}: one row has more than the limit of {MOST_COLUMNS:,} columns")


def _row(element: Element, number: int, merged: list[tuple[int, int, int]], label: str) -> list[Cell]:
    row: list[Cell] = []
    column = 0
    for child in element:
        repeats = int(child.get(_TABLE + "number-columns-repeated", 1))
        if (cell := _cell(child)) is not None:
            check_size(label, number, column + repeats)
            row += [None] * (column - len(row)) + [cell] * repeats
            if (span := int(child.get(_TABLE + "number-rows-spanned", 1))) > 1:
                merged.append((number, number + span - 1, column))
        column += repeats
    return row


def _text(element: Element) -> str:
    if element.tag == _TEXT + "s":
        return " " * min(int(element.get(_TEXT + "c", 1)), 100)
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)


def _cell(element: Element) -> Cell:
    kind = element.get(_OFFICE + "value-type")
    paragraphs = element.findall(_TEXT + "p")
    shown = "\n".join(map(_text, paragraphs))
    is_formula = _TABLE + "formula" in element.attrib
    if element.get(_CALC_TYPE) == "error" or (is_formula and re.fullmatch(r"#[A-Z/0]+[!?]?|Err:\d+", shown)):
        return error_cell(shown)
    if kind in ("float", "currency", "percentage") and (stored := element.get(_OFFICE + "value")):
        number = float(stored)
        if kind == "percentage":
            return Percent(number)
        return Padded(number, shown) if re.fullmatch(r"0\d+", shown) else number
    if kind == "date":
        return dt.datetime.fromisoformat(element.attrib[_OFFICE + "date-value"])
    if kind == "time" and (time := _ISO_DURATION.fullmatch(element.attrib[_OFFICE + "time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in time.groups()[1:])
        return Duration((-1 if time[1] else 1) * (days * 24 + hours + minutes / 60 + seconds / 3600))
    if is_formula and not paragraphs and kind != "string":
        return NO_SAVED_VALUE
    return text_cell(element.get(_OFFICE + "string-value") or shown)
