"""A clean table: known columns, in their own units, that remember where each value came from."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...runtime.errors import Problem
from ..column import TableSchema
from ..periods import Period
from ..vectors import Flags, Floats
from .headers import Header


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
    refused: set[str] = field(default_factory=set)  # columns whose header was already reported
    named_period: Period | None = None  # where dates were written as names such as 2025-03
    continuations: list[Table] = field(default_factory=list)  # further sheets or files of the same table

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: str) -> Floats:
        return self.numbers[column] if column in self.numbers else np.full(len(self), np.nan)

    def given(self, column: str) -> Flags:
        return self.filled[column] if column in self.filled else np.full(len(self), column in self.refused)

    def get(self, column: str, default: float | Floats) -> Floats:
        return np.where(self.given(column), self[column], default)

    def text(self, setting: str) -> str:
        return self.names.get(setting, [""])[0]

    def problem(self, index: int | np.integer, column: str, message: str) -> Problem:
        if column in self.setting_rows:
            return Problem(f"{column}: {message}", self.label, self.setting_rows[column], "value")
        return Problem(message, self.label, self.rows[index], self.titles.get(column, column))
