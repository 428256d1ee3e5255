"""What the planner has said about their own headers: the `columns` table and the setting `ignore`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from ...runtime.errors import Problem
from ..column import Kind, TableSchema
from ..findings import Findings
from ..schema import SHOP_TABLES
from .headers import CHOSEN, Header, in_unit, match_header, names_other_unit, squash
from .table import Table
from .words import listed


def _key(text: str) -> str:
    return squash(text) or text.strip()


def _singular(name: str) -> str:
    return squash(name).removesuffix("s")


@dataclass(frozen=True)
class Choices:
    mapped: Mapping[tuple[str, str], tuple[Header, Problem]] = field(default_factory=dict)  # by table and header
    ignored: frozenset[str] = frozenset()

    def ignoring(self, setting: str) -> Choices:
        return replace(self, ignored=self.ignored.union(map(_key, listed(setting))))

    def ignores(self, title: str, table: str = "") -> bool:
        """An entry is a header, a header after its table's name, a sheet, or a file with or without its suffix."""
        if not self.ignored:
            return False
        spellings = {_key(title), squash(table) + _key(title), *([] if table else [_key(PurePath(title).stem)])}
        pieces = set(map(_key, listed(title)))  # a comma in a header also splits the list
        return bool(spellings & self.ignored) or (bool(pieces) and pieces <= self.ignored)

    def match(self, title: str, schema: TableSchema) -> Header | None:
        if self.mapped and (chosen := self.mapped.get((schema.name, _key(title)))):
            return chosen[0] if chosen[0].column in schema.columns else None
        return None if self.ignores(title, schema.name) else match_header(title, schema)

    def warn_of_absent_headers(self, tables: Mapping[str, Table], findings: Findings) -> None:
        for (name, key), (_, place) in self.mapped.items():
            if name not in tables or key not in map(_key, tables[name].titles.values()):
                findings.warn(replace(place, message=f"the {name} table has no such header, so this row does nothing"))


def read_choices(table: Table, findings: Findings) -> Choices:
    schemas = {_singular(name): schema for schema in SHOP_TABLES for name in (schema.name, *schema.synonyms.split())}
    mapped: dict[tuple[str, str], tuple[Header, Problem]] = {}
    ignored: set[str] = set()
    cells = (table.names.get(name, [""] * len(table)) for name in ("table", "header", "column", "unit"))
    for at, (name, title, column, unit) in enumerate(zip(*cells, strict=True)):
        if not (name and title and column):
            continue  # reported as an empty cell
        schema = schemas.get(_singular(PurePath(name).stem))
        if schema is None:
            choices = ", ".join(each.name for each in SHOP_TABLES)
            findings.error(table.problem(at, "table", f"unknown table '{name}'; use {choices}"))
        elif (schema.name, _key(title)) in mapped:
            findings.error(table.problem(at, "header", f"duplicate: '{title}' is already mapped; keep one row"))
        elif squash(column) == "ignore":
            ignored.add(squash(schema.name) + _key(title))
        elif header := _header(table, at, schema, findings, title, column, unit):
            mapped[schema.name, _key(title)] = replace(header, rank=CHOSEN), table.problem(at, "header", "")
    return Choices(mapped, frozenset(ignored))


def _header(
    table: Table, at: int, schema: TableSchema, findings: Findings, title: str, column: str, unit: str
) -> Header | None:
    header = match_header(column, schema)
    if header is None:
        message = f"{schema.name} has no column '{column}'; use ignore, or {', '.join(schema.by_name)}"
        findings.error(table.problem(at, "column", message))
        return None
    target = header.column
    if unit:
        if not (header := in_unit(target, unit)):
            examples = "; use h, min or sec, or for a run time also 'min per 100' or 'pcs/h'"
            message = f"'{unit}' cannot be turned into {target.unit}{examples if target.kind is Kind.HOURS else ''}"
            findings.error(table.problem(at, "unit", message))
    elif target.kind is Kind.SHARE and "percent" in squash(title):
        header = in_unit(target, "%")
    elif (header.factor, header.base_quantity, header.is_rate) == (1, 1, False) and names_other_unit(title, target):
        own = "hours" if target.name == "run_hours" else target.unit
        remedy = "give its unit" if target.per.startswith(("unit", "lot")) else f"convert it, and write {own} here"
        message = f"is empty, but '{title}' does not look like {own}; {remedy}"
        findings.error(table.problem(at, "unit", message))
    return header and replace(header, has_unit=header.has_unit or target.kind is Kind.DAYS)
