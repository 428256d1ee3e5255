"""Decides which column a header means, and in what unit."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from ..column import Column, Kind, TableSchema
from .units import CURRENCY_CODES, HOURS_IN, SPANS
from .words import squash, words_of

HEADER_SEARCH_ROWS = 50
CHOSEN, OWN_NAME, SYNONYM, FALLBACK, GUESS = -1, 0, 1, 2, 3  # how sure a match is; later guesses rank higher still
_LAST_GUESS = 1_000

_TIME = "|".join(HOURS_IN)
_SPAN = "|".join(sorted(SPANS, key=len, reverse=True))
_THINGS = "units|unit|pieces|piece|pcs|pc|parts|part|items|item|each|ea|qty|stück|stk"
_PER = {
    "unit": _THINGS,
    "day": "(?:working|work)?(?:day|d)",
    "hour": "hour|hr|h",
    "lot": "lot|setup|batch",
    "year": "year|yr|annum",
}
_PER_SPAN = re.compile(rf"(?:per|pro|par|por|je)(?P<span>{_SPAN})$")
_EVERY_SPAN = {"weekly": "perweek", "monthly": "permonth", "yearly": "peryear", "annual": "peryear"}
_CLOCKS = {
    "mmss": "min",
    "minsec": "min",
    "minsek": "min",
    "mss": "min",
    "hhmmss": "h",
    "hmmss": "h",
    "hhmm": "h",
    "hmm": "h",
}
_BASE = re.compile(rf"per(?P<base>[1-9]\d*|hundred|thousand)(?:{_THINGS})?")
_RATE = re.compile(rf"(?:run|production|output)?(?:rate)?(?:in)?(?:{_THINGS})per(?P<unit>{_TIME})")
_TIME_FIRST = re.compile(rf"(?:{_SPAN}|{_TIME})(?:per.*)?")
# In a header, "std" is more often a standard than a German hour.
_ONLY_AS_UNITS = {"std": "h", "stunde": "h", "hur": "h", "tag": "day", "tage": "day", "st": "pcs"}
_OTHER_UNIT = re.compile(rf"(?:in|per)?(?:calendar)?(?:days?|weeks?|wks?|months?|years?|m|ms|{_TIME})(?:per.*)?")
_LONGER_THAN_A_DAY = "(week|month|quarter|year)(s|ly)?|wks?|yr|annual|wochen?|monate?|jahre?"


@dataclass(frozen=True)
class Header:
    """A header understood. A cell's value in the column's own unit is `factor` times it, or over it."""

    column: Column
    factor: float = 1.0
    is_rate: bool = False
    base_quantity: float = 1.0
    has_unit: bool = True
    surely_percent: bool = False  # other cells show that 0.5 under "Scrap %" is half a percent
    rank: int = SYNONYM
    span: str = ""  # a week, say, in place of the column's working day
    counts_seconds: bool = False  # 06:00 is six minutes

    @property
    def is_plain(self) -> bool:
        return (self.factor, self.base_quantity, self.is_rate, self.span) == (1, 1, False, "")


@lru_cache(maxsize=1024)
def _stems(column: Column) -> tuple[str, ...]:
    return (squash(column.name), *column.synonyms.split())


def _match(words: list[str], column: Column) -> Header | None:
    key = "".join(words)
    if key == _stems(column)[0]:
        return Header(column, rank=OWN_NAME)
    if key in column.fallbacks.split():
        return Header(column, rank=FALLBACK)
    if column.name == "run_hours" and (rate := _RATE.fullmatch(key)):
        return Header(column, HOURS_IN[rate["unit"]], is_rate=True)
    if words and words[0] in _EVERY_SPAN and "day" in column.per:
        key = "".join(words[1:]) + _EVERY_SPAN[words[0]]
    # "Minutes per piece" needs no stem.
    bare = [""] if column.name == "run_hours" and "per" in key else []
    if column.name == "capacity_hours" and (found := _PER_SPAN.search(key)) and SPANS[found["span"]]:
        bare = [""]  # as do "Hours per week", while "Hours per day" may be one machine's
    for stem in [*_stems(column), *bare]:
        if key.startswith(stem) and (header := _with_unit(column, stem, key[len(stem) :], words)):
            return header
    for place, stem in enumerate(column.guesses.split()):
        if key.startswith(stem) and (header := _with_unit(column, stem, key[len(stem) :], words)):
            return replace(header, rank=GUESS + place)
    return Header(column, rank=_LAST_GUESS) if key.endswith(tuple(column.endings.split())) else None


def _with_unit(column: Column, stem: str, rest: str, words: list[str]) -> Header | None:
    """Every word after the stem must be accounted for: 'demand mean (per week)' is not `demand_mean`."""
    per = "".join(f"(?:per(?:{_PER[word]}))?" for word in column.per.split())
    own_name = stem == squash(column.name)
    base = 1.0
    if column.per == "unit" and (found := _BASE.search(rest)):
        base = {"hundred": 100.0, "thousand": 1000.0}.get(found["base"]) or float(found["base"])
        rest = rest[: found.start()] + rest[found.end() :]
    if "day" in column.per and "daily" not in stem and (found := _PER_SPAN.search(rest)):
        header = _with_unit(column, stem, rest[: found.start()], words)
        # Like a price per 100, this counts only where no plain header stands beside it.
        span = SPANS[found["span"]]
        return header and replace(header, span=span, rank=GUESS if span else header.rank)
    if column.kind is Kind.HOURS:
        rest = rest.replace("std", "h") if "zeit" in stem or "kapazit" in stem else rest
        if clock := _CLOCKS.get(rest.removeprefix("in")):
            is_own = not own_name or clock == "h"
            return (
                Header(column, HOURS_IN[clock], base_quantity=base, counts_seconds=clock == "min") if is_own else None
            )
        time = re.fullmatch(f"{per}(?:in)?(?P<unit>{_TIME})?{per}", rest)
        unit = time and time["unit"]
        if not time or (unit == "s" and "s" not in words) or (own_name and unit and HOURS_IN[unit] != 1):
            return None  # "setups" is not a setup in seconds
        return Header(column, HOURS_IN[unit or "h"], base_quantity=base, has_unit=own_name or bool(unit))
    if column.kind is Kind.DAYS:
        # In a header, "min" and "s" after a lead time are a minimum and a plural.
        times = _TIME if not stem else "|".join(word for word in HOURS_IN if word not in ("min", "s"))
        days = re.fullmatch(f"(?:in)?(?:working|work|business)?(?:(?P<span>{_SPAN})|(?P<time>{times}))?", rest)
        span = days and ("hour" if days["time"] else SPANS.get(days["span"], ""))
        if not days or (own_name and span):
            return None
        has_unit = own_name or bool(days["span"] or days["time"])
        return Header(column, HOURS_IN.get(days["time"], 1.0), has_unit=has_unit, span=span or "")
    if column.kind is Kind.SHARE and re.fullmatch(f"(?:in)?(?:percent|pct){per}", rest):
        return Header(column, 0.01)
    unit = {Kind.MONEY: f"money|{CURRENCY_CODES}", Kind.NUMBER: _THINGS}.get(column.kind, "")
    fits = re.fullmatch(f"(?:(?:in)?(?:{unit}))?{per}", rest) and rest != "in"
    # "Unit cost per 100" counts only where no plain "Unit cost" stands beside it.
    return Header(column, base_quantity=base, rank=SYNONYM if base == 1 else GUESS) if fits else None


@lru_cache(maxsize=4096)
def in_unit(column: Column, unit: str) -> Header | None:
    """The column in a unit that is given apart from its header, such as "MIN", "h per 100" or "pcs/h"."""
    words = [_ONLY_AS_UNITS.get(word, word) for word in words_of(unit)]
    key = "".join(words)
    if column.name == "run_hours" and (rate := _RATE.fullmatch(key)):
        return Header(column, HOURS_IN[rate["unit"]], is_rate=True)
    header = Header(column) if key == squash(column.unit) else _with_unit(column, "", key, words)
    return header if header and header.has_unit else None


def unit_examples(column: Column) -> list[str]:
    """Units that the column can be given in, its own first."""
    units = ["h", "min", "sec", "mm:ss", "h per 100", "min per 100", "pcs/h", "pcs/min", "h per week", "h per month"]
    units += ["days", "calendar days", "weeks", "months"] if column.kind is Kind.DAYS else []
    units += ["per week", "per month", "per year", "per 100", "per 1000", "%"]
    own = [] if column.kind is Kind.HOURS else [column.unit]
    return list(dict.fromkeys(unit for unit in (*own, *units) if in_unit(column, unit)))


def proposed_unit(column: Column, title: str = "") -> str:
    """For a row of `columns`. Left empty, the unit of a time would be hours without anyone having said so."""
    words = words_of(title)
    ends = (" ".join(words[at:]) for at in range(1, len(words)))
    return next((end for end in ends if in_unit(column, end)), "<unit>" if column.kind is Kind.HOURS else "")


def is_time_unit(cell: object) -> bool:
    if not isinstance(cell, str) or len(cell) > 30:
        return False
    words = [_ONLY_AS_UNITS.get(word, word) for word in words_of(cell)]
    return bool(words and (_TIME_FIRST.fullmatch("".join(words)) or _RATE.fullmatch("".join(words))))


def names_other_unit(title: str, column: Column) -> bool:
    """Whether a header speaks of a time, a rate or a quantity that is not in the column's unit."""
    text = " ".join(words_of(title))
    signs = (
        (column.per.startswith("unit"), r"per (\d\d+|[2-9]|hundred|thousand)"),
        (column.name == "run_hours", f"per ({_TIME}|shift|day)"),
        (column.kind is Kind.HOURS, "|".join(word for word, hours in HOURS_IN.items() if hours != 1)),
        (column.kind is Kind.HOURS and column.per != "day", "days?$"),
        (column.kind is Kind.DAYS, f"hours|({_TIME})$"),  # a "min" that comes first is a minimum
        ("day" in column.unit and not column.name.startswith("working_days"), _LONGER_THAN_A_DAY),
    )
    return any(applies and re.search(rf"\b(?:{sign})\b", text) for applies, sign in signs)


@lru_cache(maxsize=4096)
def match_header(text: str, schema: TableSchema) -> Header | None:
    # The search for the header row tries every cell, and most are numbers.
    may_be_header = len(text) < 200 and any(map(str.isalpha, text))
    words = words_of(text) if may_be_header else []
    matches = (_match(words, column) for column in schema.columns) if may_be_header else ()
    return min(filter(None, matches), key=lambda header: header.rank, default=None)


def header_score(row: Sequence[object], match: Callable[[str], Header | None]) -> int:
    """How many of a table's columns a row names."""
    headers = (match(cell) for cell in row if isinstance(cell, str) and cell)
    return len({header.column.name for header in headers if header})


def hinted_column(text: str, columns: Iterable[Column]) -> Column | None:
    """The column that a header often means, but too seldom to read it so."""
    key = re.sub(f"(?:in)?(?:{_THINGS}|percent|days|weeks|months|tage|wochen)$", "", squash(text))
    return next((column for column in columns if {key, squash(text)} & set(column.hints.split())), None)


def nearest_column(text: str, columns: Iterable[Column]) -> tuple[Column, bool] | None:
    """The column that an unknown header resembles, and whether it can hardly mean anything else."""
    key = squash(text)[:200]
    best: tuple[float, Column] | None = None
    for column in columns:
        for stem in _stems(column) if column.kind is not Kind.NAME else [column.name]:
            likeness = difflib.SequenceMatcher(None, key, stem).ratio()
            if len(stem) < 6:
                likeness = min(likeness, 0.8) * (likeness > 0.75)  # short words resemble too much, as site does step
            if key.startswith(stem) and key != stem + "s" and _OTHER_UNIT.fullmatch(key[len(stem) :]):
                likeness = 1.0
            elif (len(stem) > 5 and stem in key) or (len(key) > 6 and key in stem):
                likeness = max(likeness, 0.75)
            elif sorted(words_of(text)) == sorted(column.name.split("_")):
                likeness = 0.9
            if best is None or likeness > best[0]:
                best = likeness, column
    return (best[1], best[0] >= 0.85) if best and best[0] >= 0.75 else None
