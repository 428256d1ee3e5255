"""Sets the simulator's lead times beside the work orders', and slows a simulation that is faster than the plant."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...data.shop import Shop, ShopArrays
from ...data.vectors import Flags, Floats, Ints
from ...data.work_orders.record import FEWEST_FINISHED, WorkOrders
from ..planning.length import Stream, sized
from ..planning.options import PlanOptions
from ..simulation.floors import EarlyMachinesFloor, Floor, MachinesFloor, PacedFloor, find_floor
from ..simulation.network import Network
from ..simulation.outcome import Estimate, stacked
from ..simulation.overload import lacking_hours
from ..simulation.trial import Trial, planned_days
from .censoring import completed_days
from .figures import LeadTimes, PartLeadTime
from .places import order_places, part_rows

WAIT = "extra_wait_days"
# As shares of a full run. A mean lead time settles long before a service level, unless a station is nearly full.
_SHORT_RUN, _LONG_RUN, _WIDEST_INTERVAL = 0.25, 3.0, 0.05
_AMPLE_DAYS = 1e4  # of demand, so that no lot waits for a component
_MOST_FITS, _DECIMALS = 4, 2
_STANDARD_ERRORS = 2.0
# Orders of one busy month are late together, and dates are whole days, so no number of orders makes a gap exact.
_LEAST_MARGIN_SHARE, _LEAST_PART_ERROR_DAYS = 0.02, 0.25
_MOST_DOUBTFUL, _LEAST_SHARE_OF_THE_GAP = 3, 0.1


class CalibratedShop(NamedTuple):
    shop: Shop  # with any extra wait
    figures: LeadTimes | None


@dataclass(frozen=True, eq=False)
class _Orders:
    """The recent orders of parts with demand."""

    part: Ints
    days: Floats  # for an open order, as expected
    is_open: Flags
    counts: Ints  # by part

    @property
    def by_part(self) -> Floats:
        return np.bincount(self.part, self.days, len(self.counts)) / np.maximum(self.counts, 1)


class _Run(NamedTuple):
    by_part: Floats
    mean: Estimate  # over the orders
    queue_days: Floats  # by station: an order's mean wait there beyond the planned lead time


class _Fit(NamedTuple):
    waits: Floats  # by station
    run: _Run


def calibrate(shop: Shop, options: PlanOptions) -> CalibratedShop:
    if shop.work_orders is None:
        return CalibratedShop(shop, None)
    orders = _recent_orders(shop, shop.work_orders)
    figures = _no_figures(orders, WAIT in shop.stations)
    if (~orders.is_open).sum() < FEWEST_FINISHED:
        return CalibratedShop(shop, figures)
    lots, floor = _lots_run(shop, shop.work_orders), find_floor(options.floor, shop.arrays)
    lacking = lacking_hours(shop.arrays, lots, floor)
    plant = _Plant(shop.arrays, lots, PacedFloor if lacking else floor, orders, options)
    plain = plant.run()
    if plain.mean.half_width > _WIDEST_INTERVAL * plain.mean.mean:
        plant = replace(plant, length=_LONG_RUN)
        plain = plant.run()
    actual, simulated, margin = float(orders.days.mean()), float(plain.mean.mean), _margin(orders, plain)
    figures.update(actual=actual, finished_only=float(orders.days[~orders.is_open].mean()), simulated=simulated)
    figures.update(margin=margin, simulated_half_width=float(plain.mean.half_width))
    figures.update(parts=_by_part(shop.arrays, orders, plain, None))
    if lacking:
        figures.update(verdict="overloaded", doubtful_stations=list(lacking))
    elif simulated - actual > margin:
        early, doubtful = _why_faster(plant, plain, margin)
        figures.update(verdict="faster", with_early_starts=early, doubtful_stations=doubtful)
    else:
        is_slower = actual - simulated > margin
        figures.update(verdict="slower" if is_slower else "agree")
        if not figures["wait_is_given"] and (fit := plant.fit(plain, is_slower)).waits.any():
            return _with_waits(shop, figures, fit, _by_part(shop.arrays, orders, plain, fit.run))
    return CalibratedShop(shop, figures)


def _with_waits(shop: Shop, figures: LeadTimes, fit: _Fit, parts: list[PartLeadTime]) -> CalibratedShop:
    """They go into the tables too, from which later stages assemble the shop again."""
    shared = float(fit.waits.min())
    own = {shop.station_names[at]: float(fit.waits[at]) for at in np.flatnonzero(fit.waits > shared)}
    figures.update(
        verdict="slower", fitted=float(fit.run.mean.mean), wait_days=shared, station_wait_days=own, parts=parts
    )
    tables = shop.tables() | {"stations": shop.stations.assign(**{WAIT: fit.waits})}
    return CalibratedShop(replace(shop, arrays=_waiting(shop.arrays, fit.waits), _tables=tables), figures)


def _recent_orders(shop: Shop, orders: WorkOrders) -> _Orders:
    part = order_places(shop, orders)
    used = orders.is_recent & (part >= 0)
    days = completed_days(orders.days[used], orders.is_open[used]) if used.any() else np.zeros(0)
    return _Orders(part[used], days, orders.is_open[used], np.bincount(part[used], None, len(shop.arrays.parts)))


def _lots_run(shop: Shop, orders: WorkOrders) -> Floats:
    """Those of the orders, which may be older than `current_lot`. An unknown lot lasts as long as the others do."""
    arrays, usual = shop.arrays, orders.usual_lots[part_rows(shop)]
    lots = np.where(np.isnan(usual), arrays.current_lot, usual)
    alike = np.ceil(np.nanmedian(lots / arrays.demand_mean) * arrays.demand_mean)
    return np.where(np.isnan(lots), np.clip(alike, arrays.min_lot, arrays.max_lot), lots)


def _waiting(shop: ShopArrays, waits: Floats) -> ShopArrays:
    return replace(shop, move_days=shop.move_days + waits[shop.visit_station])


@dataclass(frozen=True, eq=False)
class _Plant:
    """The shop as it ran the orders."""

    shop: ShopArrays
    lots: Floats
    floor: type[Floor]
    orders: _Orders
    options: PlanOptions
    length: float = _SHORT_RUN

    def run(self, waits: Floats | None = None) -> _Run:
        shop = self.shop if waits is None else _waiting(self.shop, waits)
        trial = Trial(self.lots, shop.baseline()[1], _AMPLE_DAYS * shop.demand_mean, floor=self.floor)
        experiment, runner, *_ = sized(Network(shop), [trial], self.options, Stream.CHOICE, self.length)
        (tallies,) = runner.tallies(experiment, [trial], "comparing with the work orders", keep_needs=False)
        sums = stacked([each.periods[0] for each in tallies])
        # Work orders have dates and no times, so the simulated lead times are counted in dates too.
        days, lots = sums["demands_waited"], sums["received"]
        unseen = lots.sum(axis=0) == 0
        days, lots = days + unseen * np.floor(planned_days(shop, trial)), lots + unseen
        weights = self.orders.counts / lots.sum(axis=0)
        beyond = np.nan_to_num(Estimate(sums["waited"], sums["waits"]).mean) - trial.planned_lead_time_days
        visits = shop.sum_by_station(self.orders.counts[shop.visit_part] / len(self.orders.part))
        return _Run(Estimate(days, lots).mean, Estimate(days @ weights, lots @ weights), beyond * visits)

    def fit(self, plain: _Run, is_slower: bool) -> _Fit:
        """A lot moves on by whole days, so waits do not simply add up. Each run corrects them, and the closest wins."""
        from .waits import Routes  # SciPy's optimisers are slow to import

        seen, fits = self.orders.counts > 0, [_Fit(np.zeros(len(self.shop.stations)), plain)]
        actual, errors = self.orders.by_part[seen], _part_errors(self.orders)[seen]
        routes = Routes.of(self.shop, seen, errors)
        stations = routes.slow_stations(actual - plain.by_part[seen])
        for _ in range(_MOST_FITS if is_slower or stations else 0):
            gaps = actual - fits[-1].run.by_part[seen] + routes.visits @ fits[-1].waits
            waits = routes.waits(gaps, stations).round(_DECIMALS)
            if any((waits == earlier.waits).all() for earlier in fits):
                break
            fits.append(_Fit(waits, self.run(waits)))
        return min(fits, key=lambda fit: float(np.linalg.norm((actual - fit.run.by_part[seen]) / errors)))


def _part_errors(orders: _Orders) -> Floats:
    """Most parts have few orders, so all are taken to scatter by the same share of their mean."""
    means = orders.by_part + 1  # an order may take no days at all
    shares = (orders.days + 1) / means[orders.part] - 1
    scatter = np.sqrt(shares @ shares / max(len(shares) - np.count_nonzero(orders.counts), 1))
    sampling = scatter * means.mean() / np.sqrt(np.maximum(orders.counts, 1))
    return np.hypot(sampling, _LEAST_PART_ERROR_DAYS)


def _margin(orders: _Orders, run: _Run) -> float:
    scatter = min(np.std(orders.days, ddof=1), np.std(orders.days - run.by_part[orders.part], ddof=1))
    error = scatter / np.sqrt((~orders.is_open).sum())
    return float(max(_STANDARD_ERRORS * error, _LEAST_MARGIN_SHARE * run.mean.mean))


def _why_faster(plant: _Plant, run: _Run, margin: float) -> tuple[float | None, list[str]]:
    """The mean lead time with early starts, and the stations whose queues account for what is then left of the gap.

    Starting early is for the plant to confirm: to assume it wrongly would cost service.
    """
    early = replace(plant, floor=EarlyMachinesFloor).run() if plant.floor is MachinesFloor else None
    run = early or run
    gap = float(run.mean.mean - plant.orders.days.mean())
    worst = np.argsort(-run.queue_days, kind="stable")[:_MOST_DOUBTFUL] if gap > margin else []
    doubtful = [plant.shop.stations[at] for at in worst if run.queue_days[at] > _LEAST_SHARE_OF_THE_GAP * gap]
    return early and float(early.mean.mean), doubtful


def _by_part(shop: ShopArrays, orders: _Orders, plain: _Run, fitted: _Run | None) -> list[PartLeadTime]:
    actual = orders.by_part
    return [
        PartLeadTime(
            part=shop.parts[at],
            orders=int(orders.counts[at]),
            actual=float(actual[at]),
            simulated=float(plain.by_part[at]),
            fitted=fitted and float(fitted.by_part[at]),
        )
        for at in np.flatnonzero(orders.counts)
    ]


def _no_figures(orders: _Orders, wait_is_given: bool) -> LeadTimes:
    return LeadTimes(
        verdict="too_few",
        orders=len(orders.part),
        open_orders=int(orders.is_open.sum()),
        actual=None,
        finished_only=None,
        simulated=None,
        simulated_half_width=None,
        margin=None,
        fitted=None,
        with_early_starts=None,
        wait_is_given=wait_is_given,
        wait_days=0.0,
        station_wait_days={},
        doubtful_stations=[],
        parts=[],
    )
