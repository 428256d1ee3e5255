"""Tells what a column holds, before anything is known of its meaning."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import islice

from .grid import Cell, Duration, Padded, Percent
from .headers import is_time_unit
from .numbers import read_clock, read_numeral
from .words import is_flag, is_null

_SAMPLE = 500
_NUMBER_AND_UNIT = re.compile(r"\d[\d.,]* ?(?P<unit>\D+)")


def sample(cells: Iterable[Cell]) -> list[Cell]:
    """The first different values."""
    values = (
        cell for cell in dict.fromkeys(cells) if cell is not None and not (isinstance(cell, str) and is_null(cell))
    )
    return list(islice(values, _SAMPLE))


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(read_numeral(cell) or read_clock(cell))
    return isinstance(cell, int | float | Percent | Padded | Duration)


def holds_numbers(cells: Iterable[Cell]) -> bool:
    values = sample(cells)
    return bool(values) and 2 * sum(map(is_number, values)) >= len(values)


def holds_times(cells: Iterable[Cell]) -> bool:
    """Such as 30 min."""
    found = [_NUMBER_AND_UNIT.fullmatch(cell) for cell in sample(cells) if isinstance(cell, str)]
    return 2 * sum(is_time_unit(each["unit"]) for each in found if each) > len(found)


def holds_flags(cells: Iterable[Cell]) -> bool:
    values = sample(cells)
    return bool(values) and all(isinstance(cell, str) and is_flag(cell) for cell in values)
