"""Warnings and errors that a row of `columns`, `filters`, `joins` or `settings` would settle."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ..runtime.errors import Problem

_MOST_SHOWN = 6


@dataclass(frozen=True)
class Option:
    value: str
    rows: int | None = None  # how many have it, for a value of a column

    def __str__(self) -> str:
        return repr(self.value) if self.rows is None else f"{self.value!r} ({self.rows:,})"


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
        return f"To {self.purpose}, add to {self.table} ({','.join(cells)}) the row: {line.getvalue()}"


@dataclass(frozen=True)
class Question(Problem):
    """`message` is `finding` followed by the answers, of which any one settles it."""

    finding: str = ""
    answers: tuple[Answer, ...] = ()


def ask(problem: Problem, *answers: Answer) -> Question:
    message = " ".join([f"{problem.message}.", " | ".join(map(str, answers))])
    return Question(message, problem.file, problem.row, problem.column, problem.message, answers)


def questions_in(problems: Iterable[Problem]) -> tuple[Question, ...]:
    """Those of an `InputError`'s problems that a row would settle."""
    return tuple(problem for problem in problems if isinstance(problem, Question))
