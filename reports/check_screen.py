"""What `check` shows: how each table was read, and what was derived from the order history."""

from __future__ import annotations

from rich.console import Group
from rich.padding import Padding
from rich.text import Text

from ..data.findings import count
from ..data.history.record import History
from ..data.periods import DAY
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
        "history": shop.history and _history_fields(shop, shop.history),
    }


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
    }


def _derived_demand(shop: Shop, history: History) -> list[dict[str, str | float]]:
    arrays = shop.arrays
    return [
        {
            "part": arrays.parts[at],
            "start": history.own_window(part)[0].isoformat(),
            "end": history.own_window(part)[1].isoformat(),
            **{name: float(getattr(arrays, name)[at]) for name in ("demand_mean", "demand_std", "demand_drift")},
        }
        for at, part in enumerate(history.active.tolist())
        if history.gives_demand[part]
    ]


def check_screen(shop: Shop) -> Group:
    sheets = [f"Not read: {label}" for label in shop.reading.unread_sheets]
    blocks = [*map(_table_block, shop.reading.tables), sheets]
    if shop.history is None:
        return screen(*blocks)
    return screen(*blocks, _history_block(shop.history), table(_demand_view(shop, shop.history)))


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
    return _section(reading.label, lines)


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


def _demand_view(shop: Shop, history: History) -> View:
    parts = _derived_demand(shop, history)

    def column(key: str) -> list[str | float]:
        return [part[key] for part in parts]

    return view(
        "Demand",
        ("Part", column("part")),
        ("From", column("start")),
        ("To", column("end")),
        ("Mean a day", column("demand_mean"), _units),
        ("Deviation", column("demand_std"), _units),
        ("Drift", column("demand_drift"), "{:.0%}".format),
    )


def _units(value: float) -> str:
    return f"{value:.2g}" if 1e-4 < value < 0.1 else f"{value:,.2f}"
