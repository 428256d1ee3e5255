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
from ..vectors import Flags, Floats
from .grid import Dialect
from .headers import Header


class Unread(NamedTuple):
    title: str
    has_figures: bool  # numbers or flags
    advice: str
    sample: tuple[str, ...]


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
    setting_rows: dict[str, int] = field(default_factory=dict)
    header_row: int | None = None
    dialect: Dialect = field(default_factory=Dialect)
    row_factors: dict[str, Floats] = field(default_factory=dict)  # for a column whose rows name their own units
    refused: set[str] = field(default_factory=set)  # columns whose header was already reported
    unread: list[Unread] = field(default_factory=list)
    unit_titles: dict[str, str] = field(default_factory=dict)  # for a time, the header of its unit column
    unpivoted: dict[str, list[str]] = field(default_factory=dict)  # for a column made from many, each row's header
    named_period: Period | None = None  # where dates were written as names such as 2025-03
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

    def assume(self, setting: str, value: float) -> None:
        """Gives a default that depends on other input."""
        self.numbers[setting], self.filled[setting] = np.array([float(value)]), np.array([False])

    def text(self, setting: str) -> str:
        return self.names.get(setting, [""])[0]

    def problem(self, index: int | np.integer, column: str, message: str) -> Problem:
        if column in self.setting_rows:
            return Problem(f"{column}: {message}", self.label, self.setting_rows[column], "value")
        title = self.unpivoted[column][index] if column in self.unpivoted else self.titles.get(column, column)
        return Problem(message, self.label, self.rows[index], title)


def report_rows(table: Table, places: Sequence[int], column: str, message: str, findings: Findings) -> None:
    """One line a row, until so many rows share a fault that the rest would only bury the other faults."""
    for at in places[:10]:
        findings.error(table.problem(at, column, message))
    if rest := [table.rows[at] for at in places[11:]]:
        message += f" (likewise {count(len(rest), 'more row')}: {listing(rest, 8)})"
    for at in places[10:11]:
        findings.error(table.problem(at, column, message))
