"""Assigns a table's headers to its columns, and reports the ones that are doubtful."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ...runtime.errors import Problem
from ..column import Kind
from ..findings import Findings
from ..schema import DEMAND, PARTS, ROUTINGS, SETTINGS, STATIONS
from .cells import NumberReader, read_text
from .choices import Choices
from .contents import holds_flags, holds_numbers, holds_times, is_number, sample
from .grid import Cell
from .headers import CHOSEN, FALLBACK, GUESS, OWN_NAME, SYNONYM, Header, hinted_column, nearest_column, squash
from .numbers import BadCell, Convention
from .table import Table, Unread
from .unit_columns import holds_time_units, pair_units
from .words import is_cancelled, is_per_lot, is_retired, is_return, is_tentative

_SHOP_TABLES = (PARTS, STATIONS, ROUTINGS, SETTINGS)
_ALSO_PLAIN_WORDS = ("machines", "availability")  # a column of that name may well hold names or remarks
_PER_LOT_FLAGS = ("fixedtime", "fixed", "perlot", "perbatch")
_ZERO_OR_ONE = re.compile("-?0*[01]([.,]0*)?")
_MOST_STATUSES = 12  # more different phrases are descriptions or remarks


@dataclass(frozen=True)
class Source:
    """A table's headers by position, with the cells under each and where to report it."""

    titles: Mapping[int, str]
    cells: Callable[[int], list[Cell]]
    problem: Callable[[int, str], Problem]


@dataclass(frozen=True)
class Assigned:
    positions: dict[str, list[int]]  # several only for text, which is then joined
    units: dict[str, int]


def assign_columns(table: Table, source: Source, choices: Choices, findings: Findings) -> Assigned:
    """Fills in the table's headers, and what it leaves unread."""
    candidates: dict[str, list[tuple[int, Header]]] = {}
    unknown: dict[int, str] = {}
    advice: dict[int, str] = {}
    for at, title in source.titles.items():
        header = choices.match(title, table.schema)
        if header is None:
            unknown[at] = title
        elif table.schema is SETTINGS or _fits(header, title, source, at):
            candidates.setdefault(header.column.name, []).append((at, header))
        elif header.column.advanced:
            advice[at] = f"its values do not fit {header.column.name}"
        else:
            advice[at] = _advice_from_cells(table, title, sample(source.cells(at)))
    best = {name: _best(found) for name, found in candidates.items()}
    wanted = {at: title for at, title in unknown.items() if not choices.ignores(title, table.schema.name)}
    unit_at = pair_units(dict(found[0] for found in best.values()), wanted, source.cells)
    assigned = Assigned({}, {})
    for name, ((at, header), *rivals) in best.items():
        title, column = source.titles[at], header.column
        is_list = column.kind is Kind.TEXT and (name == "status" or column.unit == "list")
        if (
            rivals
            and header.rank < GUESS
            and not is_list
            and (column.kind is not Kind.TEXT or table.schema is SETTINGS)
        ):
            message = f"'{title}' and '{source.titles[rivals[0][0]]}' both mean {name}; remove or rename one"
            findings.error(source.problem(rivals[0][0], message))
            table.refused.add(name)
        elif not header.has_unit and at not in unit_at:
            units = "(days)" if column.kind is Kind.DAYS else "(hours), (min) or (sec)"
            advice[at] = f"has no unit; add {units}, or call it {name}"
            if column.needs_header or table.schema is SETTINGS or not (column.advanced or header.rank >= GUESS):
                findings.error(source.problem(at, f"'{title}' {advice[at]}"))
                table.refused.add(name)
        else:
            assigned.positions[name] = [at, *(other for other, _ in rivals if is_list)]
            table.headers[name], table.titles[name] = header, title
            if at in unit_at:
                assigned.units[name], table.unit_titles[name] = unit_at[at], source.titles[unit_at[at]]
            if column.kind.is_number or (column.kind is Kind.DATE and header.rank >= GUESS):
                advice |= {other: f"{name} is taken from '{title}'" for other, _ in candidates[name]}
    used = {*assigned.units.values(), *(at for places in assigned.positions.values() for at in places)}
    for at, title in source.titles.items():
        if at not in used:
            values = sample(source.cells(at))
            said = _advice(table, source, at, values, findings) if at in wanted else advice.get(at, "")
            has_figures = holds_numbers(values) or holds_flags(values) or holds_times(values)
            table.unread.append(Unread(title, has_figures, said, tuple(map(read_text, values))))
    return assigned


def _fits(header: Header, title: str, source: Source, at: int) -> bool:
    """A header that could mean something else counts only if its cells agree."""
    column = header.column
    is_sure = header.rank == CHOSEN or (title == column.name and title not in _ALSO_PLAIN_WORDS)
    if column.name == "cancelled" and header.rank != CHOSEN and not re.search("reason|grund", title, re.IGNORECASE):
        # Under "Rejected", a 3 is a quantity and no flag.
        return all(_ZERO_OR_ONE.fullmatch(read_text(cell)) for cell in sample(source.cells(at)) if is_number(cell))
    if is_sure or not column.kind.is_number or (header.rank < FALLBACK and not column.advanced):
        return True
    values = sample(source.cells(at))
    if header.rank == FALLBACK:
        return column.kind is not Kind.NUMBER or all(is_number(cell) for cell in values if isinstance(cell, str))
    if column.advanced and header.rank >= GUESS:
        reader = NumberReader(Convention([cell for cell in values if isinstance(cell, str)], True))
        try:
            for cell in values:
                reader.read(cell, header)
        except BadCell:
            return False
    return not values or any(is_number(cell) or not isinstance(cell, str) or cell[0] == "#" for cell in values)


def _best(found: list[tuple[int, Header]]) -> list[tuple[int, Header]]:
    """An exact `part` beats a `Material` beside it, but two run times are a contradiction."""

    def weight(header: Header) -> tuple[bool, bool, int]:
        own_name_is_no_better = header.column.kind is not Kind.NAME and header.rank == OWN_NAME
        return header.rank >= GUESS, not header.has_unit, SYNONYM if own_name_is_no_better else header.rank

    best = min(weight(header) for _, header in found)
    return [(at, header) for at, header in found if weight(header) == best]


def _advice(table: Table, source: Source, at: int, values: list[Cell], findings: Findings) -> str:
    """What to say of an unknown header. One that can hardly be anything but a slip is an error."""
    schema, title = table.schema, source.titles[at]
    if schema is SETTINGS:
        near = nearest_column(title, schema.columns)
        hint = f"did you mean {near[0].name}?" if near else f"the settings are {', '.join(schema.by_name)}"
        findings.error(source.problem(at, f"'{title}' is not a setting; {hint}"))
        table.refused.update([near[0].name] if near else [])
        return ""
    if holds_time_units(values) and any(each.column.kind is Kind.HOURS for each in table.headers.values()):
        return "it holds time units, but is not applied to any time that is read"
    numeric = holds_numbers(values)
    known = [each for each in schema.columns if not each.advanced or (numeric and each.kind.is_number)]
    absent = [column for column in known if column.name not in table.headers]
    homes = (
        other.name
        for other in _SHOP_TABLES
        for column in other.columns
        if squash(title) == squash(column.name) and (numeric or not column.advanced)
    )
    if schema in _SHOP_TABLES and squash(title) not in ("part", "station", "step") and (home := next(homes, None)):
        return f"it belongs in the {home} table"
    if numeric and (column := hinted_column(title, absent)):
        if column.name == "base_quantity":
            return "is the run time for a batch of that many units? If so, call it base_quantity"
        return f"if it means {column.name}, call it that"
    if near := nearest_column(title, absent):
        column, certain = near
        unit = f"give it in {column.unit} and " if column.unit not in ("text", "date", "number") else ""
        advice = f"if it means {column.name}, {unit}call it that"
        if (certain and not column.advanced) or column.needs_header:
            findings.error(source.problem(at, f"is not a known column; {advice}, and if not, rename or remove it"))
            table.refused.add(column.name)
        return advice
    if (near := nearest_column(title, known)) and near[1] and schema in _SHOP_TABLES:
        return f"{near[0].name} is taken from '{table.titles[near[0].name]}'"
    return _advice_from_cells(table, title, values)


def _advice_from_cells(table: Table, title: str, values: list[Cell]) -> str:
    words = [cell for cell in values if isinstance(cell, str) and (" " not in cell or len(values) <= _MOST_STATUSES)]
    if table.schema is ROUTINGS and (squash(title) in _PER_LOT_FLAGS or any(map(is_per_lot, words))):
        return "every run time is read as for one unit; move a time for the whole lot to setup_hours"
    if table.schema is DEMAND and (word := next(filter(is_cancelled, words), None)):
        return f"it holds '{word}'; if it is the order's status, call it status"
    if table.schema is DEMAND and (word := next(filter(is_return, map(read_text, values)), None)):
        return f"it holds '{word}', but only a negative quantity is read as a return"
    if table.schema is DEMAND and len(values) > 1 and (word := next(filter(is_tentative, words), None)):
        return f"it holds '{word}', but every line counts as demand"
    if table.schema in _SHOP_TABLES and (word := next(filter(is_retired, words), None)):
        return f"it holds '{word}', but every row counts"
    return ""
