"""The units of times, quantities and money, and their sizes."""

from __future__ import annotations

import re
from typing import NamedTuple

from .words import squash

HOURS_IN = {
    **dict.fromkeys(("hours", "hour", "hrs", "hr", "h", "stunden", "heures", "horas", "ore", "uur"), 1.0),
    **dict.fromkeys(("minutes", "minute", "mins", "min", "minuten", "minutos", "minuti"), 1 / 60),
    **dict.fromkeys(("seconds", "second", "secs", "sec", "s", "sekunden", "sek", "secondes", "segundos"), 1 / 3600),
}
# Their lengths in working days depend on the shop's settings. A working day is "".
SPANS = {
    word: span
    for span, words in {
        "": "days day d tage tag tagen arbeitstage jours jour días dias día dia giorni dagen",
        "calendar day": "calendardays calendarday kalendertage",
        "week": "weeks week wks wk w wochen woche semaines semaine semanas semana settimane settimana weken",
        "month": "months month mo mth monate monat mois meses mes mesi mese",
        "year": "years year yr annum jahre jahr an année año ano anno",
    }.items()
    for word in words.split()
}


class Size(NamedTuple):
    of: str  # what is measured
    times: float


PIECE = Size("pieces", 1.0)
_SIZES = {
    word: size
    for size, words in {
        # C62, H87, DZN and the like are the codes of UN/ECE.
        PIECE: "pc pcs pce piece pieces pièce pièces ea each st stk stck stück stueck stuk stuks unit units unité "
        "unités unidad unidades un ud uds no nos pz pza szt ks c62 h87",
        Size("pieces", 2): "pair pairs pr paar paa paire paires par pares",
        Size("pieces", 12): "dozen dozens doz dz dzn dutzend dtz dtzd douzaine douzaines docena docenas dozzina dúzia",
        Size("pieces", 100): "hundred hundreds cen hundert",
        Size("pieces", 144): "gross gro gros",
        Size("pieces", 1000): "thousand thousands tausend tsd",
        Size("mass", 1e-6): "mg",
        Size("mass", 1e-3): "g gram grams gramm grm",
        Size("mass", 0.45359237): "lb lbs pound pounds lbr",
        Size("mass", 1): "kg kgs kgm kilo kilogram kilograms kilogramm",
        Size("mass", 1000): "t to tonne tonnes tne",
        Size("length", 1e-3): "mm",
        Size("length", 1e-2): "cm",
        Size("length", 0.0254): "in inch inches",
        Size("length", 0.3048): "ft foot feet",
        Size("length", 1): "m mtr meter meters metre metres",
        Size("volume", 1e-3): "ml",
        Size("volume", 1): "l ltr liter liters litre litres",
    }.items()
    for word in words.split()
}
_PACK = re.compile(
    r"(box(es)?|bx|cases?|cs|cartons?|ctn|kar(ton)?|kt|pack(et|age|ung)?s?|pa?k|pal(lets?|ette)?|bags?|crates?|cajas?"
    r"|boîtes?|colis)(of)?\d*(pcs)?"
)

CURRENCY_CODES = (
    "usd|eur|gbp|chf|jpy|cny|rmb|inr|cad|aud|nzd|sek|nok|dkk|pln|czk|huf|brl|mxn|zar|krw|sgd|try|hkd|twd|thb|ils|ron"
    "|aed|sar|myr|idr|vnd"
)
_CURRENCY_SIGNS = {
    sign: frozenset(codes.split())
    for signs, codes in {
        "$": "usd cad aud nzd mxn sgd hkd twd brl",
        "us$": "usd",
        "c$ ca$": "cad",
        "a$ au$": "aud",
        "r$": "brl",
        "€ euro euros": "eur",
        "£": "gbp",
        "¥ ￥": "jpy cny",
        "yen": "jpy",
        "rmb yuan": "cny",
        "₹": "inr",
        "₩": "krw",
        "₺": "try",
        "₽": "rub",
        "₪": "ils",
        "฿": "thb",
        "kr": "sek nok dkk",
        "zł": "pln",
        "kč": "czk",
        "fr": "chf",
    }.items()
    for sign in signs.split()
}


def size_of(unit: str) -> Size | None:
    return _SIZES.get(squash(unit))


def is_pack(unit: str) -> bool:
    """A box or a pallet, whose size only the planner knows."""
    return bool(_PACK.fullmatch(squash(unit)))


def currencies_of(text: str) -> frozenset[str]:
    """The currencies that a code or a sign can stand for."""
    key = text.casefold().rstrip(".")
    return _CURRENCY_SIGNS.get(key) or frozenset([key] if key in CURRENCY_CODES.split("|") else [])
