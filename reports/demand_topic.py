"""What the plan takes demand to be, and how it fared on real orders."""

from __future__ import annotations

from ..analysis.planning.result import TriedPlan
from ..data.findings import count
from ..model.evaluation import Evaluation
from .topic import Topic
from .wording import against_target


def demand_topic(result: Evaluation) -> Topic:
    return Topic([_backtest(result)]) if isinstance(result, TriedPlan) else Topic()


def _backtest(plan: TriedPlan) -> str:
    if (test := plan.backtest) is None:
        return "There is no backtest on real orders, so this holds only if demand is as the tables say."
    return (
        f"Backtest: a plan made from the orders before {test['cut_date']} was run on the real orders of the next "
        f"{count(test['days'], 'working day')}. Its service was {against_target(test)}."
    )
