"""What reading a shop gave: the shop or its errors, and the questions that are still open."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import lru_cache

from ..data import InputError, Problem, Shop, read_shop
from ..data.questions import Question
from ..model import evaluate
from .folders import ShopFolder


@dataclass(frozen=True)
class Review:
    shop: Shop | None
    errors: tuple[Problem, ...]
    open_questions: tuple[Question, ...] = ()
    settled_questions: tuple[Question, ...] = ()
    warnings: tuple[str, ...] = ()  # those that no answer would settle


def review(folder: ShopFolder) -> Review:
    read, settled = _read(folder, folder.version()), folder.notes().settled
    return Review(
        read.shop,
        read.errors,
        tuple(each for each in read.open_questions if signature(each) not in settled),
        tuple(each for each in read.open_questions if signature(each) in settled),
        read.warnings,
    )


def signature(question: Question) -> str:
    """By the proposals, as the counts in its words are new every month."""
    proposals = [(answer.table, dict(answer.cells)) for answer in question.answers]
    return hashlib.sha256(ascii(proposals).encode()).hexdigest()[:16]


@lru_cache(maxsize=1)
def _read(folder: ShopFolder, _version: str) -> Review:
    try:
        shop = read_shop(folder.path)
        warnings = evaluate(shop).warnings
    except InputError as error:
        return Review(None, error.problems)
    asked = set(map(str, shop.questions))
    return Review(shop, (), shop.questions, (), tuple(each for each in warnings if each not in asked))
