"""The changes to key into the ERP, with one row for each part or station. An old value is the user's own, or empty."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..analysis.planning.result import TriedPlan
from ..data.policy import STOCK_TARGETS
from ..data.vectors import Floats, Ints
from ..model.evaluation import Evaluation
from ..solvers.plan import Plan
from .part_figures import erp_values
from .wording import has_baseline

PART_VALUES = ("lot_size", *STOCK_TARGETS)
# The column of the user's tables that holds each value today.
CURRENT = {
    "lot_size": "current_lot",
    "reorder_point": "current_reorder_point",
    "raw_order_up_to": "current_raw_order_up_to",
    "lead_time_days": "current_lead_time_days",
}
NEW_LOT, NEW_LEAD_TIME, NOT_GIVEN = "new lot", "new lead time", "today's value not given"
FOLLOWS, FOR_SERVICE, NO_STOCK = "follows its stations' lead times", "for the service target", "stop stocking it"

_KINDS = {"lot_size": "part", "planned_lead_time_days": "station"}
_AS_SHOWN = 0.0051  # lead times are keyed in with two decimals


def key_in_table(plan: Plan) -> pd.DataFrame:
    """In the order to make them. Columns come in pairs, as `old_lot_size` and `lot_size`, and `why` gives the reason.

    Rows with the same `step` go in together. `saving` is there only where the savings add up to the headline's.
    """
    turns = plan.changes.assign(kind=plan.changes["kind"].map(_KINDS), order=np.arange(len(plan.changes)) + 1)
    if shows_savings(plan):
        turns["step"] = paying_steps(turns["cumulative_saving"].to_numpy())
    else:
        turns = turns.drop(columns=["saving", "cumulative_saving"])
    rows = pd.concat([_parts(plan), _stations(plan)], ignore_index=True)
    rows = rows.merge(turns.astype({"kind": object, "name": object}), "left", ["kind", "name"])
    if isinstance(plan, TriedPlan) and plan.switch_over:
        steps = plan.switch_over["steps"]
        step_of = {
            (kind[:-1], name): each["step"] for each in steps for kind in ("parts", "stations") for name in each[kind]
        }
        # The other rows release no work, so they can go in at once.
        rows["step"] = [step_of.get(key, 1) for key in zip(rows["kind"], rows["name"], strict=True)]
    return rows.sort_values([name for name in ("step", "order") if name in rows], kind="stable", ignore_index=True)


def shows_savings(plan: Plan) -> bool:
    """A single change's saving is the model's, so it has no place beside a simulated one."""
    return has_baseline(plan) and not isinstance(plan, TriedPlan)


def paying_steps(so_far: Floats) -> Ints:
    """Numbers the changes so that no step loses money. A change that does goes in with those that pay for it."""
    least_from_here = np.minimum.accumulate(so_far[::-1])[::-1]
    ends_step = (so_far <= least_from_here) & (so_far >= 0)
    return np.cumsum(np.append(True, ends_step))[:-1]


def _given(plan: Plan, kind: str, value: str) -> pd.Series:
    """As the user's table has it, before any limit moves it. With `since`, as the last plan has it."""
    table, column = getattr(plan.baseline, f"{kind}s"), CURRENT[value]
    if value in STOCK_TARGETS and column in plan.parts:
        return plan.parts[column].fillna(_in_table(plan, kind, column))
    baseline = table.get("lot_size" if value == "lot_size" else "planned_lead_time_days")
    if isinstance(plan, TriedPlan) and plan.since:
        return baseline.mask(table[kind].isin(plan.since[f"added_{kind}s"])).fillna(_in_table(plan, kind, column))
    if plan.shop is None and plan.baseline.policy_kind == "current" and value not in STOCK_TARGETS:
        return baseline
    return _in_table(plan, kind, column)


def _in_table(plan: Plan, kind: str, column: str) -> pd.Series:
    names = getattr(plan, f"{kind}s")[kind]
    table = getattr(plan.shop, f"{kind}s") if plan.shop else pd.DataFrame({kind: names})
    return names.map(table.set_index(kind).reindex(columns=[column])[column]).astype(float)


def _parts(plan: Plan) -> pd.DataFrame:
    new = erp_values(plan.parts)
    old = pd.DataFrame({name: _given(plan, "part", name) for name in PART_VALUES})
    # A part that was made or stocked, and now holds no stock, must not keep its old targets in the ERP.
    was_in_use = (old.fillna(0) != 0).any(axis=1)
    unstocked = new[list(STOCK_TARGETS)].isna().all(axis=1) & was_in_use
    for name in STOCK_TARGETS:
        new.loc[new[name].isna() & (unstocked | (old[name].fillna(0) != 0)), name] = 0.0
    differs = new[list(PART_VALUES)].notna() & (old != new[list(PART_VALUES)])
    reasons = {
        NO_STOCK: unstocked,
        NEW_LOT: differs["lot_size"] & old["lot_size"].notna(),
        FOLLOWS: ~differs["lot_size"] & ((_planned_days(plan) - _planned_days(plan.baseline)).abs() > _AS_SHOWN),
        NOT_GIVEN: differs["lot_size"] | ~(differs & old.notna()).any(axis=1),
    }
    why = np.select(list(reasons.values()), list(reasons), FOR_SERVICE)
    return new.join(old.add_prefix("old_")).assign(kind="part", name=new["part"], why=why).loc[differs.any(axis=1)]


def _planned_days(policy: Evaluation) -> pd.Series:
    """By part, and by the model, as a simulated lead time also moves with other parts' lots."""
    return policy.parts.get("model_lead_time_days", policy.parts["lead_time_days"])


def _stations(plan: Plan) -> pd.DataFrame:
    old, new = _given(plan, "station", "lead_time_days"), plan.stations["planned_lead_time_days"]
    rows = pd.DataFrame(
        {
            "kind": "station",
            "name": plan.stations["station"],
            "old_lead_time_days": old,
            "lead_time_days": new,
            "why": np.where(old.isna(), NOT_GIVEN, NEW_LEAD_TIME),
        }
    )
    is_change = plan.stations["station"].isin(plan.changes.query("kind != 'lot_size'")["name"])
    return rows.loc[(is_change | ~((old - new).abs() <= _AS_SHOWN)) & (plan.stations["lots_per_day"] > 0)]
