"""The errors that lotlead raises."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass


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


class SolverError(LotleadError):
    """The solver is missing, does not suit the model, or found no solution."""


class UnsupportedExpressionError(SolverError):
    """The model holds an expression that has no derivatives."""
