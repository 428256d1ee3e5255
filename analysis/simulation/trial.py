"""What is simulated: trials of policies, in an experiment that gives them all the same demand."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Floats, Ints
from ...model.equations import lot_hours
from .demand import DemandSource, GammaDemand
from .floors import Floor, PacedFloor
from .network import Network
from .overload import days_to_settle

_LEAD_TIMES_TO_FORGET = 10
_LEAST_WARMUP_DAYS = 20


@dataclass(frozen=True, eq=False)
class Trial:
    """A policy in the order of `ShopArrays`, and the floor that runs it."""

    lots: Floats
    planned_lead_time_days: Floats
    reorder_points: Floats | float = 0.0
    raw_order_up_to: Floats | float = np.inf  # by raw stock, in units started. Infinite: ample, and not costed.
    floor: type[Floor] = PacedFloor
    later: tuple[tuple[int, Trial], ...] = ()  # from each of these measured days on, another's values hold


@dataclass(frozen=True, eq=False)
class OpenLots:
    """Lots in process, with an entry for each."""

    part: Ints
    quantity: Floats
    age_days: Floats


@dataclass(frozen=True, eq=False)
class Stocktake:
    """Replaces, on the first measured morning, what the warm-up has left."""

    on_hand: Floats  # by part; NaN leaves it
    open_lots: OpenLots | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Experiment:
    """The conditions of a run. Demand and the starting stocks depend on these alone, never on a trial."""

    network: Network
    days: int
    warmup_days: int
    replications: int
    seed: int
    stream: int = 0  # another stream is fresh demand under the same seed
    demand: DemandSource = field(default_factory=GammaDemand)
    stocktake: Stocktake | None = None
    periods: tuple[int, ...] = ()  # the measured days after 0 on which a period begins that gets figures of its own
    watched_part: int | None = None  # whose daily stock is kept, in the first replication

    @property
    def shop(self) -> ShopArrays:
        return self.network.shop


def visit_hours(shop: ShopArrays, trial: Trial) -> Floats:
    return lot_hours(shop.run_hours, shop.setup_hours, trial.lots[shop.visit_part])


def visit_days(shop: ShopArrays, trial: Trial) -> Floats:
    """As planned, with the move that follows."""
    stays = trial.planned_lead_time_days[shop.visit_station] + visit_hours(shop, trial) / shop.hours_per_day
    return stays + shop.move_days


def planned_days(shop: ShopArrays, trial: Trial) -> Floats:
    """Each part's lead time if every visit goes to plan."""
    return shop.days_before_first_visit + shop.sum_by_part(visit_days(shop, trial))


def warmup_for(network: Network, trials: Iterable[Trial]) -> int:
    """Long enough for the raw pipeline to fill, and for queues to forget that they started empty."""
    pipeline = network.raw_lead_days.max(initial=0) + network.shop.raw_review_days
    queues = max(
        _LEAD_TIMES_TO_FORGET * planned_days(network.shop, trial).max(initial=0)
        + days_to_settle(network.shop, trial.lots, trial.floor)
        for trial in trials
    )
    return math.ceil(max(pipeline, queues, _LEAST_WARMUP_DAYS))


def floor_warmup(network: Network, trial: Trial) -> int:
    """The end of the warm-up that the floor needs: time to fill every route, and then for its queues to settle."""
    longest = planned_days(network.shop, trial).max(initial=0) * network.depth
    slowest = trial.planned_lead_time_days[network.shop.visited].max(initial=0)
    settling = trial.floor.lead_times_to_settle * slowest + days_to_settle(network.shop, trial.lots, trial.floor)
    return math.ceil(max(trial.floor.routes_to_fill * longest + settling, _LEAST_WARMUP_DAYS))
