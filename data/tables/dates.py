"""Reads dates, deciding from the whole column whether the day or the month comes first."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable

from ..periods import DAY, MONTH, WEEK, Period
from .grid import Cell, Duration, Padded
from .numbers import BadCell
from .period_names import WEEK_WORDS, month_named, period_fields, period_span

EARLIEST, LATEST = dt.date(1950, 1, 1), dt.date(2150, 12, 31)
_NO_DATE_YET = (2999, 9999)  # years that ERPs give to a line without a date
_FEWEST_MONTHS = 4
_EITHER_ORDER = ("31/01/2025", "01/31/2025")
_SERIAL_DAY_ZERO = dt.date(1899, 12, 30)

_TIME_OF_DAY = re.compile(
    r"[ T,]+\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s?(?:[AP]\.?M\.?)?"
    r" ?(?:Z|UTC|GMT|[A-Z]{1,3}T)? ?(?:[-+]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |^(?:mo|di|mi|do|fr|sa|so)\.?,? ", re.IGNORECASE)
_NO_DATE = re.compile(
    r"[-0./ ]+|(?:0001|1753|1899|1900)[-/.]?\d\d?[-/.]?\d\d?|\d\d?[-/.]\d\d?[-/.](?:0001|1753|1899|1900)"
)
_OPEN_END = re.compile(
    r"(?:2099|2[1-9]\d\d|[3-9]\d{3})[-/.]?\d\d[-/.]?\d\d|\d\d?[-/.]\w+[-/.](?:2099|2[1-9]\d\d|[3-9]\d{3})|2958465"
)
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d\d|(?<=\D)\d)\2(\d\d|(?<=\D)\d)")
_YEAR_FIRST_OTHERWISE = re.compile(
    r"(\d{4})(?:年|년 ?|\. )(\d\d?)(?:月|월 ?|\. )(\d\d?)[日일.]?|(\d{4})(\d\d)(\d\d)T?\d{6}Z?"
)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY, _MONTH = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|\.)?", r"(?P<month>[^\W\d_]+)"
_WITH_MONTH_NAME = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"{_DAY}(?: de |[- /])?{_MONTH}[.,]?(?: de |[- /])?(?P<year>\d{{4}}|\d\d)",
        rf"{_MONTH}\.?[- /]{_DAY},?[- /](?P<year>\d{{4}})",
        rf"(?P<year>\d{{4}})[- /]{_MONTH}[- /]{_DAY}",
    )
]


def _bare(cell: Cell) -> str:
    """The cell as text, without weekday or time of day."""
    if isinstance(cell, Padded):
        return cell.text
    if isinstance(cell, int | float):
        return f"{cell:.15g}"
    text = str(cell)
    text = _TIME_OF_DAY.sub("", text) if ":" in text else text
    return text if text[:1].isdigit() else _WEEKDAY.sub("", text)


def looks_like_date(cell: Cell) -> bool:
    """Whether a header is meant as a day or a period, even if it turns out to be a faulty one."""
    if isinstance(cell, dt.date):
        return True
    text = _bare(cell)
    named = (found["month"] for form in _WITH_MONTH_NAME if (found := form.fullmatch(text)))
    forms = _SERIAL, _YEAR_FIRST, _YEAR_FIRST_OTHERWISE, _YEAR_LAST
    return bool(period_fields(text)) or any(form.fullmatch(text) for form in forms) or any(map(month_named, named))


def is_no_date(cell: Cell) -> bool:
    """What systems write for a date that is not set: zeros, or the first day that they know."""
    if isinstance(cell, dt.date):
        return cell.year < 1902
    return cell.hours in (0, 24) if isinstance(cell, Duration) else bool(_NO_DATE.fullmatch(_bare(cell)))


def is_open_end(cell: Cell) -> bool:
    return cell.year >= 2099 if isinstance(cell, dt.date) else bool(_OPEN_END.fullmatch(_bare(cell)))


class DateReader:
    """Reads one column. The name of a period gives its first day, or with `period_ends` its last."""

    def __init__(self, cells: Iterable[Cell], title: str = "", period_ends: bool = False) -> None:
        self._day_first: str | None = None
        self._month_first: str | None = None
        self._period_ends = period_ends
        self._numbered = WEEK if re.search(rf"\b(?:{WEEK_WORDS})\b|week|woche", title, re.IGNORECASE) else MONTH
        self._bare: dict[Cell, str] = {
            cell: _bare(cell) for cell in set(cells) if cell is not None and not isinstance(cell, dt.date)
        }
        self._dates: dict[str, dt.date] = {}
        self.period: Period | None = None  # what the cells read so far name
        first_and_second: set[tuple[int, int]] = set()
        numbers: set[int] = set()
        for text in sorted(set(self._bare.values())):
            if found := _YEAR_LAST.fullmatch(text):
                first, second = int(found[1]), int(found[3])
                first_and_second.add((first, second))
                if first > 12 >= second:
                    self._day_first = self._day_first or text
                elif second > 12 >= first:
                    self._month_first = self._month_first or text
            elif (fields := period_fields(text)) and fields[0] is None:
                numbers.add(fields[2])
        self._needs_order = bool(first_and_second)
        if len(numbers - set(range(13))) > 1:  # a lone 13 is more likely a slip, or a closing period
            self._numbered = WEEK
        if not self._day_first and not self._month_first:
            self._order_from_monthly_dates(first_and_second)

    @property
    def knows_order(self) -> bool:
        """Of day and month, or has no date for which that matters."""
        return bool(self._day_first or self._month_first) or not self._needs_order

    def learn_order_from(self, other: DateReader) -> None:
        """The columns of one table write their dates alike."""
        self._day_first, self._month_first = other._day_first, other._month_first

    def read_any_order(self, cell: Cell, today: dt.date) -> dt.date:
        """For a date of which it only matters whether it is past, so that day and month may stay in doubt."""
        if self.knows_order:
            return self.read(cell)
        one, other = (DateReader([cell, sample], period_ends=self._period_ends).read(cell) for sample in _EITHER_ORDER)
        return one if (one < today, one > today) == (other < today, other > today) else self.read(cell)

    def _order_from_monthly_dates(self, dates: set[tuple[int, int]]) -> None:
        """01/02, 01/03, 01/04 and so on are the firsts of months: nobody plans on the first days of one January."""
        firsts, seconds = {first for first, _ in dates}, {second for _, second in dates}
        if firsts == {1} and len(seconds) >= _FEWEST_MONTHS:
            self._day_first = "the first of each month"
        elif seconds == {1} and len(firsts) >= _FEWEST_MONTHS:
            self._month_first = "the first of each month"

    def read(self, cell: Cell) -> dt.date:
        if isinstance(cell, dt.date):
            self._note(DAY, cell)
            return _likely(dt.date(cell.year, cell.month, cell.day), cell)
        text = self._bare[cell]
        if text not in self._dates:
            try:
                self._dates[text] = _likely(self._parse(text), text)
            except ValueError:
                raise BadCell(f"'{text[:60]}' is not a date; write it as 2025-03-31, 2025-W14 or 2025-03") from None
        return self._dates[text]

    def _parse(self, text: str) -> dt.date:
        if fields := period_fields(text):
            period = fields[0] or self._numbered
            span = period_span(period, *fields[1:])
            self._note(period, text)
            return span[self._period_ends]
        if serial := _SERIAL.fullmatch(text):
            date = _SERIAL_DAY_ZERO + dt.timedelta(int(serial[1]))
        else:
            year, month, day = self._fields(text)
            date = dt.date(year + 2000 if year < 100 else year, month, day)
        self._note(DAY, text)
        return date

    def _note(self, period: Period, cell: Cell) -> None:
        self.period = self.period or period
        if period != self.period:
            raise BadCell(
                f"'{cell}' is a {period.name}, but the cells before it name a {self.period.name}; use one kind"
            )

    def _fields(self, text: str) -> tuple[int, int, int]:
        if found := _YEAR_FIRST.fullmatch(text):
            return int(found[1]), int(found[3]), int(found[4])
        if found := _YEAR_FIRST_OTHERWISE.fullmatch(text):
            year, month, day = map(int, filter(None, found.groups()))
            return year, month, day
        for form in _WITH_MONTH_NAME:
            if (found := form.fullmatch(text)) and (month := month_named(found["month"])):
                return int(found["year"]), month, int(found["day"])
        if not (found := _YEAR_LAST.fullmatch(text)):
            raise ValueError(text)
        first, second, year = int(found[1]), int(found[3]), int(found[4])
        if len(found[4]) == 2 and found[2] == "-":
            raise BadCell("dates like this could start with the year, the month or the day; write them as 2025-03-31")
        if self._day_first and self._month_first:
            raise BadCell(
                f"'{self._day_first}' has the day first and '{self._month_first}' the month; "
                "write all dates as 2025-03-31"
            )
        if not self._day_first and not self._month_first and first != second:
            raise BadCell(
                "the order of day and month is ambiguous, as no date in the column has a day past the 12th; "
                "write dates as 2025-03-31"
            )
        return (year, second, first) if self._day_first else (year, first, second)


def _likely(date: dt.date, cell: Cell) -> dt.date:
    if not EARLIEST <= date <= LATEST and date.year not in _NO_DATE_YET:
        raise BadCell(f"'{cell}' has an unlikely year; write it as 2025-03-31")
    return date
