"""What the planner has said about their own files: `columns`, `filters`, `joins`, and the settings on reading."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import NamedTuple

from ...runtime.errors import Problem
from ..column import Kind, TableSchema
from ..findings import Findings
from ..questions import ask, read_as
from ..schema import SHOP_TABLES, with_marks
from .headers import CHOSEN, Header, in_unit, match_header, names_other_unit, unit_examples
from .table import Table
from .words import listed, squash

_UNIT_MEANING = re.compile(r"(?P<word>[^=]*[^=\s]) *= *(?P<times>\d+(?:[.,]\d+)?)? *(?P<unit>[^=<]*)")


def _key(text: str) -> str:
    return squash(text) or text.strip()


def _singular(name: str) -> str:
    return squash(PurePath(name).stem).removesuffix("s")


def table_named(name: str) -> TableSchema | None:
    spellings = ((schema, each) for schema in SHOP_TABLES for each in (schema.name, *schema.synonyms.split()))
    return next((schema for schema, each in spellings if _singular(each) == _singular(name)), None)


class Filter(NamedTuple):
    table: str
    header: str
    keep: str
    drop: str
    place: Problem


class Join(NamedTuple):
    table: str
    headers: list[str]
    file: str
    keys: list[str]
    place: Problem


@dataclass
class Choices:
    mapped: dict[tuple[str, str], tuple[Header, Problem]] = field(default_factory=dict)  # by table and header
    ignored: set[str] = field(default_factory=set)
    filters: list[Filter] = field(default_factory=list)
    joins: list[Join] = field(default_factory=list)
    units: dict[str, tuple[float, str]] = field(default_factory=dict)
    cancelled_words: str = ""

    def ignores(self, title: str, table: str = "") -> bool:
        """An entry is a header, a header after its table's name, a sheet, or a file with or without its suffix."""
        if not self.ignored:
            return False
        spellings = {_key(title), squash(table) + _key(title), *([] if table else [_key(PurePath(title).stem)])}
        pieces = set(map(_key, listed(title)))  # a comma in a header also splits the list
        return bool(spellings & self.ignored) or (bool(pieces) and pieces <= self.ignored)

    def match(self, title: str, schema: TableSchema) -> Header | None:
        """Only a header that means none of the table's own columns can be a mark such as `valid_to`."""
        if self.mapped and (chosen := self.mapped.get((schema.name, _key(title)))):
            return chosen[0] if chosen[0].column in with_marks(schema).columns else None
        if self.ignores(title, schema.name):
            return None
        return match_header(title, schema) or (
            match_header(title, with_marks(schema)) if schema in SHOP_TABLES else None
        )

    def unit(self, word: str) -> tuple[float, str] | None:
        """What the setting `units` says that a word means: so many of another unit, which may be empty."""
        return self.units.get(_key(word))

    def filters_of(self, schema: TableSchema) -> list[Filter]:
        return [each for each in self.filters if each.table == schema.name]

    def joins_of(self, schema: TableSchema) -> list[Join]:
        return [each for each in self.joins if each.table == schema.name]

    def add_columns(self, table: Table, findings: Findings) -> None:
        """Like the other `add` methods, this overrides what an earlier table said of the same header."""
        seen: set[tuple[str, str]] = set()
        for at, (name, title, column, unit) in _rows(table, ("table", "header", "column", "unit"), 3):
            if not (schema := self._table(table, at, name, findings)):
                continue
            key = schema.name, _key(title)
            if key in seen:
                findings.error(table.problem(at, "header", f"duplicate: '{title}' is already mapped; keep one row"))
            elif squash(column) == "ignore":
                self.mapped.pop(key, None)
                self.ignored.add(squash(schema.name) + _key(title))
            elif header := _header(table, at, schema, findings, title, column, unit):
                seen.add(key)
                self.mapped[key] = replace(header, rank=CHOSEN), table.problem(at, "header", "")

    def add_joins(self, table: Table, findings: Findings) -> None:
        joins = []
        for at, (name, header, file, key) in _rows(table, ("table", "header", "file", "key"), 3):
            headers, keys = ([each.strip() for each in text.split(";")] for text in (header, key or header))
            if len(headers) != len(keys):
                findings.error(table.problem(at, "key", f"must list as many headers as '{header}' does"))
            elif schema := self._table(table, at, name, findings, may_be_joined=False):
                joins.append(Join(schema.name, headers, file, keys, table.problem(at, "table", "")))
        new = {(each.table, _singular(each.file), _key(str(each.headers))) for each in joins}
        self.joins = [
            each for each in self.joins if (each.table, _singular(each.file), _key(str(each.headers))) not in new
        ] + joins

    def add_filters(self, table: Table, findings: Findings) -> None:
        filters = []
        for at, (name, header, keep, drop) in _rows(table, ("table", "header", "keep", "drop"), 2):
            place = table.problem(at, "keep" if keep or not drop else "drop", "")
            joins = [each for each in self.joins if _singular(each.file) == _singular(name) and not table_named(name)]
            if not keep and not drop:
                findings.error(replace(place, message="is empty; give the values to keep, or in drop those to drop"))
            elif joins:
                filters += [Filter(each.table, f"{each.file}.{header}", keep, drop, place) for each in joins]
            elif schema := self._table(table, at, name, findings):
                filters.append(Filter(schema.name, header, keep, drop, place))
        new = {(each.table, _key(each.header)) for each in filters}
        self.filters = [each for each in self.filters if (each.table, _key(each.header)) not in new] + filters

    def add_settings(self, settings: Table, findings: Findings) -> None:
        self.ignored.update(map(_key, listed(settings.text("ignore"))))
        self.cancelled_words = settings.text("cancelled_status")
        for entry in filter(None, map(str.strip, settings.text("units").split(";"))):
            found = _UNIT_MEANING.fullmatch(entry)
            times = float((found["times"] or "1").replace(",", ".")) if found else 0.0
            if found and times and (found["times"] or found["unit"]):
                self.units[_key(found["word"])] = times, found["unit"]
            else:
                message = f"'{entry}' does not say what a unit means; write it as Box = 24, or MP = min per piece"
                findings.error(settings.problem(0, "units", message))

    def warn_of_idle_rows(self, titles: Mapping[str, Sequence[str]], findings: Findings) -> None:
        """`titles` has the headers of each table that was read."""
        for (name, key), (_, place) in self.mapped.items():
            if name not in findings.unreadable and key not in map(_key, titles.get(name, ())):
                findings.warn(replace(place, message=f"the {name} table has no such header, so this row does nothing"))
        for rule in (*self.filters, *self.joins):
            if rule.table == "settings" or (rule.table not in titles and rule.table not in findings.unreadable):
                findings.warn(
                    replace(rule.place, message=f"there are no rows of {rule.table}, so this row does nothing")
                )

    def _table(
        self, table: Table, at: int, name: str, findings: Findings, may_be_joined: bool = True
    ) -> TableSchema | None:
        """A file that is joined stands for the table that it is joined to."""
        joined = (table_named(each.table) for each in self.joins if _singular(each.file) == _singular(name))
        if not (schema := table_named(name) or (next(joined, None) if may_be_joined else None)):
            choices = ", ".join(each.name for each in SHOP_TABLES)
            findings.error(table.problem(at, "table", f"unknown table '{name}'; use {choices}"))
        return schema


def _rows(table: Table, columns: Sequence[str], required: int) -> Iterator[tuple[int, tuple[str, ...]]]:
    """Without those whose first cells are empty, which was reported."""
    rows = zip(*(table.names.get(name, [""] * len(table)) for name in columns), strict=True)
    return ((at, row) for at, row in enumerate(rows) if all(row[:required]))


def _header(
    table: Table, at: int, schema: TableSchema, findings: Findings, title: str, column: str, unit: str
) -> Header | None:
    header = match_header(column, schema) or match_header(column, with_marks(schema))
    if header is None:
        message = f"{schema.name} has no column '{column}'; use ignore, or {', '.join(with_marks(schema).by_name)}"
        findings.error(table.problem(at, "column", message))
        return None
    target, fault = header.column, ""
    if unit:
        header = in_unit(target, unit)
        fault = "" if header else f"'{unit}' cannot be turned into {target.unit}"
    elif target.kind is Kind.SHARE and "percent" in squash(title):
        header = in_unit(target, "%")
    elif header.is_plain and names_other_unit(title, target):
        own = "hours" if target.name == "run_hours" else target.unit
        fault = f"is empty, but '{title}' does not look like {own}"
    if fault:
        answer = read_as("give its unit", schema.name, title, target.name, pick="unit", among=unit_examples(target))
        findings.error(ask(table.problem(at, "unit", fault), answer))
    return header and replace(header, has_unit=header.has_unit or target.kind is Kind.DAYS)
