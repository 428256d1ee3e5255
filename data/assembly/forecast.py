"""Reads the forecast table into daily rates from the first day that is planned for."""

from __future__ import annotations

import datetime as dt

import numpy as np

from ...runtime.errors import Problem
from ..findings import Findings, count, listing
from ..history.lines import Lines
from ..history.record import History
from ..history.rhythm import find_period
from ..history.selection import select_lines
from ..outlook.forecast import REVIEW_DAYS, Forecast
from ..periods import DAY, MONTH, WEEK, Calendar, Period, as_date, month_number, month_start
from ..schema import FORECAST
from ..tables.table import report_rows
from ..vectors import Flags, Ints
from .joined import Joined

_MOST_YEARS_AHEAD = 10  # a later date is mistyped
_GAP_DAYS = 10  # among single days, a shorter run without a line is a holiday or a lull


def read_forecast(joined: Joined, history: History | None, has_demand: Flags, findings: Findings) -> Forecast | None:
    """None if there is none, or none of it is still to come. `has_demand` marks the parts with orders or a mean."""
    if (lines := _select(joined, findings)) is None:
        return None
    calendar = _calendar(joined, lines, findings)
    if not len(lines := _still_to_come(lines, calendar, history, findings)):
        return None
    period = calendar.period_of(lines.date)
    edges = calendar.working_day(calendar.start_of(np.arange(period.min(), period.max() + 2)))
    parts, column = np.unique(lines.part, return_inverse=True)
    totals, listed = np.zeros((2, len(edges) - 1, len(parts)))
    np.add.at(totals, (period - period.min(), column), lines.quantity)
    np.add.at(listed, (period - period.min(), column), 1)
    names = [joined.parts.names["part"][at] for at in parts]
    known = _known_periods(listed > 0, calendar, edges, names, lines.label, findings)
    if calendar.period != DAY and len(twice := np.flatnonzero((listed > 1).any(axis=0))):
        findings.warn(
            f"{lines.label}: several lines for one {calendar.period.name} are added up for "
            f"{count(len(twice), 'part')} ({listing([names[at] for at in twice])}). If they are versions of one "
            "forecast, keep only the latest."
        )
    lengths = np.diff(edges)
    daily = np.repeat(np.where(known, totals, np.nan) / lengths[:, None], lengths, axis=0)
    start = _first_day_planned(calendar, int(edges[0]), history, lines.label, findings)
    daily = np.vstack([np.full((max(edges[0] - start, 0), len(parts)), np.nan), daily[max(start - edges[0], 0) :]])
    gives_demand = np.zeros(len(has_demand), dtype=bool)
    gives_demand[parts] = ~has_demand[parts]
    borrows = gives_demand & ~(joined.parts["demand_std"] > 0)
    return Forecast(lines.label, calendar, start, parts, daily, gives_demand, borrows)


def _select(joined: Joined, findings: Findings) -> Lines | None:
    tables = joined.pieces(FORECAST)
    if not tables or not len(joined.parts):
        return None
    errors = len(findings.errors)
    latest = dt.date.today().toordinal() + 366 * _MOST_YEARS_AHEAD
    for table in tables:
        for column, wrong, message in (
            ("quantity", table["quantity"] < 0, "a forecast cannot be negative; write 0 for no demand"),
            ("date", table["date"] > latest, f"is over {_MOST_YEARS_AHEAD} years ahead; mend the date"),
        ):
            report_rows(table, np.flatnonzero(wrong).tolist(), column, message, findings)
    lines = select_lines(tables, joined.part_names, "", findings) if len(findings.errors) == errors else None
    return lines if lines is not None and len(lines) else None


def _calendar(joined: Joined, lines: Lines, findings: Findings) -> Calendar:
    period = lines.named_period or _period_of_dates(lines)
    if period is None:
        message = "so few dates do not show what period a quantity is for; name it, as 2026-03 or 2026-W10"
        findings.error(Problem(message, lines.label, int(lines.row[0]), "date"))
    elif not lines.named_period:
        meaning = "the demand of single days" if period == DAY else f"{period.adjective} totals"
        findings.warn(
            f"{lines.label}: the quantities are read as {meaning}. To leave no doubt, name the periods, as 2026-03 "
            "or 2026-W10."
        )
    return joined.calendar.for_totals(period or MONTH, lines.date, lines.quantity)


def _period_of_dates(lines: Lines) -> Period | None:
    """A forecast may be too short, or have too many gaps, for the rhythm that a history must show."""
    dates, period = np.unique(lines.date), find_period(lines.part, lines.date)
    if period != DAY:
        return period
    months = month_number(dates)
    if (dates == month_start(months)).all() or (dates == month_start(months + 1) - 1).all():
        return MONTH
    if len(dates) > 1 and not (np.diff(dates) % WEEK.rough_days).any():
        return WEEK
    return DAY if len(dates) > 2 else None


def _day_after(history: History, calendar: Calendar) -> int:
    return int(calendar.working_day(np.array([history.last_date.toordinal() + 1]))[0])


def _still_to_come(lines: Lines, calendar: Calendar, history: History | None, findings: Findings) -> Lines:
    """The history's end is the present, so that the same files always give the same plan."""
    ends = calendar.working_day(calendar.start_of(calendar.period_of(lines.date) + 1))
    if history is None:
        if ends.min() <= _today(calendar):
            findings.warn(
                f"{lines.label}: begins in the past, on {as_date(lines.date.min())}. Without an order history the plan "
                "is for the forecast's first days, so delete the periods that are over."
            )
        return lines
    past = ends <= _day_after(history, calendar)
    if past.all():
        findings.warn(
            f"{lines.label}: is not used, as all its dates are in the past: the last is {as_date(lines.date.max())}, "
            f"and the orders run to {history.last_date}. Give the coming months."
        )
    elif past.any():
        findings.warn(
            f"{lines.label}: left out {count(int(past.sum()), 'line')} dated in the past (from row "
            f"{lines.row[past].min()}), as the orders run to {history.last_date}."
        )
    return lines.only(~past)


def _today(calendar: Calendar) -> int:
    return int(calendar.working_day(np.array([dt.date.today().toordinal()]))[0])


def _first_day_planned(calendar: Calendar, first: int, history: History | None, label: str, findings: Findings) -> int:
    """The forecast's first day that the history does not hold, unless that is still over a month away."""
    if history is None:
        return first
    after = _day_after(history, calendar)
    if first <= after + REVIEW_DAYS:
        return max(first, after)
    now = max(after, _today(calendar))
    start = first if first <= now + REVIEW_DAYS else now
    begins, planned = (as_date(day) for day in calendar.date_of(np.array([first, start])))
    findings.warn(
        f"{label}: there is a gap between the last order, on {history.last_date}, and the forecast's start, on "
        f"{begins}. The plan is for the days from {planned}."
    )
    return start


def _known_periods(
    listed: Flags, calendar: Calendar, edges: Ints, names: list[str], label: str, findings: Findings
) -> Flags:
    """Periods by parts. A total that is missing is unknown, but a single day without a line has no demand."""
    gaps = []
    for at, name in enumerate(names):
        own = np.flatnonzero(listed[:, at])
        silent_days = edges[own[1:]] - edges[own[:-1] + 1]
        if len(long := np.flatnonzero(silent_days >= (_GAP_DAYS if calendar.period == DAY else 1))):
            gaps.append(f"{name} from {as_date(calendar.date_of(edges[own[long[:1]] + 1])[0])}")
    if gaps:
        treatment = (
            "Days without a line count as no demand."
            if calendar.period == DAY
            else f"A missing {calendar.period.name} is skipped, not taken as no demand; write 0 if none is expected."
        )
        findings.warn(f"{label}: has gaps for {count(len(gaps), 'part')} ({listing(gaps)}). {treatment}")
    return np.ones_like(listed) if calendar.period == DAY else listed
