"""The paper's ideal floor: a station is one resource that changes its pace at will."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ....data.shop import ShopArrays
from ..records import record_type, records_of
from .routed import STATION_FIELDS, RoutedFloor, bells_of

_STATION = record_type(
    **STATION_FIELDS,
    started=float,  # of the lot in process, which is the queue's first
    since=float,
    left=float,  # its hours as of `since`
    rate=float,  # hours a day: as last set ...
    least_speed=float,
    speed=float,  # ... and on the lot in process
    next_adjustment=float,
)


class PacedFloor(RoutedFloor):
    """At each adjustment a station sets its rate to its backlog over τ.

    That rule alone never finishes a last lot, whose work would only decay. So a lot in process advances at least
    at the pace that takes its planned time for the visit, τ + b w.
    """

    name = "paced"

    def __init__(self, shop: ShopArrays, random: np.random.Generator) -> None:
        times = shop.adjustments_per_day.astype(int)
        station = np.repeat(np.arange(len(times)), times + 1)
        period, periods = np.arange(len(station)) - np.searchsorted(station, station), times[station]
        bells = bells_of(station, period / periods, (period + 1) / periods, period == periods)
        super().__init__(shop, random, records_of(_STATION, len(times), next_adjustment=-np.inf), bells)

    def loop(self) -> Callable[..., int]:
        from ..compiled.paced import run_paced

        return run_paced
