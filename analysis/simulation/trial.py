"""What is simulated: trials of policies, in an experiment that gives them all the same demand."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ...model.equations import lot_hours

_LEAD_TIMES_TO_FORGET = 10  # a queue forgets its start about as fast as e^(-days / τ)
_ROUTES_TO_FILL = 2  # a late lot takes up to about twice its planned time
_LEAST_WARMUP_DAYS = 20


@dataclass(frozen=True, eq=False)
class Trial:
    """A policy in the order of `ShopArrays`. The floor is the same whatever the stock targets are."""

    lots: Floats
    planned_lead_time_days: Floats
    reorder_points: Floats | float = 0.0
    raw_order_up_to: Floats | float = 0.0  # in units started


@dataclass(frozen=True, eq=False, kw_only=True)
class Experiment:
    """The conditions of a run. Demand and the starting stocks depend on these alone, never on a trial."""

    shop: ShopArrays
    days: int
    warmup_days: int
    replications: int
    seed: int
    stream: int = 0  # another stream is fresh demand under the same seed
    release: str = "reorder"
    drifts: bool = False  # whether `demand_drift` applies
    demand_factor: float = 1.0
    history: Floats | None = None  # `days` by parts, to replay; demand is drawn where it is NaN
    watched_part: int | None = None  # whose daily stock is kept, in the first replication

    def random(self, replication: int, *purpose: int) -> np.random.Generator:
        """Each purpose has numbers of its own, so that drawing more for one changes no other."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(self.stream, replication, *purpose)))

    @property
    def drift(self) -> Floats:
        return self.shop.demand_drift * self.drifts


def visit_hours(shop: ShopArrays, trial: Trial) -> Floats:
    return lot_hours(shop.run_hours, shop.setup_hours, trial.lots[shop.visit_part])


def planned_days(shop: ShopArrays, trial: Trial) -> Floats:
    """Each part's lead time if every visit goes to plan."""
    stays = trial.planned_lead_time_days[shop.visit_station] + visit_hours(shop, trial) / shop.hours_per_day
    return shop.days_before_first_visit + shop.sum_by_part(stays + shop.move_days)


def warmup_for(shop: ShopArrays, trials: Iterable[Trial]) -> int:
    """Long enough for the raw pipeline to fill, and for queues to forget that they started empty."""
    pipeline = shop.raw_lead_days.max(initial=0) + shop.raw_review_days
    longest = max(planned_days(shop, trial).max(initial=0) for trial in trials)
    return math.ceil(max(pipeline, _LEAD_TIMES_TO_FORGET * longest, _LEAST_WARMUP_DAYS))


def floor_warmup(shop: ShopArrays, trial: Trial) -> int:
    """The end of the warm-up that the floor needs: time to fill every route, and then for its queues to settle."""
    longest = planned_days(shop, trial).max(initial=0)
    slowest = trial.planned_lead_time_days[shop.visited].max(initial=0)
    return math.ceil(max(_ROUTES_TO_FILL * longest + _LEAD_TIMES_TO_FORGET * slowest, _LEAST_WARMUP_DAYS))
