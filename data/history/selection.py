"""Picks the lines of the demand tables that are demand for the shop's parts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..findings import Findings, count, listing
from ..names import UNKNOWN, Names
from ..tables.table import Table, report_rows
from ..tables.words import is_total
from ..vectors import Flags, Ints
from .line_marks import cancelled_lines, check_units
from .lines import Lines

_MOST_UNNAMED = 0.1  # a few lines are freight or text; more are a pivot table that names each part only once


def select_lines(tables: Sequence[Table], names: Names, cancelled_words: str, findings: Findings) -> Lines | None:
    """None after an error. Tables after the first are continuation sheets."""
    errors = len(findings.errors)
    pieces = [_select(table, names, cancelled_words, findings) for table in tables]
    if len(findings.errors) > errors or any(piece is None for piece in pieces):
        return None
    lines, *continuations = (piece for piece in pieces if piece is not None)
    for more in continuations:
        lines = _continued(lines, more, findings)
    if not (lines.quantity > 0).any() and (lines.quantity < 0).any():
        findings.warn(f"{lines.label}: no quantity is positive, so the lines are read as issues from stock.")
        return replace(lines, quantity=np.abs(lines.quantity))
    if (lines.quantity < 0).sum() > (lines.quantity > 0).sum():
        message = "most quantities are negative, which means a return; list orders or issues only, as positive numbers"
        findings.error(tables[0].problem(0, "quantity", message))
        return None
    return lines


def _select(table: Table, names: Names, cancelled_words: str, findings: Findings) -> Lines | None:
    typed = table.names["part"]
    positions = {name: names.find(name) for name in dict.fromkeys(typed)}
    part = np.array([positions[name] for name in typed], dtype=np.intp)
    if (part == UNKNOWN).all():
        names.resolve(table, findings)
        report_rows(table, np.flatnonzero(~table.given("part")).tolist(), "part", "is empty", findings)
        return None
    other = _other_items(table, part, names, findings)
    cancelled = cancelled_lines(table, ~other, cancelled_words, findings)
    used = ~other & ~cancelled
    for column in ("date", "quantity"):
        empty = np.flatnonzero(used & ~table.given(column)).tolist()
        report_rows(table, empty, column, "is empty, but a value is required", findings)
    check_units(table, part, used, findings)
    if np.isnan(table["date"][used]).any() or np.isnan(table["quantity"][used]).any():
        return None
    dates = np.nan_to_num(table["date"]).astype(np.intp)
    lines = Lines(table.label, part, dates, table["quantity"], np.array(table.rows, dtype=np.intp), table.named_period)
    return lines.without(other, "other items").without(cancelled[~other], "cancelled")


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


def _continued(lines: Lines, more: Lines, findings: Findings) -> Lines:
    """A spreadsheet names the copy of a sheet just as an export names its continuation."""

    def orders(each: Lines) -> list[tuple[int, int]]:
        return list(zip(each.part.tolist(), each.date.tolist(), strict=True))

    known = set(orders(lines))
    advice = "name it in the setting ignore"
    if 2 * sum(order in known for order in orders(more)) > len(more) or more.named_period != lines.named_period:
        findings.warn(
            f"{more.label}: is not read, as it does not continue {lines.label}: it has mostly the same parts and "
            f"dates, or another kind of period. If it is further demand, move its lines there; if not, {advice}."
        )
        return lines
    findings.warn(f"{more.label}: read as a continuation of {lines.label}. If it is none, {advice}.")
    fields = ("part", "date", "quantity", "row")
    joined = {name: np.concatenate([getattr(lines, name), getattr(more, name)]) for name in fields}
    return replace(lines, **joined, left_out=lines.left_out + more.left_out)
