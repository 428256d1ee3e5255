"""Plans and evaluations as titled tables of text, for the terminal and the page alike."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from ..analysis.planning.result import TriedPlan
from ..model.evaluation import Evaluation
from ..solvers.plan import Plan
from . import wording
from .part_figures import for_erp, has_losses, service_against_target, start_quantity
from .wording import Format, cost_label, fixed, has_baseline, measured, money_format, quantity

TWO_PLACES, PERCENT = fixed(2), fixed(1, "%")


class ViewColumn(NamedTuple):
    header: str
    values: Sequence[Any]
    form: Format | None = None  # None for text


@dataclass(frozen=True)
class View:
    title: str
    columns: Sequence[ViewColumn]
    kinds: Sequence[str] = ()  # "part" or "station" for each row, where the first column names one

    @property
    def headers(self) -> list[str]:
        return [each.header for each in self.columns]

    @cached_property
    def is_text(self) -> list[bool]:
        return [each.form is None for each in self.columns]

    @cached_property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(map(each.form or _text, each.values) for each in self.columns), strict=True))

    def head(self, most: int) -> View:
        return View(self.title, [each._replace(values=each.values[:most]) for each in self.columns], self.kinds[:most])


def view(
    title: str,
    *columns: tuple[str, Iterable[Any], Format] | tuple[str, Iterable[Any]],
    of: str | Iterable[str] = (),
) -> View:
    """A column is its header, its values and, for numbers, their format. `of` is the kind of all rows, or of each."""
    listed = [ViewColumn(header, list(values), *form) for header, values, *form in columns]
    return View(title, listed, [of] * len(listed[0].values) if isinstance(of, str) else list(of))


def _text(value: Any) -> str:
    return "" if pd.isna(value) else str(value)


def costs(result: Evaluation) -> View:
    money = money_format(result.cost.total)
    columns: list[Any] = [(label, each.cost.values(), money) for label, each in wording.by_label(result).items()]
    if isinstance(result, Plan) and has_baseline(result):
        columns.append(("Change", [result.cost[name] - result.baseline.cost[name] for name in result.cost], money))
    return view("", (measured(result, "Cost per day"), map(cost_label, result.cost)), *columns)


def by_overtime(result: Evaluation) -> pd.Index:
    """Stations with work, those with the dearest overtime under either policy first."""
    stations = result.stations
    worst = stations["overtime_cost_per_day"]
    if isinstance(result, Plan) and has_baseline(result):
        worst = worst.combine(result.baseline.stations["overtime_cost_per_day"], max)
    order = stations.assign(worst=worst.round(9)).sort_values(["worst", "utilization"], ascending=False, kind="stable")
    return order.index[order["workload_hours"] > 0]


def bottlenecks(result: Evaluation, most: int) -> View:
    rows = by_overtime(result)[:most]
    tables = [each.stations for each in wording.by_label(result).values()]

    def column(header: str, name: str, form: Format) -> tuple[str, Iterable[Any], Format]:
        pairs = zip(*(table.loc[rows, name] for table in tables), strict=True)
        return header, pairs, lambda values: " -> ".join(form(value) or "n/a" for value in values)

    return view(
        "",
        (
            "Bottleneck (simulated)" if isinstance(result, TriedPlan) else "Bottleneck station",
            result.stations.loc[rows, "station"],
        ),
        column("Utilization", "utilization", fixed(0, "%")),
        column("Lead time (days)", "planned_lead_time_days", TWO_PLACES),
        column("Overtime (h/day)", "overtime_hours", TWO_PLACES),
    )


def _with_baseline(result: Evaluation, table: str, header: str, column: str, form: Format) -> list[Any]:
    """The plan's column, after the baseline's if there is one."""
    own = header, getattr(result, table)[column], form
    if not (isinstance(result, Plan) and has_baseline(result)):
        return [own]
    return [(f"{header}, baseline", getattr(result.baseline, table)[column], form), (f"{header}, plan", *own[1:])]


def parts(result: Evaluation) -> View:
    table = for_erp(result.parts)
    return view(
        "Parts",
        ("Part", table["part"]),
        ("Demand (units/day)", table["demand_mean"], TWO_PLACES),
        *_with_baseline(result, "parts", "Lot size", "lot_size", quantity),
        *([("Quantity to start", start_quantity(table), quantity)] if has_losses(table) else []),
        *_with_baseline(result, "parts", "Lead time (days)", "lead_time_days", TWO_PLACES),
        ("Reorder point", table["reorder_point"], quantity),
        ("Raw order-up-to level", table["raw_order_up_to"], quantity),
        *(_service(result) if isinstance(result, TriedPlan) else []),
        of="part",
    )


def _service(plan: TriedPlan) -> list[Any]:
    table = service_against_target(plan.parts)
    return [("Simulated service", table["service"], PERCENT), ("Target", table["target"], PERCENT)]


def stations(result: Evaluation) -> View:
    table = result.stations
    return view(
        "Stations",
        ("Station", table["station"]),
        ("Capacity (h/day)", table["capacity_hours"], fixed(1)),
        *_with_baseline(result, "stations", "Lead time (days)", "planned_lead_time_days", TWO_PLACES),
        *_with_baseline(result, "stations", measured(result, "Utilization"), "utilization", PERCENT),
        *_with_baseline(result, "stations", measured(result, "Overtime (h/day)"), "overtime_hours", TWO_PLACES),
        of="station",
    )


def duals(table: pd.DataFrame, money: Format) -> View:
    numbers = ((name.capitalize(), table[name], quantity) for name in ("limit", "value", "slack"))
    dual = "Dual", table["dual"], money
    return view(
        "",
        ("Kind", table["kind"]),
        ("Name", table["name"]),
        *numbers,
        dual,
        ("Unit", table["unit"]),
        ("Source", table["source"]),
    )


def starts(plan: Plan) -> View:
    table = plan.starts
    return view(
        "",
        ("Start", table["start"], quantity),
        ("From", table["origin"]),
        ("Status", table["status"]),
        ("Cost", table["cost"], fixed(wording.money_decimals(plan.cost.total) + 2)),
        ("Iterations", table["iterations"], quantity),
        ("Solver's message", table["message"]),
    )
