"""Order lines as arrays, and what the planner's tables say about how to count them."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..periods import Calendar, Period
from ..vectors import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Lines:
    """The lines that are demand for the shop's parts. A part is a row of the parts table, and a date an ordinal."""

    label: str
    part: Ints
    date: Ints
    quantity: Floats  # negative for a return
    row: Ints
    named_period: Period | None = None  # where the dates were written as names such as 2025-03
    left_out: tuple[tuple[str, int], ...] = ()  # a reason, and its number of lines

    def __len__(self) -> int:
        return len(self.part)

    def only(self, kept: Flags) -> Lines:
        return replace(
            self, part=self.part[kept], date=self.date[kept], quantity=self.quantity[kept], row=self.row[kept]
        )

    def without(self, dropped: Flags, reason: str) -> Lines:
        if not dropped.any():
            return self
        return replace(self.only(~dropped), left_out=(*self.left_out, (reason, int(dropped.sum()))))


@dataclass(frozen=True, eq=False)
class Rules:
    """The settings that override what would be inferred. A date that is not given is NaN."""

    period: Period | None
    calendar: Calendar
    start: float
    end: float
    part_start: Floats
    part_end: Floats
    knows_shutdowns: bool = False  # so that a silence is not asked about
