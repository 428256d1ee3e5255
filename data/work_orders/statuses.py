"""What an order's status says of it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from ..tables.words import is_cancelled
from ..vectors import Ints


class Stage(IntEnum):
    UNKNOWN = 0
    CANCELLED = 1
    PLANNED = 2
    RUNNING = 3
    DONE = 4


# SAP lists several at once, as in "REL CNF DLV", so the latest stage is looked for first.
_PARTLY = re.compile(r"\b(partial\w*|partly|teil\w*|not|nicht)[ -]?\w*", re.IGNORECASE)
_WORDS = {
    Stage.DONE: r"done|finished|completed?|closed|ended|teco|clsd|dlv|tabg|glft|abgeschlossen|beendet|terminée?",
    Stage.RUNNING: r"released|rel|open|started|in[ _]?(progress|process)|progress|wip|on hold|frei|freigegeben|offen",
    Stage.PLANNED: r"planned|firm|draft|created|crtd|simulated|estimated|unreleased|geplant|eröffnet|erof|brouillon",
}


def stages_of(statuses: Sequence[str]) -> Ints:
    stages = {status: _stage(status) for status in set(statuses)}
    return np.array([stages[status] for status in statuses], dtype=np.intp)


def _stage(status: str) -> Stage:
    if is_cancelled(status):
        return Stage.CANCELLED
    whole = _PARTLY.sub("", status)
    found = (stage for stage, words in _WORDS.items() if re.search(rf"\b({words})\b", whole, re.IGNORECASE))
    return next(found, Stage.UNKNOWN)
