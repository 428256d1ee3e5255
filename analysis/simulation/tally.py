"""What a replication measures. It keeps only sums and histograms, so memory does not grow with the days."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...data.vectors import Flags, Floats
from .histogram import Histogram
from .network import Network
from .records import ROUNDING
from .stockroom import Stretch


class Sums(dict[str, Floats]):
    """By part, by raw stock, by item sold or by station, as each name has it."""

    def add(self, **amounts: np.ndarray) -> None:
        """An amount by day is summed over the days."""
        for name, amount in amounts.items():
            self[name] = self.get(name, 0.0) + (amount.sum(axis=0) if amount.ndim == 2 else amount)

    @classmethod
    def of(cls, several: Iterable[Sums]) -> Sums:
        total = cls()
        for each in several:
            total.add(**each)
        return total


class Needs(NamedTuple):
    """The least reorder point with which there would have been no backorder. It tells of every reorder point."""

    by_lot: Histogram  # just before a lot came
    by_day: Histogram  # after a day's demand


class Tally:
    def __init__(self, network: Network, lead_days: Floats, keep_needs: bool) -> None:
        """`lead_days` are as planned, and only place the histograms' bins."""
        shop = network.shop
        self.periods: list[Sums] = []
        self.watched: list[Floats] = []  # net stock and inventory position, by day
        self.lead_time_p95 = np.full(network.parts, np.nan)
        self.needs, self._log_lead_times = None, None
        if keep_needs:
            # Around the demand of a lead time, in bins of a twentieth of its deviation with the undershoot.
            spread = np.sqrt(shop.demand_std**2 * (lead_days + 1) + shop.demand_mean**2)
            self.needs = Needs(*(Histogram(shop.demand_mean * lead_days, spread, step=0.05, reach=1e3) for _ in "ab"))
        else:
            # Bins 0.7% wide at the planned lead time, out to 1/50 of it and 50 times it.
            self._log_lead_times = Histogram(_log(lead_days), np.ones(len(lead_days)), step=0.007, reach=math.log(50))

    def close(self) -> None:
        if self._log_lead_times:
            self.lead_time_p95, self._log_lead_times = np.exp(self._log_lead_times.quantile(0.95)), None

    def count(
        self, network: Network, first_day: int, demand: Floats, counts: Flags, days: Stretch, reorder_points: Floats
    ) -> None:
        """`counts` says by day and item sold whether its demand counts towards service."""
        by_part = np.repeat(counts.any(axis=1, keepdims=True), network.parts, axis=1)
        by_part[:, network.sold_part[network.sold_part >= 0]] = counts[:, network.sold_part >= 0]
        by_part &= ~network.shop.made_to_order
        by_material = np.repeat(counts.any(axis=1, keepdims=True), len(network.materials.names), axis=1)
        self._count_days(network, by_part, days, reorder_points)
        self._count_lots(first_day, by_part, days, reorder_points)
        self._count_raw(network.parts, np.hstack([by_part, by_material]) & network.keeps_raw, days)
        self._count_orders(network, demand * counts, days)
        self._count_hours(network, days)

    def _count_days(self, network: Network, counts: Flags, days: Stretch, reorder_points: Floats) -> None:
        supplied, before, claimed, taken = (
            table[:, : network.parts] for table in (days.supplied, days.claimed_before, days.claimed, days.taken)
        )
        asked, lots = (claimed - before) * counts, days.lots_taking_raw
        self.periods[-1].add(
            demand=asked,
            served=np.clip(supplied - before, 0, asked),
            finished_unit_days=np.maximum(supplied - taken, 0),
            backorder_unit_days=np.maximum(claimed - supplied, 0),
            in_process_unit_days=days.in_process,
            started=lots,
            started_squared=lots**2,
            release_days=lots > 0,
            held_up_days=days.held_up_days,
        )
        if self.needs:
            part = np.tile(np.arange(network.parts), len(claimed))
            self.needs.by_day.add(part, (reorder_points + claimed - supplied).ravel())

    def _count_lots(self, first_day: int, counts: Flags, days: Stretch, reorder_points: Floats) -> None:
        part, units, released, started, day, time = (
            days.throughput.finished[name].copy()
            for name in ("part", "quantity", "released", "started", "finished", "time")
        )
        row, supplied, rest_of_day = day - first_day, days.supplied_before_lot, day + 1 - time
        counted, claimed = counts[row, part], days.claimed[row, part]
        by_lot = {
            "received": None,
            "cycles": counted,
            "lasted": counted & (claimed * (1 - ROUNDING) <= supplied),
            "lead_time": time - released,
            "material_wait": started - released,
            "demands_waited": day - released,
            "demands_waited_squared": (day - released) ** 2,
            # The days were counted as if each lot came at midnight.
            "finished_unit_days": np.clip(supplied + units - days.taken[row, part], 0, units) * rest_of_day,
            "backorder_unit_days": -np.clip(claimed - supplied, 0, units) * rest_of_day,
            "in_process_unit_days": -units * rest_of_day,
            "rest_of_day": rest_of_day,
        }
        self.periods[-1].add(**{name: np.bincount(part, each, counts.shape[1]) for name, each in by_lot.items()})
        if self._log_lead_times:
            self._log_lead_times.add(part, _log(time - released))
        if self.needs:
            self.needs.by_lot.add(part, reorder_points[part] + claimed - supplied)

    def _count_raw(self, parts: int, counts: Flags, days: Stretch) -> None:
        supplied, before, claimed, taken = (
            table[:, parts:] for table in (days.supplied, days.claimed_before, days.claimed, days.taken)
        )
        asked, cycles = (claimed - before) * counts, days.ends_raw_cycle & counts
        self.periods[-1].add(
            raw_demand=asked,
            raw_served=np.clip(supplied - before, 0, asked),
            raw_unit_days=np.where(np.isfinite(supplied), np.maximum(supplied - taken, 0), 0),
            raw_cycles=cycles,
            raw_lasted=cycles & (claimed * (1 - ROUNDING) <= supplied),
        )

    def _count_orders(self, network: Network, asked: Floats, days: Stretch) -> None:
        """Of the items that are sold without a finished stock. Each is as short as its scarcest stock."""
        if (network.sold_part >= 0).all():
            return
        wanted, there = days.claimed_by_sales - days.claimed_before, np.maximum(days.supplied - days.claimed_before, 0)
        shares = np.divide(there, wanted, out=np.ones(wanted.shape), where=wanted > there)
        first = np.searchsorted(network.sales.taker, np.arange(asked.shape[1]))
        least = np.minimum.reduceat(shares[:, network.sales.stock], first, axis=1)
        self.periods[-1].add(sold_demand=asked, sold_served=asked * least)

    def _count_hours(self, network: Network, days: Stretch) -> None:
        shop, floor = network.shop, days.throughput
        thresholds = shop.capacity_hours[shop.tier_station] + shop.tier_above_hours
        above = np.maximum(floor.produced_hours[:, shop.tier_station] - thresholds, 0).sum(axis=0)
        self.periods[-1].add(
            arrived=floor.arrived_hours,
            arrived_squared=floor.arrived_hours**2,
            produced=floor.produced_hours,
            produced_squared=floor.produced_hours**2,
            overtime=np.maximum(floor.produced_hours - shop.capacity_hours, 0),
            overtime_cost=shop.sum_tiers(shop.tier_rate_increase * above),
            waited=floor.waited_days,
            waits=floor.waits,
        )


def _log(days: Floats) -> Floats:
    return np.log(np.maximum(days, np.finfo(float).tiny))
