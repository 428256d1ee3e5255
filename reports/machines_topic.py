"""What the plan asks of the stations' machines and supervisors."""

from __future__ import annotations

from ..model.evaluation import Evaluation
from .topic import Topic


def machines_topic(result: Evaluation) -> Topic:
    return Topic()
