"""A table's rows as the file has them, column by column, while it is being decided which of them count."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from ...runtime.errors import Problem
from ..column import TableSchema
from ..questions import EMPTY
from ..vectors import Flags, Ints
from .cells import read_text
from .contents import sample
from .grid import Cell
from .headers import Header
from .levels import with_rows_under
from .words import squash

_Value = TypeVar("_Value")


@dataclass(eq=False)
class Partner:
    """A file that was joined. The lists have an entry for each row of the table."""

    name: str
    label: str
    header_row: int
    key: str
    numbers: list[int | None]  # the partner's row
    origins: list[int]  # the same for the copies of a row that has several partners


@dataclass(eq=False)
class RawColumn:
    title: str
    cells: list[Cell]
    header: Header | None  # what the title means
    partner: Partner | None = None
    is_settled: bool = False  # nothing needs to be said if it is not read
    use: str = ""  # what it served for, if it is not a column of the table
    is_filtered: bool = False
    row: int | None = None  # for a setting, which is a row in its file
    _counts: Counter[Cell] | None = None

    @property
    def meaning(self) -> str:
        return self.header.column.name if self.header else ""

    @property
    def is_spare(self) -> bool:
        return not (self.header or self.is_settled or self.use)

    @property
    def counts(self) -> Counter[Cell]:
        if self._counts is None:
            self._counts = Counter(self.cells)
        return self._counts

    @property
    def sample(self) -> list[Cell]:
        return sample(self.counts)

    @property
    def text_counts(self) -> dict[str, int]:
        """The commonest value first."""
        counts: Counter[str] = Counter()
        for cell, rows in self.counts.items():
            counts[shown(cell)] += rows
        return dict(counts.most_common())

    def each(self, read: Callable[[Cell], _Value]) -> list[_Value]:
        """For each row. Each different cell is read once."""
        values = {cell: read(cell) for cell in self.counts}
        return list(map(values.__getitem__, self.cells))

    def where(self, holds: Callable[[Cell], bool]) -> Flags:
        found = {cell for cell in self.counts if holds(cell)}
        if not found:
            return np.zeros(len(self.cells), dtype=bool)
        return np.fromiter(map(found.__contains__, self.cells), bool, len(self.cells))

    def replace(self, cells: list[Cell]) -> None:
        self.cells, self._counts = cells, None


@dataclass(eq=False)
class Rows:
    schema: TableSchema
    label: str
    header_row: int
    numbers: list[int]
    columns: list[RawColumn]
    unpivoted: dict[str, list[str]] = field(default_factory=dict)  # for a column made from many: each row's header
    partners: list[Partner] = field(default_factory=list)
    left_out: list[tuple[str, int]] = field(default_factory=list)  # a reason, and its number of rows

    def __len__(self) -> int:
        return len(self.numbers)

    def meaning(self, *names: str) -> list[RawColumn]:
        """The columns whose headers mean one of these, the surest first."""
        found = [column for column in self.columns if column.meaning in names]
        return sorted(found, key=lambda column: column.header.rank if column.header else 0)

    def titled(self, title: str) -> RawColumn | None:
        """By its header, by `file.header`, or else by the column that it means."""
        key = squash(title) or title
        spellings: Iterable[Callable[[RawColumn], str]] = (
            lambda column: squash(column.title) or column.title,
            lambda column: squash(column.partner.name + column.title) if column.partner else "",
            lambda column: squash(column.meaning),
        )
        return next((column for spell in spellings for column in self.columns if spell(column) == key), None)

    def name_of(self, column: RawColumn) -> str:
        """What a row of `filters` must call it."""
        is_plain = column.partner is None or self.titled(column.title) is column
        return column.title if is_plain or not column.partner else f"{column.partner.name}.{column.title}"

    def problem(self, column: RawColumn, message: str, at: int | None = None) -> Problem:
        """About the header, or about the cell in one row."""
        if column.row:
            return Problem(message, self.label, column.row, "setting" if at is None else "value")
        source = column.partner or self
        row = source.header_row if at is None else source.numbers[at]
        return Problem(message, source.label, row, " ".join(column.title.split())[:80])

    def take(self, indices: Sequence[int]) -> None:
        def taken(values: list[_Value]) -> list[_Value]:
            return list(map(values.__getitem__, indices))

        self.numbers = taken(self.numbers)
        self.unpivoted = {name: taken(titles) for name, titles in self.unpivoted.items()}
        for column in self.columns:
            column.replace(taken(column.cells))
        for partner in self.partners:
            partner.numbers, partner.origins = taken(partner.numbers), taken(partner.origins)

    def drop(self, dropped: Flags, reason: str) -> None:
        if not dropped.any():
            return
        for level in self.meaning("level")[:1]:
            dropped = with_rows_under(
                dropped, level.each(read_text), *(each.cells for each in self.meaning("parent")[:1])
            )
        self.left_out.append((reason, int(dropped.sum())))
        self.take(np.flatnonzero(~dropped).tolist())


def shown(cell: Cell) -> str:
    return EMPTY if cell is None else read_text(cell).removesuffix(" 00:00:00")


def comparable(text: str) -> str:
    """One file has 0010 and ABC where another has 10.0 and abc."""
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    whole = text.removesuffix(".0")
    return whole.lstrip("0") or "0" if whole.isdigit() else text


def codes_of(values: Iterable[object]) -> Ints:
    """The same number for equal values, counted from 0 in the order in which they first occur."""
    values = list(values)
    codes = {value: code for code, value in enumerate(dict.fromkeys(values))}
    return np.fromiter(map(codes.__getitem__, values), np.intp, len(values))
