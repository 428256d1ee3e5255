"""The planner's answers, as rows of the ordinary tables in a shop's `answers` folder."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass

from ..data.findings import Findings
from ..data.schema import INSTRUCTIONS, SETTING_ROWS, SETTINGS
from ..data.tables.delimited import csv_bytes, read_delimited
from ..data.tables.encoding import decode_all
from ..data.tables.settings import ADDED_UP, ALTERNATIVES
from ..data.tables.sources import ANSWERS
from ..data.tables.words import squash
from ..runtime.errors import InputError, Problem
from ..runtime.staging import replace_file, writing
from ..runtime.workers import no_progress
from .folders import ShopFolder

SCHEMAS = {schema.name: schema for schema in INSTRUCTIONS} | {SETTINGS.name: SETTING_ROWS}
_PLACEHOLDER = re.compile(r"<(number|unit)>")
_NEEDED = {"columns": ("header", "column"), "filters": ("header",), "joins": ("header", "file"), "settings": ("value",)}


@dataclass(frozen=True)
class Row:
    table: str
    cells: Mapping[str, str]

    @classmethod
    def of(cls, table: str, cells: Mapping[str, str]) -> Row:
        return cls(table, {name: cells.get(name, "").strip() for name in SCHEMAS[table].by_name})

    @property
    def key(self) -> str:
        """What the row is about. A later row with the same key takes its place."""
        cells = self.cells
        if self.table == SETTINGS.name:
            about = [
                cells["setting"],
                cells["value"].partition("=")[0].strip() if cells["setting"] in ADDED_UP else "",
            ]
        else:
            subject = cells["file"] if self.table == "joins" else cells["header"]
            about = [cells["table"], squash(subject) or subject, cells.get("drop", "")]
        return json.dumps([self.table, *about])

    def replaces(self, earlier: Row) -> bool:
        settings = {each.cells.get("setting", "") for each in (self, earlier)}
        return self.key == earlier.key or any(settings <= group for group in ALTERNATIVES)

    def __str__(self) -> str:
        if self.table == SETTINGS.name:
            return "{setting} is {value}".format_map(self.cells)
        if self.table == "joins":
            words = "look up '{header}' in {file}" + ", under '{key}'" * bool(self.cells["key"])
        elif self.table == "filters":
            ways = [f"{way} rows whose '{{header}}' is {{{way}}}" for way in ("keep", "drop") if self.cells[way]]
            words = ", and ".join(ways)
        elif self.cells["column"] == "ignore":
            words = "leave '{header}' unread"
        else:
            words = "read '{header}' as {column}" + ", in {unit}" * bool(self.cells["unit"])
        return f"In {{table}}, {words}".format_map(self.cells)


def saved(shop: ShopFolder, table: str) -> list[Row]:
    """The file may have been edited in a spreadsheet since."""
    label, findings = f"{ANSWERS}/{table}.csv", Findings()
    if not (shop.path / label).is_file():
        return []
    with writing(shop.path / label):
        texts = decode_all({label: (shop.path / label).read_bytes()}, None, findings)
    findings.raise_errors()
    grid = read_delimited(label, *texts[label], SCHEMAS[table], no_progress)
    header, *rows = [[str(cell or "") for cell in cells] for _, cells in grid.rows] or [[]]
    header = [title.lower() for title in header]
    if rows and not set(header) <= {*SCHEMAS[table].by_name, ""}:
        raise InputError(Problem(f"must have the headers {', '.join(SCHEMAS[table].by_name)}; mend it there", label))
    return [Row.of(table, dict(zip(header, cells, strict=False))) for cells in rows]


def save(shop: ShopFolder, row: Row) -> None:
    lacking = [name for name in _NEEDED[row.table] if not row.cells[name]]
    if row.table == "filters" and not (row.cells["keep"] or row.cells["drop"]):
        lacking.append("value")
    if lacking:
        raise InputError(f"Nothing was saved. Choose or type a {lacking[0]} first.")
    if found := _PLACEHOLDER.search(" ".join(row.cells.values())):
        raise InputError(f"Nothing was saved. Put your own {found[1]} in place of {found[0]}.")
    _write(shop, row.table, [*(each for each in saved(shop, row.table) if not row.replaces(each)), row])


def withdraw(shop: ShopFolder, table: str, key: str) -> None:
    _write(shop, table, [each for each in saved(shop, table) if each.key != key])


def _write(shop: ShopFolder, table: str, rows: list[Row]) -> None:
    file = shop.path / ANSWERS / f"{table}.csv"
    if rows:
        replace_file(file, csv_bytes(list(SCHEMAS[table].by_name), (row.cells.values() for row in rows)))
    else:
        with writing(file):
            file.unlink(missing_ok=True)
