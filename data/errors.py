"""The errors lotlead raises, and the list in which input problems gather."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

MOST_PROBLEMS = 2_000


class LotleadError(Exception):
    """Base of every error that lotlead raises on purpose."""


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input. `row` is the number a spreadsheet shows."""

    message: str
    file: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [self.file, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        where = ", ".join(filter(None, place))
        return f"{where}: {self.message}" if where else self.message


class InputError(LotleadError, ValueError):
    """Input that cannot be used. `problems` lists everything found."""

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class OutputError(LotleadError):
    """Files could not be written. What the destination held before is unchanged."""


@dataclass
class Findings:
    """Collects problems, so that a planner gets all of them in one run."""

    errors: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def error(self, *problems: Problem) -> None:
        self.errors.extend(problems)
        if len(self.errors) > MOST_PROBLEMS:
            raise TooManyProblems([*self.errors, Problem("there may be more problems; mend these first")])

    def warn(self, problem: Problem | str) -> None:
        self.warnings.append(str(problem))

    def raise_errors(self) -> None:
        if self.errors:
            unique = dict.fromkeys(self.errors)
            raise InputError(sorted(unique, key=lambda problem: (problem.file or "", problem.row or 0)))


class TooManyProblems(InputError):
    """Ends reading early, so that a huge wrong file costs little time and memory."""


def listing(items: Sequence[object], most: int = 4) -> str:
    """'a, b, c, d and 39 more': keeps a warning about many rows to one line."""
    shown = ", ".join(map(str, items[:most]))
    return f"{shown} and {len(items) - most:,} more" if len(items) > most else shown


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
