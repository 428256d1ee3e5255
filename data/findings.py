"""The list in which input problems and warnings gather, and the words for naming many things at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..runtime.errors import InputError, Problem
from .questions import Question

MOST_PROBLEMS = 2_000


@dataclass
class Findings:
    """Collects problems, so that a planner gets all of them in one run."""

    errors: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)  # the warnings that a row would settle
    unreadable: set[str] = field(default_factory=set)  # tables that are there, but whose fault was reported

    def error(self, *problems: Problem) -> None:
        self.errors.extend(problems)
        if len(self.errors) > MOST_PROBLEMS:
            raise TooManyProblems([*self.errors, Problem("there may be more problems; mend these first")])

    def warn(self, problem: Problem | str) -> None:
        self.warnings.append(str(problem))
        if isinstance(problem, Question):
            self.questions.append(problem)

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
