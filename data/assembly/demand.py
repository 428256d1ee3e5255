"""Each part's daily demand: as the parts table gives it, else from the order history."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..findings import Findings, count, listing
from ..history import estimates
from ..history.counting import count_lines
from ..history.lines import Lines, Rules
from ..history.record import History
from ..history.selection import select_lines
from ..periods import PERIODS, Period
from ..tables.headers import squash
from ..tables.table import Table, report_rows
from ..vectors import Floats
from .derived import require
from .joined import Joined

Orders = tuple[Lines, Rules]


class Demand(NamedTuple):
    mean: Floats
    std: Floats
    own_drift: Floats  # NaN where the setting holds
    history: History | None = None


def daily_demand(joined: Joined, orders: Orders | None, findings: Findings) -> Demand:
    """`orders` takes the place of the demand tables."""
    parts, settings = joined.parts, joined.settings
    has_mean, has_std = parts.given("demand_mean"), parts.given("demand_std")
    from_history = ~has_mean & ~has_std & (joined.has_history or orders is not None)
    require(parts, "demand_mean", ~has_mean & ~from_history, "leave demand to a demand table", findings)
    require(parts, "demand_std", ~has_std & ~from_history, "leave demand to a demand table", findings)
    given = Demand(parts["demand_mean"], parts["demand_std"], parts["demand_drift"])
    orders = orders or _orders(joined, findings)
    if orders is None or not (counted := count_lines(*orders, parts.names["part"], findings)):
        return given
    totals = counted.totals
    mean = estimates.daily_mean(totals)
    std = estimates.daily_deviation(totals, mean)
    if silent := [parts.names["part"][at] for at in np.flatnonzero(from_history & (mean == 0))]:
        label = orders[0].label
        findings.warn(f"{label}: no orders for {count(len(silent), 'part')} ({listing(silent)}), so no demand.")
    estimated = from_history & ~parts.given("demand_drift") & ~settings.given("demand_drift")
    drift = np.where(estimated, estimates.drift(totals, mean, std), given.own_drift)
    mean, std = parts.get("demand_mean", mean), parts.get("demand_std", std)
    return Demand(mean, std, drift, History(*orders, counted, from_history, estimated, np.flatnonzero(mean > 0)))


def _orders(joined: Joined, findings: Findings) -> Orders | None:
    parts, settings = joined.parts, joined.settings
    if not joined.demand or not len(parts):
        return None
    rules = _rules(parts, settings, findings)
    lines = select_lines(joined.demand, joined.part_names, settings.text("cancelled_status"), findings)
    if lines is None:
        return None
    ordered = np.bincount(lines.part, minlength=len(parts)) > 0
    message = f"the part also has orders in {lines.label}; give its demand in one place"
    report_rows(parts, np.flatnonzero(ordered & (parts["demand_mean"] > 0)).tolist(), "demand_mean", message, findings)
    retired = ordered & (parts["demand_mean"] == 0)
    if names := [parts.names["part"][at] for at in np.flatnonzero(retired)]:
        findings.warn(
            f"{lines.label}: left out the orders of {count(len(names), 'part')} whose demand_mean is 0 "
            f"({listing(names)}). To count them, leave demand_mean and demand_std empty."
        )
    lines = lines.without(retired[lines.part], "demand_mean is 0")
    if _choice(settings, "returns", ["cancel", "ignore"], findings) == "ignore":
        lines = lines.without(lines.quantity < 0, "returns")
    return lines, rules


def _rules(parts: Table, settings: Table, findings: Findings) -> Rules:
    for table in (parts, settings):
        backwards = np.flatnonzero(table["history_end"] <= table["history_start"]).tolist()
        report_rows(table, backwards, "history_end", "must be after history_start", findings)
    stated, year = settings["working_days_per_week"][0], settings["working_days_per_year"][0]
    return Rules(
        period=_period(settings, findings),
        days_per_week=int(stated) if stated > 0 else 7 if year > 314 else 6 if year > 262 else 5,
        start=float(settings["history_start"][0]),
        end=float(settings["history_end"][0]),
        part_start=parts["history_start"],
        part_end=parts["history_end"],
    )


def _period(settings: Table, findings: Findings) -> Period | None:
    for period in PERIODS:
        if squash(settings.text("demand_period")) in map(squash, (period.name, f"{period.name}s", period.adjective)):
            return period
    _choice(settings, "demand_period", [period.name for period in PERIODS], findings)
    return None


def _choice(settings: Table, name: str, choices: list[str], findings: Findings) -> str:
    text = settings.text(name)
    if text and text.casefold() not in choices:
        findings.error(settings.problem(0, name, f"'{text}' is none of {', '.join(choices)}"))
    return text.casefold()
