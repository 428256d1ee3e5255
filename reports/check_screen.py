"""What `check` shows: how each table was read, which defaults hold, and what was derived from the tables."""

from __future__ import annotations

import math

import numpy as np
from rich.console import Group
from rich.padding import Padding
from rich.text import Text

from ..data.bill.origins import item_table
from ..data.bill.structure import Bill
from ..data.column import Kind
from ..data.findings import count
from ..data.history.record import History
from ..data.outlook import rows
from ..data.outlook.coming import recent_levels
from ..data.periods import DAY
from ..data.schema import INSTRUCTIONS, SETTINGS, WORKING_WEEKS_PER_YEAR
from ..data.shop import Shop
from ..data.tables.reading import TableReading
from .terminal import screen, table
from .views import View, view


def check_fields(shop: Shop) -> dict[str, object]:
    """The keys of `check --json`, apart from the warnings."""
    reading = shop.reading
    return {
        "counts": {
            "parts": len(shop.part_names),
            "stations": len(shop.station_names),
            "operations": len(shop.routings),
        },
        "columns": [
            {"table": each.table, "file": each.label, "header": read.header, "column": read.column, "unit": read.unit}
            for each in reading.tables
            for read in each.read
        ],
        "unread_columns": reading.unread_columns,
        "unread_sheets": list(reading.unread_sheets),
        "rows_left_out": [
            {"table": each.table, "file": each.label, "reason": reason, "rows": number}
            for each in reading.tables
            for reason, number in each.left_out
        ],
        "defaults": _defaults(shop),
        "history": shop.history and _history_fields(shop, shop.history),
        "items": shop.arrays.bill and item_table(shop.arrays.bill).to_dict("records"),
    }


def _defaults(shop: Shop) -> dict[str, float | str]:
    """The settings that were left out, and that bear on this shop."""
    values: dict[str, float | str] = {each.name: each.usual for each in SETTINGS.columns if not math.isnan(each.usual)}
    values["working_days_per_year"] = WORKING_WEEKS_PER_YEAR * shop.calendar.days_per_week
    values["working_days"] = shop.calendar.week_text
    idle = set() if {"unit_cost", "raw_cost"} & set(shop.parts) else {"annual_holding_rate", "working_days_per_year"}
    return {name: value for name, value in values.items() if name not in shop.reading.settings_given | idle}


def _history_fields(shop: Shop, history: History) -> dict[str, object]:
    return {
        "period": history.period,
        "start": history.first_date.isoformat(),
        "end": history.last_date.isoformat(),
        "working_days": history.working_days,
        "working_days_per_week": history.rules.calendar.days_per_week,
        "lines_used": history.counted.lines_used,
        "returns": history.counted.returns,
        "lines_left_out": history.left_out,
        "parts": _derived_demand(shop, history),
        "recent_levels": _recent_levels(shop, history),
    }


def _recent_levels(shop: Shop, history: History) -> dict[str, float]:
    levels = recent_levels(shop)
    derived = [part for part in history.active.tolist() if history.gives_demand[part]]
    return {shop.part_names[part]: float(levels.level[part]) for part in derived} if levels else {}


def _derived_demand(shop: Shop, history: History) -> list[dict[str, str | float]]:
    """Each part's own, without what a bill of material adds."""
    figures = {name: rows.column(shop, name) for name in ("demand_mean", "demand_std", "demand_drift")}
    settings = dict(shop.tables()["settings"].itertuples(index=False))
    figures["demand_drift"] = np.nan_to_num(figures["demand_drift"], nan=settings.get("demand_drift", 0.0))
    return [
        {
            "part": shop.part_names[part],
            "start": history.own_window(part)[0].isoformat(),
            "end": history.own_window(part)[1].isoformat(),
            **{name: float(values[part]) for name, values in figures.items()},
        }
        for part in history.active.tolist()
        if history.gives_demand[part]
    ]


def check_screen(shop: Shop) -> Group:
    instructions = [each.name for each in INSTRUCTIONS]
    history, bill = shop.history, shop.arrays.bill
    return screen(
        *(_table_block(each) for each in shop.reading.tables if each.rows and each.table not in instructions),
        [f"Not read: {label}" for label in shop.reading.unread_sheets],
        _defaults_block(shop),
        _dated_tables_block(shop),
        history and _history_block(history),
        history and table(demand_view(shop, history)),
        bill and table(items_view(bill)),
    )


def _section(title: str, lines: list[str]) -> Group:
    body = Text("\n".join(" ".join(line.split()) for line in lines))  # a header may hold line breaks
    return Group(Text(title, "bold"), Padding(body, (0, 0, 0, 2), expand=False))


def _table_block(reading: TableReading) -> Group:
    as_named = [each.header for each in reading.read if each.header == each.column and not each.unit]
    lines = [f"Read: {', '.join(as_named)}"] if as_named else []
    for each in reading.read:
        if each.header != each.column or each.unit:
            lines.append(f"Read: '{each.header}' as {each.column}" + (f" ({each.unit})" if each.unit else ""))
    if reading.unread:
        lines.append(f"Not read: {', '.join(map(repr, reading.unread))}")
    if reading.table != "demand":  # whose lines are accounted for under the order history
        lines += [f"Left out: {count(number, 'row')} ({reason})" for reason, number in reading.left_out]
    return _section(reading.label, lines)


def _defaults_block(shop: Shop) -> Group | None:
    def shown(name: str, value: float | str) -> str:
        return (
            value
            if isinstance(value, str)
            else f"{value:{'.0%' if SETTINGS.by_name[name].kind is Kind.SHARE else 'g'}}"
        )

    lines = [f"{name} {shown(name, value)}" for name, value in _defaults(shop).items()]
    return _section("Settings left at their defaults", lines) if lines else None


def _dated_tables_block(shop: Shop) -> list[str]:
    lines = [f"Shutdowns: {shop.calendar.shutdowns_text}."] if shop.calendar.shutdowns else []
    if forecast := shop.forecast:
        span = f"from {forecast.date(0)} to {forecast.date(len(forecast.daily) - 1)}"
        lines.append(f"Forecast: {count(len(forecast.parts), 'part')}, {span}.")
    if orders := shop.work_orders:
        parts = count(int((~np.isnan(orders.usual_lots)).sum()), "part")
        lines.append(
            f"Work orders: {len(orders.part):,} for {parts} up to {orders.as_of}, {orders.is_open.sum():,} open."
        )
    return lines


def items_view(bill: Bill) -> View:
    items = item_table(bill)
    return view(
        "Items",
        ("Item", items["part"]),
        ("Kind", items["kind"]),
        ("Level", items["level"], str),
        ("Mean a day", items["demand_mean"], _units),
        ("Demand from", items["demand_from"]),
    )


def _history_block(history: History) -> Group:
    counted = history.counted
    period = counted.calendar.period
    returns = f", with {count(counted.returns, 'return')}" if counted.returns else ""
    lines = [
        "Period: each line is an order of one day" if period == DAY else f"Period: {period.adjective} totals",
        f"Window: {history.first_date} to {history.last_date}, {count(history.working_days, 'working day')} "
        f"at {history.rules.calendar.days_per_week} a week",
        f"Used: {count(counted.lines_used, 'line')}{returns}",
        *(f"Left out: {count(number, 'line')} ({reason})" for reason, number in history.left_out.items()),
    ]
    return _section("Order history", lines)


def demand_view(shop: Shop, history: History) -> View:
    parts = _derived_demand(shop, history)

    def column(key: str) -> list[str | float]:
        return [part[key] for part in parts]

    return view(
        "Demand",
        ("Part", column("part")),
        ("From", column("start")),
        ("To", column("end")),
        ("Recent level", _recent_levels(shop, history).values(), _units),
        ("Mean a day", column("demand_mean"), _units),
        ("Deviation", column("demand_std"), _units),
        ("Drift", column("demand_drift"), "{:.0%}".format),
    )


def _units(value: float) -> str:
    return f"{value:.2g}" if 1e-4 < value < 0.1 else f"{value:,.2f}"
