"""How long to simulate. It depends on the shop and not on the machine, so that one seed gives one result."""

from __future__ import annotations

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from ...data.shop import ShopArrays
from ..simulation.limits import visits_per_day
from ..simulation.network import Network
from ..simulation.overload import days_to_settle
from ..simulation.runner import Runner
from ..simulation.trial import Experiment, Trial, warmup_for
from .options import PlanOptions

# A day's work is counted in steps: a visit of a lot, a claim on a stock, or a station's day.
_USUAL_STEPS_A_DAY, _USUAL_DAYS = 800, 4_500  # about the paper's factory, and a second of simulation
_STEPS_OF_A_DAY_ALONE = 500  # where parts wait for parts, days are run one by one
_GROWTH = 0.4  # a hundred times the shop gets six times the work: its totals are steadier, so it needs fewer days
_MOST_DAYS, _LEAST_DAYS_A_REPLICATION = 50_000, 60
_TIMES_TO_SETTLE = 4  # a slow queue shows about one long spell in the time that it takes to settle
_DAYS_PER_WARMUP_DAY = 6  # more replications give a surer interval, but each must warm up
_LEAST_REPLICATIONS, _MOST_REPLICATIONS = 3, 10  # two would give an interval of 12.7 standard errors
_REPLICATIONS_OF_GIVEN_DAYS = 5  # as in `simulate`
_STEPS_WORTH_WORKERS = 40_000_000  # about five seconds
_STEPS_A_SECOND = 300_000  # of one run, when all the runs of a plan must fit in a time limit


class Stream(IntEnum):
    """Each stage has demand of its own, so that none is judged on the demand that it was fitted to."""

    CHECK = 0  # which `simulate` uses too
    CHOICE = 1
    TARGETS = 2


class Sized(NamedTuple):
    experiment: Experiment
    runner: Runner
    enough_replications: int  # for the days wanted, which a large shop reaches before it has an interval
    is_shortened: bool  # by the time limit


def sized(network: Network, trials: Sequence[Trial], options: PlanOptions, stream: Stream, share: float = 1) -> Sized:
    """`share` is of the usual length."""
    warmup, steps = warmup_for(network, trials), _steps_a_day(network, trials)
    size = steps / _USUAL_STEPS_A_DAY
    all_days = share * min(_USUAL_DAYS * max(size, 1) ** _GROWTH / size, _MOST_DAYS)
    settling = max(days_to_settle(network.shop, each.lots, each.floor) for each in trials)
    least = max(_LEAST_DAYS_A_REPLICATION, share**2 * _TIMES_TO_SETTLE * settling)
    length = wanted = _divided(network.shop, all_days, warmup, least)
    if options.days:
        length = wanted = _REPLICATIONS_OF_GIVEN_DAYS, options.days
    elif (affordable := share * (options.deadline.seconds_left or math.inf) * _STEPS_A_SECOND / steps) < all_days:
        length = _divided(network.shop, affordable, warmup, _LEAST_DAYS_A_REPLICATION)
    replications, days = length
    experiment = Experiment(
        network=network,
        replications=replications,
        days=int(days),
        warmup_days=warmup,
        seed=int(options.seed),
        stream=int(stream),
    )
    is_long = len(trials) * replications * (warmup + days) * steps > _STEPS_WORTH_WORKERS
    runner = Runner(options.jobs if is_long else 1, options.scheduler, options.progress)
    enough = min(max(round(all_days / (warmup + days)), 1), replications)
    enough = replications if options.days or settling > _LEAST_DAYS_A_REPLICATION else enough
    return Sized(experiment, runner, enough, length != wanted)


def _steps_a_day(network: Network, trials: Sequence[Trial]) -> float:
    visits = max(visits_per_day(network.shop, trial).sum() for trial in trials)
    alone = _STEPS_OF_A_DAY_ALONE * (network.depth > 1)
    return float(visits + len(network.inputs.stock) + len(network.shop.stations) + alone)


def _divided(shop: ShopArrays, all_days: float, warmup: int, least_days: float) -> tuple[int, int]:
    """Replications, and the days of each. Raw stock rises and falls with its reviews, so those are whole cycles."""
    replications = int(min(max(all_days / (_DAYS_PER_WARMUP_DAY * warmup), _LEAST_REPLICATIONS), _MOST_REPLICATIONS))
    days, cycle = max(all_days / replications - warmup, least_days), shop.raw_timing()[0]
    return replications, round(max(round(days / cycle), 1) * cycle)
