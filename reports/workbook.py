"""plan.xlsx. Its parts and stations sheets can be edited and read back as a policy."""

from __future__ import annotations

from typing import Any, NamedTuple

import pandas as pd

from ..data.sheets import Sheet, SheetColumn, text_width, workbook_bytes
from ..model.evaluation import Evaluation
from ..solvers.plan import Plan
from . import wording


class _Figure(NamedTuple):
    key: str
    title: str
    number_format: str
    editable: bool = False
    beside_baseline: bool = True


_PARTS = (
    _Figure("lot_size", "Lot size (units)", "General", editable=True),
    _Figure("reorder_point", "Reorder point (units)", "#,##0"),
    _Figure("raw_order_up_to", "Raw order-up-to level (units)", "#,##0"),
    _Figure("lead_time_days", "Lead time (days)", "0.00"),
    _Figure("demand_mean", "Demand (units/day)", "#,##0.00", beside_baseline=False),
)
_STATIONS = (
    _Figure("planned_lead_time_days", "Planned lead time (days)", "0.00", editable=True),
    _Figure("utilization", "Utilization (%)", "0.0%"),
    _Figure("workload_hours", "Workload (hours/day)", "#,##0.00"),
    _Figure("overtime_hours", "Overtime (hours/day)", "#,##0.00"),
    _Figure("production_std_hours", "Production deviation (hours)", "#,##0.00", beside_baseline=False),
    _Figure("capacity_hours", "Capacity (hours/day)", "#,##0.00", beside_baseline=False),
)
_EDITING = "To cost your own plan, edit the shaded columns and pass this file to --policy. No cell recalculates."


def plan_workbook(result: Evaluation) -> bytes:
    plan = result if isinstance(result, Plan) else None
    money = f"#,##0.{'0' * wording.money_decimals(result.cost.total)}".rstrip(".")
    sheets = [
        _summary(result, plan, money),
        _figures(
            "parts", _PARTS, wording.for_erp(result.parts), wording.for_erp(plan.baseline.parts) if plan else None
        ),
        _figures("stations", _STATIONS, result.stations, plan.baseline.stations if plan else None),
    ]
    return workbook_bytes([*sheets, _duals(plan, money)] if plan else sheets)


def _summary(result: Evaluation, plan: Plan | None, money: str) -> Sheet:
    policies = [result, plan.baseline] if plan else [result]
    rows: list[tuple[Any, ...]] = [
        (f"{wording.cost_label(key)} (cost/day)", *(each.cost[key] for each in policies)) for key in result.cost
    ]
    formats = [money] * len(rows)
    if plan:
        rows += [("Lower bound (cost/day)", plan.lower_bound), ("Proven gap (%)", plan.gap), ("Status", plan.status)]
        formats += [money, "0.0000%"]
    notes = [wording.headline(result), *([wording.proof(plan), f"Solver {wording.solver_note(plan)}"] if plan else [])]
    notes += [
        wording.reference_note(policies[-1].policy_kind),
        _EDITING,
        *(f"Warning: {each}" for each in result.warnings),
    ]
    rows += [(None,), *((note,) for note in notes if note)]
    columns = [
        SheetColumn("Summary", "@", 80),
        *(SheetColumn(wording.POLICY_LABELS[each.policy_kind], width=24) for each in policies),
    ]
    return Sheet(
        "summary",
        columns,
        pd.DataFrame([(*row, None, None)[: len(columns)] for row in rows], dtype=object),
        filters=False,
        row_formats=formats,
    )


def _figures(name: str, figures: tuple[_Figure, ...], table: pd.DataFrame, baseline: pd.DataFrame | None) -> Sheet:
    names = table.iloc[:, 0].tolist()
    columns, values = [SheetColumn(name.capitalize()[:-1], "@", text_width(names))], [names]
    for figure in figures:
        sources = [(figure.title, table)]
        if baseline is not None and figure.beside_baseline:
            sources.append((f"Baseline {figure.title.lower()}", baseline))
        for title, source in sources:
            columns.append(SheetColumn(title, figure.number_format, 16, highlight=figure.editable and source is table))
            values.append(source[figure.key].tolist())
    return Sheet(name, columns, pd.DataFrame(dict(enumerate(values))))


def _duals(plan: Plan, money: str) -> Sheet:
    columns = [
        SheetColumn("Kind", "@", 16),
        SheetColumn("Name", "@", text_width(plan.duals["name"].tolist())),
        *(SheetColumn(title, "#,##0.00") for title in ("Limit", "Value", "Slack")),
        SheetColumn("Dual (cost/day per unit more)", money, 20),
        SheetColumn("Unit", "@", 24),
        SheetColumn("Source", "@"),
    ]
    return Sheet("duals", columns, wording.ranked_duals(plan.duals))
