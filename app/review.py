"""What reading a shop gave: the shop or its errors, and the questions that are still open."""

from __future__ import annotations

import hashlib
from collections.abc import Container
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from ..analysis.today.known import knows_today
from ..data import InputError, Problem, Shop, read_shop
from ..data.findings import Findings
from ..data.outlook.coming import coming_demand
from ..data.questions import Question
from ..data.schema import JOINS
from ..data.tables.sources import ANSWERS, Sources
from ..data.tables.words import squash
from ..model import evaluate
from ..runtime.workers import no_progress
from .copies import tables_of, without_dates
from .folders import ShopFolder


@dataclass(frozen=True)
class Review:
    shop: Shop | None
    errors: tuple[Problem, ...]
    warnings: tuple[str, ...]  # those that no answer would settle
    unplaced: tuple[Path, ...]  # files that nothing reads
    settled: Container[str] = ()

    @property
    def open_questions(self) -> list[Question]:
        return [each for each in self._questions if signature(each) not in self.settled]

    @property
    def settled_questions(self) -> list[Question]:
        return [each for each in self._questions if signature(each) in self.settled]

    @property
    def open_files(self) -> list[Path]:
        """The reader passes over such a file in silence, but whoever dropped it in meant it to count."""
        return [file for file in self.unplaced if self.errors or signature(file) not in self.settled]

    @property
    def still_open(self) -> int:
        return len(self.open_questions) + len(self.open_files)

    @property
    def _questions(self) -> tuple[Question, ...]:
        return self.shop.questions if self.shop else ()


def review(folder: ShopFolder) -> Review:
    return replace(_read(folder, folder.version()), settled=folder.notes().settled)


def signature(asked: Question | Path) -> str:
    """What is the same next month: a question's proposals, but not the counts in its words."""
    if isinstance(asked, Path):
        return without_dates(asked.name)
    proposals = [(answer.table, dict(answer.cells)) for answer in asked.answers]
    return hashlib.sha256(ascii(proposals).encode()).hexdigest()[:16]


@lru_cache(maxsize=1)
def _read(folder: ShopFolder, _version: str) -> Review:
    joined = _joined_names(folder.path) | _joined_names(folder.path / ANSWERS)
    spare = (file for file in folder.files() if not joined & {squash(file.name), squash(file.stem)})
    unplaced = tuple(file for file in spare if not tables_of(file))
    try:
        shop = read_shop(folder.path)
        # An overload says something of the files only if the lots are the shop's own.
        judged = evaluate(shop, formulation="flow") if knows_today(shop.arrays) else shop
        warnings = [*judged.warnings, *coming_demand(shop).warnings]
    except InputError as error:
        return Review(None, error.problems, (), unplaced)
    asked = set(map(str, shop.questions))
    return Review(shop, (), tuple(each for each in warnings if each not in asked), unplaced)


def _joined_names(folder: Path) -> set[str]:
    """Every text in the folder's `joins`, as the shop may be too faulty to say which files it reads."""
    grids = Sources(folder, [JOINS], Findings(), None, no_progress).grids if folder.is_dir() else {}
    rows = (cells for _, grid in grids.get(JOINS.name, []) for _, cells in grid.rows)
    return {squash(cell) for cells in rows for cell in cells if isinstance(cell, str)}
