"""Counts order lines into each part's totals by period, and says what it had to infer."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...runtime.errors import Problem
from ..findings import Findings, count, listing
from ..periods import DAY, PERIODS, WEEK, Calendar, as_date, span_text, week_and_weekday
from ..questions import ask, set_to
from ..tables.dates import LATEST
from ..vectors import Flags, Ints
from ..working_days import NO_OTHERS
from .lines import Lines, Rules
from .own_windows import own_windows
from .record import Counted
from .rhythm import even_gap, find_period
from .spacing import main_span, silences
from .totals import Totals, net_of_returns

_LONG_SILENCE_DAYS = 90


def count_lines(lines: Lines, rules: Rules, names: list[str], findings: Findings) -> Counted | None:
    """None after an error. `names` are those of the parts table."""
    lines = _without_strays(lines, rules, findings)
    orders = lines.only(_inside(lines, rules) & (lines.quantity >= 0))
    if not len(orders):
        message = "no order is left; check history_start, history_end and the lines' status"
        findings.error(Problem(message, lines.label, column="date"))
        return None
    calendar = _calendar(orders, rules, findings)
    first, last = _window(calendar, orders.date, rules)
    if first == last:
        unit = "on one working day" if calendar.period == DAY else f"in one {calendar.period.name}"
        message = f"all orders fall {unit}, which gives no deviation"
        findings.error(Problem(message, lines.label, int(lines.row[0]), "date"))
        return None
    period = calendar.period_of(lines.date)
    late_return = (lines.quantity < 0) & (period > last) & _inside(lines, rules)
    outside = (period < first) | ((period > last) & ~late_return)
    lines, period = lines.without(outside, "outside the window"), np.minimum(period[~outside], last) - first
    edges = calendar.working_day(calendar.start_of(np.arange(first, last + 2)))
    own_first, own_last = own_windows(lines, period, calendar, first, edges, rules, names, findings)

    # A return after a part's last order still cancels it, unless the planner has set the part's end.
    late = (period > own_last[lines.part]) & ~((lines.quantity < 0) & np.isnan(rules.part_end)[lines.part])
    outside = (period < own_first[lines.part]) | late
    lines, period = lines.without(outside, "outside the part's window"), period[~outside]
    period = np.minimum(period, own_last[lines.part])
    owner, when, quantity, unmatched = net_of_returns(lines.part, period, lines.quantity, len(edges))
    totals = Totals(owner, when, quantity, edges - edges[0], own_first, own_last)
    counted = Counted(calendar, first, totals, len(lines), int((lines.quantity < 0).sum()), lines.left_out)
    _describe(lines, counted, unmatched, findings)
    _ask_about_silences(lines, counted, rules, findings)
    if calendar.period != DAY and math.isnan(rules.end):
        _warn_of_empty_end(counted, lines.label, findings)
    return counted


def _inside(lines: Lines, rules: Rules) -> Flags:
    return ~(lines.date < rules.start) & ~(lines.date > rules.end)


def _without_strays(lines: Lines, rules: Rules, findings: Findings) -> Lines:
    """A date that the planner has set leaves nothing to infer at that end."""
    stray = (lines.date > LATEST.toordinal()) & math.isnan(rules.end)
    orders = _inside(lines, rules) & ~stray & (lines.quantity >= 0)
    if orders.any():
        first, last = main_span(lines.date[orders])
        stray |= orders & (lines.date < first) & math.isnan(rules.start)
        stray |= orders & (lines.date > last) & math.isnan(rules.end)
    if stray.any():
        places = [f"{as_date(lines.date[at])} in row {lines.row[at]}" for at in np.flatnonzero(stray)]
        message = (
            f"left out {count(len(places), 'line')} dated far from the rest ({listing(places)}). Mend a mistyped date"
        )
        kept = lines.date[~stray] if not stray.all() else lines.date
        window = {"history_start": kept.min(), "history_end": kept.max()}
        answers = [set_to("say which dates count", name, str(as_date(date))) for name, date in window.items()]
        findings.warn(ask(Problem(message, lines.label), *answers))
    return lines.without(stray, "far from the other dates")


def _calendar(lines: Lines, rules: Rules, findings: Findings) -> Calendar:
    period = rules.period or lines.named_period or find_period(lines.part, lines.date)
    if lines.named_period and period.rough_days < lines.named_period.rough_days:
        message = f"holds {lines.named_period.adjective} totals, but demand_period is {period.name}; remove the setting"
        findings.error(Problem(message, lines.label, column="date"))
    answer = set_to("confirm or change that", "demand_period", period.name, (each.name for each in PERIODS))
    if not rules.period and period != DAY:
        doubt = "" if lines.named_period else ". If they are orders of single days, demand_period is day"
        findings.warn(ask(Problem(f"the quantities are read as {period.adjective} totals{doubt}", lines.label), answer))
    gap = 0 if rules.period or lines.named_period else even_gap(lines.part, lines.date)
    if gap >= max(WEEK.rough_days, 2 * period.rough_days):
        message = (
            f"each part has a line about every {gap} days, which is read as the demand of one {period.name}. If it is "
            "the total since the line before, that overstates the deviation: set demand_period to the totals' period"
        )
        findings.warn(ask(Problem(message, lines.label), answer))
    return rules.calendar.for_totals(period, lines.date, lines.quantity)


def _window(calendar: Calendar, order_dates: Ints, rules: Rules) -> tuple[int, int]:
    """The first and last period. One in which history_start or history_end falls counts whole."""
    periods = calendar.period_of(order_dates)
    first, last = int(periods.min()), int(periods.max())
    if not math.isnan(rules.start):
        first = min(first, int(calendar.period_from(np.array([int(rules.start)]))[0]))
    if not math.isnan(rules.end):
        last = max(last, int(calendar.period_until(np.array([int(rules.end)]))[0]))
    return first, last


def _describe(lines: Lines, counted: Counted, unmatched: float, findings: Findings) -> None:
    calendar, days = counted.calendar, int(counted.totals.edges[-1])
    off = lines.date[~calendar.is_working(lines.date) & (lines.quantity > 0)]
    if len(off) and calendar.period == DAY:
        shutdown = " or in a shutdown" if calendar.shutdowns else ""
        message = (
            f"{count(len(off), 'order')} outside the {calendar.days_per_week}-day week{shutdown} counted on the next "
            f"working day ({days:,} working days in all)"
        )
        weekdays = tuple(sorted({*calendar.weekdays, *week_and_weekday(off)[1].tolist()}))
        answer = set_to("say that the shop works those days", "working_days", Calendar(weekdays).week_text)
        problem = Problem(message, lines.label)
        findings.warn(ask(problem, answer) if weekdays != calendar.weekdays else f"{problem}.")
    if counted.returns:
        rest = f"; {unmatched:,.10g} of the units had no earlier order and are left out" if unmatched else ""
        message = (
            f"{count(counted.returns, 'negative line')} read as returns, each cancelling its part's latest earlier "
            f"orders{rest}"
        )
        answer = set_to("count the orders in full", "returns", "ignore", ["cancel", "ignore"])
        findings.warn(ask(Problem(message, lines.label), answer))


def _ask_about_silences(lines: Lines, counted: Counted, rules: Rules, findings: Findings) -> None:
    calendar, totals = counted.calendar, counted.totals
    ends = [counted.date(0).toordinal(), counted.date(int(totals.edges[-1]) - 1).toordinal()]
    dates = np.unique(np.append(lines.date[lines.quantity >= 0], ends))
    shut = np.diff(replace(calendar, shutdowns=()).working_day(dates)) - np.diff(calendar.working_day(dates))
    gaps = np.diff(dates) - shut * 7 // calendar.days_per_week
    if gaps.max() > _LONG_SILENCE_DAYS + calendar.period.rough_days - 1:
        gap = int(gaps.argmax())
        findings.warn(
            f"{lines.label}: no orders between {as_date(dates[gap])} and {as_date(dates[gap + 1])}. A mistyped date "
            "would lower every mean; history_start and history_end set the dates that count, and shutdowns those "
            "that do not."
        )
    elif not rules.knows_shutdowns and (quiet := silences(np.unique(totals.period[totals.quantity > 0]), totals.edges)):
        spans = [span_text((counted.date(first).toordinal(), counted.date(last).toordinal())) for first, last in quiet]
        days = sum(last - first + 1 for first, last in quiet)
        message = (
            f"no order at all from {listing(spans)}. Was the shop shut? These {days} working days count as days "
            "without demand, which lowers every mean and raises every deviation"
        )
        answers = (
            set_to("leave them out", "shutdowns", "; ".join(spans)),
            set_to("count them", "shutdowns", NO_OTHERS),
        )
        findings.warn(ask(Problem(message, lines.label), *answers))


def _warn_of_empty_end(counted: Counted, label: str, findings: Findings) -> None:
    """A report for the whole year shows 0 for the months that are still to come."""
    totals = counted.totals
    sold = totals.period[totals.quantity > 0]
    if len(sold) and (idle := int(totals.period.max() - sold.max())):
        message = f"every quantity is 0 in the last {count(idle, 'period')}, which lowers every mean"
        last = counted.date(int(totals.edges[sold.max() + 1]) - 1)
        findings.warn(ask(Problem(message, label), set_to("end the history before them", "history_end", str(last))))
