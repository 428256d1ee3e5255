"""A clean table: known columns, in their own units, that remember where each value came from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...runtime.errors import Problem
from ..column import TableSchema
from ..findings import Findings, count, listing
from ..periods import Period
from ..questions import Answer, Question, ask, read_as
from ..vectors import Flags, Floats
from .grid import Cell, Dialect
from .headers import Header, proposed_unit
from .rows import RawColumn, shown


class Unread(NamedTuple):
    title: str
    has_figures: bool  # numbers or flags
    advice: str
    sample: tuple[str, ...]
    answer: Answer | None  # the row that would follow the advice
    raw: RawColumn


@dataclass
class Table:
    """Empty and faulty cells are NaN, or "" for names. `given` tells them apart. Dates are ordinals."""

    schema: TableSchema
    label: str
    rows: list[int]
    headers: dict[str, Header] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)  # each header as it was typed
    names: dict[str, list[str]] = field(default_factory=dict)
    numbers: dict[str, Floats] = field(default_factory=dict)
    filled: dict[str, Flags] = field(default_factory=dict)
    percents: dict[str, list[bool]] = field(default_factory=dict)  # for scenarios, whose rows differ in kind
    setting_places: dict[str, tuple[str, int]] = field(default_factory=dict)  # the file and row of each setting
    elsewhere: dict[str, tuple[str, list[int | None]]] = field(default_factory=dict)  # likewise for a joined column
    header_row: int | None = None
    dialect: Dialect = field(default_factory=Dialect)
    factors: dict[str, float] = field(default_factory=dict)  # from a header's unit to its column's
    row_factors: dict[str, Floats] = field(default_factory=dict)  # for a column whose rows name their own units
    refused: set[str] = field(default_factory=set)  # columns whose header was already reported
    unread: list[Unread] = field(default_factory=list)
    has_own_base: Flags | None = None  # the rows whose run time has a unit such as "h per 100" or "pcs/h"
    unit_titles: dict[str, str] = field(default_factory=dict)  # for a time, the header of its unit column
    unpivoted: dict[str, list[str]] = field(default_factory=dict)  # for a column made from many, each row's header
    named_period: Period | None = None  # where dates were written as names such as 2025-03
    left_out: list[tuple[str, int]] = field(default_factory=list)  # a reason, and its number of rows
    all_names: list[str] = field(default_factory=list)  # of the parts, with those that were left out
    all_titles: list[str] = field(default_factory=list)
    uses: dict[str, str] = field(default_factory=dict)  # by header, what a column served for that is not the table's
    filtered_to: dict[str, str] = field(default_factory=dict)  # by header, the one value that a filter left
    ids: dict[str, list[list[Cell]]] = field(default_factory=dict)  # the columns that number orders, lines and entries
    currencies: dict[str, Problem] = field(default_factory=dict)  # each with the first place that names it
    remedies: dict[str, Question] = field(default_factory=dict)  # by column, the likely cause of a fault found later
    continuations: list[Table] = field(default_factory=list)  # further sheets or files of the same table

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: str) -> Floats:
        """A setting that is not given has its default."""
        usual = self.schema.by_name[column].usual if column in self.schema.by_name else np.nan
        if column not in self.numbers:
            return np.full(len(self), usual)
        return self.numbers[column] if np.isnan(usual) else np.where(self.filled[column], self.numbers[column], usual)

    def given(self, column: str) -> Flags:
        return self.filled[column] if column in self.filled else np.full(len(self), column in self.refused)

    def get(self, column: str, default: float | Floats) -> Floats:
        return np.where(self.given(column), self[column], default)

    def assume(self, setting: str, value: float, as_given: bool = False) -> None:
        self.numbers[setting], self.filled[setting] = np.array([float(value)]), np.array([as_given])

    def text(self, setting: str) -> str:
        return self.names.get(setting, [""])[0]

    def problem(self, index: int | np.integer, column: str, message: str) -> Problem:
        if column in self.setting_places:
            return Problem(f"{column}: {message}", *self.setting_places[column], "value")
        title = self.unpivoted[column][index] if column in self.unpivoted else self.titles.get(column, column)
        label, rows = self.elsewhere.get(column, (self.label, self.rows))
        return (
            Problem(message, label, rows[index], title)
            if rows[index]
            else Problem(message, self.label, self.rows[index], title)
        )

    def missing(self, column: str, message: str) -> Problem:
        """The error for a column that the table lacks, with the headers that could be meant."""
        problem = Problem(message, self.label, self.header_row, column)
        answers = self.headers_for(column, [each.title for each in self.unread])
        return ask(problem, *answers) if answers and self.dialect.kind != "frame" else problem

    def headers_for(self, column: str, titles: list[str]) -> list[Answer]:
        answer = read_as(
            "say which header has it",
            self.schema.name,
            "",
            column,
            proposed_unit(self.schema.by_name[column]),
            pick="header",
            among=titles,
        )
        return [answer] if titles else []

    def finish(self, columns: Sequence[RawColumn]) -> None:
        """Notes what became of the columns that were not read as the table's own."""
        self.all_titles = [column.title for column in columns]
        self.uses = {column.title: column.use for column in columns if column.use and not column.header}
        filtered = (each for each in columns if each.is_filtered and not each.header and not each.partner)
        self.filtered_to = {
            each.title: shown(each.cells[0]) for each in filtered if len(each.counts) == 1 and each.cells[0] is not None
        }
        self.unread = [each for each in self.unread if not each.raw.use]


def report_rows(
    table: Table, places: Sequence[int], column: str, message: str, findings: Findings, *answers: Answer
) -> None:
    """One line a row, until so many rows share a fault that the rest would only bury the other faults."""
    for at in places[:10]:
        problem = table.problem(at, column, message)
        findings.error(ask(problem, *answers) if answers and at == places[0] else problem)
    if rest := [table.rows[at] for at in places[11:]]:
        message += f" (likewise {count(len(rest), 'more row')}: {listing(rest, 8)})"
    for at in places[10:11]:
        findings.error(table.problem(at, column, message))
