"""Names the column that tells apart rows which would be added up, judging by its cells more than by its header."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...runtime.errors import Problem
from ..column import Kind
from ..questions import Question, ask, leave_unread, set_to
from ..vectors import Floats, Ints
from .contents import holds_dates, holds_numbers
from .context import Context
from .evidence import count_all, is_figure, is_telling, keep_some, unread_that_vary, what_it_holds
from .rows import RawColumn, Rows, codes_of, shown
from .table import Table
from .unit_columns import UNAPPLIED_UNITS
from .versions import two_versions
from .words import is_company, is_description, is_return, squash

_FEW_KINDS, _MOST_KINDS = 6, 20  # so few values are suspect by themselves; with more than the most they are names
_FEWEST_LINES = 3  # of one kind, to tell how it differs from the others
_OTHER_SIZE = 4.0  # receipts come in lots, several times the size of an issue
_OTHER_UNIT = 8.0  # under the least ratio of two units of time, but over that of most operations
_LONGEST_UNIT = 6
_MOST_QUESTIONS = 3  # for one table


def raise_suspicions(table: Table, rows: Rows, context: Context) -> None:
    """A column that is asked about is then settled, so that it is not named a second time as unread."""
    schema = table.schema
    owner_name = next((name for name in (schema.owner.name, "part") if name in table.names), None)
    if not owner_name or len(table) < 2:
        return
    owner = codes_of(table.names[owner_name])
    found = _beside_numbers(table, rows)
    if schema.has_events:
        found += _kinds_of_lines(table, rows, owner)
    elif schema.owner.fills_down:
        found += two_versions(table, rows, owner, owner_name, context)
    elif schema.required and owner.max() + 1 < len(table):
        for column in unread_that_vary(rows):
            if len(np.unique(owner * len(table) + codes_of(column.cells))) == len(table) and not is_figure(column):
                finding = f"{what_it_holds(column)}, and that tells apart the duplicate rows of one {owner_name}"
                table.remedies.setdefault(
                    owner_name, ask(rows.problem(column, finding), keep_some(rows, column, owner))
                )
    for column, question in list(dict(reversed(found)).items())[::-1][:_MOST_QUESTIONS]:
        column.is_settled = True
        context.findings.warn(question)
        if schema.has_events:
            table.remedies.setdefault("quantity", question)


def _advice(table: Table, column: RawColumn) -> str:
    return next((f" ({each.advice})" for each in table.unread if each.raw is column and each.advice), "")


def _kinds_of_lines(table: Table, rows: Rows, owner: Ints) -> list[tuple[RawColumn, Question]]:
    """Movements, plants or versions among a part's lines. Customers, too, split them, but belong together."""
    found: list[tuple[RawColumn, Question]] = []
    seen: list[Ints] = []
    dates = next((table[each.name] for each in table.schema.columns if each.kind is Kind.DATE), np.zeros(len(table)))
    day = np.nan_to_num(dates).astype(np.intp)
    for column in unread_that_vary(rows):
        if len(column.counts) > _MOST_KINDS or is_description(column.title) or is_figure(column):
            continue
        values = [shown(cell) for cell in column.sample]
        group = codes_of(column.cells)
        if any(map(is_company, values)) or holds_dates(values) or any((group == other).all() for other in seen):
            continue
        if len(np.unique(owner * _MOST_KINDS + group)) == owner.max() + 1:
            continue
        is_code = all(len(value) == len(values[0]) > 2 for value in values) or not holds_numbers(values)
        is_name = sum(sum(word[0].isupper() for word in value.split()) > 1 for value in values) > len(values) / 2
        follows_date = len(np.unique(day * _MOST_KINDS + group)) == len(np.unique(day))
        is_few = len(column.counts) <= _FEW_KINDS and len(values) > 1 and is_code and not is_name and not follows_date
        if is_few or is_telling(column) or _differ(table["quantity"], owner, day, group, column):
            seen.append(group)
            message = f"{what_it_holds(column)}{_advice(table, column)}. A part's lines of all these kinds are added up"
            answers = keep_some(rows, column, owner), count_all(rows, column)
            found.append((column, ask(Problem(message, rows.label), *answers)))
    return found


def _differ(quantity: Floats, owner: Ints, day: Ints, group: Ints, column: RawColumn) -> bool:
    """Whether the groups have other signs, other sizes, or each a line for the same part and date."""
    quantity = np.nan_to_num(quantity)
    lines = np.bincount(group)
    is_telling = (lines >= _FEWEST_LINES) & np.array([not is_return(shown(cell)) for cell in column.counts])
    if is_telling.sum() < 2:
        return False
    negative = (np.bincount(group, quantity < 0) / lines)[is_telling]
    usual = np.bincount(owner, np.abs(quantity)) / np.bincount(owner)
    size = (np.bincount(group, np.abs(quantity) / np.maximum(usual[owner], 1e-12)) / lines)[is_telling]
    if np.ptp(negative) > 0.8 or size.max() > _OTHER_SIZE * size.min():
        return True
    cell = codes_of((owner * (day.max() + 1) + day).tolist())
    is_once_each = len(np.unique(cell * _MOST_KINDS + group)) == len(cell)
    return is_once_each and not holds_numbers(column.sample) and len(cell) > 1.5 * (cell.max() + 1)


def _beside_numbers(table: Table, rows: Rows) -> list[tuple[RawColumn, Question]]:
    """Short codes beside a time, with which the time's size changes as it would with its unit."""
    found = []
    for number, column in zip(rows.columns, rows.columns[1:], strict=False):
        name = number.meaning
        if (
            table.titles.get(name) != number.title
            or table.schema.by_name.get(name) is None
            or name in table.unit_titles
        ):
            continue
        values = column.sample
        is_short = all(isinstance(cell, str) and len(cell) <= _LONGEST_UNIT for cell in values)
        if table.schema.by_name[name].kind not in (Kind.HOURS, Kind.DAYS) or not column.is_spare or not is_short:
            continue
        if not 1 < len(values) <= _FEW_KINDS or holds_numbers(values) or is_description(column.title):
            continue
        if _advice(table, column) not in ("", f" ({UNAPPLIED_UNITS})"):
            continue
        frame = pd.DataFrame({"code": column.each(shown), "size": table[name], "station": table.names.get("station")})
        sizes = frame[frame["size"] > 0].groupby("code")["size"].median()
        says_unit = bool(re.search("unit|uom|einh|format|basis", squash(column.title)) or _advice(table, column))
        names_station = frame.groupby("station")["code"].nunique().max() == 1 and len(values) > 1
        if says_unit or (len(sizes) > 1 and sizes.max() > _OTHER_UNIT * sizes.min() and not names_station):
            message = f"{what_it_holds(column)}, which may be units of '{number.title}'. All rows are read in one unit"
            meanings = "; ".join(f"{shown(cell)} = <unit>" for cell in values)
            answers = (
                set_to("say what they mean, such as min or pcs/h", "units", meanings),
                leave_unread("say that they are no units", table.schema.name, column.title),
            )
            found.append((column, ask(Problem(message, rows.label), *answers)))
    return found
