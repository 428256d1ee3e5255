"""The account of what was read as what, and the one warning about what was not read."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ..column import Kind
from ..findings import listing
from ..schema import PARTS, STATIONS
from .choices import Choices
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

    def header_of(self, column: str) -> HeaderReading | None:
        return next((each for each in self.read if each.column == column), None)


@dataclass(frozen=True)
class Reading:
    tables: tuple[TableReading, ...] = ()
    unread_sheets: tuple[str, ...] = ()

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
        read.append(HeaderReading(title, name, unit, header.factor / header.base_quantity, by_row))
    unread = tuple(each.title for each in table.unread)
    return TableReading(table.schema.name, table.label, tuple(read), unread, table.dialect)


def _unit(header: Header) -> str:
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


def unread_warning(tables: Iterable[Table], sheets: Mapping[str, str], choices: Choices) -> str:
    """Empty if nothing that could matter was left unread. `sheets` gives each name by its label."""
    places = []
    for table in tables:
        notable = [
            _described(each)
            for each in table.unread
            if (each.advice or (each.has_figures and not table.schema.holds_results))
            and not choices.ignores(each.title, table.schema.name)
        ]
        if notable:
            places.append(f"{listing(notable, _MOST_NAMED)} in {table.label}")
    places += [f"all of {label}" for label, name in sheets.items() if not choices.ignores(name)]
    return f"This input is not read: {'; '.join(places)}." if places else ""


def _described(unread: Unread) -> str:
    title = " ".join(unread.title.split())[:80]
    return f"'{title}' ({unread.advice})" if unread.advice else f"'{title}'"
