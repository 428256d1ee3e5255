"""The rules of docs/simulation.md in plain Python, a lot and a day at a time, to hold the fast simulator against."""

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import reference

from lotlead.analysis.simulation.network import Network
from lotlead.analysis.simulation.records import LOT, records_of
from lotlead.analysis.simulation.streams import Purpose, Streams
from lotlead.analysis.simulation.trial import Experiment

MOMENT = 1e-7


def one_station(demand_std=3.0, setup_hours=1.0):
    spec = reference.random_spec(0) | {
        "overtime_tiers": [],
        "routings": [{"part": "x", "station": "A", "run_hours": 0.5}],
    }
    part = {"part": "x", "demand_mean": 10, "demand_std": demand_std, "raw_holding_cost": 1, "finished_holding_cost": 2}
    station = {"station": "A", "capacity_hours": 8, "setup_hours": setup_hours, "overtime_cost": 50}
    return reference.shop_of(spec | {"parts": [part], "stations": [station]})


def with_arrays(shop, **changes):
    """The shop with some of its arrays set, each to one value or to a value for each entry."""
    before = vars(shop.arrays)
    after = {
        name: np.full(np.shape(before[name]), value, dtype=np.asarray(before[name]).dtype)[()]
        for name, value in changes.items()
    }
    return replace(shop, arrays=replace(shop.arrays, **after))


def experiment_on(shop, days=1, replications=1, warmup_days=0, **more):
    network = Network(getattr(shop, "arrays", shop))
    return Experiment(
        network=network, days=days, replications=replications, warmup_days=warmup_days, **{"seed": 0} | more
    )


def demand_in(experiment, first, days):
    """Of the first replication."""
    streams = Streams(experiment.seed, experiment.stream, 0)
    return experiment.demand.draw(experiment.network, streams, np.arange(first, first + days))[0]


def starting_stock(experiment, lots):
    return lots * Streams(experiment.seed, experiment.stream, 0).uniform(Purpose.START, experiment.network.part_keys)[0]


def run_floor(kind, shop, lots, lead_times, releases):
    """A floor alone. `releases` are lots by day and part."""
    floor, lots, releases = kind(shop, None), np.asarray(lots, dtype=float), np.asarray(releases)
    floor.follow(lots, np.asarray(lead_times, dtype=float))
    day, part = np.divmod(np.repeat(np.arange(releases.size), releases.ravel()), releases.shape[1])
    first = np.searchsorted(shop.visit_part, part)
    starting = records_of(LOT, len(day), part=part, quantity=lots[part], released=day, started=day, visit=first)
    return floor.run(0, len(releases), starting)


class PlainShop:
    def __init__(self, shop, trial, starting_stock):
        self.shop, self.trial = shop, trial
        self.now, self.moving, self.queues = 0.0, [], [[] for _ in shop.stations]
        self.rates, self.produced = np.zeros((2, len(shop.stations)))
        self.net, self.raw = trial.reorder_points + starting_stock, trial.raw_order_up_to.copy()
        self.open_lots, self.raw_orders = np.zeros(len(shop.parts)), []
        self.seen = defaultdict(list)  # by figure and part

    def run(self, demand):
        """Returns the hours produced, by day and station."""
        shop, hours = self.shop, []
        periods = shop.adjustments_per_day.astype(int)
        moments = sorted({Fraction(period, each) for each in periods.tolist() for period in range(each)})
        for day, units in enumerate(demand):
            for part in sorted(range(len(shop.parts)), key=shop.parts.__getitem__):
                self.review_raw(day, part)
                self.serve(day, part, units[part])
            for moment, following in zip(moments, [*moments[1:], 1], strict=True):
                for station, queue in enumerate(self.queues):
                    if (moment * int(periods[station])).denominator == 1:
                        self.rates[station] = (
                            sum(lot.left for lot in queue) / self.trial.planned_lead_time_days[station]
                        )
                self.run_until(day + float(following))
            hours.append(self.produced.copy())
            self.produced[:] = 0
        return np.array(hours)

    def review_raw(self, day, part):
        review = self.shop.raw_review_days
        if math.floor(day / review) > math.floor((day - 1) / review):
            on_order = sum(units for _, whose, units in self.raw_orders if whose == part)
            units = self.trial.raw_order_up_to[part] - self.raw[part] - on_order
            self.raw_orders.append((day + round(self.shop.raw_lead_days[part]), part, units))
        for order in [each for each in self.raw_orders if each[:2] == (day, part)]:
            if day > round(self.shop.raw_lead_days[part]):
                self.seen["raw_lasted", part].append(self.raw[part] >= 0)
            self.raw[part] += order[2]
            self.raw_orders.remove(order)

    def serve(self, day, part, units):
        shop, lot_size = self.shop, self.trial.lots[part]
        self.seen["served", part].append(min(max(self.net[part], 0), units))
        self.net[part] -= units
        while self.net[part] + self.open_lots[part] * lot_size <= self.trial.reorder_points[part]:
            self.open_lots[part] += 1
            started = lot_size * shop.start_factor[part]
            self.seen["raw_served", part].append(min(max(self.raw[part], 0), started) / started)
            self.raw[part] -= started
            lot = SimpleNamespace(part=part, released=day, route=np.flatnonzero(shop.visit_part == part).tolist())
            if shop.days_before_first_visit[part]:
                lot.arrives = day + shop.days_before_first_visit[part]
                self.moving.append(lot)
            else:
                self.arrive(lot)
        self.seen["raw_units", part].append(max(self.raw[part], 0))

    def arrive(self, lot):
        shop, part = self.shop, lot.part
        if lot.route:
            lot.visit, lot.started = lot.route.pop(0), self.now
            lot.hours = lot.left = shop.setup_hours[lot.visit] + shop.run_hours[lot.visit] * self.trial.lots[part]
            self.queues[shop.visit_station[lot.visit]].append(lot)
        else:
            self.seen["lasted", part].append(self.net[part] >= 0)
            self.seen["lead_time", part].append(self.now - lot.released)
            self.net[part] += self.trial.lots[part]
            self.open_lots[part] -= 1

    def speed(self, station):
        hours = self.queues[station][0].hours
        planned_days = self.trial.planned_lead_time_days[station] + hours / self.shop.hours_per_day
        return max(self.rates[station], hours / planned_days)

    def run_until(self, end):
        while True:
            busy = [station for station, queue in enumerate(self.queues) if queue]
            events = [(self.now + self.queues[at][0].left / self.speed(at), at) for at in busy]
            time, what = min([*events, *((lot.arrives, lot) for lot in self.moving), (end, None)], key=lambda e: e[0])
            if time >= end - MOMENT:
                time, what = end, None
            for station in busy:
                work = self.speed(station) * (time - self.now)
                self.queues[station][0].left -= work
                self.produced[station] += work
            for part, lot_size in enumerate(self.trial.lots):
                self.seen["finished_unit_days", part].append(max(self.net[part], 0) * (time - self.now))
                self.seen["in_process_unit_days", part].append(self.open_lots[part] * lot_size * (time - self.now))
            self.now = time
            if what is None:
                return
            if isinstance(what, int):
                lot = self.queues[what].pop(0)
                leaves = max(time, lot.started + lot.hours / self.shop.hours_per_day)
                lot.arrives = leaves + self.shop.move_days[lot.visit]
                self.moving.append(lot)
                for following in self.queues[what][:1]:
                    following.started = time
            else:
                self.moving = [lot for lot in self.moving if lot is not what]
                self.arrive(what)
