"""Warnings and errors that a row of `columns`, `filters`, `joins` or `settings` would settle."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ..runtime.errors import Problem

EMPTY = "(empty)"  # stands for an empty cell in a filter
_MOST_OPTIONS = 200


@dataclass(frozen=True)
class Option:
    value: str
    rows: int | None = None  # how many have it, for a value of a column

    def __str__(self) -> str:
        return repr(self.value[:60]) + ("" if self.rows is None else f" ({self.rows:,})")


@dataclass(frozen=True)
class Answer:
    """A row for `table`. The cell `pick` is the planner's to choose, and holds a proposal or nothing."""

    purpose: str  # completes "To ...", as in "keep only some rows"
    table: str
    cells: Mapping[str, str] = field(hash=False)
    pick: str | None = None
    options: tuple[Option, ...] = ()  # without any, the cell is typed
    several: bool = False

    def row(self, *picked: str) -> dict[str, str]:
        """The row to save. Without a choice, that of the proposal."""
        return {**self.cells, **({self.pick: "; ".join(picked)} if self.pick and picked else {})}

    def __str__(self) -> str:
        cells = {name: text or (f"<{name}>" if name == self.pick else "") for name, text in self.cells.items()}
        line = io.StringIO()
        csv.writer(line, lineterminator="").writerow(cells.values())
        return f"To {self.purpose}, add the row `{line.getvalue()}` to {self.table} ({', '.join(cells)})."


@dataclass(frozen=True)
class Question(Problem):
    """`message` is `finding` followed by the answers. After one is saved, the shop is read again."""

    finding: str = ""
    answers: tuple[Answer, ...] = ()


def ask(problem: Problem, *answers: Answer, shown: int | None = None) -> Question:
    """`shown` limits the answers that the message spells out."""
    stop = "" if problem.message.endswith(("?", ".")) else "."
    message = " ".join([problem.message + stop, *map(str, answers[:shown])])
    return Question(message, problem.file, problem.row, problem.column, problem.message, answers)


def questions_in(problems: Iterable[Problem]) -> tuple[Question, ...]:
    """Those of an `InputError`'s problems that a row would settle."""
    return tuple(problem for problem in problems if isinstance(problem, Question))


def options_of(values: Iterable[str]) -> tuple[Option, ...]:
    """With their counts, if `values` maps to them."""
    counts = values if isinstance(values, Mapping) else dict.fromkeys(values)
    return tuple(Option(value, counts[value]) for value in list(counts)[:_MOST_OPTIONS])


def set_to(purpose: str, setting: str, value: str, options: Iterable[str] = (), several: bool = False) -> Answer:
    return Answer(purpose, "settings", {"setting": setting, "value": value}, "value", options_of(options), several)


def read_as(
    purpose: str, table: str, header: str, column: str, unit: str = "", *, pick: str = "", among: Iterable[str] = ()
) -> Answer:
    cells = {"table": table, "header": " ".join(header.split()), "column": column, "unit": unit}
    return Answer(purpose, "columns", cells, pick or None, options_of(among))


def leave_unread(purpose: str, table: str, header: str) -> Answer:
    return read_as(purpose, table, header, "ignore")


def filter_rows(
    purpose: str, table: str, header: str, action: str, values: Iterable[str], counts: Mapping[str, int]
) -> Answer:
    """`action` is keep or drop."""
    cells = {"table": table, "header": " ".join(header.split()), "keep": "", "drop": ""} | {action: "; ".join(values)}
    return Answer(purpose, "filters", cells, action, options_of(counts), several=True)
