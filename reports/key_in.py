"""The changes to key into the ERP: old and new values, one row for each part or station, in the order to make them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..analysis.planning.result import TriedPlan
from ..data.policy import STOCK_TARGETS
from ..model.evaluation import for_all_parts
from ..solvers.plan import Plan
from .part_figures import erp_values

_KINDS = {"lot_size": "part", "planned_lead_time_days": "station"}
_KEYED_IN = ("lot_size", "reorder_point", "safety_stock", "raw_order_up_to")


def _old_values(plan: Plan) -> pd.DataFrame:
    """The baseline's parts, with the stock targets that are in use, where known, in place of computed ones."""
    parts, in_use = plan.baseline.parts, {}
    if isinstance(plan, TriedPlan):
        in_use = {name: plan.parts[f"current_{name}"] for name in STOCK_TARGETS}
    elif plan.shop:
        points = for_all_parts(plan.shop, {"given": plan.shop.arrays.current_reorder_point})
        in_use = {"reorder_point": points["given"]}
    return erp_values(parts.assign(**{name: values.fillna(parts[name]) for name, values in in_use.items()}))


def key_in_table(plan: Plan) -> pd.DataFrame:
    """Columns come in pairs, as `old_lot_size` and `lot_size`. A part whose lot stays has no order and no saving."""
    old, new = _old_values(plan), erp_values(plan.parts)
    if isinstance(plan, TriedPlan):
        # A stand-in that equals the new value would pass for "no change", though the ERP may hold anything.
        for name in STOCK_TARGETS:
            old[name] = old[name].mask(plan.parts[f"current_{name}"].isna() & (old[name] == new[name]))
        old["safety_stock"] = old["safety_stock"].mask(old["reorder_point"].isna())
    parts = new.assign(
        kind="part", name=new["part"], **{f"old_{key}": old[key] for key in (*_KEYED_IN, "lead_time_days")}
    )
    differs = (old[list(_KEYED_IN)] != new[list(_KEYED_IN)]).any(axis=1) & new["lot_size"].notna()
    stations = pd.DataFrame(
        {
            "kind": "station",
            "name": plan.stations["station"],
            "old_lead_time_days": plan.baseline.stations["planned_lead_time_days"],
            "lead_time_days": plan.stations["planned_lead_time_days"],
        }
    )
    moves = (stations["old_lead_time_days"] != stations["lead_time_days"]) & (plan.stations["lots_per_day"] > 0)
    turns = plan.changes.assign(kind=plan.changes["kind"].map(_KINDS), order=np.arange(len(plan.changes)) + 1)
    rows = pd.concat([parts.loc[differs], stations.loc[moves]], ignore_index=True)
    return rows.merge(turns.astype({"kind": object, "name": object}), "left", ["kind", "name"]).sort_values(
        "order", kind="stable"
    )
