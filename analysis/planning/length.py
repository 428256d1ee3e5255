"""How long to simulate. It depends on the shop and not on the machine, so that one seed gives one result."""

from __future__ import annotations

from collections.abc import Sequence

from ...data.shop import ShopArrays
from ...runtime.deadline import Deadline
from ..simulation.limits import visits_per_day
from ..simulation.trial import Experiment, Trial, warmup_for

# A day's work is counted in steps: a visit of a lot, a part's stock or a station's adjustment.
_USUAL_STEPS_A_DAY, _USUAL_DAYS = 1_000, 6_000  # about the paper's factory, and a second of simulation
_GROWTH = 0.4  # a hundred times the shop gets six times the work: its totals are steadier, so it needs fewer days
_MOST_DAYS, _LEAST_DAYS_A_REPLICATION = 50_000, 60
_DAYS_PER_WARMUP_DAY = 6  # more replications give a surer interval, but each must warm up
_LEAST_REPLICATIONS, _MOST_REPLICATIONS = 3, 10  # two would give an interval of 12.7 standard errors
_REPLICATIONS_OF_GIVEN_DAYS = 5  # as in `simulate`
_STEPS_WORTH_WORKERS = 40_000_000  # about five seconds
_STEPS_A_SECOND = 500_000  # of one run, when all six runs of a plan must fit in a time limit


def sized_experiment(
    shop: ShopArrays, trials: Sequence[Trial], seed: int, days: int | None, deadline: Deadline
) -> tuple[Experiment, bool]:
    """Also says whether the time limit made it shorter."""
    warmup = warmup_for(shop, trials)
    steps = _steps_a_day(shop, trials)
    size = steps / _USUAL_STEPS_A_DAY
    all_days = min(_USUAL_DAYS * max(size, 1) ** _GROWTH / size, _MOST_DAYS)
    length = wanted = (_REPLICATIONS_OF_GIVEN_DAYS, days) if days else _divided(shop, all_days, warmup)
    if not days and (seconds := deadline.seconds_left):
        length = _divided(shop, min(all_days, seconds * _STEPS_A_SECOND / steps), warmup)
    experiment = Experiment(
        shop=shop, replications=length[0], days=int(length[1]), warmup_days=warmup, seed=int(seed), drifts=True
    )
    return experiment, length != wanted


def is_long(experiment: Experiment, trials: Sequence[Trial]) -> bool:
    """Whether a run takes longer than starting worker processes for it would."""
    days = experiment.replications * (experiment.warmup_days + experiment.days)
    return len(trials) * days * _steps_a_day(experiment.shop, trials) > _STEPS_WORTH_WORKERS


def _steps_a_day(shop: ShopArrays, trials: Sequence[Trial]) -> float:
    visits = max(visits_per_day(shop, trial).sum() for trial in trials)
    return float(visits + len(shop.parts) + shop.adjustments_per_day.sum())


def _divided(shop: ShopArrays, all_days: float, warmup: int) -> tuple[int, int]:
    """Replications, and the days of each. Raw stock rises and falls with its reviews, so those are whole cycles."""
    replications = int(min(max(all_days / (_DAYS_PER_WARMUP_DAY * warmup), _LEAST_REPLICATIONS), _MOST_REPLICATIONS))
    days, cycle = max(all_days / replications - warmup, _LEAST_DAYS_A_REPLICATION), shop.raw_timing()[0]
    return replications, round(max(round(days / cycle), 1) * cycle)
