"""Reads the names of months, weeks and quarters, such as Mar 2025, 2025-W14 and Q2 2025."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata

from ..periods import MONTH, QUARTER, WEEK, Period

# English, German, French, Spanish, Italian, Portuguese, Dutch and the Scandinavian languages, without accents.
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt marts",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december desember dezember decembre diciembre dicembre dezembro",
)
_MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # juin or juillet
}
WEEK_WORDS = "w|wk|week|cw|kw|woche|sem|semaine|semana"
_MARK = rf"(?P<mark>{WEEK_WORDS}|q|m)"
_YEAR, _BETWEEN, _NUMBER = r"(?P<year>(?:19|20|21)\d\d)", r"[-/.,_' ]*", r"(?P<number>\d\d?)"
_ANY_YEAR, _NAME = r"(?P<year>(?:19|20|21)?\d\d)", r"(?P<name>[^\W\d_]{3,})"
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"{_YEAR}[-/._ ]{_NUMBER}",
        rf"{_YEAR}(?P<number>\d\d)",
        rf"{_NUMBER}[-/._ ]{_YEAR}",
        rf"{_YEAR}{_BETWEEN}{_MARK}{_BETWEEN}{_NUMBER}",
        rf"{_MARK}{_BETWEEN}{_NUMBER}[-/.,_' ]+{_ANY_YEAR}",
        rf"{_NAME}{_BETWEEN}{_ANY_YEAR}",
        rf"{_YEAR}{_BETWEEN}{_NAME}",
    )
]


def month_named(name: str) -> int | None:
    plain = unicodedata.normalize("NFKD", name.casefold()).encode("ascii", "ignore").decode()
    return _MONTH_NUMBERS.get(plain)


def period_fields(text: str) -> tuple[Period | None, int, int] | None:
    """The kind of period, its year and its number. The kind of a plain 2025-03 is left to the caller."""
    for form in _FORMS:
        if found := form.fullmatch(text):
            fields, year = found.groupdict(), int(found["year"])
            year += 2000 if year < 100 else 0
            if "name" in fields:
                if month := month_named(fields["name"]):
                    return MONTH, year, month
                continue
            kind = {"": None, "q": QUARTER, "m": MONTH}.get(fields.get("mark", "").lower(), WEEK)
            return kind, year, int(fields["number"])
    return None


def period_span(period: Period, year: int, number: int) -> tuple[dt.date, dt.date]:
    """The first and last day. Weeks are those of ISO 8601. Raises ValueError for a period that does not exist."""
    if period == WEEK:
        return dt.date.fromisocalendar(year, number, 1), dt.date.fromisocalendar(year, number, 7)
    years, month = divmod(number * period.months, 12)
    start = dt.date(year, (number - 1) * period.months + 1, 1)
    return start, dt.date(year + years, month + 1, 1) - dt.timedelta(1)
