"""The order lines that count, and the rules by which to count them."""

from __future__ import annotations

import numpy as np

from ..findings import Findings, count, listing
from ..history.lines import Lines, Rules
from ..history.selection import select_lines
from ..periods import PERIODS, Calendar, Period
from ..questions import ask, set_to
from ..tables.headers import squash
from ..tables.table import Table, report_rows
from ..working_days import NO_OTHERS
from .joined import Joined

Orders = tuple[Lines, Rules]


def read_orders(joined: Joined, findings: Findings) -> Orders | None:
    parts, settings = joined.parts, joined.settings
    if not joined.demand or not len(parts):
        return None
    rules = _rules(parts, settings, joined.calendar, findings)
    lines = select_lines(
        joined.demand, joined.part_names, choice(settings, "returns", ["cancel", "ignore"], findings), findings
    )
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
    return lines.without(retired[lines.part], "demand_mean is 0"), rules


def _rules(parts: Table, settings: Table, calendar: Calendar, findings: Findings) -> Rules:
    for table in (parts, settings):
        backwards = np.flatnonzero(table["history_end"] <= table["history_start"]).tolist()
        report_rows(table, backwards, "history_end", "must be after history_start", findings)
    return Rules(
        period=_period(settings, findings),
        calendar=calendar,
        start=float(settings["history_start"][0]),
        end=float(settings["history_end"][0]),
        part_start=parts["history_start"],
        part_end=parts["history_end"],
        knows_shutdowns=NO_OTHERS in settings.text("shutdowns"),
    )


def _period(settings: Table, findings: Findings) -> Period | None:
    for period in PERIODS:
        if squash(settings.text("demand_period")) in map(squash, (period.name, f"{period.name}s", period.adjective)):
            return period
    choice(settings, "demand_period", [period.name for period in PERIODS], findings)
    return None


def choice(settings: Table, name: str, choices: list[str], findings: Findings) -> str:
    text = settings.text(name)
    if text and text.casefold() not in choices:
        problem = settings.problem(0, name, f"'{text}' is none of {', '.join(choices)}")
        findings.error(ask(problem, set_to("choose one", name, "", choices), shown=0))
    return text.casefold()
