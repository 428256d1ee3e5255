"""What the schema can say about a table and its columns."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

LARGEST = 1e15  # past this a spreadsheet no longer holds whole numbers exactly


class Kind(Enum):
    NAME = auto()
    TEXT = auto()  # a status or a remark: any cell will do
    DATE = auto()
    NUMBER = auto()
    MONEY = auto()  # may carry a currency sign
    SHARE = auto()  # may carry a percent sign
    HOURS = auto()  # the header says hours, minutes or seconds
    DAYS = auto()  # the header says days
    ANY_NUMBER = auto()  # a scenario's value, whose kind depends on its row

    @property
    def is_number(self) -> bool:
        return self not in (Kind.NAME, Kind.TEXT, Kind.DATE)


@dataclass(frozen=True, eq=False)
class Column:
    """A column, or a row of the settings table.

    `synonyms`, `fallbacks`, `guesses` and `hints` are headers in lower case without punctuation or unit. A fallback
    counts only when no synonym fits. A guess counts only when no fallback does, and the first listed wins. The last
    guess is any header with one of the `endings`. A hint is never read, only suggested. `per` is what a header may name
    after "per".
    """

    name: str
    kind: Kind
    unit: str
    meaning: str
    default: str | None = None  # None: required
    synonyms: str = ""
    fallbacks: str = ""
    guesses: str = ""
    endings: str = ""
    hints: str = ""
    per: str = ""
    least: float = 0.0
    most: float = LARGEST
    strict: bool = False  # `least` itself is excluded
    whole: bool = False
    zero_is_empty: bool = False  # ERPs export 0 for a limit that nobody has set
    always_listed: bool = False  # the header is required, although some rows may be empty
    fills_down: bool = False  # an empty cell repeats the one above
    usual: float = math.nan  # what a setting is when it is not given
    advanced: bool = False  # left out of the template, and a header that only resembles it is never an error

    @property
    def required(self) -> bool:
        return self.default is None

    @property
    def needs_header(self) -> bool:
        return self.required or self.always_listed


@dataclass(frozen=True, eq=False)
class TableSchema:
    name: str
    meaning: str
    columns: tuple[Column, ...]
    synonyms: str = ""
    required: bool = True
    holds_results: bool = False  # so that columns which are not read are no surprise

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @property
    def owner(self) -> Column:
        """The name that a row is about."""
        return self.columns[0]

    @property
    def has_events(self) -> bool:
        """Whether a row is something that happens on a day, as an order is."""
        return any(column.kind is Kind.DATE and column.needs_header for column in self.columns)

    @property
    def has_periods(self) -> bool:
        """Quantities by part and date may come as a pivot table, by the names of periods, and in several files."""
        return {"part", "date", "quantity"} <= self.by_name.keys()
