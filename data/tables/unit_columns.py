"""Pairs a column of times with a column that gives each row's unit."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from ..column import Kind
from .contents import sample
from .grid import Cell
from .headers import CHOSEN, Header, in_unit, is_time_unit, squash
from .numbers import BadCell

# pandas numbers a repeated header: Unit, Unit.1.
_UNIT_TITLE = re.compile(r"(?P<of>.*?)(?:time|zeit)?(?:(?:unit|uom|einh|basis).*|u[mn]\d?)")


def holds_time_units(cells: list[Cell]) -> bool:
    values = sample(cells)
    return bool(values) and 2 * sum(map(is_time_unit, values)) >= len(values)


def pair_units(
    chosen: Mapping[int, Header], unknown: Mapping[int, str], cells: Callable[[int], list[Cell]]
) -> dict[int, int]:
    """For the position of a time, that of its unit. A named unit column comes first, then a neighbour."""
    times = {
        at: each for at, each in chosen.items() if each.column.kind in (Kind.HOURS, Kind.DAYS) and not each.is_rate
    }
    subjects = {
        at: found["of"]
        for at, title in unknown.items()
        if times and (found := _UNIT_TITLE.fullmatch(squash(title))) and holds_time_units(cells(at))
    }
    # Beside a header that the planner had to explain, such as VGW02, the unit's header may be as cryptic.
    explained = (at + 1 for at, header in times.items() if header.rank == CHOSEN and at + 1 in unknown)
    subjects = dict(sorted(({at: "" for at in explained if holds_time_units(cells(at))} | subjects).items()))
    pairs = {
        at: unit
        for at, header in times.items()
        for unit, subject in subjects.items()
        if subject and subject in (*header.column.synonyms.split(), *header.column.guesses.split())
    }
    plain = [unit for unit, subject in subjects.items() if not subject]
    rest = [at for at in times if at not in pairs]
    bare = [at for at in rest if not times[at].has_unit]
    if plain and plain == sorted(at - 1 for at in bare):
        return pairs | {at: at - 1 for at in bare}
    pairs |= {at: at + 1 for at in rest if at + 1 in plain}
    hours = [at for at in rest if times[at].column.kind is Kind.HOURS] if len(plain) == 1 else []
    # One unit column also serves the times that name no unit, and "Run (min)" in "Run (min), Setup (min), Unit".
    alike = [at for at in hours if at + 1 in hours and at + 2 == plain[0] and times[at].factor == times[at + 1].factor]
    return pairs | {at: plain[0] for at in hours if at in bare or at in alike}


def row_header(header: Header, unit: Cell, title: str, has_base_column: bool) -> Header:
    """How to read one time. An empty unit leaves the header's."""
    if unit is None:
        if not header.has_unit:
            raise BadCell(f"has no unit; fill in '{title}'")
        return header
    own = in_unit(header.column, unit) if isinstance(unit, str) else None
    if own is None:
        choices = "h, min or sec" if header.column.kind is Kind.HOURS else "days"
        raise BadCell(f"its unit '{unit}' in '{title}' cannot be used; give the time in {choices}")
    if not own.is_rate and own.base_quantity == 1:
        return replace(own, base_quantity=header.base_quantity)
    if has_base_column:
        raise BadCell(f"its unit '{unit}' names a quantity, and so does the base quantity; remove one")
    return own
