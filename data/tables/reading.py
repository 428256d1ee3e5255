"""The account of what was read as what, and the one warning about what was not read."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from ...runtime.errors import Problem
from ..column import Kind
from ..findings import listing
from ..questions import Answer, ask, read_as, set_to
from ..schema import PARTS, SHOP_TABLES, STATIONS, with_marks
from .context import Context
from .grid import Dialect
from .headers import Header, squash
from .table import Table, Unread

# Sheets that belong in a shop's workbook without being part of the shop.
_NO_INPUT = ("help", "readme", "notes", "about", "info", "instructions", "scenarios", "partplan", "stationplan")
_TIME_UNITS = {1.0: "hours", 1 / 60: "minutes", 1 / 3600: "seconds"}
_MOST_NAMED = 30


@dataclass(frozen=True)
class HeaderReading:
    header: str
    column: str
    unit: str  # empty where it is the column's own
    factor: float = 1.0  # a cell times this is the value in the column's own unit
    row_factors: Mapping[str, float] = field(default_factory=dict)  # by part or station, where each names its unit

    def factor_for(self, name: str) -> float:
        return self.row_factors.get(name, self.factor)


@dataclass(frozen=True)
class TableReading:
    table: str
    label: str
    read: tuple[HeaderReading, ...]
    unread: tuple[str, ...]
    dialect: Dialect
    left_out: tuple[tuple[str, int], ...]  # a reason, and its number of rows
    rows: int  # that count
    filtered_to: tuple[tuple[str, str], ...] = ()  # a header such as the plant's, and the one value that a filter left

    def header_of(self, column: str) -> HeaderReading | None:
        return next((each for each in self.read if each.column == column), None)


@dataclass(frozen=True)
class Reading:
    tables: tuple[TableReading, ...] = ()
    unread_sheets: tuple[str, ...] = ()
    settings_given: frozenset[str] = frozenset()  # by their own name or in another way

    def of(self, table: str) -> TableReading | None:
        return next((each for each in self.tables if each.table == table), None)

    @property
    def unread_columns(self) -> dict[str, list[str]]:
        headers: dict[str, list[str]] = {}
        for each in self.tables:
            if each.unread:
                headers[each.table] = list(dict.fromkeys([*headers.get(each.table, []), *each.unread]))
        return headers


def account_of(table: Table) -> TableReading:
    read = []
    for name, header in table.headers.items():
        title, unit = table.titles[name], _unit(header)
        if name in table.unpivoted:
            across = list(dict.fromkeys(table.unpivoted[name]))
            title, unit = listing(across, 3), "the cells" if name == "quantity" else "the headers"
        elif name in table.unit_titles:
            unit = f"each row's unit from '{table.unit_titles[name]}'"
        by_row = {}
        if name in table.row_factors and table.schema in (PARTS, STATIONS):
            by_row = dict(zip(table.names[table.schema.columns[0].name], table.row_factors[name].tolist(), strict=True))
        read.append(HeaderReading(title, name, unit, table.factors.get(name, 1.0), by_row))
    read += [HeaderReading(title, use, "") for title, use in table.uses.items()]
    unread = tuple(each.title for each in table.unread)
    rows = tuple(table.left_out), len(table), tuple(table.filtered_to.items())
    return TableReading(table.schema.name, table.label, tuple(read), unread, table.dialect, *rows)


def _unit(header: Header) -> str:
    if header.span and header.column.kind is Kind.DAYS:
        return _TIME_UNITS[header.factor] if header.span == "hour" else f"{header.span}s"
    if header.span:
        return f"{_TIME_UNITS[header.factor] if header.column.kind is Kind.HOURS else ''} per {header.span}".strip()
    if header.counts_seconds:
        return "minutes:seconds"
    if header.column.kind is Kind.SHARE:
        return "percent" if header.factor != 1 else ""
    if header.is_rate:
        return f"units per {_TIME_UNITS[header.factor].removesuffix('s')}"
    if header.base_quantity != 1:
        unit = _TIME_UNITS[header.factor] if header.column.kind is Kind.HOURS else "money"
        return f"{unit} per {header.base_quantity:g}"
    return _TIME_UNITS[header.factor] if header.factor != 1 else ""


def unread_sheets(names_by_label: Mapping[str, str]) -> dict[str, str]:
    return {label: name for label, name in names_by_label.items() if squash(name) not in _NO_INPUT}


def warn_of_unread(tables: Iterable[Table], sheets: Mapping[str, str], context: Context) -> None:
    """One warning for all that was left unread and could matter. `sheets` gives each name by its label."""
    places: list[str] = []
    answers: list[Answer] = []
    for table in tables:
        notable = [
            each
            for each in table.unread
            if (each.advice or (each.has_figures and not table.schema.holds_results)) and not each.raw.is_settled
        ]
        if notable:
            places.append(f"{listing(list(map(_described, notable)), _MOST_NAMED)} in {table.label}")
        answers += [answer for each in notable for answer in _answers(table, each) if table.schema in SHOP_TABLES]
    for label, name in sheets.items():
        if not context.choices.ignores(name):
            places.append(f"all of {label}")
            answers.append(set_to(f"say that {name} does not matter", "ignore", name))
    if places:
        problem = Problem(f"This input is not read: {'; '.join(places)}.")
        context.findings.warn(ask(problem, *answers, shown=2) if answers else problem)


def _answers(table: Table, unread: Unread) -> list[Answer]:
    absent = [name for name in with_marks(table.schema).by_name if name not in table.headers]
    purpose = f"say what '{_short(unread.title)}' means, or that it does not matter"
    pick = read_as(purpose, table.schema.name, unread.title, "ignore", pick="column", among=["ignore", *absent])
    if not unread.answer:
        return [pick]
    return [replace(unread.answer, purpose=unread.answer.purpose.replace(" it ", f" '{_short(unread.title)}' ")), pick]


def _short(title: str) -> str:
    return " ".join(title.split())[:80]


def _described(unread: Unread) -> str:
    return f"'{_short(unread.title)}'" + (f" ({unread.advice})" if unread.advice else "")
