"""The topics of a plan's or an evaluation's report, in the order in which they appear."""

from __future__ import annotations

from collections.abc import Callable

from ..model.evaluation import Evaluation
from .backtest_topic import backtest_topic
from .bill_topic import bill_topic
from .changes_topic import changes_topic
from .demand_topic import demand_topic
from .lead_times_topic import lead_times_topic
from .machines_topic import machines_topic
from .switch_over_topic import switch_over_topic
from .today_topic import today_topic
from .topic import Topic
from .tried_views import service_topic

_TOPICS: tuple[Callable[[Evaluation], Topic], ...] = (
    today_topic,
    changes_topic,
    switch_over_topic,
    lead_times_topic,
    service_topic,
    machines_topic,
    demand_topic,
    backtest_topic,
    bill_topic,
)


def all_topics(result: Evaluation) -> Topic:
    topics = [each(result) for each in _TOPICS]
    return Topic(
        [sentence for topic in topics for sentence in topic.lead if sentence],
        [section for topic in topics for section in topic.sections],
        " ".join(topic.alarm for topic in topics if topic.alarm),
    )
