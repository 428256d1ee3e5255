"""Cells as a file holds them, before any column has a meaning, and the limits on their number."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from ...runtime.errors import InputError, Problem
from ...runtime.workers import Progress, no_progress

MOST_FILE_BYTES = 100 * 2**20
MOST_UNPACKED_BYTES = 400 * 2**20
MOST_ROWS = 1_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 10_000_000
MOST_TEXTS = 1_000_000
ROWS_BETWEEN_REPORTS = 5_000
LONGEST_CLOCK_DAYS = 60  # from here on, a number in a clock format is a date

# Not the plain dollar sign, which the built-in formats have in place of the local currency.
_CURRENCY_FORMAT = re.compile(r"\[\$([^]-]+)|([€£¥￥₹₩])")
BLANKS = " \t\r\n\f\v\xa0\u2002\u2003\u2007\u2009\u200a\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"


@dataclass(frozen=True)
class Duration:
    hours: float


@dataclass(frozen=True)
class Percent:
    share: float


@dataclass(frozen=True)
class Padded:
    """A number that its cell format shows with leading zeros."""

    number: float
    text: str


class Priced(float):
    """A number whose cell format names a currency."""

    currency: str


@dataclass(frozen=True)
class Unreadable:
    reason: str


Cell = str | float | dt.date | Duration | Percent | Padded | Unreadable | None
Row = tuple[int, list[Cell]]

NO_SAVED_VALUE = Unreadable("the formula has no saved value; open the workbook, let it calculate and save it")


@dataclass(frozen=True)
class Dialect:
    """How a table's file is written."""

    kind: Literal["text", "workbook", "frame"] = "workbook"  # a web page counts as a workbook
    delimiter: str | None = None
    decimal: str = "."
    encoding: str = "utf-8"  # a Python codec that writes no byte order mark of its own
    has_byte_order_mark: bool = False
    line_ending: str = "\r\n"


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, each with the number a spreadsheet gives it."""

    label: str
    rows: list[Row]
    dialect: Dialect = Dialect()
    point_is_decimal: bool = False  # how to read 1.250 when no other number tells
    hidden_rows: frozenset[int] = frozenset()


def error_cell(code: object) -> Unreadable:
    return Unreadable(f"the cell holds the error {code}; mend the formula or type the value")


def text_cell(text: str) -> str | None:
    return text.strip(BLANKS) or None


def number_cell(number: float, cell_format: str) -> Cell:
    """Keeps what an Excel number format adds to a number's meaning."""
    if "%" in cell_format and "%" in re.sub(r'"[^"]*"|\\.', "", cell_format):
        return Percent(number)
    if len(cell_format) > 1 and not cell_format.strip("0") and float(number).is_integer():
        return Padded(number, f"{int(number):0{len(cell_format)}d}")
    if len(cell_format) > 1 and (sign := _CURRENCY_FORMAT.search(cell_format)):
        number = Priced(number)
        number.currency = sign[1] or sign[2]
    return number


def too_large(label: str, what: str) -> InputError:
    return InputError(Problem(f"{what}; remove what the plan does not need", label))


def check_size(label: str, rows: int, columns: int = 0, cells: int = 0) -> None:
    for size, most, unit in (rows, MOST_ROWS, "rows"), (columns, MOST_COLUMNS, "columns"), (cells, MOST_CELLS, "cells"):
        if size > most:
            raise too_large(label, f"has more than the limit of {most:,} {unit}")


def gather(label: str, rows: Iterable[Row], total: int = 0, progress: Progress = no_progress) -> list[Row]:
    """Drops blank rows, and stops as soon as a limit is passed."""
    kept: list[Row] = []
    cells = 0
    for done, (number, row) in enumerate(rows):
        if not done % ROWS_BETWEEN_REPORTS:
            progress(f"reading {label}", done, max(total, done))
        if row.count(None) == len(row):
            continue
        if len(row) > MOST_COLUMNS and row[MOST_COLUMNS:].count(None) == len(row) - MOST_COLUMNS:
            row = row[:MOST_COLUMNS]
        cells += len(row)
        if number > MOST_ROWS or len(row) > MOST_COLUMNS or cells > MOST_CELLS:
            check_size(label, number, len(row), cells)
        kept.append((number, row))
    return kept


def fill_merged(rows: list[Row], spans: Iterable[tuple[int, int, int]]) -> None:
    """A cell merged downwards (first row, last row, column index) holds for every row it covers."""
    by_number = dict(rows)
    end = rows[-1][0] if rows else 0
    for first, last, column in spans:
        top = by_number.get(first, [])
        if column >= len(top):
            continue
        for number in range(first + 1, min(last, end) + 1):
            if (row := by_number.get(number)) is not None:
                row.extend([None] * (column + 1 - len(row)))
                row[column] = top[column]
