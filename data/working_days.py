"""The shop's calendar, from the settings and the dates of its orders."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from ..runtime.errors import Problem
from .findings import Findings
from .periods import Calendar, week_and_weekday
from .questions import ask, set_to
from .schema import WORKING_WEEKS_PER_YEAR
from .tables.dates import LATEST, DateReader
from .tables.numbers import BadCell
from .tables.table import Table

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_DAY_NAMES = (
    "monday montag lundi lunes lunedi segunda maandag",
    "tuesday dienstag mardi martes martedi terca dinsdag",
    "wednesday mittwoch mercredi miercoles mercoledi quarta woensdag",
    "thursday donnerstag jeudi jueves giovedi quinta donderdag",
    "friday freitag vendredi viernes venerdi sexta vrijdag",
    "saturday samstag samedi sabado sabato sabado zaterdag",
    "sunday sonntag dimanche domingo domenica domingo zondag",
)
_UNTIL = r" (?:to|until|through|thru|bis|au?|à|al|tot|-) |\.{2,}|[–—…]"
_DASH_BETWEEN_DATES = r"(?<=[./]\d{4})-(?=\d\d?[./])|(?<=\d{4}-\d\d-\d\d)[-/:](?=\d{4})"
_LONGEST_SHUTDOWN_DAYS = 366
NO_OTHERS = "no others"  # among the shutdowns, says that any other silence was one of demand
_FEWEST_WEEKS = 4  # to tell which days of the week a shop works
_BUSY_SHARE = 0.8  # of the weeks; with orders on so many Thursdays, none on any Friday is no chance
_IDLE_SHARE = 0.1  # a weekday with orders in fewer of the weeks than this is not worked


def read_calendar(settings: Table, demand: Sequence[Table], findings: Findings) -> Calendar:
    return Calendar(_weekdays(settings, demand, findings), _shutdowns(settings, findings))


def days_in_spans(settings: Table) -> dict[str, float]:
    """The working days in each span that a header may name."""
    week = len(_weekdays(settings, [], Findings()))
    year = float(np.nan_to_num(settings["working_days_per_year"][0], nan=WORKING_WEEKS_PER_YEAR * week))
    hours = float(np.nan_to_num(settings["hours_per_day"][0], nan=1.0))  # NaN only after an error
    return {"hour": 1 / hours, "calendar day": week / 7, "week": week, "month": year / 12, "year": year}


def _weekdays(settings: Table, demand: Sequence[Table], findings: Findings) -> tuple[int, ...]:
    stated, year = settings["working_days_per_week"][0], settings["working_days_per_year"][0]
    days = tuple(range(int(stated) if stated > 0 else 7 if year > 314 else 6 if year > 262 else 5))
    if not (text := settings.text("working_days")):
        return days if stated > 0 else _week_of_orders(days, demand, findings)
    try:
        days = _named_days(text)
        if stated > 0 and stated != len(days):
            raise BadCell(f"names {len(days)} days, but working_days_per_week is {stated:g}; remove one")
    except BadCell as fault:
        findings.error(settings.problem(0, "working_days", str(fault)))
    return days


def _named_days(text: str) -> tuple[int, ...]:
    if re.fullmatch("[1-7]", text):
        return tuple(range(int(text)))
    days: set[int] = set()
    for entry in re.sub(f" *(?:{_UNTIL}|-) *", "-", text.casefold()).replace(";", " ").replace(",", " ").split():
        first, *_, last = (_day_named(name) for name in 2 * entry.split("-"))
        days |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    if not days:
        raise BadCell(f"'{text}' names no day; write it as Mon-Fri")
    return tuple(sorted(days))


def _day_named(name: str) -> int:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().rstrip(".")
    for names in zip(*map(str.split, _DAY_NAMES), strict=True):
        if len(plain) > 1 and len(days := [day for day, full in enumerate(names) if full.startswith(plain)]) == 1:
            return days[0]
    raise BadCell(f"'{name}' is not a day of the week; write the days as Sun-Thu or Mon; Tue; Thu")


def _week_of_orders(usual: tuple[int, ...], demand: Sequence[Table], findings: Findings) -> tuple[int, ...]:
    """As many days as `usual`, but other ones if the orders come on just those."""
    dates = np.unique(np.concatenate([np.zeros(0), *(table["date"] for table in demand)]))
    week, weekday = week_and_weekday(dates[dates <= LATEST.toordinal()].astype(np.intp))
    weeks_with_orders = np.bincount(weekday, minlength=7)
    busy = tuple(np.flatnonzero(weeks_with_orders > _IDLE_SHARE * len(np.unique(week))).tolist())
    fewest, text = weeks_with_orders[list(busy)].min(initial=len(dates)), Calendar(busy or usual).week_text
    if busy == usual or fewest < _FEWEST_WEEKS or len(busy) > len(usual):
        return usual
    if len(busy) < len(usual):
        if len(busy) > 2 and fewest >= _BUSY_SHARE * len(np.unique(week)):
            message = f"the orders come only on {text}, but {Calendar(usual).week_text} count as working days"
            answer = set_to("say which days the shop works", "working_days", text)
            findings.warn(ask(Problem(message, demand[0].label), answer))
        return usual
    problem = Problem(f"the orders come on {text}, which is taken as the working week", demand[0].label)
    findings.warn(ask(problem, set_to("confirm or change that", "working_days", text)))
    return busy


def _shutdowns(settings: Table, findings: Findings) -> tuple[tuple[int, int], ...]:
    entries = [entry.strip() for entry in re.split(r";|, *(?!\d{4}(?![-/.\d]))(?=\S)", settings.text("shutdowns"))]
    spans = {
        entry: re.split(f"{_UNTIL}|{_DASH_BETWEEN_DATES}", entry, flags=re.I)
        for entry in entries
        if entry not in ("", NO_OTHERS)
    }
    ends = [end.strip() for span in spans.values() for end in span]
    shutdowns = set()
    for entry, span in spans.items():
        try:
            first = DateReader(ends).read(span[0].strip()).toordinal()
            last = DateReader(ends, period_ends=True).read(span[-1].strip()).toordinal()
            if len(span) > 2 or not 0 <= last - first < _LONGEST_SHUTDOWN_DAYS:
                raise BadCell(f"'{entry}' must run forwards, and for a year at most")
            shutdowns.add((first, last))
        except BadCell as fault:
            message = f"{fault}. Give dates and ranges, as 2025-08-04 to 2025-08-22; 2025-12-25"
            findings.error(settings.problem(0, "shutdowns", message))
    return tuple(sorted(shutdowns))
