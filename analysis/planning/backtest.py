"""Plans as a planner would have: month by month, from the orders known then, with the stock carried on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...data.history.split import SplitHistory, split_history
from ...data.outlook import rows
from ...data.outlook.coming import Outlook, coming_demand
from ...data.shop import Shop
from ...runtime.errors import InputError, SolverError
from ..simulation.demand import Replay
from ..simulation.goals import Goals
from ..simulation.network import Network
from ..simulation.overload import workload_hours
from ..simulation.targets import AtService
from ..simulation.trial import Trial
from .backtest_figures import Replayed, backtest_figures
from .cautions import shortfalls
from .choice import ChosenPlan, choose
from .monthly_targets import month_by_month
from .options import BASELINE, PlanOptions
from .result import PlainValues
from .worthwhile import least_worth

# Replays differ only in the starting stocks, so a few are enough.
_MOST_REPLICATIONS = 5
_POINTS = 0.02  # of service: a smaller shortfall may be chance
_OUTGROWN = 1.1  # times the workload that a station's lots were chosen for


class Backtest(NamedTuple):
    figures: PlainValues | None
    warnings: list[str]


def backtest(shop: Shop, options: PlanOptions) -> Backtest:
    """The plan stands even if its backtest cannot be run."""

    def progress(stage: str, done: int, total: int) -> None:
        options.progress(f"backtest, {stage}", done, total)

    if shop.history is None:
        return Backtest(None, [])
    if (split := split_history(shop)) is None:
        short = "The order history is too short for a backtest, which takes about 120 working days of orders."
        return Backtest(None, [short])
    if options.deadline.passed:
        return Backtest(None, ["The time limit left no time for the backtest."])
    try:
        outlooks = monthly_outlooks(split)
        plans = _whole_plans(outlooks, replace(options, progress=progress))
        test = backtest_figures(split, outlooks, plans[0].contest.winner, _replayed(split, outlooks, plans))
    except (InputError, SolverError) as error:
        reason = str(error).splitlines()[0].split(". ")[0]
        return Backtest(None, [f"There is no backtest, because planning on the earlier orders alone failed: {reason}."])
    return Backtest(test, _falling_short(test, shop.arrays.raw_service_is_given))


def monthly_outlooks(split: SplitHistory) -> list[Outlook]:
    """One for each origin, all with the same parts. A month in which returns leave a part no demand keeps the last."""
    outlooks = [coming_demand(split.earlier)]
    made_to_order = rows.column(outlooks[0].shop, "made_to_order") == 1
    for origin in split.origins[1:]:
        known = split.known_at(origin, made_to_order)
        outlooks.append(coming_demand(known) if _sold(known) == _sold(split.earlier) else outlooks[-1])
    return outlooks


def _sold(shop: Shop) -> tuple[str, ...]:
    return Network(shop.arrays).sold.names


def _whole_plans(outlooks: Sequence[Outlook], options: PlanOptions) -> dict[int, ChosenPlan]:
    """By month: the first, and one more where demand first outgrows its lots. More would take too long."""
    first = choose(outlooks[0].shop, options)
    trial, shops = first.planned.trial, [each.shop for each in outlooks]
    bearable = np.maximum(shops[0].arrays.capacity_hours, _OUTGROWN * workload_hours(shops[0].arrays, trial.lots))
    month = next((at for at, shop in enumerate(shops) if (workload_hours(shop.arrays, trial.lots) > bearable).any()), 0)
    if month and not options.deadline.passed:
        with suppress(InputError, SolverError):  # with no plan for that demand, the shop runs on as it is
            second = choose(shops[month], options)
            if second.planned.trial.floor is trial.floor:
                return {0: first, month: second}
    return {0: first}


def _replayed(split: SplitHistory, outlooks: Sequence[Outlook], plans: Mapping[int, ChosenPlan]) -> Replayed:
    """The held-out orders against the plans and the baseline, with their stock targets set again each month."""
    days, shops, first = [origin.day for origin in split.origins[1:]], [each.shop.arrays for each in outlooks], plans[0]

    def rolling(starts: Mapping[int, AtService], worth: float | None) -> Trial:
        trials: list[Trial] = []
        for month, end in pairwise([*starts, len(shops)]):
            trials += month_by_month(starts[month], shops[month + 1 : end], worth)
        return replace(trials[0], later=tuple(zip(days, trials[1:], strict=True)))

    (fresh, runner, *_), later = first.fresh, split.later_demand
    before = split.earlier.history.daily_demand() if split.earlier.history else later[:0]
    replications = min(fresh.replications, _MOST_REPLICATIONS)
    replay = replace(fresh, demand=Replay(later, before), days=len(later), replications=replications, periods=(*days,))
    planned, worth = {at: each.planned for at, each in plans.items()}, least_worth(first.bench.assembly, first.state)
    baseline = first.planned if first.contest.winner == BASELINE else first.contest.tried[BASELINE].found
    trials = [rolling(planned, worth), rolling(planned, None), rolling({0: baseline}, worth)]
    asked = Goals.of(Network(outlooks[0].as_asked), first.planned.goals.raw_risk)
    return Replayed(asked, *runner.run(replay, trials, "replaying"))


def _falling_short(test: PlainValues, raw_service_is_given: bool) -> list[str]:
    """A raw service that nobody asked for is only a means."""
    service = test if raw_service_is_given else test | {"raw_target": None}
    if not (missed := shortfalls(service, _POINTS)):
        return []
    return [
        f"The backtest falls short. With a plan made each month from {test['cut_date']} on, {' and '.join(missed)}. "
        f"Demand then ran at {test['demand_ratio']:.0%} of its earlier mean. Expect less than the simulated service; "
        "give a forecast for what you see coming, or raise the service target."
    ]
