"""Tables that set each simulated figure beside the model's."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...data.shop import Shop, ShopArrays
from ...model.evaluation import Evaluation, utilization
from .goals import allowed_risk, risk_at
from .network import Network
from .outcome import Estimate, Outcome

_STATION_FIGURES = [
    "planned_lead_time_days",
    "workload_hours",
    "utilization",
    "production_std_hours",
    "overtime_hours",
    "overtime_cost_per_day",
    "workload_std_hours",
]


def cost_table(model: Evaluation, outcome: Outcome) -> pd.DataFrame:
    rows = [
        (model.cost.get(name, np.nan), float(each.mean), float(each.half_width)) for name, each in outcome.cost.items()
    ]
    return pd.DataFrame(rows, pd.Index(list(outcome.cost), name="cost"), ["model", "simulated", "half_width"])


def part_table(shop: Shop, network: Network, model: Evaluation, outcome: Outcome, by_the_paper: bool) -> pd.DataFrame:
    """`by_the_paper` says that the stock targets are the paper's, so that its own predictions of service apply."""
    arrays, trial, keeps_raw = shop.arrays, outcome.trial, network.keeps_raw[: network.parts]
    made = model.parts.dropna(subset="lot_size").set_index("part")
    predicted = made[["lot_size", "lead_time_days", "reorder_point", "raw_order_up_to", "lots_per_day"]].assign(
        lots_per_day_variance=made["lots_per_day"] if model.formulation == "paper" else np.nan,
        lead_time_p95_days=made["lead_time_days"],  # the model takes lead times as certain
        **_finished_service(network, made, by_the_paper),
        raw_fill_rate=np.where(keeps_raw, 1.0, np.nan),
        raw_cycle_service=np.where(keeps_raw, 1 - risk_at(arrays.raw_safety_factor), np.nan),
        work_in_process_units=arrays.demand_mean * made["lead_time_days"],
    )
    table = _beside(predicted, outcome.parts)
    own_raw = np.where(network.has_own_raw, np.asarray(trial.raw_order_up_to)[: len(made)], np.nan)
    used = {"lot_size": trial.lots, "reorder_point": trial.reorder_points, "raw_order_up_to": own_raw}
    for name, values in used.items():
        table[name, "simulated"] = values
        table[name, "half_width"] = 0.0 if len(outcome.cost["total"].amounts) > 1 else np.nan
    table = table.reindex(list(shop.part_names))
    return table.fillna(_other_items(network, model, outcome)) if arrays.bill else table


def _other_items(network: Network, model: Evaluation, outcome: Outcome) -> pd.DataFrame:
    """Bought materials, and items sold that have no finished stock."""
    names, sold, levels = list(network.materials.names), network.sold, np.asarray(outcome.trial.raw_order_up_to)
    predicted = model.parts.set_index("part").loc[names, ["raw_order_up_to"]]
    predicted = predicted.assign(raw_fill_rate=1.0, raw_cycle_service=1 - risk_at(network.shop.raw_safety_factor))
    used = Estimate(np.tile(levels[network.parts :], (len(outcome.cost["total"].amounts), 1)))
    bought = _beside(predicted, outcome.materials | {"raw_order_up_to": used})
    targets = pd.DataFrame({"fill_rate": 1 - allowed_risk(sold)}, list(sold.names))
    return bought.join(_beside(targets, {"fill_rate": outcome.sold_fill_rate})[network.sold_part < 0], how="outer")


def _finished_service(network: Network, made: pd.DataFrame, by_the_paper: bool) -> dict[str, np.ndarray]:
    """Each part's target, as a fill rate or as a cycle service."""
    shop, has_target = network.shop, network.has_own_target & ~network.shop.made_to_order
    target, by_cycle = 1 - allowed_risk(shop), np.isnan(shop.finished_fill_rate)
    fill_rate = np.nan
    if by_the_paper:
        z = shop.finished_safety_factor
        normal_loss = np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi) - z * (1 - target)
        shortfall = shop.demand_std * np.sqrt(made["lead_time_days"]) * normal_loss
        fill_rate = np.maximum(1 - shortfall / made["lot_size"], 0)
        target = np.where(shop.demand_std > 0, target, 1.0)
    return {
        "fill_rate": np.where(has_target, np.where(by_cycle, fill_rate, shop.finished_fill_rate), np.nan),
        "cycle_service": np.where(has_target & by_cycle, target, np.nan),
    }


def station_table(shop: ShopArrays, model: Evaluation, outcome: Outcome) -> pd.DataFrame:
    predicted = model.stations.set_index("station").reindex(columns=_STATION_FIGURES)
    hours = outcome.stations["production_hours"].amounts
    used = Estimate(np.array([utilization(each, shop.capacity_hours) for each in hours]))
    return _beside(
        predicted.assign(production_hours=predicted["workload_hours"]), outcome.stations | {"utilization": used}
    )


def _beside(predicted: pd.DataFrame, simulated: Mapping[str, Estimate]) -> pd.DataFrame:
    columns = {}
    for name in predicted.columns:
        estimate = simulated.get(name)
        columns[name, "model"] = predicted[name].to_numpy()
        columns[name, "simulated"] = estimate.mean if estimate else np.nan
        columns[name, "half_width"] = estimate.half_width if estimate else np.nan
    return pd.DataFrame(columns, index=predicted.index)
