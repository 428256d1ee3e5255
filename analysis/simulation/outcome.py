"""A trial's figures, from the sums of its replications."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from ...data.vectors import Floats
from ...model.costs import STOCKS, PartUsage, part_costs
from .network import Network
from .tally import Sums, Tally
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

    def at(self, columns: np.ndarray | slice) -> Estimate:
        return Estimate(self.amounts[:, columns], self._weights[:, columns])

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
    materials: dict[str, Estimate]  # the bought materials of a bill, with the figures that a part's raw stock has
    stations: dict[str, Estimate]
    sold_fill_rate: Estimate  # by item sold; NaN for a part, which has its own figures
    watched: Floats | None = None  # by day: the watched part's net stock after demand, and its position after releases
    periods: tuple[Outcome, ...] = ()  # if the experiment has any

    def mean_service(self) -> dict[str, float]:
        """Each measure of service, averaged over the stocks for which it could be measured."""
        tables = [self.parts, self.materials]
        means = {name: [table[name].mean for table in tables if name in table] for name in SERVICE}
        return {name: float(pd.Series(np.concatenate(each)).mean()) for name, each in means.items()}


def saving(before: Outcome, after: Outcome) -> Estimate:
    """Money a day. The outcomes must be of one experiment, so that their replications pair off."""
    return Estimate(before.cost["total"].amounts - after.cost["total"].amounts)


def outcome_of(
    experiment: Experiment, trial: Trial, tallies: Sequence[Tally], more: Mapping[str, Floats] | None = None
) -> Outcome:
    """`more` is added to each replication's sums."""
    network, p95 = experiment.network, np.array([each.lead_time_p95 for each in tallies])
    sums = stacked([Sums.of([*each.periods, Sums(more or {})]) for each in tallies])
    whole = _figures(network, trial, sums, experiment.days)
    periods = [
        _figures(network, trial, stacked([each.periods[at] for each in tallies]), end - first)
        for at, (first, end) in enumerate(pairwise((0, *experiment.periods, experiment.days)))
        if experiment.periods
    ]
    return replace(
        whole,
        parts=whole.parts | {"lead_time_p95_days": Estimate(np.nan_to_num(p95), 1.0 - np.isnan(p95))},
        watched=np.vstack(tallies[0].watched) if tallies[0].watched else None,
        periods=tuple(periods),
    )


def _figures(network: Network, trial: Trial, sums: dict[str, Floats], days: int) -> Outcome:
    shop, own, bought = network.shop, slice(network.parts), slice(network.parts, None)
    raw = {
        "raw_fill_rate": Estimate(sums["raw_served"], sums["raw_demand"]),
        "raw_cycle_service": Estimate(sums["raw_lasted"], sums["raw_cycles"]),
        "raw_units": Estimate(sums["raw_unit_days"] / days),
        "raw_held_up_lots": Estimate(sums["held_up_days"][:, bought] / days),
    }
    # What a lot made to order leaves over is not the plan's stock, and its customer expects to wait.
    usage = PartUsage(
        raw_units=raw["raw_units"].amounts[:, own],
        finished_units=sums["finished_unit_days"] / days * ~shop.made_to_order,
        work_in_process_units=(in_process := sums["in_process_unit_days"] / days),
        lots_per_day=(lots_per_day := sums["started"] / days),
        backorder_units=(backorders := sums["backorder_unit_days"] / days * ~shop.made_to_order),
    )
    by_part, overtime = part_costs(shop, usage), sums["overtime_cost"] / days
    by_material = raw["raw_units"].amounts[:, bought] * network.materials.holding_cost
    totals = {name: each.sum(axis=1) for name, each in (by_part | {"overtime": overtime}).items()}
    totals["raw_material"] = totals["raw_material"] + by_material.sum(axis=1)
    totals = {name: totals[name] for name in (*STOCKS, "overtime", *totals)}  # the order of `Cost`
    totals["total"] = np.sum(list(totals.values()), axis=0)
    parts = {
        "lead_time_days": Estimate(sums["lead_time"], sums["received"]),
        "material_wait_days": Estimate(sums["material_wait"], sums["received"]),
        "fill_rate": Estimate(sums["served"], sums["demand"]),
        "cycle_service": Estimate(sums["lasted"], sums["cycles"]),
        **{name: each.at(own) for name, each in raw.items()},
        "held_up_lots": Estimate(sums["held_up_days"][:, own] / days),  # waiting for this part last of all, on average
        "work_in_process_units": Estimate(in_process),
        "finished_units": Estimate(usage.finished_units),
        "backorder_units": Estimate(backorders),
        "lots_per_day": Estimate(lots_per_day),
        "lots_per_day_variance": Estimate(_variance(sums, "started", days)),
    }
    stations = {
        "planned_lead_time_days": Estimate(sums["waited"], sums["waits"]),
        "workload_hours": Estimate(sums["arrived"] / days),
        "workload_std_hours": Estimate(np.sqrt(_variance(sums, "arrived", days))),
        "production_hours": Estimate(sums["produced"] / days),
        "production_std_hours": Estimate(np.sqrt(_variance(sums, "produced", days))),
        "overtime_hours": Estimate(sums["overtime"] / days),
        "overtime_cost_per_day": Estimate(overtime),
    }
    nothing = np.zeros((len(overtime), len(network.sold_part)))
    return Outcome(
        trial,
        cost={name: Estimate(each) for name, each in totals.items()},
        part_costs={name: Estimate(each) for name, each in by_part.items()},
        parts=parts,
        materials={name: each.at(bought) for name, each in raw.items()} | {"raw_material": Estimate(by_material)},
        stations=stations,
        sold_fill_rate=Estimate(
            *(sums.get(name, nothing) * (network.sold_part < 0) for name in ("sold_served", "sold_demand"))
        ),
    )


def stacked(sums: Sequence[Sums]) -> dict[str, Floats]:
    """Each sum with a row for each replication."""
    return {name: np.array([each[name] for each in sums]) for name in sums[0]}


def _variance(sums: dict[str, Floats], name: str, days: int) -> Floats:
    return np.maximum(sums[f"{name}_squared"] - sums[name] ** 2 / days, 0) / max(days - 1, 1)


def _ratio(top: np.ndarray, bottom: np.ndarray) -> Floats:
    return np.divide(top, bottom, out=np.full(np.shape(top), np.nan), where=bottom > 0)
