"""The flow formulation, in which lots are released by demand as it varies. docs/flow.md derives each term."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...data.bill.structure import Bill
from ...data.shop import ShopArrays
from ...data.vectors import Flags, Floats, Ints
from .. import equations as eq
from ..algebra import Algebra, Vector
from ..columns import at_rows
from . import flow_stock
from .base import ComponentStock, Formulation, Links, Named, Stock, Visits
from .flow_bill import Bursts
from .flow_together import Covariance, daily_covariance, drift_covariance

# Of a visit's stay, over τ². Measured, not derived: in simulated shops of steady demand, where alone it matters.
_STAY_VARIANCE = 0.02
_FARTHEST_STEPS = 8  # earlier visits that are looked at, which keeps a long route's model small
_FELT = 0.02  # a link that can change a variance by under half this share is left out
_NEXT_TO_NOTHING = 1e-12  # keeps a logarithm or a quotient finite at zero capacity, load or variance


def rounding_variance(smoothing: Vector, days_between_lots: Vector) -> Vector:
    """What evenly spaced lots of one hour add to production's variance, from f and their spacing.

    With y their product it is f² (coth y - 1/y) / y, for which this stands in without overflow or cancellation.
    """
    return smoothing**2 / ((smoothing * days_between_lots + 1) ** 2 + 8) ** 0.5


def days_between_noisy_lots(demand_mean: Floats, demand_std: Floats, lot: Vector) -> Vector:
    """Lots that come with a large order add no rounding noise: its variance has already counted them."""
    return (lot + 1.5 * demand_std**2 / demand_mean) / demand_mean


def burst_spread(days: Vector, burst_days: Floats) -> Vector:
    """The deviation, in days, of the times at which a station passes on a burst that is `burst_days` of its other work.

    A large burst decays exponentially with τ. A small one waits its turn and is made in one piece.
    """
    return days / (1 + 12**0.5 / burst_days * days)


def share_of_lot_time(machines_at_work: Floats) -> Floats:
    """The share of a lot's own time that adds to τ, which is the stay of its middle hour.

    Its last hour is worked half a lot later, and it leaves no sooner than a whole lot time after its first.
    """
    half_a_lot = 1 / np.maximum(2 * machines_at_work, 1)
    return np.maximum(half_a_lot, 1 - half_a_lot)


def lognormal_hours_above(algebra: Algebra, mean: Vector, variance: Vector, threshold: Vector) -> Vector:
    spread = algebra.log(1 + variance / mean**2) ** 0.5
    score = algebra.log(threshold / mean + _NEXT_TO_NOTHING) / spread
    return mean * algebra.upper_tail(score - spread / 2) - threshold * algebra.upper_tail(score + spread / 2)


class FlowFormulation(Formulation):
    name = "flow"
    smoothing_is_variable = True

    def __init__(self, shop: ShopArrays) -> None:
        super().__init__(shop)
        self._raw = flow_stock.RawStock(shop, *shop.raw_timing(), shop.raw_safety_factor)
        self._finished = flow_stock.FinishedStock(shop)
        self._keeps_raw = ~shop.made_to_order & (shop.bill.has_own_raw if shop.bill else True)
        self._daily, self._drift = daily_covariance(shop), drift_covariance(shop)
        # A lot is released at an adjustment, so at its first station it does not wait half a period for one.
        is_first = (np.diff(shop.visit_part, prepend=-1) > 0) & (shop.days_before_first_visit[shop.visit_part] % 1 == 0)
        self._head_start = is_first / (2 * shop.adjustments_per_day[shop.visit_station])
        self._counted = share_of_lot_time(_run_load(shop) / shop.hours_per_day)
        earlier, later = _pairs_on_a_route(shop)
        self._revisits = _revisit_hours(shop, earlier, later)
        burst_days = _burst_days(shop)[earlier]
        longest = shop.max_lead_time_days[shop.visit_station[earlier]]
        burst_days, together = np.maximum(burst_days, _NEXT_TO_NOTHING), _share_together(shop, self._daily)[later]
        felt = _link_terms(longest, burst_days, together) > _FELT
        self.links = Links(later[felt], earlier[felt])
        self._burst_days, self._together = burst_days[felt], together[felt]

    def link_terms(self, days: Vector) -> Vector:
        return _link_terms(days, self._burst_days, self._together)

    def part_terms(self, algebra: Algebra, visits: Visits) -> Named:
        days = visits.planned_lead_time_days
        counted_hours = at_rows(visits.own, self._counted) * visits.hours
        stay = eq.visit_lead_time(days, counted_hours, self.shop.hours_per_day) - at_rows(visits.own, self._head_start)
        return {"lead_time": stay, "lead_time_variance": _STAY_VARIANCE * days**2}

    def station_terms(self, algebra: Algebra, visits: Visits) -> Named:
        part, f, hours = visits.part, visits.smoothing, visits.hours
        # Both are in lots² a day²: demand itself, smoothed here and upstream, and its rounding to whole lots.
        smoothed = f / (1 + visits.upstream * f**2) ** 0.5 if len(self.links.visit) else f
        by_demand = (part.demand_std**2 * smoothed + (part.demand_drift * part.demand_mean) ** 2) / visits.lot**2
        by_rounding = rounding_variance(f, days_between_noisy_lots(part.demand_mean, part.demand_std, visits.lot))
        if self._revisits is None:
            variance = hours**2 * (by_demand + by_rounding)
        else:
            run, setup, weight = (at_rows(visits.own, each) for each in self._revisits)
            # A setup's dual lengthens every setup at the station, so those of the other visits too.
            revisits = eq.lot_hours(run, setup + weight * (visits.setup_hours - visits.own.setup_hours), visits.lot)
            variance = hours * ((hours + revisits) * by_demand + hours * by_rounding)
        for covariance, factor in (self._daily, smoothed), (self._drift, 1.0):
            if covariance:
                variance = variance + factor * covariance.added_variance(visits.own, visits.setup_hours / visits.lot)
        return {"production_variance": variance}

    def production_variance(self, sums: Named, smoothing: Vector) -> Vector:
        return sums["production_variance"]

    def hours_above(self, algebra: Algebra, mean: Vector, variance: Vector, threshold: Vector) -> Vector:
        return lognormal_hours_above(algebra, mean, variance, threshold)

    def finished_stock(self, algebra: Algebra, part: ShopArrays, lot: Vector, sums: Named) -> Stock:
        stock = self._finished.stock(algebra, part, lot, sums["lead_time"], sums["lead_time_variance"])
        return _only_where(~self.shop.made_to_order, part, stock)

    def raw_stock(self, algebra: Algebra, part: ShopArrays, lot: Vector) -> Stock:
        return _only_where(self._keeps_raw, part, self._raw.stock(algebra, part, lot))

    @cached_property
    def _bursts(self) -> Bursts:
        assert self.shop.bill
        return Bursts(self.shop, self.shop.bill)

    def shared_costs(self, part: ShopArrays, lot: Vector) -> Named:
        return self._bursts.costs(part, lot)

    def shared_value(self, part: ShopArrays, lot: Vector) -> Vector:
        return self._bursts.value(part, lot)

    def component_stock(self, bill: Bill, lots: Floats) -> ComponentStock:
        return self._bursts.component_stock(lots)


def _only_where(is_kept: Flags, part: ShopArrays, stock: Stock) -> Stock:
    if is_kept.all():
        return stock
    kept = at_rows(part, is_kept.astype(float))
    return Stock(
        kept * stock.target, kept * stock.on_hand, None if stock.backorders is None else kept * stock.backorders
    )


def _link_terms(days: Vector, burst_days: Floats, together: Floats) -> Vector:
    """A shock to many parts at once fills the whole queue, so it decays with τ however small each part is."""
    alone = burst_spread(days, burst_days) ** 2
    return 12 * (alone + together * (days**2 - alone) if together.any() else alone)


def _share_together(shop: ShopArrays, covariance: Covariance | None) -> Floats:
    """For each visit, the share of what its demand adds to the station's variance that is owed to other parts."""
    cross = covariance.with_run_hours if covariance else 0 * shop.run_hours
    return cross / np.maximum(cross + shop.demand_std[shop.visit_part] ** 2 * shop.run_hours, _NEXT_TO_NOTHING)


def _pairs_on_a_route(shop: ShopArrays) -> tuple[Ints, Ints]:
    """Each visit with each of the next few of its part."""
    earlier, steps = np.divmod(np.arange(len(shop.visit_part) * _FARTHEST_STEPS), _FARTHEST_STEPS)
    later = earlier + steps + 1
    same_part = np.append(shop.visit_part, np.full(_FARTHEST_STEPS, -1))[later] == shop.visit_part[earlier]
    return earlier[same_part], later[same_part]


def _revisit_hours(shop: ShopArrays, earlier: Ints, later: Ints) -> tuple[Floats, ...] | None:
    """For each visit, the run and setup hours of its part's other visits there, and their number, by correlation.

    Each step in between is taken to delay a burst by τ. Production remembers it for τ too, or for twice that if the
    part is all of the station's work, and so is smoothed on its first pass.
    """
    again = shop.visit_station[earlier] == shop.visit_station[later]
    if not again.any():
        return None
    one, other = np.append(earlier[again], later[again]), np.append(later[again], earlier[again])
    share = shop.demand_mean[shop.visit_part] * shop.run_hours / np.maximum(_run_load(shop), _NEXT_TO_NOTHING)
    correlation = np.exp(-np.abs(one - other) / (1 + share[one] + share[other]))
    columns = shop.run_hours, shop.setup_hours, np.ones(len(share))
    return tuple(np.bincount(one, correlation * each[other], len(each)).astype(float) for each in columns)


def _run_load(shop: ShopArrays) -> Floats:
    """For each visit, its station's hours a day without setups, which no decision changes."""
    return shop.sum_by_station(shop.demand_mean[shop.visit_part] * shop.run_hours)[shop.visit_station]


def _burst_days(shop: ShopArrays) -> Floats:
    """For each visit, the run time of a typical burst of its part, in days of the station's other work.

    Weighted by what they add to the variance, gamma demand's orders average 2 σ² / μ.
    """
    mean, std = shop.demand_mean[shop.visit_part], shop.demand_std[shop.visit_part]
    other_hours = np.maximum(_run_load(shop) - mean * shop.run_hours, _NEXT_TO_NOTHING)
    return 2 * std**2 / mean * shop.run_hours / other_hours
