"""A trial's figures, from the sums of its replications."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...data.vectors import Floats
from .replication import Sums, Tally
from .trial import Experiment, Trial

SERVICE = ("cycle_service", "fill_rate", "raw_cycle_service", "raw_fill_rate")


@dataclass(frozen=True, eq=False)
class Estimate:
    """The ratio of two sums over replications, which are the first axis. NaN where nothing was observed.

    A mean of each replication's own ratio would flatter service: one that meets a large order has more lots.
    """

    amounts: Floats
    weights: Floats | float = 1.0

    @property
    def mean(self) -> Floats:
        return _ratio(self.amounts.sum(axis=0), self._weights.sum(axis=0))

    @property
    def half_width(self) -> Floats:
        """Of the 95% Student interval. NaN with fewer than two replications that observed anything."""
        from scipy.special import stdtrit  # slow to import

        weights = self._weights
        seen = (weights > 0).sum(axis=0)
        squares = ((self.amounts - self.mean * weights) ** 2).sum(axis=0)
        error = _ratio(np.sqrt(_ratio(squares * seen, seen - 1)), weights.sum(axis=0))
        return stdtrit(np.maximum(seen - 1, 1), 0.975) * error

    @property
    def _weights(self) -> Floats:
        return np.broadcast_to(self.weights, self.amounts.shape)


@dataclass(frozen=True, eq=False)
class Outcome:
    """Figures by name, in the order of `ShopArrays`. Costs are per day."""

    trial: Trial
    cost: dict[str, Estimate]
    part_costs: dict[str, Estimate]
    parts: dict[str, Estimate]
    stations: dict[str, Estimate]
    watched: Floats | None  # by day: the watched part's net stock after demand, and its position after releases

    def mean_service(self) -> dict[str, float]:
        """Each measure of service, averaged over the parts for which it could be measured."""
        return {name: float(pd.Series(self.parts[name].mean).mean()) for name in SERVICE}


def saving(before: Outcome, after: Outcome) -> Estimate:
    """Money a day. The outcomes must be of one experiment, so that their replications pair off."""
    return Estimate(before.cost["total"].amounts - after.cost["total"].amounts)


def outcome_of(experiment: Experiment, trial: Trial, tallies: Sequence[Tally]) -> Outcome:
    shop, days = experiment.shop, experiment.days
    part, station = stacked([each.by_part for each in tallies]), stacked([each.by_station for each in tallies])
    raw, finished = part["raw_unit_days"] / days, part["finished_unit_days"] / days
    in_process, lots_per_day = trial.lots * part["lot_days"] / days, part["started"] / days
    in_process_cost = (shop.raw_holding_cost * shop.start_factor + shop.finished_holding_cost) / 2
    costs = {
        "raw_material": shop.raw_holding_cost * raw,
        "finished_goods": shop.finished_holding_cost * finished,
        "work_in_process": in_process_cost * in_process,
        "overtime": station["overtime_cost"] / days,
    } | ({"setup": shop.setup_cost * lots_per_day} if shop.setup_cost.any() else {})
    totals = {name: each.sum(axis=1) for name, each in costs.items()}
    totals["total"] = np.sum(list(totals.values()), axis=0)
    parts = {
        "lead_time_days": Estimate(part["lead_time"], part["received"]),
        "lead_time_p95_days": Estimate(np.nan_to_num(part["lead_time_p95"]), np.sign(part["received"])),
        "fill_rate": Estimate(part["served"], part["demand"]),
        "cycle_service": Estimate(part["lasted"], part["cycles"]),
        "raw_fill_rate": Estimate(part["raw_served"], part["raw_demand"]),
        "raw_cycle_service": Estimate(part["raw_lasted"], part["raw_cycles"]),
        "raw_units": Estimate(raw),
        "work_in_process_units": Estimate(in_process),
        "finished_units": Estimate(finished),
        "lots_per_day": Estimate(lots_per_day),
        "lots_per_day_variance": Estimate(_variance(part, "started", days)),
    }
    stations = {
        "planned_lead_time_days": Estimate(station["waited"], station["waits"]),
        "workload_hours": Estimate(station["arrived"] / days),
        "workload_std_hours": Estimate(np.sqrt(_variance(station, "arrived", days))),
        "production_hours": Estimate(station["produced"] / days),
        "production_std_hours": Estimate(np.sqrt(_variance(station, "produced", days))),
        "overtime_hours": Estimate(station["overtime"] / days),
        "overtime_cost_per_day": Estimate(costs["overtime"]),
    }
    watched = np.vstack(tallies[0].watched) if tallies[0].watched else None
    part_costs = {name: Estimate(each) for name, each in costs.items() if name != "overtime"}
    return Outcome(trial, {name: Estimate(each) for name, each in totals.items()}, part_costs, parts, stations, watched)


def stacked(sums: Sequence[Sums]) -> dict[str, Floats]:
    """Each sum with a row for each replication."""
    return {name: np.array([each[name] for each in sums]) for name in sums[0]}


def _variance(sums: dict[str, Floats], name: str, days: int) -> Floats:
    return np.maximum(sums[f"{name}_squared"] - sums[name] ** 2 / days, 0) / max(days - 1, 1)


def _ratio(top: np.ndarray, bottom: np.ndarray) -> Floats:
    return np.divide(top, bottom, out=np.full(np.shape(top), np.nan), where=bottom > 0)
