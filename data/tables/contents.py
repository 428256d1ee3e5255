"""Tells what a column holds, before anything is known of its meaning."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import islice

from .cells import with_time_unit
from .dates import is_no_date, looks_like_date
from .grid import Cell, Duration, Padded, Percent
from .numbers import read_clock, read_numeral
from .words import is_flag, is_null

_SAMPLE = 500


def sample(cells: Iterable[Cell]) -> list[Cell]:
    """The first different values."""
    different = cells if isinstance(cells, dict) else dict.fromkeys(cells)
    values = (cell for cell in different if cell is not None and not (isinstance(cell, str) and is_null(cell)))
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
    texts = [cell for cell in sample(cells) if isinstance(cell, str)]
    return 2 * sum(with_time_unit(text) is not None for text in texts) > len(texts)


def holds_dates(cells: Iterable[Cell]) -> bool:
    values = sample(cells)
    return bool(values) and 2 * sum(looks_like_date(cell) or is_no_date(cell) for cell in values) > len(values)


def rough_number(cell: Cell) -> float:
    """Whichever the decimal mark; NaN for anything but a number without a percent sign."""
    if isinstance(cell, str) and (numeral := read_numeral(cell)) and not numeral.percent:
        return min(value for value in (numeral.with_point, numeral.with_comma) if value is not None)
    return cell if isinstance(cell, int | float) else math.nan


def holds_flags(cells: Iterable[Cell]) -> bool:
    values = sample(cells)
    return bool(values) and all(isinstance(cell, str) and is_flag(cell) for cell in values)
