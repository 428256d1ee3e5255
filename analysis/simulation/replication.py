"""One run of one trial. It keeps only sums and histograms, so memory does not grow with the days."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ...data.shop import ShopArrays
from ...data.vectors import Flags, Floats
from .demand import FLOOR, Demand
from .floor import Flow, RoutedFloor
from .histogram import Histogram
from .limits import check_open_lots, visits_per_day
from .poisson_floor import PoissonFloor
from .stockroom import FinishedStock, RawDays, RawStock, Shelves
from .trial import Experiment, Trial, floor_warmup, planned_days

# A stretch of days is run at once. Its tables should fit the processor's cache, and Ctrl-C must wait for its visits.
_STRETCH_CELLS, _STRETCH_VISITS = 30_000, 300_000


class Sums(dict[str, Floats]):
    def add(self, **amounts: np.ndarray) -> None:
        """An amount by day is summed over the days."""
        for name, amount in amounts.items():
            self[name] = self.get(name, 0.0) + (amount.sum(axis=0) if amount.ndim == 2 else amount)


@dataclass
class Tally:
    """What a replication measured."""

    needs: Histogram | None  # of `Shelves.needs`, if asked for
    by_part: Sums = field(default_factory=Sums)
    by_station: Sums = field(default_factory=Sums)
    watched: list[Floats] = field(default_factory=list)  # net stock and inventory position, by day


def _log(days: Floats) -> Floats:
    return np.log(np.maximum(days, np.finfo(float).tiny))


def _histogram_of_needs(shop: ShopArrays, lead_days: Floats) -> Histogram:
    """Around the demand of a lead time, in bins of a twentieth of its deviation with the undershoot."""
    spread = np.sqrt(shop.demand_std**2 * (lead_days + 1) + shop.demand_mean**2)
    return Histogram(shop.demand_mean * lead_days, spread, step=0.05, reach=1_000)


class Replication:
    """Can be pickled between any two stretches, and go on in another process."""

    def __init__(self, experiment: Experiment, trial: Trial, number: int, keep_needs: bool = False) -> None:
        shop = experiment.shop
        self._experiment, self._trial, self._number = experiment, trial, number
        self._demand = Demand(experiment, number)
        self._finished = FinishedStock(trial, self._demand.starting_stock(trial.lots))
        self._raw = RawStock(shop, trial)
        if experiment.release == "poisson":
            self._floor = PoissonFloor(shop, trial, experiment.random(number, FLOOR))
            self._floor_opens = 0
        else:
            self._floor = RoutedFloor(shop, trial)
            self._floor_opens = experiment.warmup_days - floor_warmup(shop, trial)
        cells = max(len(shop.parts), len(shop.stations), 1)
        steps = visits_per_day(shop, trial).sum() + shop.adjustments_per_day.sum() + len(shop.visit_part)
        self._stretch = max(int(min(_STRETCH_CELLS / cells, _STRETCH_VISITS / max(steps, 1))), 1)
        days = planned_days(shop, trial)
        # Bins 0.7% wide at the planned lead time, out to 1/50 of it and 50 times it.
        self._log_lead_times = Histogram(_log(days), np.ones(len(days)), step=0.007, reach=math.log(50))
        self.tally = Tally(_histogram_of_needs(shop, days) if keep_needs else None)
        self.day = 0

    @property
    def is_over(self) -> bool:
        return self.day == self._experiment.warmup_days + self._experiment.days

    def run_stretch(self) -> None:
        experiment, first = self._experiment, self.day
        measured = first >= experiment.warmup_days
        phase_ends = self._floor_opens, experiment.warmup_days, experiment.warmup_days + experiment.days
        self.day = min(first + self._stretch, *(end for end in phase_ends if end > first))
        demand, counts = self._demand.draw(first, self.day - first)
        releases = self._finished.release(demand)
        if self.day <= self._floor_opens:  # only raw stock remembers these days, and the floor is most of the work
            self._finished.receive_all()
            self._raw.withdraw(first, releases.astype(np.intp))
            return
        check_open_lots(experiment.shop, self._finished.open_lots)
        flow = self._floor.run(first, releases.astype(np.intp))
        shelves, raw = self._finished.receive(first, flow.finished), self._raw.withdraw(first, flow.started)
        if measured:
            self._count_days(demand, counts, flow, shelves)
            self._count_lots(first, counts, flow, shelves)
            self._count_raw(counts, raw)
            self._count_hours(flow)
        if self.is_over:
            self.tally.by_part.add(lead_time_p95=np.exp(self._log_lead_times.quantile(0.95)))

    def _count_days(self, demand: Floats, counts: Flags, flow: Flow, shelves: Shelves) -> None:
        asked = demand * counts
        self.tally.by_part.add(
            demand=asked,
            served=np.clip(shelves.net + demand, 0, asked),
            finished_unit_days=np.maximum(shelves.net, 0),
            days_in_stock=shelves.net > 0,
            lot_days=shelves.lots_in_process,
            started=flow.started,
            started_squared=flow.started**2,
            release_days=flow.started > 0,
        )
        if (part := self._experiment.watched_part) is not None and self._number == 0:
            net = shelves.net[:, part]
            position = net + shelves.lots_in_process[:, part] * self._trial.lots[part]
            self.tally.watched.append(np.column_stack([net, position]))

    def _count_lots(self, first_day: int, counts: Flags, flow: Flow, shelves: Shelves) -> None:
        lots, finished = self._trial.lots, flow.finished
        part, day, released, time = (finished[name].copy() for name in ("part", "day", "released", "time"))
        net_before = np.broadcast_to(self._trial.reorder_points, len(lots))[part] - shelves.needs
        counted, rest_of_day = counts[day - first_day, part], day + 1 - time
        by_lot = {
            "received": None,
            "cycles": counted,
            "lasted": counted & (net_before >= 0),
            "lead_time": time - released,
            "demands_waited": day - released,
            "demands_waited_squared": (day - released) ** 2,
            # The days were counted as if each lot came at midnight.
            "finished_unit_days": np.clip(net_before + lots[part], 0, lots[part]) * rest_of_day,
            "lot_days": -rest_of_day,
        }
        self.tally.by_part.add(**{name: np.bincount(part, each, len(lots)) for name, each in by_lot.items()})
        self._log_lead_times.add(part, _log(time - released))
        if self.tally.needs is not None:
            self.tally.needs.add(part, shelves.needs)

    def _count_raw(self, counts: Flags, raw: RawDays) -> None:
        asked, cycles = raw.used * counts, raw.ends_cycle & counts
        self.tally.by_part.add(
            raw_demand=asked,
            raw_served=np.clip(raw.net + raw.used, 0, asked),
            raw_unit_days=np.maximum(raw.net, 0),
            raw_cycles=cycles,
            raw_lasted=cycles & raw.lasted,
        )

    def _count_hours(self, flow: Flow) -> None:
        shop, produced = self._experiment.shop, flow.produced_hours
        thresholds = shop.capacity_hours[shop.tier_station] + shop.tier_above_hours
        above = np.maximum(produced[:, shop.tier_station] - thresholds, 0).sum(axis=0)
        self.tally.by_station.add(
            arrived=flow.arrived_hours,
            arrived_squared=flow.arrived_hours**2,
            produced=produced,
            produced_squared=produced**2,
            overtime=np.maximum(produced - shop.capacity_hours, 0),
            overtime_cost=shop.sum_tiers(shop.tier_rate_increase * above),
            waited=flow.waited_days,
            waits=flow.waits,
        )
