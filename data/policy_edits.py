"""Finds what a planner has edited in a result's files, by setting them beside its result.json."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..runtime.workers import no_progress
from .findings import Findings, count, listing
from .policy import STOCK_TARGETS, safety_stock, whole_units
from .tables.books import opened
from .tables.cells import Cell, read_name, read_text
from .tables.table import Table

Values = dict[tuple[str, str], float]  # by column and name
_Rows = list[Sequence[Cell]]

# plan.xlsx repeats the decisions on this sheet, under these headers, where an edit would go unread.
CHANGES_SHEET, KIND_HEADER, NAME_HEADER = "changes", "Kind", "Name"
NEW_VALUE_HEADERS = {
    "lot_size": "New lot size",
    "reorder_point": "New reorder point",
    "raw_order_up_to": "New raw order-up-to level",
    "safety_stock": "New safety stock",
    "lead_time_days": "New lead time (days)",
    "planned_lead_time_days": "New lead time (days)",
}
# A planner keys these in too, but they follow from the decisions, so the parts sheet's are not read either.
DERIVED_HEADERS = {"safety_stock": "Safety stock (units)", "lead_time_days": "Lead time (days)"}
SUMMARY_SHEET, COMMAND_TITLE, FORMULATION_TITLE, FLOOR_TITLE = "summary", "Made by the command", "Formulation", "Floor"
_COLUMNS = {"part": ("lot_size", *STOCK_TARGETS), "station": ("planned_lead_time_days",)}
_ON_CHANGES_SHEET = _COLUMNS | {"part": (*_COLUMNS["part"], *DERIVED_HEADERS)}
_SAME = 1e-6  # a spreadsheet saves CSV files with fewer digits


@dataclass(frozen=True)
class SourceResult:
    """The result that a policy's files were written with. All is empty without one."""

    command: str = ""
    formulation: str | None = None
    floor: str | None = None
    values: Values = field(default_factory=dict)
    derived: Values = field(default_factory=dict)


def origin_of(file: Path, findings: Findings) -> SourceResult:
    if not file.is_file():
        return SourceResult()
    try:
        document = json.loads(file.read_bytes())
        if document["command"] not in ("plan", "solve", "evaluate"):
            return SourceResult()
        values = {
            (column, row[kind]): whole_units(row[column]) if column in STOCK_TARGETS else float(row[column])
            for kind, columns in _COLUMNS.items()
            for row in document.get(f"{kind}s", [])
            for column in columns
            if row[column] is not None
        }
        derived = {
            (column, row["part"]): float(value)
            for row in document.get("parts", [])
            if row["lot_size"] is not None
            for column, value in (("safety_stock", safety_stock(row)), ("lead_time_days", row["lead_time_days"]))
        }
        return SourceResult(document["command"], document.get("formulation"), document.get("floor"), values, derived)
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        findings.warn(f"{file} cannot be read, so the policy is taken as one of the paper's formulation.")
        return SourceResult()


def values_in(tables: Mapping[str, Table]) -> Values:
    return {
        (column, name): value
        for kind, columns in _COLUMNS.items()
        if (table := tables.get(f"{kind}_plan")) is not None
        for column in columns
        for name, value in zip(table.names[kind], table[column].tolist(), strict=True)
        if not math.isnan(value)
    }


def _same(one: object, other: object) -> bool:
    return isinstance(one, float) and isinstance(other, float) and math.isclose(one, other, rel_tol=_SAME)


def differences(one: Values, other: Values) -> list[tuple[str, str]]:
    return [key for key in one | other if not _same(one.get(key), other.get(key))]


def described(keys: list[tuple[str, str]]) -> str:
    return f"{count(len(keys), 'value')} ({listing([f'{column} of {name}' for column, name in keys], 3)})"


def origin_named_in(workbook: Path) -> SourceResult:
    """From its summary sheet, without values. A workbook of the first release, or the user's own, names none."""
    (rows,) = _sheets(workbook, SUMMARY_SHEET)
    stated = {cells[0]: read_text(cells[1]) for cells in rows if len(cells) > 1}
    return SourceResult(
        stated.get(COMMAND_TITLE, ""), stated.get(FORMULATION_TITLE) or None, stated.get(FLOOR_TITLE) or None
    )


def note_unread_edits(workbook: Path, read: Values, origin: SourceResult, findings: Findings) -> None:
    """Warns of values that look like decisions, but are neither what was read nor what lotlead wrote there."""
    changes, parts = _sheets(workbook, CHANGES_SHEET, "parts")
    written = origin.values | origin.derived

    def unread(cells: Iterable[tuple[tuple[str, str], Cell]]) -> list[tuple[str, str]]:
        known = ((key, cell) for key, cell in cells if cell is not None and (key in read or key in written))
        return [key for key, cell in known if not _same(cell, read.get(key)) and not _same(cell, written.get(key))]

    if edits := unread(
        ((column, read_name(row[NAME_HEADER])), row.get(NEW_VALUE_HEADERS[column]))
        for row in _records(changes, NAME_HEADER)
        for column in _ON_CHANGES_SHEET.get(read_text(row.get(KIND_HEADER)), ())
    ):
        findings.warn(
            f"{workbook}: the {CHANGES_SHEET} sheet differs from the policy in {described(edits)}. That sheet is not "
            "read: the policy is the shaded columns of the parts and stations sheets."
        )
    if edits := unread(
        ((column, read_name(row["Part"])), row.get(header))
        for row in _records(parts, "Part")
        for column, header in DERIVED_HEADERS.items()
    ):
        findings.warn(
            f"{workbook}: the parts sheet has edits to {described(edits)} outside its shaded columns, which are not "
            "read. Edit the reorder point for another safety stock, and the stations for another lead time."
        )


def _sheets(workbook: Path, *names: str) -> list[_Rows]:
    with opened(workbook, no_progress) as book:
        return [
            [cells for _, cells in book.grid(name, workbook.name).rows] if name in book.sheet_names else []
            for name in names
        ]


def _records(rows: _Rows, header: str) -> list[dict[Cell, Cell]]:
    """The rows that have a cell under `header`, by header."""
    headers = next((cells for cells in rows if header in cells), [])
    return [row for cells in rows if header in (row := dict(zip(headers, cells, strict=False)))]
