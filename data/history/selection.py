"""Picks the lines of the demand tables that are demand for the shop's parts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...runtime.errors import Problem
from ..findings import Findings, count, listing
from ..names import UNKNOWN, Names
from ..questions import Answer, ask
from ..tables.table import Table, report_rows
from ..tables.words import is_total
from ..vectors import Flags, Ints
from .lines import Lines
from .repeats import Piece, once_each

_MOST_UNNAMED = 0.1  # a few lines are freight or text; more are a pivot table that names each part only once


def select_lines(tables: Sequence[Table], names: Names, returns: str, findings: Findings) -> Lines | None:
    """None after an error. Tables after the first continue it. `returns` is that setting."""
    errors = len(findings.errors)
    pieces = [_select(table, names, findings) for table in tables]
    if len(findings.errors) > errors or any(piece is None for piece in pieces):
        return None
    lines = once_each([piece for piece in pieces if piece is not None], findings)
    if not (lines.quantity > 0).any() and (lines.quantity < 0).any():
        findings.warn(f"{lines.label}: no quantity is positive, so the lines are read as issues from stock.")
        return replace(lines, quantity=np.abs(lines.quantity))
    if (lines.quantity < 0).sum() > (lines.quantity > 0).sum():
        findings.error(_mostly_negative(tables[0]))
        return None
    return lines.without(lines.quantity < 0, "returns") if returns == "ignore" else lines


def _mostly_negative(table: Table) -> Problem:
    message = "most quantities are negative, which means a return; only orders or issues may count"
    cells = {"table": table.schema.name, "header": table.titles["quantity"], "keep": "<0", "drop": ""}
    answers = [Answer("count only the negative ones, as issues from stock", "filters", cells)]
    if remedy := table.remedies.get("quantity"):
        message, answers = f"{message}. {remedy.finding}", [remedy.answers[0], *answers]
    return ask(table.problem(0, "quantity", message), *answers)


def _select(table: Table, names: Names, findings: Findings) -> Piece | None:
    typed = table.names["part"]
    positions = {name: names.find(name) for name in dict.fromkeys(typed)}
    part = np.fromiter(map(positions.__getitem__, typed), np.intp, len(typed))
    if (part == UNKNOWN).all():
        names.resolve(table, findings)
        report_rows(table, np.flatnonzero(~table.given("part")).tolist(), "part", "is empty", findings)
        return None
    other = _other_items(table, part, names, findings)
    for column in ("date", "quantity"):
        empty = np.flatnonzero(~other & ~table.given(column)).tolist()
        report_rows(table, empty, column, "is empty, but a value is required", findings)
    if np.isnan(table["date"][~other]).any() or np.isnan(table["quantity"][~other]).any():
        return None
    dates, rows = np.nan_to_num(table["date"]).astype(np.intp), np.array(table.rows, dtype=np.intp)
    lines = Lines(table.label, part, dates, table["quantity"], rows, table.named_period, tuple(table.left_out))
    return Piece(table, lines.without(other, "other items"), np.flatnonzero(~other))


def _other_items(table: Table, part: Ints, names: Names, findings: Findings) -> Flags:
    unnamed = np.flatnonzero(~table.given("part")).tolist()
    if len(unnamed) > max(1, _MOST_UNNAMED * len(table)):
        report_rows(table, unnamed, "part", "is empty; name the part in every row", findings)
    items = Counter(table.names["part"][at] for at in np.flatnonzero(part == UNKNOWN))
    if others := [name for name in items if not is_total(name)]:
        near = [f"'{name}' is like '{like}'" for name, like in names.near_misses(others).items()]
        findings.warn(
            f"{table.label}: left out {count(sum(items[name] for name in others), 'line')} of "
            f"{count(len(others), 'item')} not in the parts table ({listing([name or 'no name' for name in others])})."
            + (f" Check the spelling and any leading zeros: {listing(near, 8)}." if near else "")
            + " To plan an item, add it to the parts table."
        )
    return part == UNKNOWN
