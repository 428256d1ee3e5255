"""Reads and writes delimited text."""

from __future__ import annotations

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import islice

from ...runtime.errors import InputError, Problem
from ...runtime.workers import Progress
from ..column import TableSchema
from .grid import BLANKS, MOST_COLUMNS, Cell, Dialect, Grid, Row, check_size, gather
from .headers import HEADER_SEARCH_ROWS, header_score, match_header

_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=([^\r\n"])"?[ ,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
# A spreadsheet runs text that starts with one of these, unless an apostrophe comes first.
_FORMULA_START = re.compile(r"'*[=+\-@]")
_WIDEST_EXCEL_ROW = 16_384


def read_delimited(label: str, text: str, encoding: str, schema: TableSchema, progress: Progress) -> Grid:
    if "\0" in text:
        raise InputError(Problem("is not a text file; save it as 'CSV UTF-8'", label))
    lines = max(text.count("\n"), text.count("\r"))
    check_size(label, lines)
    is_marked, ending = text.startswith("\ufeff"), re.search(r"\r\n|\r|\n", text)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if declared := _SEP_LINE.match(text):
        # Excel hides this line, so it has no row number.
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(text[:100_000], candidate, schema))
    check_size(label, 0, cells=text.count(delimiter))
    text = (
        re.sub(f'" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', text)
        if '" ' in text and _padded(text, delimiter)
        else text
    )
    rows = gather(label, _rows(label, text, delimiter), lines, progress)
    # Where no number shows the decimal mark: spreadsheets separate by semicolons where it is the comma.
    decimal = "," if delimiter == ";" else "."
    dialect = Dialect("text", delimiter, decimal, encoding, is_marked, ending[0] if ending else "\r\n")
    return Grid(label, rows, dialect, point_is_decimal=delimiter == ",")


def _reader(lines: Iterable[str], delimiter: str, strict: bool) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _fit(head: str, delimiter: str, schema: TableSchema) -> tuple[int, int]:
    """How many headers are known; where none is, as all are the planner's own, how many rows are split alike."""
    rows = list(islice(filter(any, _reader(io.StringIO(head, newline=""), delimiter, False)), HEADER_SEARCH_ROWS))
    score = max((header_score(row[:MOST_COLUMNS], partial(match_header, schema=schema)) for row in rows), default=0)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return score, 0 if score else max(widths.values(), default=0)


def _padded(text: str, delimiter: str) -> bool:
    """Whether strict reading fails, as it does on spaces after a closing quote."""
    try:
        for _ in _reader(io.StringIO(text, newline=""), delimiter, True):
            pass
    except csv.Error:
        return True
    return False


def _lines(label: str, text: str, delimiter: str) -> Iterator[str]:
    for line in io.StringIO(text, newline=""):
        if len(line) > _WIDEST_EXCEL_ROW and line.count(delimiter) > _WIDEST_EXCEL_ROW:
            check_size(label, 0, line.count(delimiter))
        yield line


def _rows(label: str, text: str, delimiter: str) -> Iterator[Row]:
    number, cell_of = 0, _Cells().__getitem__
    try:
        # Strict, because a stray quote would otherwise swallow the rows after it.
        for number, fields in enumerate(_reader(_lines(label, text, delimiter), delimiter, True), 1):
            yield number, list(map(cell_of, fields))
    except csv.Error as error:
        advice = 'a quotation mark is not closed, or a cell is too long; write a " inside quoted text as ""'
        raise InputError(Problem(advice, label, number + 1)) from error


class _Cells(dict[str, Cell]):
    """An export repeats most of its fields, and each different one is read once."""

    def __missing__(self, field: str) -> Cell:
        cell = self[field] = _cell(field)
        return cell


def _cell(field: str) -> Cell:
    field = field.strip(BLANKS)
    if not field:
        return None
    if field[0] == "'" and _FORMULA_START.match(field):
        return field[1:]
    if field[0] == "=" and re.fullmatch(r'="[^"]+"', field):  # how exports protect leading zeros
        return field[2:-1]
    return field


def csv_bytes(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    """UTF-8 with a mark, which Excel needs for accents. Numbers keep every digit; text stays text."""
    buffer = io.StringIO(newline="")
    writer = csv.writer(buffer)
    writer.writerow(header)
    writer.writerows([_field(value) for value in row] for row in rows)
    return buffer.getvalue().encode("utf-8-sig")


def as_text(text: str) -> str:
    """So that a spreadsheet does not run it."""
    return "'" + text if _FORMULA_START.match(text) else text


def _field(value: object) -> object:
    if isinstance(value, str):
        return as_text(value)
    if isinstance(value, float):
        return None if math.isnan(value) else int(value) if value.is_integer() else float(value)
    return value
