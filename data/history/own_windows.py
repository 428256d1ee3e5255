"""The periods over which each part's demand is averaged."""

from __future__ import annotations

import math

import numpy as np

from ...runtime.errors import Problem
from ..findings import Findings, count, listing
from ..periods import Calendar, as_date
from ..vectors import Ints
from .lines import Lines, Rules
from .spacing import is_burst, starts_late
from .totals import add_up


def own_windows(
    lines: Lines,
    period: Ints,
    calendar: Calendar,
    first_period: int,
    edges: Ints,
    rules: Rules,
    names: list[str],
    findings: Findings,
) -> tuple[Ints, Ints]:
    """Each part's first and last period, from 0. `period` is each line's, and `edges` each period's first day."""
    end = len(edges) - 2
    first, last = np.zeros(len(names), dtype=np.intp), np.full(len(names), end)
    has_start, has_end = ~np.isnan(rules.part_start), ~np.isnan(rules.part_end)
    first[has_start] = calendar.period_from(rules.part_start[has_start].astype(np.intp)) - first_period
    last[has_end] = calendar.period_until(rules.part_end[has_end].astype(np.intp)) - first_period
    first = np.clip(first, 0, end + 1)
    last = np.clip(last, first - 1, end)

    # A line with a quantity of 0 shows that the part was on sale.
    orders = (lines.quantity >= 0) & (period >= first[lines.part]) & (period <= last[lines.part])
    owner, busy, _ = add_up(lines.part[orders], period[orders], lines.quantity[orders], len(edges))
    parts, begins = np.unique(owner, return_index=True)
    days_per_period = float(np.diff(edges).mean())
    launched, stopped = [], []
    for part, own in zip(parts.tolist(), np.split(busy, begins[1:]), strict=False):
        has_rate = not is_burst(own, days_per_period, end)
        if has_rate and not has_start[part] and starts_late(own, days_per_period, len(parts)):
            launched.append(f"{names[part]} from {as_date(calendar.date_of(edges[own[:1]])[0])}")
            first[part] = own[0] if math.isnan(rules.start) else 0
        if has_rate and not has_end[part] and starts_late(end - own[::-1], days_per_period, len(parts)):
            stopped.append(f"{names[part]} until {as_date(calendar.date_of(edges[own[-1:] + 1] - 1)[0])}")
            last[part] = own[-1] if math.isnan(rules.end) else end
        if first[part] == last[part]:
            message = f"history_start and history_end leave '{names[part]}' a single period, which gives no deviation"
            findings.error(Problem(message, lines.label))
    if launched:
        findings.warn(f"{lines.label}: {_late_or_stopped(launched, 'start', math.isnan(rules.start))}")
    if stopped:
        findings.warn(
            f"{lines.label}: {_late_or_stopped(stopped, 'end', math.isnan(rules.end))} "
            "For a discontinued part, set demand_mean and demand_std to 0."
        )
    return first, last


def _late_or_stopped(parts: list[str], side: str, inferred: bool) -> str:
    found = f"orders {'start late' if side == 'start' else 'stop early'} for {count(len(parts), 'part')}"
    if inferred:
        advice = f"is not counted. To count it, give history_{side} in the settings or the parts table."
    else:
        advice = f"counts, as history_{side} is set. To leave it out, give history_{side} in the parts table."
    return f"{found} ({listing(parts)}), and the silence {'before' if side == 'start' else 'after'} them {advice}"
