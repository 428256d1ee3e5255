"""A run's figures for the whole shop, as the result holds them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ...model.assembly import Assembly
from ...model.equations import work_in_process_cost
from ...model.evaluation import Cost, plain
from ...model.state import State
from ..simulation.goals import Goals, allowed_risk
from ..simulation.network import Network
from ..simulation.outcome import SERVICE, Estimate, Outcome
from ..simulation.trial import Trial, planned_days
from .result import Figures, WatchedPart

STOCKS = ("raw_units", "work_in_process_units", "finished_units")
_WATCHED_LOTS, _LEAST_WATCHED_DAYS, _MOST_WATCHED_DAYS = 20, 60, 500  # enough to see the pattern, and each lot


def cost_in(outcome: Outcome) -> Cost:
    return Cost(**{name: float(each.mean) for name, each in outcome.cost.items()})


def finished_service(shop: ShopArrays, outcome: Outcome) -> Estimate:
    """By the measure of each part's own target."""
    by_cycle, cycles, units = np.isnan(shop.finished_fill_rate), *map(outcome.parts.__getitem__, SERVICE[:2])
    return Estimate(
        np.where(by_cycle, cycles.amounts, units.amounts), np.where(by_cycle, cycles.weights, units.weights)
    )


def sold_service(network: Network, outcome: Outcome) -> Floats:
    """By item sold."""
    service, is_part = outcome.sold_fill_rate.mean, network.sold_part >= 0
    service[is_part] = finished_service(network.shop, outcome).mean[network.sold_part[is_part]]
    return service


def service_in(goals: Goals, outcome: Outcome) -> Figures:
    """Means over what could be measured. `finished` is that of the items sold."""
    finished, allowed = sold_service(goals.network, outcome), allowed_risk(goals.network.sold)
    against_target = {"finished": _mean(finished), "finished_target": 1 - _mean(allowed[~np.isnan(finished)])}
    return plain(against_target | outcome.mean_service() | {"raw_target": 1 - goals.raw_risk})


def _mean(values: Floats) -> float:
    return float(pd.Series(values).mean())


def stock_value(network: Network, outcome: Outcome) -> Estimate:
    """By part and then by bought material, valued as `max_stock_value` is. NaN without the unit costs."""
    shop, (raw, in_process, finished) = network.shop, (outcome.parts[name].amounts for name in STOCKS)
    in_process = work_in_process_cost(shop.raw_cost * shop.start_factor, shop.unit_cost, in_process, np.ones(1))
    bought = outcome.materials["raw_units"].amounts * network.materials.unit_value
    return Estimate(np.hstack([shop.raw_cost * raw + in_process + shop.unit_cost * finished, bought]))


def totals_in(network: Network, outcome: Outcome) -> Figures:
    lead_times = pd.Series(outcome.parts["lead_time_days"].mean)
    units = {name: outcome.parts[name].mean.sum() for name in STOCKS}
    units["raw_units"] += outcome.materials["raw_units"].mean.sum()
    return plain(
        {
            "mean_lead_time_days": lead_times.mean(),
            "longest_lead_time_days": lead_times.max(),
            **units,
            "stock_value": stock_value(network, outcome).mean.sum(),
            "overtime_hours": outcome.stations["overtime_hours"].mean.sum(),
            "cost_half_width": outcome.cost["total"].half_width,
        }
    )


def cap_usage(assembly: Assembly, network: Network, outcome: Outcome) -> tuple[Floats, Floats]:
    """By cap: the simulated use, and its half-width."""
    usage, half_width = np.zeros((2, len(assembly.caps.limits)))
    for cap in assembly.caps.each:
        if cap.kind.figure == "stock_value":
            used = stock_value(network, outcome)
        else:
            used = getattr(outcome, cap.kind.rows)[cap.kind.figure].at(cap.members)
        used = Estimate(used.amounts.sum(axis=1, keepdims=True)) if cap.is_total else used
        usage[cap.place], half_width[cap.place] = used.mean, used.half_width
    return usage, half_width


def part_to_watch(shop: ShopArrays, state: State) -> int | None:
    """The one whose finished stock costs most, among the steadier half. A very lumpy part's picture is a flat line."""
    if not len(state.lots):
        return None
    variation = shop.demand_std / shop.demand_mean
    steadier = variation <= np.median(variation)
    return int(np.where(steadier, state.parts.costs["finished_goods"], -np.inf).argmax())


def watched_days(shop: ShopArrays, part: int | None, outcome: Outcome) -> WatchedPart | None:
    if part is None or outcome.watched is None:
        return None
    trial: Trial = outcome.trial
    days = max(_WATCHED_LOTS * trial.lots[part] / shop.demand_mean[part], planned_days(shop, trial)[part])
    net, position = outcome.watched[: int(np.clip(days, _LEAST_WATCHED_DAYS, _MOST_WATCHED_DAYS))].round(3).T + 0.0
    return {
        "part": shop.parts[part],
        "lot_size": float(trial.lots[part]),
        "reorder_point": float(np.asarray(trial.reorder_points)[part]),
        "net_stock": net.tolist(),
        "inventory_position": position.tolist(),
    }
