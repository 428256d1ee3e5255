"""One run of one trial: demand, the stockroom and the floor, a stretch of days at a time."""

from __future__ import annotations

import numpy as np

from ...data.vectors import Floats
from .floors import Floor, InstantFloor
from .floors.base import first_visits
from .limits import visits_per_day
from .records import LOT, Records, records_of
from .stockroom import Stockroom
from .streams import Purpose, Streams
from .tally import Sums, Tally
from .trial import Experiment, OpenLots, Stocktake, Trial, floor_warmup, planned_days, visit_days

# A stretch's tables should fit the processor's cache, and Ctrl-C must wait for its visits.
_STRETCH_CELLS, _STRETCH_VISITS = 30_000, 300_000
_LEAST_STRETCH_DAYS = 5  # in a large shop, what is done once a stretch would otherwise take most of the time


class Replication:
    """Can be pickled between any two stretches, and go on in another process. Day 0 is the first that is measured."""

    def __init__(self, experiment: Experiment, trial: Trial, number: int, keep_needs: bool = False) -> None:
        network, shop = experiment.network, experiment.shop
        self._experiment, self._trial, self._later = experiment, trial, dict(trial.later)
        self._streams, self.day = Streams(experiment.seed, experiment.stream, number), -experiment.warmup_days
        self._stockroom = Stockroom(network, trial, self.day, self._above_reorder_point())
        self._floor = self._new_floor(InstantFloor)
        self._floor_opens = max(self.day, -floor_warmup(network, trial))
        self._stops = sorted({self._floor_opens, 0, *experiment.periods, *self._later, experiment.days})
        steps = visits_per_day(shop, trial).sum() + shop.adjustments_per_day.sum() + len(shop.visit_part)
        by_cells = max(_STRETCH_CELLS / max(network.parts, len(shop.stations), 1), _LEAST_STRETCH_DAYS)
        self._stretch = max(int(min(by_cells, _STRETCH_VISITS / max(steps, 1))), 1)
        self.tally = Tally(network, planned_days(shop, trial), keep_needs)

    @property
    def is_over(self) -> bool:
        return self.day == self._experiment.days

    def run_stretch(self) -> None:
        experiment, network, first = self._experiment, self._experiment.network, self.day
        self._open_the_day()
        self.day = min(first + self._stretch, next(day for day in self._stops if day > first))
        demand, counts = experiment.demand.draw(network, self._streams, np.arange(first, self.day))
        days = self._stockroom.run(first, demand, self._floor, self._trial.floor.waits_for_raw)
        if first >= 0:
            self.tally.count(network, first, demand, counts, days, self._stockroom.reorder_points)
            if (part := experiment.watched_part) is not None and self._streams.replication == 0:
                net = days.supplied[:, part] - days.claimed[:, part]
                self.tally.watched.append(np.column_stack([net, days.position[:, part]]))
        if self.is_over:
            self.tally.close()

    def _open_the_day(self) -> None:
        if self.day == self._floor_opens:
            self._floor = self._new_floor(self._trial.floor)
        if self.day == 0 and self._experiment.stocktake:
            self._take_stock(self._experiment.stocktake)
        if self.day in self._later:
            trial = self._later[self.day]
            self._stockroom.follow(trial)
            self._floor.follow(trial.lots, trial.planned_lead_time_days)
        if self.day in (0, *self._experiment.periods):
            self.tally.periods.append(Sums())

    def _new_floor(self, kind: type[Floor]) -> Floor:
        floor = kind(self._experiment.shop, self._streams.generator(Purpose.FLOOR))
        floor.follow(self._trial.lots, self._trial.planned_lead_time_days)
        return floor

    def _above_reorder_point(self) -> Floats:
        """Anywhere up to a lot, as in the long run. Whole where demand and lots are."""
        network, lots = self._experiment.network, self._trial.lots
        units = lots * self._streams.uniform(Purpose.START, network.part_keys)[0]
        is_whole = np.isin(np.arange(len(lots)), network.sold_part[self._experiment.demand.is_whole(network)])
        return np.where(is_whole & (lots % 1 == 0), np.ceil(units), units)

    def _take_stock(self, stocktake: Stocktake) -> None:
        self._stockroom.restock(stocktake.on_hand)
        if stocktake.open_lots is not None:
            self._floor = self._new_floor(self._trial.floor)
            self._stockroom.replace_lots(self._resumed(stocktake.open_lots))

    def _resumed(self, lots: OpenLots) -> Records:
        """Each is at the start of the visit that the plan has it on at its age, or of its last. The oldest go first."""
        shop, order = self._experiment.shop, np.argsort(-lots.age_days, kind="stable")
        part, age, first = lots.part[order], lots.age_days[order], first_visits(shop)
        ends = visit_days(shop, self._trial).cumsum()  # of all routes, laid end to end
        reached = np.append(0, ends)[first[part]] + age - shop.days_before_first_visit[part]
        last = np.append(first[1:], len(ends))[part] - 1
        visit = np.clip(np.searchsorted(ends, reached, side="right"), first[part], last)
        return records_of(LOT, len(part), part=part, quantity=lots.quantity[order], released=-age, visit=visit)
