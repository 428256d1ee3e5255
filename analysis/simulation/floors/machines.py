"""The floor of an ordinary plant: whole machines at full speed, and limited overtime after the shift."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import ClassVar

import numpy as np

from ....data.assembly.machines import HOURS_IN_A_DAY
from ....data.shop import ShopArrays
from ....data.vectors import Floats
from ..records import NONE, record_type, records_of
from .routed import STATION_FIELDS, RoutedFloor, bells_of

_STATION = record_type(
    **STATION_FIELDS,
    machines=int,
    shift_hours=float,  # of each machine
    most_overtime=float,  # hours a day, of all together
    start_early=bool,
    manned=int,  # the machines that work in the present window ...
    until=float,  # ... and when it ends
    busy=int,
    unfinished=int,  # the first of the lots that will still be on a machine then
)
_MORNING, _MORNINGS_AHEAD = record_type(first=int, last=int), 256


class MachinesFloor(RoutedFloor):
    """docs/simulation.md gives its rules."""

    name = "machines"
    waits_for_raw = True
    routes_to_fill, lead_times_to_settle = 1, 3  # lots keep their dates, and a queue is worked off at full speed
    start_early: ClassVar[bool] = False

    def __init__(self, shop: ShopArrays, random: np.random.Generator) -> None:
        count, shift_hours = len(shop.stations), shop.capacity_hours / shop.machines
        stations = records_of(
            _STATION,
            count,
            machines=shop.machines,
            shift_hours=shift_hours,
            most_overtime=shop.max_daily_overtime_hours,
            start_early=self.start_early,
            unfinished=NONE,
        )
        time = np.append(np.minimum(shift_hours / HOURS_IN_A_DAY, 1), np.ones(count))
        bells = bells_of(np.tile(np.arange(count), 2), time, time, np.arange(2 * count) >= count)
        super().__init__(shop, random, stations, bells)
        self._mornings = records_of(_MORNING, _MORNINGS_AHEAD, first=NONE)

    @classmethod
    def most_hours(cls, shop: ShopArrays) -> Floats:
        return shop.capacity_hours + shop.max_daily_overtime_hours * (shop.capacity_hours > 0)

    def loop(self) -> Callable[..., int]:
        from ..compiled.machines import run_machines

        return partial(run_machines, self._mornings)


class EarlyMachinesFloor(MachinesFloor):
    """A lot joins its next station at once, without waiting for the day planned."""

    start_early = True
