"""Refuses money in more than one currency, be it named in a column, a header, a cell or a cell's format."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ...runtime.errors import Problem
from ..column import Kind
from ..findings import Findings, listing
from ..questions import ask, filter_rows, leave_unread, options_of
from .grid import Priced
from .numbers import read_numeral
from .rows import RawColumn, Rows, comparable
from .table import Table
from .units import currencies_of
from .words import is_null, squash

_TITLE = re.compile("currency|währung|waehrung|waers|devise|moneda|moeda|valuta|^curr?(code)?$|^ccy$")


def note_currencies(table: Table, rows: Rows, read: Iterable[RawColumn], findings: Findings) -> None:
    money = [column for column in read if column.header and column.header.column.kind is Kind.MONEY]
    for column in money:
        for currency, at in _named_in(column):
            table.currencies.setdefault(currency, rows.problem(column, "", at))
    has_money = [any(cell is not None for cell in cells) for cells in zip(*(each.cells for each in money), strict=True)]
    for column in rows.columns if money else ():
        values = [cell for cell in column.sample if isinstance(cell, str)]
        if column.header or column.is_settled or not values:
            continue
        if _TITLE.search(squash(column.title)) or all(map(currencies_of, values)):
            column.use = "the currency" if _TITLE.search(squash(column.title)) else column.use
            firsts: dict[str, int] = {}
            for at, cell in enumerate(column.cells):
                if has_money[at] and isinstance(cell, str) and not is_null(cell):
                    firsts.setdefault(cell, at)
            if other := _odd_one(firsts):
                findings.error(_mixed(rows, column, firsts[other]))
            elif firsts:
                table.currencies.setdefault(next(iter(firsts)), rows.problem(column, "", min(firsts.values())))


def _named_in(column: RawColumn) -> Iterator[tuple[str, int | None]]:
    yield from (
        (word, None) for word in re.findall(r"[A-Za-z]{3,}|\w*[^\w\s()/\[\]]", column.title) if currencies_of(word)
    )
    for at, cell in enumerate(column.cells):
        if isinstance(cell, Priced):
            yield cell.currency, at
        elif isinstance(cell, str) and (numeral := read_numeral(cell)) and numeral.currency:
            yield numeral.currency, at


def _odd_one(currencies: Iterable[str]) -> str | None:
    """The first that cannot be the same as those before it. A dollar sign fits USD as well as CAD."""
    possible = None
    for text in currencies:
        own = currencies_of(text) or frozenset([comparable(text)])
        if not (possible := own if possible is None else possible & own):
            return text
    return None


def _mixed(rows: Rows, column: RawColumn, at: int) -> Problem:
    counts, name = column.text_counts, rows.schema.name
    message = f"costs in {listing(options_of(counts), 6)} would be added up; convert them to one currency"
    return ask(
        rows.problem(column, message, at),
        filter_rows("plan only the rows in one", name, rows.name_of(column), "keep", list(counts)[:1], counts),
        leave_unread("say that they are converted already", name, column.title),
    )


def check_one_currency(tables: Iterable[Table], findings: Findings) -> None:
    places: dict[str, Problem] = {}
    for table in tables:
        places = places | {text: place for text, place in table.currencies.items() if text not in places}
    if other := _odd_one(places):
        first, place = next(iter(places.items()))
        message = f"is in {other}, but column {place.column} of {place.file} is in {first}; use one currency"
        findings.error(replace(places[other], message=message))
