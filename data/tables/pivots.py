"""Turns the other layouts of demand or a forecast into one line for each part and date."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from ...runtime.errors import Problem
from ..column import TableSchema
from ..findings import Findings
from ..periods import QUARTER
from .cells import read_text
from .choices import Choices
from .contents import holds_numbers
from .dates import DateReader, looks_like_date
from .grid import Cell, Row
from .headers import squash
from .layout import Layout
from .numbers import BadCell
from .period_names import WEEK_WORDS, month_named, period_fields
from .words import is_null, is_total

_QUANTITY_WORD = re.compile(r"^(?:qty|quantity|demand|units|menge|bedarf)[ _.:]+|[ _]+(?:qty|quantity|units)$", re.I)
_WITHOUT_YEAR = re.compile(rf"(?P<mark>{WEEK_WORDS}|m|month|q)[ ._-]*(?P<number>\d\d?)", re.IGNORECASE)
_YEAR_HEADERS = ("year", "yr", "jahr", "année", "annee", "año", "anno", "ano", "jaar")
_ASSUMED_YEAR = 2025  # any will do: the year moves a month's working days by one or two


def as_lines(layout: Layout, schema: TableSchema, choices: Choices, findings: Findings) -> Layout:
    headers = {at: header for at, title in layout.titles.items() if (header := choices.match(title, schema))}
    meanings = {at: header.column.name for at, header in headers.items()}
    named = set(meanings.values())
    if (
        "part" in named
        and not {"date", "quantity"} <= named
        and len(periods := _periods(layout, schema, choices, findings)) > 1
    ):
        return _unpivoted(layout, periods, "date", meanings)
    layout = _with_years(layout, [at for at, name in meanings.items() if name == "date"])
    if "date" in named and not {"part", "quantity"} & named and not choices.joins_of(schema):
        parts = {
            at: cell
            for at, cell in enumerate(layout.header)
            if cell is not None and at not in meanings and holds_numbers(layout.cells(at))
        }
        return _unpivoted(layout, parts, "part", meanings) if len(parts) > 1 else layout
    return layout


def _periods(layout: Layout, schema: TableSchema, choices: Choices, findings: Findings) -> dict[int, Cell]:
    """The headers that name a period or a day."""
    cells = {
        at: _QUANTITY_WORD.sub("", cell) if isinstance(cell, str) else cell
        for at, cell in enumerate(layout.header)
        if cell is not None and not choices.ignores(read_text(cell), schema.name)
    }
    periods: dict[int, Cell] = {at: cell for at, cell in cells.items() if looks_like_date(cell)}
    if len(periods) < 2:
        return _in_assumed_years(layout, cells, findings)
    # Among months, a quarter is their subtotal.
    quarters = [at for at, cell in periods.items() if (period_fields(read_text(cell)) or [None])[0] == QUARTER]
    if len(quarters) < len(periods):
        periods = {at: cell for at, cell in periods.items() if at not in quarters}
    reader, first_at = DateReader(periods.values()), {}
    for at, cell in list(periods.items()):
        try:
            if first_at.setdefault(reader.read(cell), at) != at:
                raise BadCell("duplicate: another column is for the same period; keep one")
        except BadCell as fault:
            findings.error(layout.problem(at, str(fault)))
            periods[at] = None
    return periods


def _in_assumed_years(layout: Layout, cells: Mapping[int, Cell], findings: Findings) -> dict[int, Cell]:
    """Jan, Feb, or Week 1, Week 2. A new year begins where the numbers fall."""
    numbered = {at: found for at, cell in cells.items() if (found := _mark_and_number(read_text(cell)))}
    # Among months, a quarter is their subtotal.
    numbered = {at: found for at, found in numbered.items() if found[0] != "Q"} or numbered
    if len(numbered) < 2:
        return {}
    falls = sum(left > right for left, right in pairwise(numbered.values()))
    if 2 * falls > len(numbered):  # the latest comes first
        numbered = dict(reversed(numbered.items()))
    long_year = any(number == 53 for _, number in numbered.values())
    first_year = year = _ASSUMED_YEAR + long_year  # 2026 has 53 weeks
    periods: dict[int, Cell] = {}
    previous = 0
    for at, (mark, number) in numbered.items():
        if number == previous:
            findings.error(layout.problem(at, "duplicate: another column is for the same period; keep one"))
        year += number < previous
        periods[at], previous = f"{year}-{mark}{number:02d}", number
    message = f"the periods have no year, so they are taken to start in {first_year}; add it, as in 'Jan {first_year}'"
    findings.warn(Problem(message, layout.label, layout.header_row))
    return periods


def _mark_and_number(text: str) -> tuple[str, int] | None:
    if month := month_named(text.rstrip(".")):
        return "M", month
    found = _WITHOUT_YEAR.fullmatch(text)
    return ({"m": "M", "q": "Q"}.get(found["mark"][0].lower(), "W"), int(found["number"])) if found else None


def _unpivoted(layout: Layout, across: Mapping[int, Cell], column: str, meanings: Mapping[int, str]) -> Layout:
    """Each filled cell under the headers `across` becomes a line, whose `column` is that header."""
    kept = [
        at
        for at, title in layout.titles.items()
        if at not in across and meanings.get(at) not in (column, "quantity") and not is_total(title)
    ]
    titles = {at: read_text(layout.header[at]).removesuffix(" 00:00:00") for at in across if across[at] is not None}
    titles = {at: title for at, title in titles.items() if not is_total(title)}
    body: list[Row] = []
    origins: list[str] = []
    for number, row in layout.body:
        row = row + [None] * (len(layout.header) - len(row))
        if any(isinstance(row[at], str) and is_total(str(row[at])) for at in kept):
            continue
        for at, title in titles.items():
            if not _is_blank(row[at]):
                body.append((number, [across[at], row[at], *(row[other] for other in kept)]))
                origins.append(title)
    header: list[Cell] = [column, "quantity", *(layout.header[at] for at in kept)]
    return replace(layout, header=header, body=body, unpivoted={column: origins, "quantity": origins})


def _is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and (cell == "-" or is_null(cell)))


def _with_years(layout: Layout, date_columns: list[int]) -> Layout:
    """Joins a column of years to one of months or weeks."""
    years = [at for at, title in layout.titles.items() if squash(title) in _YEAR_HEADERS]
    if not years or len(date_columns) != 1:
        return layout
    at, title = date_columns[0], squash(str(layout.header[date_columns[0]]))
    usual = "W" if re.search("week|woche|kw|wk|sem", title) else "Q" if title.startswith("q") else "M"
    cells = layout.cells(at)
    texts = {cell: read_text(cell) for cell in set(cells) - {None}}
    numbers = {cell: _mark_and_number(usual + text if text.isdigit() else text) for cell, text in texts.items()}
    if not all(numbers.values()) or title in ("day", "tag"):
        return layout
    body: list[Row] = []
    for (number, row), cell, year in zip(layout.body, cells, layout.cells(years[0]), strict=True):
        if found := numbers.get(cell):
            row = [*row[:at], f"{read_text(year)}-{found[0]}{found[1]:02d}", *row[at + 1 :]]
        body.append((number, [each for place, each in enumerate(row) if place != years[0]]))
    return replace(layout, header=[each for place, each in enumerate(layout.header) if place != years[0]], body=body)
