"""Every stock of the shop, a stretch of days at a time.

A stock is three running totals: what was *supplied*, what sales and released lots have *claimed*, and what of that was
*taken* by sales and by lots that started. Claims are met in the order made, each morning, and a day's sales come first.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...data.vectors import Flags, Floats, Ints
from .floors import Floor, Throughput
from .floors.base import first_visits
from .limits import check_open_lots
from .network import Network
from .purchasing import Purchasing
from .records import LOT, Records, joined, record_type, records_of
from .releases import release
from .trial import Trial

_PART = record_type(lot_size=float, first_input=int, end_input=int, first_visit=int)
_INPUT = record_type(stock=int, quantity=float)
# A waiting lot has a claim for each stock that it lacks. The supply must reach `up_to`.
_CLAIM = record_type(part=int, quantity=float, released=int, stock=int, up_to=float, is_first=bool)


class Stretch(NamedTuple):
    """What happened in some days. Tables are by day and stock, unless they say otherwise."""

    supplied: Floats  # by the morning
    claimed_before: Floats  # by the evening before
    claimed_by_sales: Floats  # with the day's sales
    claimed: Floats  # with the day's lots too
    taken: Floats
    ends_raw_cycle: Flags  # by day and raw stock: the next morning brings a review's delivery, if it ordered anything
    lots_taking_raw: Ints  # by day and part
    in_process: Floats  # by day and part: units, after the day's starts
    position: Floats  # by day and part: stock less backorders with all that is released, after the day's releases
    supplied_before_lot: Floats  # by finished lot
    held_up_days: Floats  # by stock: the waits of the lots for which it was the last to come
    throughput: Throughput


class _Worked(NamedTuple):
    started: Records
    taken: Floats  # by day and stock
    held_up_days: Floats
    supplied_before_lot: Floats
    throughput: Throughput


class Stockroom:
    def __init__(self, network: Network, trial: Trial, first_day: int, above_reorder_point: Floats) -> None:
        self._network, inputs, parts = network, network.inputs, np.arange(network.parts)
        self._inputs = records_of(_INPUT, len(inputs.stock), stock=inputs.stock, quantity=inputs.quantity)
        first, end = (np.searchsorted(inputs.taker, each) for each in (parts, parts + 1))
        visits = first_visits(network.shop)
        self._parts = records_of(_PART, network.parts, first_input=first, end_input=end, first_visit=visits)
        self._reorder_points, self._above = np.zeros((2, network.parts))
        self.follow(trial)
        # Kept as a difference, so that releases do not depend on the reorder point even in their last digits.
        self._above = above_reorder_point
        self._supplied = self._reorder_points + above_reorder_point
        self._purchasing = Purchasing(network, first_day, self._raw_levels)
        self._claimed, self._taken = np.zeros((2, network.stocks))
        self._in_process = np.zeros(network.parts)
        self._claims, self._open_claims, self._open_lots = np.zeros(0, _CLAIM), 0, np.zeros(network.parts)
        self._resumed = np.zeros(0, LOT)

    def follow(self, trial: Trial) -> None:
        network = self._network
        points = np.where(network.shop.made_to_order, 0.0, trial.reorder_points)
        self._above = self._above + (self._reorder_points - points)
        self._lots, self._reorder_points = np.array(trial.lots, dtype=float), points
        self._parts["lot_size"] = self._lots
        self._raw_levels = np.where(network.keeps_raw, trial.raw_order_up_to, 0.0)

    @property
    def reorder_points(self) -> Floats:
        return self._reorder_points

    def restock(self, on_hand: Floats) -> None:
        """Sets each part's stock less backorders, where that is not NaN."""
        more = np.nan_to_num(on_hand - (self._supplied - self._taken[: self._network.parts]))
        self._supplied, self._above = self._supplied + more, self._above + more

    def replace_lots(self, lots: Records) -> None:
        """Those in process, which an empty floor then takes up. Lots that wait for material go on waiting."""
        units = np.bincount(lots["part"], lots["quantity"], self._network.parts)
        self._above, self._in_process = self._above + units - self._in_process, np.zeros(len(units))
        self._resumed = lots
        waiting = self._claims[: self._open_claims]
        self._open_lots = np.bincount(np.append(lots["part"], waiting["part"][waiting["is_first"]]), None, len(units))

    def run(self, first_day: int, demand: Floats, floor: Floor, waits_for_raw: bool) -> Stretch:
        """`demand` is by day and item sold."""
        network, parts, days = self._network, self._network.parts, len(demand)
        sales = network.drawn(network.sales, demand)
        releases, by_lots, above = release(network, self._lots, self._above, sales)
        if (taking := floor.lots_taking_raw(releases)) is not releases:
            by_lots[:, parts:] = network.drawn(network.inputs, self._lots * taking.astype(float))[:, parts:]
        self._above, self._open_lots = above[-1], self._open_lots + releases.sum(axis=0)
        check_open_lots(network.shop, self._open_lots)
        claimed = np.vstack([self._claimed, sales + by_lots]).cumsum(axis=0)
        claimed_by_sales, self._claimed = claimed[:-1] + sales, claimed[-1]
        raw, ends_raw_cycle = self._purchasing.supply(first_day, claimed[:-1, parts:], self._raw_levels)

        supplied, opening = np.hstack([np.empty((days, parts)), raw]), self._supplied.copy()
        waits_for = np.append(np.full(parts, True), np.full(raw.shape[1], waits_for_raw))
        worked = self._work(first_day, releases, claimed_by_sales.copy(), supplied, waits_for, floor)
        received = _by_day(worked.throughput.finished, "finished", first_day, (days, parts))
        by_morning = received.cumsum(axis=0) - received
        supplied[:, :parts] = opening + by_morning
        started = _by_day(worked.started, "started", first_day, (days, parts))
        in_process = self._in_process + started.cumsum(axis=0) - by_morning
        if taking is not releases:
            worked.taken[:, parts:] = by_lots[:, parts:]
        taken = self._taken + (worked.taken + sales).cumsum(axis=0)
        self._in_process, self._taken = in_process[-1] - received[-1], taken[-1]
        self._open_lots = self._open_lots - np.bincount(worked.throughput.finished["part"], None, parts)
        return Stretch(
            supplied=supplied,
            claimed_before=claimed[:-1],
            claimed_by_sales=claimed_by_sales,
            claimed=claimed[1:],
            taken=taken,
            ends_raw_cycle=ends_raw_cycle,
            lots_taking_raw=taking,
            in_process=in_process,
            position=self._reorder_points + above,
            supplied_before_lot=worked.supplied_before_lot,
            held_up_days=worked.held_up_days,
            throughput=worked.throughput,
        )

    def _work(
        self, first_day: int, releases: Ints, claimed: Floats, supplied: Floats, waits_for: Flags, floor: Floor
    ) -> _Worked:
        """Starts lots as their material comes, runs the floor, and shelves what it finishes."""
        from .compiled.picking import pick, shelve

        network, lots, resumed = self._network, releases.sum(axis=0), len(self._resumed)
        # The compiled loops check no bounds, so there is room for every claim to stay open, and every lot to start.
        room = self._open_claims + int(lots @ (self._parts["end_input"] - self._parts["first_input"])) + 1
        if room > len(self._claims):
            self._claims = joined(_CLAIM, self._claims, np.zeros(room, _CLAIM))
        started = np.zeros(resumed + self._open_claims + int(lots.sum()), LOT)
        started[:resumed], self._resumed = self._resumed, self._resumed[:0]
        before, taken = np.empty(int(self._open_lots.sum())), np.zeros(claimed.shape)
        held_up_days, pieces = np.zeros(network.stocks), []
        layout = network.release_order, self._inputs, self._parts, waits_for
        # What one day finishes decides the next day's starts only where parts are made of parts.
        step, given, picked, shelved = 1 if network.depth > 1 else len(releases), 0, resumed, 0
        for row in range(0, len(releases), step):
            day, rows = first_day + row, slice(row, row + step)
            supplied[rows, : network.parts] = self._supplied
            stocks = claimed[rows], supplied[rows], self._claims, self._open_claims, taken[rows], held_up_days
            more, self._open_claims = pick(day, releases[rows], *layout, *stocks, started[picked:])
            pieces.append(floor.run(day, step, started[given : picked + more]))
            shelve(pieces[-1].finished, self._supplied, before[shelved:])
            given, picked, shelved = picked + more, picked + more, shelved + len(pieces[-1].finished)
        return _Worked(started[:picked], taken, held_up_days, before[:shelved], _together(pieces))


def _by_day(lots: Records, when: str, first_day: int, shape: tuple[int, int]) -> Floats:
    """Units by day and part."""
    cell = (lots[when] - first_day) * shape[1] + lots["part"]
    return np.bincount(cell, lots["quantity"], shape[0] * shape[1]).reshape(shape).astype(float, copy=False)


def _together(pieces: list[Throughput]) -> Throughput:
    finished, arrived, produced, waited, waits = zip(*pieces, strict=True)
    return Throughput(
        joined(LOT, *finished), np.vstack(arrived), np.vstack(produced), np.sum(waited, axis=0), np.sum(waits, axis=0)
    )
