"""Finds what a planner has edited in a result's files, by setting them beside its result.json."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..runtime.workers import no_progress
from .findings import Findings, count, listing
from .policy import STOCK_TARGETS, whole_units
from .tables.books import opened
from .tables.cells import read_name, read_text
from .tables.table import Table

Values = dict[tuple[str, str], float]  # by column and name

# plan.xlsx repeats the decisions on this sheet, under these headers, where an edit would go unread.
CHANGES_SHEET, KIND_HEADER, NAME_HEADER = "changes", "Kind", "Name"
NEW_VALUE_HEADERS = {
    "lot_size": "New lot size",
    "reorder_point": "New reorder point",
    "raw_order_up_to": "New raw order-up-to level",
    "planned_lead_time_days": "New lead time (days)",
}
_COLUMNS = {"part": ("lot_size", *STOCK_TARGETS), "station": ("planned_lead_time_days",)}
_SAME = 1e-6  # a spreadsheet saves CSV files with fewer digits


@dataclass(frozen=True)
class Origin:
    """The result that a policy's files were written with. All is empty without one."""

    command: str = ""
    formulation: str | None = None
    values: Values = field(default_factory=dict)


def origin_of(file: Path, findings: Findings) -> Origin:
    if not file.is_file():
        return Origin()
    try:
        document = json.loads(file.read_bytes())
        if document["command"] not in ("plan", "solve", "evaluate"):
            return Origin()
        values = {
            (column, row[kind]): whole_units(row[column]) if column in STOCK_TARGETS else float(row[column])
            for kind, columns in _COLUMNS.items()
            for row in document.get(f"{kind}s", [])
            for column in columns
            if row[column] is not None
        }
        return Origin(document["command"], document.get("formulation"), values)
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        findings.warn(f"{file} cannot be read, so the policy is taken as one of the paper's formulation.")
        return Origin()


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


def note_unread_edits(workbook: Path, read: Values, origin: Origin, findings: Findings) -> None:
    """Warns of new values on the changes sheet that are neither what was read nor what lotlead wrote there."""
    with opened(workbook, no_progress) as book:
        rows = book.grid(CHANGES_SHEET, workbook.name).rows if CHANGES_SHEET in book.sheet_names else []
    headers = next((cells for _, cells in rows if KIND_HEADER in cells and NAME_HEADER in cells), [])
    unread = []
    for _, cells in rows:
        row = dict(zip(headers, cells, strict=False))
        for column in _COLUMNS.get(read_text(row.get(KIND_HEADER)), ()):
            key, cell = (column, read_name(row.get(NAME_HEADER))), row.get(NEW_VALUE_HEADERS[column])
            if cell is not None and not _same(cell, read.get(key)) and not _same(cell, origin.values.get(key)):
                unread.append(key)
    if unread:
        findings.warn(
            f"{workbook}: the {CHANGES_SHEET} sheet differs from the policy in {described(unread)}. That sheet is not "
            "read. Make edits in the shaded columns of the parts and stations sheets."
        )
