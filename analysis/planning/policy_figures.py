"""A policy's tables, with simulated figures in the place of the model's."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...data.shop import Shop
from ...data.vectors import Floats
from ...model.assembly import Assembly
from ...model.evaluation import Evaluation, cost_columns, utilization
from ..simulation.floors import PacedFloor
from ..simulation.goals import Goals, allowed_risk
from ..simulation.network import Network
from ..simulation.outcome import SERVICE, Outcome
from . import figures
from .result import TriedPolicy

_STATION_FIGURES = ("workload_hours", "workload_std_hours", "production_std_hours", "overtime_hours")


def tried_policy(shop: Shop, assembly: Assembly, goals: Goals, model: Evaluation, outcome: Outcome) -> TriedPolicy:
    usage, half_width = figures.cap_usage(assembly, goals.network, outcome)
    simulated = _part_table(shop, goals.network, outcome)
    caps = model.caps.assign(simulated=usage, half_width=half_width, model_value=model.caps["value"])
    if outcome.trial.floor is not PacedFloor:
        caps["value"] = usage  # which is what the cap was held to
        # The ERP should plan with the time that lots really take.
        simulated["lead_time_days"] = simulated["simulated_lead_time_days"].fillna(model.parts["lead_time_days"])
    return TriedPolicy(
        cost=figures.cost_in(outcome),
        model_cost=model.cost,
        service=figures.service_in(goals, outcome),
        totals=figures.totals_in(goals.network, outcome),
        parts=model.parts.assign(
            model_lead_time_days=model.parts["lead_time_days"], **{str(name): each for name, each in simulated.items()}
        ),
        stations=model.stations.assign(**_station_columns(shop, outcome)),
        caps=caps,
        floor=outcome.trial.floor.name,
        warnings=model.warnings,
        policy_kind=model.policy_kind,
        formulation=model.formulation,
        shop=shop,
    )


def _station_columns(shop: Shop, outcome: Outcome) -> dict[str, Floats]:
    arrays, hours = shop.arrays, {name: outcome.stations[name].mean for name in _STATION_FIGURES}
    columns = hours | {
        "utilization": utilization(hours["workload_hours"], arrays.capacity_hours),
        "overtime_cost_per_day": outcome.stations["overtime_cost_per_day"].mean,
    }
    if outcome.trial.floor is PacedFloor:
        return columns
    return columns | {
        "machines": arrays.machines,
        "overtime_queue_hours": outcome.trial.planned_lead_time_days * arrays.capacity_hours,
        "max_daily_overtime_hours": arrays.max_daily_overtime_hours,
    }


def _part_table(shop: Shop, network: Network, outcome: Outcome) -> pd.DataFrame:
    """A row for each of `shop.part_names`: made parts, bought materials, and items built to order."""
    arrays, parts, materials, sold = network.shop, outcome.parts, outcome.materials, network.sold
    has_level = np.append(network.has_own_raw, np.full(len(network.materials.names), True))
    levels = np.where(has_level, outcome.trial.raw_order_up_to, np.nan)
    target = np.where(network.has_own_target & ~arrays.made_to_order, 1 - allowed_risk(arrays), np.nan)
    by_cycle, values = np.isnan(arrays.finished_fill_rate), figures.stock_value(network, outcome).mean
    amounts = {name: parts[name].mean for name in figures.STOCKS}
    amounts |= cost_columns({name: each.mean for name, each in outcome.part_costs.items()})
    made = {
        "reorder_point": outcome.trial.reorder_points,
        "raw_order_up_to": levels[: network.parts],
        "stock_value": values[: network.parts],
        "simulated_lead_time_days": parts["lead_time_days"].mean,
        "material_wait_days": parts["material_wait_days"].mean,
        **{name: parts[name].mean for name in SERVICE},
        "cycle_service_target": np.where(by_cycle, target, np.nan),
        "fill_rate_target": np.where(by_cycle, np.nan, target),
        "service_half_width": figures.finished_service(arrays, outcome).half_width,
        "held_up_lots": parts["held_up_lots"].mean,
        **amounts,
    }
    bought = {
        "raw_order_up_to": levels[network.parts :],
        "stock_value": values[network.parts :],
        **{name: materials[name].mean for name in ("raw_cycle_service", "raw_fill_rate", "raw_units")},
        "held_up_lots": materials["raw_held_up_lots"].mean,
        **cost_columns({"raw_material": materials["raw_material"].mean}),
    }
    to_order = {
        "fill_rate": outcome.sold_fill_rate.mean,
        "fill_rate_target": np.where(network.sold_part < 0, 1 - allowed_risk(sold), np.nan),
        "service_half_width": outcome.sold_fill_rate.half_width,
    }
    table = pd.DataFrame(made, arrays.parts).reindex(list(shop.part_names))
    table.update(pd.DataFrame(bought, network.materials.names))
    table.update(pd.DataFrame(to_order, sold.names))
    return table.fillna(dict.fromkeys(amounts, 0.0)).reset_index(drop=True)
