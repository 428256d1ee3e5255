"""Costs any policy exactly, and lays the result out as tables."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..data.bill.structure import MADE_ASSEMBLY, Bill
from ..data.display import html_summary
from ..data.policy import Policy
from ..data.policy_tables import decisions_of
from ..data.shop import Shop
from ..data.vectors import Floats
from . import equations as eq
from .assembly import Assembly
from .assumptions import assumption_warnings, limit_warnings, station_lots_per_day
from .caps import no_caps
from .costs import STOCKS
from .formulations import Choice, find_formulation
from .state import State
from .stocks import component_stock, stock_targets

FORMAT_VERSION = 1


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Cost(Mapping[str, float]):
    """Money per day, by name. Read it as `cost.total` or `cost["total"]`.

    The fields are always there. Any further cost, such as `setup`, is listed before `total`. It is no dataclass field,
    so use `dict(cost)` and not `dataclasses.asdict`.
    """

    raw_material: float
    finished_goods: float
    work_in_process: float
    overtime: float
    total: float

    def __init__(
        self,
        raw_material: float,
        finished_goods: float,
        work_in_process: float,
        overtime: float,
        total: float,
        **more: float,
    ) -> None:
        stock = {"raw_material": raw_material, "finished_goods": finished_goods, "work_in_process": work_in_process}
        vars(self).update(stock, overtime=overtime, **more, total=total)

    def __getitem__(self, key: str) -> float:
        return vars(self)[key]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))

    def __hash__(self) -> int:
        return hash(self.total)

    def __repr__(self) -> str:
        return f"Cost({', '.join(f'{name}={value!r}' for name, value in self.items())})"


def cost_of(state: State) -> Cost:
    components = {**state.parts.costs, **state.stations.costs}
    return Cost(**{name: float(each.sum()) for name, each in components.items()}, total=state.total)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows for JSON, which has null but no NaN."""
    columns = [[None if value != value else value for value in column.tolist()] for _, column in table.items()]
    return [dict(zip(table.columns, row, strict=True)) for row in zip(*columns, strict=True)]


def from_records(rows: list[dict[str, Any]], *text: str, columns: list[str] | None = None) -> pd.DataFrame:
    """The reverse of `records`. All but the `text` columns, and `kind`, hold numbers."""
    table, text = pd.DataFrame(rows, columns=columns), (*text, "kind")
    return table.astype({name: float for name in table if name not in text})


def plain(figures: Mapping[str, Any]) -> dict[str, float | None]:
    """Named numbers for JSON."""
    return {name: None if math.isnan(value) else float(value) for name, value in figures.items()}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Evaluation:
    """A policy's exact daily cost, with one row of figures for each part and each station.

    `policy_kind` is "given", or for the baseline "current", "reference" or "mixed". `shop` is not public.
    It is the shop that was costed, which reports draw on, and None in a stored result that came without it.
    """

    cost: Cost
    parts: pd.DataFrame
    stations: pd.DataFrame
    warnings: tuple[str, ...]
    policy_kind: str
    formulation: str = "paper"
    caps: pd.DataFrame = field(default_factory=no_caps)
    shop: Shop | None = None

    @property
    def policy(self) -> Policy:
        made = self.parts.dropna(subset="lot_size")
        return Policy(
            dict(zip(made["part"], made["lot_size"], strict=True)),
            dict(zip(self.stations["station"], self.stations["planned_lead_time_days"], strict=True)),
            formulation=self.formulation,
        )

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        return {
            "format_version": FORMAT_VERSION,
            "command": "evaluate",
            "policy_kind": self.policy_kind,
            "formulation": self.formulation,
            "cost": dict(self.cost),
            "parts": records(self.parts),
            "stations": records(self.stations),
            "caps": records(self.caps),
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


def evaluate(shop: Shop, policy: Policy | None = None, *, formulation: Choice | None = None) -> Evaluation:
    """Costs a policy with the exact normal loss; without one, the shop's baseline.

    A policy outside the limits is costed as given, with a warning. One that lacks a part or a station, or has
    τ under 1/m, raises `InputError`. `formulation` is by default the policy's own, or else the paper's.
    """
    arrays = shop.arrays
    lots, days = decisions_of(shop, policy)
    assembly = Assembly(arrays, find_formulation(formulation, policy))
    state = assembly.state(lots, days)
    outside = limit_warnings(assembly, state, "The baseline" if policy is None else "The policy")
    return Evaluation(
        cost=cost_of(state),
        parts=part_table(shop, state),
        stations=station_table(assembly, state),
        warnings=(
            *shop.warnings,
            *(policy.warnings if policy else ()),
            *assumption_warnings(assembly, state),
            *outside,
        ),
        policy_kind=arrays.baseline_kind() if policy is None else "given",
        formulation=assembly.formulation.name,
        caps=assembly.caps.table(state),
        shop=shop,
    )


def for_all_parts(shop: Shop, columns: Mapping[str, Floats]) -> pd.DataFrame:
    """Spreads figures of the parts with demand over all parts."""
    table = pd.DataFrame(columns, index=pd.Index(shop.arrays.parts, dtype=object)).reindex(list(shop.part_names))
    return table.rename_axis("part").reset_index()


def cost_columns(costs: Mapping[str, Floats]) -> dict[str, Floats]:
    """Most say "per day", since an input such as overtime_cost has the plain name."""
    return {f"{name}_cost{'' if name in STOCKS else '_per_day'}": values for name, values in costs.items()}


def part_table(shop: Shop, state: State) -> pd.DataFrame:
    targets = stock_targets(state)
    only_with_demand = {
        "lot_size": state.lots,
        "lead_time_days": state.lead_time_days,
        "reorder_point": targets.reorder_point,
        "raw_order_up_to": targets.raw_order_up_to,
        "start_quantity": state.lots * shop.arrays.start_factor,
        "stock_value": state.parts.stock_value,
    }
    else_zero = {
        "demand_mean": shop.arrays.demand_mean,
        "demand_std": shop.arrays.demand_std,
        "demand_drift": shop.arrays.demand_drift,
        "lots_per_day": eq.lots_per_day(shop.arrays.demand_mean, state.lots),
        **cost_columns(state.parts.costs),
    }
    table = for_all_parts(shop, only_with_demand | else_zero).fillna(dict.fromkeys(else_zero, 0.0))
    return _with_materials(table, shop.arrays.bill, state) if shop.arrays.bill else table


def with_items(table: pd.DataFrame, bill: Bill) -> pd.DataFrame:
    """Gives a table of all parts each item's kind and level, and the demand of those that are not made too."""
    items = bill.items
    return table.assign(
        demand_mean=items.demand_mean, demand_std=items.demand_std, kind=items.kind, level=items.level.astype(float)
    )


def _with_materials(table: pd.DataFrame, bill: Bill, state: State) -> pd.DataFrame:
    """The assembly spreads the materials' own stock evenly over the parts. Here it moves to their rows."""
    table, materials, stock = with_items(table, bill), bill.materials, component_stock(state)
    is_made, is_material = table["lot_size"].notna(), table["part"].isin(materials.names)
    table.loc[(table["kind"] == MADE_ASSEMBLY) & (table["raw_order_up_to"] == 0), "raw_order_up_to"] = np.nan
    table.loc[is_material, "raw_order_up_to"] = stock.order_up_to
    for column, price in ("raw_material_cost", materials.holding_cost), ("stock_value", materials.unit_value):
        own = np.where(stock.own_units > 0, price * stock.own_units, 0.0)
        table.loc[is_material, column] = own
        table.loc[is_made, column] = np.maximum(table.loc[is_made, column] - own.sum() / max(len(state.lots), 1), 0.0)
    return table


def utilization(workload_hours: Floats, capacity_hours: Floats) -> Floats:
    """Undefined (NaN) for work without any capacity."""
    undefined = np.where(workload_hours > 0, np.nan, 0.0)
    return np.divide(workload_hours, capacity_hours, out=undefined, where=capacity_hours > 0)


def station_table(assembly: Assembly, state: State) -> pd.DataFrame:
    shop, days = assembly.shop, state.planned_lead_time_days
    unsmoothed = assembly.state(state.lots, days, smoothing=np.ones(len(days)))
    return pd.DataFrame(
        {
            "station": list(shop.stations),
            "planned_lead_time_days": days,
            "workload_hours": state.workload_hours,
            "utilization": utilization(state.workload_hours, shop.capacity_hours),
            "production_std_hours": np.sqrt(state.stations.production_variance),
            "overtime_hours": state.stations.overtime_hours,
            **cost_columns(state.stations.costs),
            "capacity_hours": shop.capacity_hours,
            "workload_std_hours": np.sqrt(unsmoothed.stations.production_variance),
            "lots_per_day": station_lots_per_day(shop, state.lots),
        }
    )
