"""plan.xlsx. Its parts and stations sheets can be edited and read back as a policy."""

from __future__ import annotations

from dataclasses import replace
from math import inf
from typing import NamedTuple

import pandas as pd

from ..data.policy_edits import CHANGES_SHEET, DERIVED_HEADERS, KIND_HEADER, NAME_HEADER, NEW_VALUE_HEADERS
from ..data.sheets import Sheet, SheetColumn, text_width, workbook_bytes
from ..model.evaluation import Evaluation
from ..runtime.record import Made
from ..solvers.plan import Plan
from . import advice, wording
from .key_in import key_in_table
from .part_figures import erp_values, has_losses, start_quantity
from .summary_sheet import number_format, summary_sheet
from .topics import all_topics
from .views import View

_UNITS, _TWO_PLACES, _SHARE = "#,##0", "#,##0.00", "0.0%"
_OPTIONAL = ("stock_value", "cycle_service_target", "fill_rate_target")


class _Figure(NamedTuple):
    key: str
    title: str
    number_format: str
    editable: bool = False
    beside_baseline: bool = True
    is_measured: bool = False  # simulated, in a plan that was tried


_PARTS = (
    _Figure("lot_size", "Lot size (units)", "General", editable=True),
    _Figure("reorder_point", "Reorder point (units)", _UNITS, editable=True),
    _Figure("raw_order_up_to", "Raw order-up-to level (units)", _UNITS, editable=True),
    _Figure("lead_time_days", DERIVED_HEADERS["lead_time_days"], "0.00"),
    _Figure("demand_mean", "Demand (units/day)", _TWO_PLACES, beside_baseline=False),
    _Figure("demand_std", "Demand deviation (units/day)", _TWO_PLACES, beside_baseline=False),
    _Figure("demand_drift", "Demand drift (%)", _SHARE, beside_baseline=False),
    _Figure("safety_stock", DERIVED_HEADERS["safety_stock"], _UNITS),
    _Figure("start_quantity", "Quantity to start (units)", _UNITS, beside_baseline=False),
    _Figure("stock_value", "Stock value", _TWO_PLACES, is_measured=True),
    _Figure("cycle_service", "Cycle service (%)", _SHARE, beside_baseline=False, is_measured=True),
    _Figure("cycle_service_target", "Cycle service target (%)", _SHARE, beside_baseline=False),
    _Figure("fill_rate", "Fill rate (%)", _SHARE, beside_baseline=False, is_measured=True),
    _Figure("fill_rate_target", "Fill rate target (%)", _SHARE, beside_baseline=False),
)
_STATIONS = (
    _Figure("planned_lead_time_days", "Planned lead time (days)", "0.00", editable=True),
    _Figure("utilization", "Utilization (%)", _SHARE, is_measured=True),
    _Figure("workload_hours", "Workload (hours/day)", _TWO_PLACES, is_measured=True),
    _Figure("overtime_hours", "Overtime (hours/day)", _TWO_PLACES, is_measured=True),
    _Figure(
        "production_std_hours", "Production deviation (hours)", _TWO_PLACES, beside_baseline=False, is_measured=True
    ),
    _Figure("capacity_hours", "Capacity (hours/day)", _TWO_PLACES, beside_baseline=False),
)
_NEW_VALUES = (
    _Figure("lot_size", NEW_VALUE_HEADERS["lot_size"], "General"),
    _Figure("start_quantity", "New quantity to start", _UNITS),
    _Figure("reorder_point", NEW_VALUE_HEADERS["reorder_point"], _UNITS),
    _Figure("safety_stock", NEW_VALUE_HEADERS["safety_stock"], _UNITS),
    _Figure("raw_order_up_to", NEW_VALUE_HEADERS["raw_order_up_to"], _UNITS),
    _Figure("lead_time_days", NEW_VALUE_HEADERS["lead_time_days"], "0.00"),
)


def plan_workbook(result: Evaluation, made: Made) -> bytes:
    plan = result if isinstance(result, Plan) else None
    money = number_format(wording.money_decimals(result.cost.total))
    policies = wording.by_label(result).values()
    sheets = [
        summary_sheet(result, made),
        *([_changes(plan, money)] if plan else []),
        _figures(result, "parts", _PARTS, [_shown(erp_values(each.parts)) for each in policies]),
        _figures(result, "stations", _STATIONS, [each.stations for each in policies]),
        *(
            _of_view(each.name, each.table)
            for each in all_topics(result).sections
            if each.in_workbook and each.table and each.table.rows
        ),
    ]
    sheets += [_duals(plan, money)] if plan else []
    # A cell cannot hold an infinite number.
    return workbook_bytes([replace(each, rows=each.rows.mask(each.rows.isin([inf, -inf]))) for each in sheets])


def _shown(parts: pd.DataFrame) -> pd.DataFrame:
    """Without the columns that say nothing in this shop."""
    parts = parts.drop(columns=[name for name in _OPTIONAL if name in parts and parts[name].isna().to_numpy().all()])
    if has_losses(parts):
        return parts.assign(start_quantity=start_quantity(parts))
    return parts.drop(columns="start_quantity", errors="ignore")


def _sheet(name: str, columns: list[tuple[SheetColumn, pd.Series]]) -> Sheet:
    values = pd.DataFrame({at: cells.tolist() for at, (_, cells) in enumerate(columns)})
    return Sheet(name, [column for column, _ in columns], values)


def _names(title: str, names: pd.Series) -> tuple[SheetColumn, pd.Series]:
    return SheetColumn(title, "@", text_width(names.tolist())), names


def _of_view(name: str, table: View) -> Sheet:
    """Numbers stay numbers. A column that is formatted from anything else is written as the page shows it."""
    columns = []
    for at, (header, values, form) in enumerate(table.columns):
        cells = pd.Series(values)
        if form and pd.api.types.is_numeric_dtype(cells):
            number = form.number_format if isinstance(form, wording.Fixed) else "General"
            columns.append((SheetColumn(header, number), cells))
        else:
            columns.append(_names(header, pd.Series([row[at] for row in table.rows])))
    return _sheet(name, columns)


def _figures(result: Evaluation, name: str, figures: tuple[_Figure, ...], tables: list[pd.DataFrame]) -> Sheet:
    """`tables` holds the baseline's, if there is one, and then the result's own."""
    *baselines, table = tables
    columns = [_names(name.capitalize()[:-1], table.iloc[:, 0])]
    for figure in (each for each in figures if each.key in table):
        title = wording.measured(result, figure.title) if figure.is_measured else figure.title
        columns.append((SheetColumn(title, figure.number_format, highlight=figure.editable), table[figure.key]))
        for baseline in baselines if figure.beside_baseline else []:
            columns.append((SheetColumn(f"Baseline {title.lower()}", figure.number_format), baseline[figure.key]))
    return _sheet(name, columns)


def _changes(plan: Plan, money: str) -> Sheet:
    table = _shown(key_in_table(plan))
    columns = [
        _names(NAME_HEADER, table["name"]),
        (SheetColumn(KIND_HEADER, "@", 9), table["kind"]),
        *([(SheetColumn("Step", "0", 8), table["step"])] if "step" in table else []),
        (SheetColumn("Order", "0", 8), table["order"]),
    ]
    for key, title, form, *_ in _NEW_VALUES:
        for name, header in (f"old_{key}", title.replace("New", "Old")), (key, title):
            if name in table:
                columns.append((SheetColumn(header, form, 11), table[name]))
    for key, header in ("saving", "Saves a day (model)"), ("cumulative_saving", "Saved so far (model)"):
        if key in table:
            columns.append((SheetColumn(header, money, 12), table[key]))
    return _sheet(CHANGES_SHEET, [*columns, _names("Why", table["why"])])


def _duals(plan: Plan, money: str) -> Sheet:
    columns = [
        SheetColumn("Kind", "@", text_width(plan.duals["kind"].unique().tolist())),
        SheetColumn("Name", "@", text_width(plan.duals["name"].tolist())),
        *(SheetColumn(title, _TWO_PLACES) for title in ("Limit", "Value", "Slack")),
        SheetColumn("Dual (cost/day per unit more)", money, 20),
        SheetColumn("Unit", "@", 24),
        SheetColumn("Source", "@"),
    ]
    return Sheet("duals", columns, advice.ranked_duals(plan.duals))
