"""Finds the columns that give each row's unit, and pairs them with their times."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..column import Kind
from ..schema import with_marks
from .choices import Choices
from .contents import sample
from .grid import Cell
from .headers import CHOSEN, GUESS, Header, in_unit, is_time_unit, unit_examples
from .numbers import BadCell
from .rows import RawColumn, Rows, shown
from .units import SPANS, is_pack, size_of
from .words import is_description, squash

UNAPPLIED_UNITS = "it holds time units, but is not applied to any time that is read"
# pandas numbers a repeated header: Unit, Unit.1.
_UNIT_TITLE = re.compile(r"(?P<of>.*?)(?:time|zeit)?(?:(?:unit|uom|einh|basis).*|u[mn]\d?)")
# Epicor's StdFormat and StdBasis.
_RUN_CODES = {"HP": "h/pc", "MP": "min/pc", "PH": "pcs/h", "PM": "pcs/min", "HR": "hours per lot"}
_RUN_CODES |= {"OH": "operations per hour", "OM": "operations per minute"}
_BASIS_CODES: dict[Cell, Cell] = {"E": 1.0, "U": 1.0, "C": 100.0, "M": 1000.0, "T": 10_000.0}
_SURE_QUANTITY_UNITS = re.compile("pcs?|pce|pieces?|ea|each|stk|stück|units|kg|doz(en)?s?|dzn?|dutzend")


def holds_time_units(cells: list[Cell]) -> bool:
    values = sample(cells)
    return bool(values) and 2 * sum(map(is_time_unit, values)) >= len(values)


def recognise_units(rows: Rows, choices: Choices) -> None:
    """Spells out codes for units of time, and finds the quantities' unit under any header."""
    columns = with_marks(rows.schema).by_name
    for column in rows.columns:
        if column.meaning == "base_quantity" and squash(column.title) == "stdbasis":
            column.replace([_BASIS_CODES.get(cell, cell) for cell in column.cells])
        if not column.is_spare or is_description(column.title) or len(column.counts) > 50:
            continue
        texts = {cell: shown(cell) for cell in column.sample}
        codes = {text.upper() for text in texts.values()}
        own = {
            cell: found[1] for cell, text in texts.items() if (found := choices.unit(text)) and is_time_unit(found[1])
        }
        if "run_hours" in columns and codes <= _RUN_CODES.keys() and codes & {"HP", "MP", "PH", *_if_format(column)}:
            own = {cell: _RUN_CODES[text.upper()] for cell, text in texts.items()} | own
        if own:
            column.replace([own.get(cell, cell) for cell in column.cells])
        elif "unit" in columns and not rows.meaning("unit") and _holds_quantity_units(column):
            column.header = Header(columns["unit"], rank=GUESS)


def _if_format(column: RawColumn) -> list[str]:
    """Elsewhere PM is preventive maintenance, and HR an hour."""
    return list(_RUN_CODES) if "format" in squash(column.title) else []


def _holds_quantity_units(column: RawColumn) -> bool:
    counts = column.text_counts
    known = sum(rows for text, rows in counts.items() if size_of(text) or is_pack(text))
    return 2 * known >= len(column.cells) and any(_SURE_QUANTITY_UNITS.fullmatch(squash(text)) for text in counts)


def pair_units(
    columns: Sequence[RawColumn], chosen: Mapping[RawColumn, Header], unknown: Sequence[RawColumn]
) -> dict[RawColumn, RawColumn]:
    """For a time, the column of its unit. One that is named for it comes first, then a neighbour."""
    place = {column: at for at, column in enumerate(columns)}
    times = {
        place[column]: header
        for column, header in chosen.items()
        if header.column.kind in (Kind.HOURS, Kind.DAYS) and not header.is_rate and column.row is None
    }
    units = {place[column]: column for column in unknown if times and holds_time_units(column.sample)}
    subjects = {
        at: found["of"] for at, column in units.items() if (found := _UNIT_TITLE.fullmatch(squash(column.title)))
    }
    pairs = _by_header(times, subjects)
    # Under any other header, as VGE02 beside VGW02, the cells must leave no doubt.
    for unit, column in units.items():
        if unit in pairs.values() or is_description(column.title):
            continue
        texts = list(map(shown, column.sample))
        is_per_piece = any(re.search(r"/|\bper\b", text) for text in texts)
        for at, header in times.items():
            is_clear = max(map(len, texts)) > 1 and all(_in_row_unit(header, text) for text in texts)
            is_beside = at + 1 == unit and (is_clear or header.rank == CHOSEN or is_per_piece)
            is_its_own = is_per_piece and header.column.name == "run_hours" and unit - 1 not in times
            if at not in pairs and unit not in pairs.values() and (is_beside or is_its_own):
                pairs[at] = unit
    return {columns[at]: columns[unit] for at, unit in pairs.items()}


def _by_header(times: Mapping[int, Header], subjects: Mapping[int, str]) -> dict[int, int]:
    """`subjects` has, for each header that speaks of a unit, what it is the unit of."""
    pairs = {
        at: unit
        for at, header in times.items()
        for unit, subject in subjects.items()
        if subject and subject in (*header.column.synonyms.split(), *header.column.guesses.split())
    }
    plain = sorted(unit for unit, subject in subjects.items() if not subject)
    rest = [at for at in times if at not in pairs]
    bare = [at for at in rest if not times[at].has_unit]
    if plain and plain == sorted(at - 1 for at in bare):
        return pairs | {at: at - 1 for at in bare}
    pairs |= {at: at + 1 for at in rest if at + 1 in plain}
    hours = [at for at in rest if times[at].column.kind is Kind.HOURS] if len(plain) == 1 else []
    # One unit column also serves the times that name no unit, and "Run (min)" in "Run (min), Setup (min), Unit".
    alike = [at for at in hours if at + 1 in hours and at + 2 == plain[0] and times[at].factor == times[at + 1].factor]
    return pairs | {at: plain[0] for at in hours if at in bare or at in alike}


def _in_row_unit(header: Header, unit: str) -> Header | None:
    """Beside a capacity in hours, a bare "week" is what they are per."""
    span = SPANS.get(squash(unit).removeprefix("per").removesuffix("ly").replace("dai", "day"))
    if span is not None and header.column.per == "day" and header.has_unit:
        return replace(header, span=span)
    return in_unit(header.column, unit)


def row_header(header: Header, unit: Cell, title: str) -> Header:
    """How to read one time. An empty unit leaves the header's."""
    if unit is None:
        if not header.has_unit:
            raise BadCell(f"has no unit; fill in '{title}'")
        return header
    own = _in_row_unit(header, unit) if isinstance(unit, str) else None
    if own is None:
        choices = ", ".join(unit_examples(header.column)[:4])
        raise BadCell(f"its unit '{unit}' in '{title}' cannot be used; give the time in {choices}")
    if not own.is_rate and own.base_quantity == 1:
        span = own.span or ("" if own.column.kind is Kind.DAYS else header.span)  # minutes, but still a week's
        return replace(own, base_quantity=header.base_quantity, span=span)
    return own
