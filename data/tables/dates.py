"""Reads dates, deciding from the whole column whether the day or the month comes first."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable

from .grid import Cell
from .numbers import BadCell

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:length]: number for number, name in enumerate(_MONTHS.split(), 1) for length in (3, 4, len(name))
}
_TIME_OF_DAY = re.compile(r"[ T,]+\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[AP]M)? ?(?:Z|UTC|[-+]\d\d:?\d\d)?$", re.I)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d\d|(?<=\D)\d)\2(\d\d|(?<=\D)\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY_THEN_NAME = re.compile(r"(?P<day>\d\d?)\.?[- /]?(?P<month>[a-z]+)[.,]?[- /]?(?P<year>\d{4}|\d\d)", re.I)
_NAME_THEN_DAY = re.compile(r"(?P<month>[a-z]+)\.? (?P<day>\d\d?),? (?P<year>\d{4})", re.I)


class DateReader:
    def __init__(self, texts: Iterable[str]) -> None:
        self._day_first: str | None = None
        self._month_first: str | None = None
        for text in texts:
            if found := _YEAR_LAST.fullmatch(_TIME_OF_DAY.sub("", text)):
                if int(found[1]) > 12 >= int(found[3]):
                    self._day_first = self._day_first or text
                elif int(found[3]) > 12 >= int(found[1]):
                    self._month_first = self._month_first or text

    def read(self, cell: Cell) -> dt.date:
        if isinstance(cell, dt.date):
            return dt.date(cell.year, cell.month, cell.day)
        text = f"{cell:.0f}" if isinstance(cell, int | float) else str(cell)
        try:
            year, month, day = self._fields(_TIME_OF_DAY.sub("", text))
            date = dt.date(year + 2000 if year < 100 else year, month, day)
        except (ValueError, KeyError):
            raise BadCell(f"'{text}' is not a date; write it as 2025-03-31") from None
        if not 1950 <= date.year <= 2150:
            raise BadCell(f"'{text}' has an unlikely year; write it as 2025-03-31")
        return date

    def _fields(self, text: str) -> tuple[int, int, int]:
        if found := _YEAR_FIRST.fullmatch(text):
            return int(found[1]), int(found[3]), int(found[4])
        if found := _DAY_THEN_NAME.fullmatch(text) or _NAME_THEN_DAY.fullmatch(text):
            return int(found["year"]), _MONTH_NUMBERS[found["month"].lower()], int(found["day"])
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
