"""Costs any policy exactly, and lays the result out as tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..data.display import html_summary
from ..data.policy import Policy
from ..data.policy_tables import decisions_of
from ..data.shop import Shop
from ..data.vectors import Floats
from . import equations as eq
from .assumptions import assumption_warnings, limit_warnings, station_lots_per_day
from .state import State, finished_safety_stocks, hours_above, raw_safety_stocks, state_at

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Cost(Mapping[str, float]):
    """Money per day. Read it as `cost.total` or `cost["total"]`."""

    raw_material: float
    finished_goods: float
    work_in_process: float
    overtime: float
    total: float

    def __getitem__(self, key: str) -> float:
        return vars(self)[key]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))


def cost_of(state: State) -> Cost:
    components = state.raw_material, state.finished_goods, state.work_in_process, state.overtime
    return Cost(*(float(component.sum()) for component in components), total=state.total)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows for JSON, which has null but no NaN."""
    columns = [[None if value != value else value for value in column.tolist()] for _, column in table.items()]
    return [dict(zip(table.columns, row, strict=True)) for row in zip(*columns, strict=True)]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Evaluation:
    """A policy's exact daily cost, with one row of figures for each part and each station.

    `policy_kind` is "given", or for the baseline "current", "reference" or "mixed".
    """

    cost: Cost
    parts: pd.DataFrame
    stations: pd.DataFrame
    warnings: tuple[str, ...]
    policy_kind: str

    @property
    def policy(self) -> Policy:
        made = self.parts.dropna(subset="lot_size")
        return Policy(
            dict(zip(made["part"], made["lot_size"], strict=True)),
            dict(zip(self.stations["station"], self.stations["planned_lead_time_days"], strict=True)),
        )

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        return {
            "format_version": FORMAT_VERSION,
            "command": "evaluate",
            "policy_kind": self.policy_kind,
            "cost": asdict(self.cost),
            "parts": records(self.parts),
            "stations": records(self.stations),
            "warnings": list(self.warnings),
        }

    def __str__(self) -> str:
        return f"{self.policy_kind} policy, {self.cost.total:,.2f} a day"

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self}>"

    def _repr_html_(self) -> str:
        return html_summary(f"{type(self).__name__}: {self}", self._display_tables(), self.warnings)

    def _display_tables(self) -> dict[str, pd.DataFrame]:
        cost = pd.DataFrame({"cost": list(self.cost), "per day": list(self.cost.values())})
        return {"cost": cost, "parts": self.parts, "stations": self.stations}


def evaluate(shop: Shop, policy: Policy | None = None) -> Evaluation:
    """Costs a policy with the exact normal loss; without one, the shop's baseline.

    A policy outside the limits is costed as given, with a warning. One that lacks a part or a station, or has
    τ under 1/m, raises `InputError`.
    """
    arrays = shop.arrays
    lots, days = decisions_of(shop, policy)
    state = state_at(arrays, lots, days)
    outside = limit_warnings(arrays, lots, days, "The baseline" if policy is None else "The policy")
    return Evaluation(
        cost=cost_of(state),
        parts=part_table(shop, state),
        stations=station_table(shop, state),
        warnings=(*shop.warnings, *assumption_warnings(arrays, state), *outside),
        policy_kind=arrays.baseline_kind() if policy is None else "given",
    )


def for_all_parts(shop: Shop, columns: Mapping[str, Floats]) -> pd.DataFrame:
    """Spreads figures of the parts with demand over all parts."""
    table = pd.DataFrame(columns, index=pd.Index(shop.arrays.parts, dtype=object)).reindex(list(shop.part_names))
    return table.rename_axis("part").reset_index()


def part_table(shop: Shop, state: State) -> pd.DataFrame:
    arrays, lots, days = shop.arrays, state.lots, state.lead_time_days
    raw_days = arrays.raw_lead_days + arrays.raw_review_days
    only_with_demand = {
        "lot_size": lots,
        "lead_time_days": days,
        "reorder_point": eq.stock_target(arrays.demand_mean, days, finished_safety_stocks(arrays, days)),
        "raw_order_up_to": eq.stock_target(arrays.demand_mean, raw_days, raw_safety_stocks(arrays, lots)),
    }
    else_zero = {
        "demand_mean": arrays.demand_mean,
        "lots_per_day": eq.lots_per_day(arrays.demand_mean, lots),
        "raw_material_cost": state.raw_material,
        "finished_goods_cost": state.finished_goods,
        "work_in_process_cost": state.work_in_process,
    }
    return for_all_parts(shop, only_with_demand | else_zero).fillna(dict.fromkeys(else_zero, 0.0))


def utilization(workload_hours: Floats, capacity_hours: Floats) -> Floats:
    """Undefined (NaN) for work without any capacity."""
    undefined = np.where(workload_hours > 0, np.nan, 0.0)
    return np.divide(workload_hours, capacity_hours, out=undefined, where=capacity_hours > 0)


def station_table(shop: Shop, state: State) -> pd.DataFrame:
    arrays = shop.arrays
    return pd.DataFrame(
        {
            "station": list(arrays.stations),
            "planned_lead_time_days": state.planned_lead_time_days,
            "workload_hours": state.workload_hours,
            "utilization": utilization(state.workload_hours, arrays.capacity_hours),
            "production_std_hours": state.production_std_hours,
            "overtime_hours": hours_above(state.workload_hours, state.production_std_hours, arrays.capacity_hours),
            "overtime_cost_per_day": state.overtime,
            "capacity_hours": arrays.capacity_hours,
            "workload_std_hours": np.sqrt(state.workload_variance),
            "lots_per_day": station_lots_per_day(arrays, state.lots),
        }
    )
