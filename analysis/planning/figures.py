"""A run's figures, laid out as the result holds them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...data.shop import Shop, ShopArrays
from ...data.vectors import Floats
from ...model.assembly import Assembly
from ...model.equations import work_in_process_cost
from ...model.evaluation import Cost, cost_columns, for_all_parts, plain, utilization
from ...model.state import State
from ..simulation.outcome import SERVICE, Estimate, Outcome
from ..simulation.targets import allowed_risks
from ..simulation.trial import Trial, planned_days
from .result import Figures, Section

_STOCKS = ("raw_units", "work_in_process_units", "finished_units")
_STATION_FIGURES = ("workload_hours", "workload_std_hours", "production_std_hours", "overtime_hours")
_WATCHED_LOTS, _LEAST_WATCHED_DAYS, _MOST_WATCHED_DAYS = 20, 60, 500  # enough to see the pattern, and each lot


def cost_in(outcome: Outcome) -> Cost:
    return Cost(**{name: float(each.mean) for name, each in outcome.cost.items()})


def finished_service(shop: ShopArrays, outcome: Outcome) -> Estimate:
    """By the measure of each part's own target."""
    by_cycle, cycles, units = np.isnan(shop.finished_fill_rate), *map(outcome.parts.__getitem__, SERVICE[:2])
    return Estimate(
        np.where(by_cycle, cycles.amounts, units.amounts), np.where(by_cycle, cycles.weights, units.weights)
    )


def service_in(shop: ShopArrays, outcome: Outcome) -> Figures:
    """Means over the parts whose service could be measured."""
    finished, (allowed, raw_allowed) = finished_service(shop, outcome).mean, allowed_risks(shop)
    measured = ~np.isnan(finished)
    against_target = {"finished": _mean(finished), "finished_target": 1 - _mean(allowed[measured])}
    return plain(against_target | outcome.mean_service() | {"raw_target": 1 - raw_allowed})


def _mean(values: Floats) -> float:
    return float(pd.Series(values).mean())


def stock_value(shop: ShopArrays, outcome: Outcome) -> Estimate:
    """By part, valued as `max_stock_value` is. NaN without the unit costs."""
    raw, in_process, finished = (outcome.parts[name].amounts for name in _STOCKS)
    in_process = work_in_process_cost(shop.raw_cost * shop.start_factor, shop.unit_cost, in_process, np.ones(1))
    return Estimate(shop.raw_cost * raw + in_process + shop.unit_cost * finished)


def totals_in(shop: ShopArrays, outcome: Outcome) -> Figures:
    lead_times = pd.Series(outcome.parts["lead_time_days"].mean)
    return plain(
        {
            "mean_lead_time_days": lead_times.mean(),
            "longest_lead_time_days": lead_times.max(),
            **{name: outcome.parts[name].mean.sum() for name in _STOCKS},
            "stock_value": stock_value(shop, outcome).mean.sum(),
            "overtime_hours": outcome.stations["overtime_hours"].mean.sum(),
            "cost_half_width": outcome.cost["total"].half_width,
        }
    )


def simulated_fields(shop: Shop, assembly: Assembly, modelled: Mapping[str, Any], outcome: Outcome) -> dict[str, Any]:
    """The fields of a `TriedPolicy`. Simulated figures take the place of the model's."""
    arrays, hours = shop.arrays, {name: outcome.stations[name].mean for name in _STATION_FIGURES}
    return {
        "cost": cost_in(outcome),
        "model_cost": modelled["cost"],
        "service": service_in(arrays, outcome),
        "totals": totals_in(arrays, outcome),
        "parts": modelled["parts"].assign(**_part_columns(shop, outcome)),
        "stations": modelled["stations"].assign(
            **hours,
            utilization=utilization(hours["workload_hours"], arrays.capacity_hours),
            overtime_cost_per_day=outcome.stations["overtime_cost_per_day"].mean,
        ),
        "caps": modelled["caps"].assign(**_cap_columns(assembly, outcome)),
    }


def _part_columns(shop: Shop, outcome: Outcome) -> dict[str, Any]:
    arrays, trial, parts = shop.arrays, outcome.trial, outcome.parts
    target = 1 - allowed_risks(arrays)[0]
    only_with_demand: dict[str, Any] = {
        "reorder_point": trial.reorder_points,
        "raw_order_up_to": trial.raw_order_up_to,
        "stock_value": stock_value(arrays, outcome).mean,
        "simulated_lead_time_days": parts["lead_time_days"].mean,
        **{name: parts[name].mean for name in SERVICE},
        "cycle_service_target": np.where(np.isnan(arrays.finished_fill_rate), target, np.nan),
        "fill_rate_target": arrays.finished_fill_rate,
        "service_half_width": finished_service(arrays, outcome).half_width,
    }
    else_zero = {name: parts[name].mean for name in _STOCKS}
    else_zero |= cost_columns({name: each.mean for name, each in outcome.part_costs.items()})
    table = for_all_parts(shop, only_with_demand | else_zero).fillna(dict.fromkeys(else_zero, 0.0))
    return {name: table[name] for name in (*only_with_demand, *else_zero)}


def _cap_columns(assembly: Assembly, outcome: Outcome) -> dict[str, Floats]:
    figures = {
        "overtime_hours": outcome.stations["overtime_hours"],
        "lead_time_days": outcome.parts["lead_time_days"],
        "stock_value": stock_value(assembly.shop, outcome),
    }
    columns = {name: np.zeros(len(assembly.caps.limits)) for name in ("simulated", "half_width")}
    for cap in assembly.caps.each:
        used, rows = figures[cap.kind.figure], cap.members
        if cap.is_total:
            used, rows = Estimate(used.amounts[:, rows].sum(axis=1, keepdims=True)), slice(None)
        columns["simulated"][cap.place], columns["half_width"][cap.place] = used.mean[rows], used.half_width[rows]
    return columns


def part_to_watch(shop: ShopArrays, state: State) -> int | None:
    """The one whose finished stock costs most, among the steadier half. A very lumpy part's picture is a flat line."""
    if not len(state.lots):
        return None
    variation = shop.demand_std / shop.demand_mean
    steadier = variation <= np.median(variation)
    return int(np.where(steadier, state.parts.costs["finished_goods"], -np.inf).argmax())


def watched_days(shop: ShopArrays, part: int | None, outcome: Outcome) -> Section | None:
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
