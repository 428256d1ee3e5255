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


class Stockroom:
    def __init__(self, network: Network, trial: Trial, first_day: int, above_reorder_point: Floats) -> None:
        self._network, self._first_visits, inputs = network, first_visits(network.shop), network.inputs
        self._inputs = records_of(_INPUT, len(inputs.stock), stock=inputs.stock, quantity=inputs.quantity)
        self._first_input = np.searchsorted(inputs.taker, np.arange(network.parts + 1))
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
        self._above = above[-1]
        if (taking := floor.lots_taking_raw(releases)) is not releases:
            by_lots[:, parts:] = network.drawn(network.inputs, taking * self._lots)[:, parts:]
        self._open_lots = self._open_lots + releases.sum(axis=0)
        check_open_lots(network.shop, self._open_lots)
        running = np.vstack([self._claimed, sales + by_lots]).cumsum(axis=0)
        claimed_by_sales, self._claimed = running[:-1] + sales, running[-1]
        raw, ends_raw_cycle = self._purchasing.supply(first_day, running[:-1, parts:], self._raw_levels)

        supplied = np.hstack([np.empty((days, parts)), raw])
        waits_for = np.append(~network.shop.made_to_order, np.full(raw.shape[1], waits_for_raw))
        taken, held_up_days, opening = np.zeros(sales.shape), np.zeros(network.stocks), self._supplied.copy()
        # What one day finishes decides the next day's starts only where parts are made of parts.
        step, pieces = 1 if network.depth > 1 else days, []
        for row in range(0, days, step):
            rows = slice(row, row + step)
            supplied[rows, :parts] = self._supplied
            tables = claimed_by_sales[rows].copy(), supplied[rows], taken[rows], held_up_days
            starting = self._pick(first_day + row, releases[rows], waits_for, *tables)
            throughput = floor.run(first_day + row, step, starting)
            pieces.append((starting, throughput, self._shelve(throughput.finished)))
        starts, throughputs, supplied_before_lot = zip(*pieces, strict=True)
        throughput = _together(throughputs)

        received = _by_day(throughput.finished, "finished", first_day, (days, parts))
        by_morning = received.cumsum(axis=0) - received
        supplied[:, :parts] = opening + by_morning
        started = _by_day(joined(LOT, *starts), "started", first_day, (days, parts))
        in_process = self._in_process + started.cumsum(axis=0) - by_morning
        self._in_process = in_process[-1] - received[-1]
        self._open_lots = self._open_lots - np.bincount(throughput.finished["part"], None, parts)
        if taking is not releases:
            taken[:, parts:] = by_lots[:, parts:]
        taken = self._taken + (taken + sales).cumsum(axis=0)
        self._taken = taken[-1]
        return Stretch(
            supplied,
            running[:-1],
            claimed_by_sales,
            running[1:],
            taken,
            ends_raw_cycle,
            taking,
            in_process,
            self._reorder_points + above,
            np.concatenate(supplied_before_lot),
            held_up_days,
            throughput,
        )

    def _pick(
        self,
        first_day: int,
        releases: Ints,
        waits_for: Flags,
        claimed: Floats,
        supplied: Floats,
        taken: Floats,
        held_up_days: Floats,
    ) -> Records:
        """The lots that start. The compiled loop checks no bounds, so there is room for every claim to stay open."""
        from .compiled.picking import pick

        lots = releases.sum(axis=0)
        room = self._open_claims + int(lots @ np.diff(self._first_input)) + 1
        if room > len(self._claims):
            self._claims = joined(_CLAIM, self._claims, np.zeros(room, _CLAIM))
        starting = np.zeros(self._open_claims + int(lots.sum()), LOT)
        wanted = releases, self._lots, self._network.release_order, self._inputs, self._first_input, waits_for
        stocks = claimed, supplied, self._claims, self._open_claims, taken, held_up_days
        started, self._open_claims = pick(first_day, *wanted, *stocks, starting)
        starting = starting[:started]
        starting["visit"] = self._first_visits[starting["part"]]
        if len(self._resumed):
            starting, self._resumed = joined(LOT, self._resumed, starting), self._resumed[:0]
        return starting

    def _shelve(self, finished: Records) -> Floats:
        from .compiled.picking import shelve

        before = np.empty(len(finished))
        shelve(finished["part"].copy(), finished["quantity"].copy(), self._supplied, before)
        return before


def _by_day(lots: Records, when: str, first_day: int, shape: tuple[int, int]) -> Floats:
    """Units by day and part."""
    cell = (lots[when] - first_day) * shape[1] + lots["part"]
    return np.bincount(cell, lots["quantity"], shape[0] * shape[1]).reshape(shape).astype(float, copy=False)


def _together(pieces: tuple[Throughput, ...]) -> Throughput:
    finished, arrived, produced, waited, waits = zip(*pieces, strict=True)
    return Throughput(
        joined(LOT, *finished), np.vstack(arrived), np.vstack(produced), np.sum(waited, axis=0), np.sum(waits, axis=0)
    )
