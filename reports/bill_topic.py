"""Components that hold up their parents."""

from __future__ import annotations

from ..model.evaluation import Evaluation
from .topic import Topic


def bill_topic(result: Evaluation) -> Topic:
    return Topic()
