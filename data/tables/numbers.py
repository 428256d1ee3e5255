"""Reads numbers typed as text, deciding from the whole file whether the comma or the point is decimal."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from .grid import Duration
from .units import CURRENCY_CODES

_CURRENCY = rf"(?:US|R|C|A|CA|AU)?\$|[€£¥₹₩₺₽₪฿￥]|(?i:{CURRENCY_CODES}|kr\.?|zł|kč|fr\.)"
_DRESSED = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+−])?\s*(?P<before>{_CURRENCY})?\s*(?P<inner>[-−(])?\s*"
    r"(?P<digits>[0-9.,'’\s]*[0-9][.,]?)?(?P<exponent>[eE][-+]?[0-9]{1,3})?"
    rf"\s*(?P<trailing>-)?\s*(?P<after>{_CURRENCY}|%)?(?P<close>\))?"
)
_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9](?:[.,][0-9]+$)?)(?::([0-5][0-9](?:[.,][0-9]+)?))?")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # as East Asian keyboards type
_PLAIN = re.compile(r"[0-9]{1,18}")


class BadCell(Exception):
    """Says what is wrong with one cell; the caller knows where it is."""


@dataclass(frozen=True)
class Numeral:
    """A text's value if the point is decimal, and if the comma is. None where it makes no sense."""

    with_point: float | None
    with_comma: float | None
    percent: bool = False
    currency: str | None = None


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    mark = rf"[{group}'’\s]"
    grouped = rf"[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{3}})+|[1-9][0-9]?(?:{mark}[0-9]{{2}})+{mark}[0-9]{{3}}"
    return re.compile(rf"(?P<whole>{grouped}|[0-9]*)(?:[{decimal}](?P<fraction>[0-9]*))?")


_WITH_POINT, _WITH_COMMA = _pattern(".", ","), _pattern(",", ".")


@lru_cache(maxsize=2**17)
def read_numeral(text: str) -> Numeral | None:
    if _PLAIN.fullmatch(text):
        return Numeral(float(text), float(text))
    found = _DRESSED.fullmatch(text.translate(_FULL_WIDTH)) if len(text) < 64 else None
    if not found or bool(found["close"]) != bool(found["open"] or found["inner"] == "("):
        return None
    currency = found["before"] or (found["after"] if found["after"] != "%" else None)
    if not found["digits"]:
        # Excel's accounting format shows zero as a currency sign and a dash.
        is_zero = currency and "-" in text and not found["exponent"]
        return Numeral(0.0, 0.0, currency=currency) if is_zero else None
    negative = found["open"] or found["inner"] or found["trailing"] or found["sign"] in ("-", "−")

    def value(pattern: re.Pattern[str]) -> float | None:
        if not (parts := pattern.fullmatch(found["digits"])):
            return None
        whole = re.sub(r"\D", "", parts["whole"])
        if found["exponent"] and whole != parts["whole"]:
            return None
        return float(f"{'-' if negative else ''}0{whole}.{parts['fraction'] or 0}{found['exponent'] or ''}")

    numeral = Numeral(value(_WITH_POINT), value(_WITH_COMMA), found["after"] == "%", currency)
    return None if numeral.with_point is None and numeral.with_comma is None else numeral


def read_clock(text: str) -> Duration | None:
    """1:30 is an hour and a half."""
    if not (clock := _CLOCK.fullmatch(text)):
        return None
    return Duration(
        int(clock[1]) + float(clock[2].replace(",", ".")) / 60 + float((clock[3] or "0").replace(",", ".")) / 3600
    )


class Convention:
    """What one file's numbers show about its decimal mark."""

    def __init__(self, texts: Iterable[str], point_is_decimal: bool) -> None:
        self._point_is_decimal = point_is_decimal
        self._points: list[str] = []
        self._commas: list[str] = []
        for text in texts:
            if numeral := read_numeral(text):
                if numeral.with_comma is None:
                    self._points.append(text)
                elif numeral.with_point is None:
                    self._commas.append(text)

    @property
    def decimal_mark(self) -> str | None:
        return "," if len(self._commas) > len(self._points) else "." if self._points else None

    @property
    def is_unknown(self) -> bool:
        return not self._points and not self._commas

    def value(self, text: str, numeral: Numeral) -> float:
        point, comma = numeral.with_point, numeral.with_comma
        if point is not None and comma is not None:
            if point == comma or (self._points and not self._commas):
                return point
            if self._commas and not self._points:
                return comma
            if self._point_is_decimal and "," not in text and not self._commas:
                return point
            small, large = sorted((point, comma), key=abs)
            longer = re.sub(r"(?<=\d)(?=\D*$)", "0", text)  # a sign or a currency may follow the digits
            raise BadCell(
                f"'{text}' could be {small:g} or {large:.0f}, and the file's other numbers do not tell which; "
                f"write {longer} for the one, or {large:.0f} for the other"
            )
        mine, others = (self._points, self._commas) if comma is None else (self._commas, self._points)
        if len(others) > len(mine) or (len(others) == len(mine) and comma is not None):
            raise BadCell(f"'{text}' and '{others[0]}' in the same file use different decimal marks; use one")
        return point if point is not None else comma or 0.0
