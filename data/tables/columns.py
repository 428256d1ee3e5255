"""Assigns a table's headers to its columns, and reports the ones that are doubtful."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...runtime.errors import Problem
from ..column import LARGEST, Column, Kind
from ..findings import Findings
from ..questions import Answer, ask, filter_rows, leave_unread, read_as
from ..schema import DEMAND, PARTS, ROUTINGS, SETTINGS, SHOP_TABLES, STATIONS
from .cells import NumberReader, read_text, with_time_unit
from .contents import holds_flags, holds_numbers, holds_times, is_number
from .headers import (
    CHOSEN,
    FALLBACK,
    GUESS,
    OWN_NAME,
    SYNONYM,
    Header,
    hinted_column,
    is_time_unit,
    nearest_column,
    proposed_unit,
    unit_examples,
)
from .numbers import BadCell, Convention
from .rows import RawColumn, Rows
from .table import Table, Unread
from .unit_columns import UNAPPLIED_UNITS, holds_time_units, pair_units
from .words import is_bought, is_cancelled, is_per_lot, is_retired, is_return, is_tentative, squash

_Match = tuple[RawColumn, Header]
_SHOP_TABLES = (PARTS, STATIONS, ROUTINGS, SETTINGS)
_ALSO_PLAIN_WORDS = ("machines", "availability")  # a column of that name may well hold names or remarks
_PER_LOT_FLAGS = ("fixedtime", "fixed", "perlot", "perbatch")
_ZERO_OR_ONE = re.compile("-?0*[01]([.,]0*)?")
_MOST_STATUSES = 12  # more different phrases are descriptions or remarks


@dataclass(frozen=True)
class Assigned:
    columns: dict[str, list[RawColumn]]  # several only for text, which is then joined
    units: dict[str, RawColumn]


class _Advice(NamedTuple):
    text: str = ""
    answer: Answer | None = None


def assign_columns(table: Table, rows: Rows, findings: Findings) -> Assigned:
    """Fills in the table's headers, and what it leaves unread. A column that is not read loses its header."""
    unknown = [each for each in rows.columns if each.is_spare]
    candidates: dict[str, list[_Match]] = {}
    advice: dict[RawColumn, _Advice] = {}
    for raw in rows.columns:
        if not (header := raw.header):
            continue
        if table.schema is SETTINGS or _fits(header, raw):
            candidates.setdefault(raw.meaning, []).append((raw, header))
        elif header.column.name == "unit":
            unknown.append(raw)
        elif header.column.advanced:
            advice[raw] = _Advice(f"its values do not fit {raw.meaning}")
        else:
            advice[raw] = _advice_from_cells(table, raw)
    best = {name: _best(found) for name, found in candidates.items()}
    unit_of = pair_units(rows.columns, dict(found[0] for found in best.values()), unknown)
    assigned = Assigned({}, {})
    for name, ((raw, header), *rivals) in best.items():
        column = header.column
        is_list = column.kind is Kind.TEXT and (name in ("status", "cancelled") or column.unit == "list")
        may_clash = not is_list and (column.kind is not Kind.TEXT or table.schema is SETTINGS)
        if rivals and header.rank < GUESS and may_clash:
            rival = rivals[0][0]
            problem = rows.problem(rival, f"'{raw.title}' and '{rival.title}' both mean {name}; remove or rename one")
            pick = read_as(
                "leave one unread", table.schema.name, "", "ignore", pick="header", among=[raw.title, rival.title]
            )
            is_told_apart = squash(raw.title) != squash(rival.title)
            findings.error(_asked(table, problem, pick if is_told_apart else None))
            table.refused.add(name)
        elif not header.has_unit and raw not in unit_of and not _has_own_units(raw):
            units = "(days) or (weeks)" if column.kind is Kind.DAYS else "(hours), (min) or (sec)"
            answer = read_as(
                "give its unit", table.schema.name, raw.title, name, pick="unit", among=unit_examples(column)
            )
            advice[raw] = _Advice(f"has no unit; add {units}, or call it {name}", answer)
            if column.needs_header or table.schema is SETTINGS or not (column.advanced or header.rank >= GUESS):
                findings.error(_asked(table, rows.problem(raw, f"'{raw.title}' {advice[raw].text}"), answer))
                table.refused.add(name)
        else:
            assigned.columns[name] = [raw, *(other for other, _ in rivals if is_list)]
            table.headers[name], table.titles[name] = header, raw.title
            if raw in unit_of:
                assigned.units[name], table.unit_titles[name] = unit_of[raw], unit_of[raw].title
            if column.kind.is_number or (column.kind is Kind.DATE and header.rank >= GUESS):
                advice |= {other: _Advice(f"{name} is taken from '{raw.title}'") for other, _ in candidates[name]}
    read = {raw for found in assigned.columns.values() for raw in found}
    for raw in rows.columns:
        if raw in read:
            continue
        raw.header = None
        if raw in assigned.units.values():
            raw.is_settled = True
        else:
            values = raw.sample
            said = _advice(table, rows, raw, findings) if raw in unknown else advice.get(raw, _Advice())
            has_figures = holds_numbers(values) or holds_flags(values) or holds_times(values)
            table.unread.append(
                Unread(raw.title, has_figures, said.text, tuple(map(read_text, values)), said.answer, raw)
            )
    return assigned


def _asked(table: Table, problem: Problem, answer: Answer | None) -> Problem:
    """Plans and scenarios have no `columns` table."""
    return ask(problem, answer) if answer and table.schema in SHOP_TABLES else problem


def _has_own_units(raw: RawColumn) -> bool:
    return bool(raw.sample) and all(isinstance(cell, str) and with_time_unit(cell) for cell in raw.sample)


def _fits(header: Header, raw: RawColumn) -> bool:
    """A header that could mean something else counts only if its cells agree."""
    column, title = header.column, raw.title
    is_sure = header.rank == CHOSEN or (title == column.name and title not in _ALSO_PLAIN_WORDS)
    if column.name == "cancelled" and header.rank != CHOSEN and not re.search("reason|grund", title, re.IGNORECASE):
        # Under "Rejected", a 3 is a quantity and no flag.
        return all(_ZERO_OR_ONE.fullmatch(read_text(cell)) for cell in raw.sample if is_number(cell))
    if column.name == "unit" and column.advanced and header.rank != CHOSEN:
        return not holds_time_units(raw.sample) and not holds_numbers(raw.sample)
    if column.name == "procurement" and header.rank >= GUESS:
        return any(is_bought(read_text(cell), title) for cell in raw.sample if len(read_text(cell)) > 1)
    if is_sure or not column.kind.is_number or (header.rank < FALLBACK and not column.advanced):
        return True
    values = raw.sample
    if header.rank == FALLBACK:
        return column.kind is not Kind.NUMBER or all(is_number(cell) for cell in values if isinstance(cell, str))
    if column.advanced and header.rank >= GUESS:
        reader = NumberReader(Convention([cell for cell in values if isinstance(cell, str)], True))
        try:
            for cell in values:
                reader.read(cell, replace(header, column=replace(column, most=LARGEST)) if header.span else header)
        except BadCell:
            return False
    is_figure = (is_number(cell) or not isinstance(cell, str) or cell[0] == "#" for cell in values)
    return not values or any(is_figure) or holds_times(values)


def _best(found: list[_Match]) -> list[_Match]:
    """An exact `part` beats a `Material` beside it, but two run times are a contradiction."""

    def weight(header: Header) -> tuple[bool, bool, int]:
        own_name_is_no_better = header.column.kind is not Kind.NAME and header.rank == OWN_NAME
        return header.rank >= GUESS, not header.has_unit, SYNONYM if own_name_is_no_better else header.rank

    chosen = [(raw, header) for raw, header in found if header.rank == CHOSEN]
    best = min(weight(header) for _, header in chosen or found)
    return [(raw, header) for raw, header in chosen or found if weight(header) == best]


def _advice(table: Table, rows: Rows, raw: RawColumn, findings: Findings) -> _Advice:
    """What to say of an unknown header. One that can hardly be anything but a slip is an error."""
    schema, title, values = table.schema, raw.title, raw.sample

    def means(column: Column) -> Answer:
        return read_as(f"read it as {column.name}", schema.name, title, column.name, proposed_unit(column, title))

    if schema is SETTINGS:
        near = nearest_column(title, schema.columns)
        hint = f"did you mean {near[0].name}?" if near else f"the settings are {', '.join(schema.by_name)}"
        findings.error(rows.problem(raw, f"'{title}' is not a setting; {hint}"))
        table.refused.update([near[0].name] if near else [])
        return _Advice()
    has_times = any(each.column.kind is Kind.HOURS for each in table.headers.values())
    is_span = schema in _SHOP_TABLES and all(is_time_unit(cell) and len(str(cell)) > 2 for cell in values)
    if holds_time_units(values) and (has_times or is_span):
        return _Advice(UNAPPLIED_UNITS)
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
        return _Advice(f"it belongs in the {home} table")
    if numeric and (column := hinted_column(title, absent)):
        if column.name == "base_quantity" and schema is ROUTINGS:
            return _Advice(
                "is the run time for a batch of that many units? If so, call it base_quantity", means(column)
            )
        return _Advice(f"if it means {column.name}, call it that", means(column))
    if near := nearest_column(title, absent):
        column, certain = near
        unit = f"give it in {column.unit} and " if column.unit not in ("text", "date", "number") else ""
        advice = _Advice(f"if it means {column.name}, {unit}call it that", means(column))
        if (certain and not column.advanced) or column.needs_header:
            problem = rows.problem(raw, f"is not a known column; {advice.text}, and if not, rename or remove it")
            unread = leave_unread("leave it unread", schema.name, title)
            findings.error(ask(problem, means(column), unread, shown=1) if schema in SHOP_TABLES else problem)
            table.refused.add(column.name)
        return advice
    if (near := nearest_column(title, known)) and near[1] and schema in _SHOP_TABLES:
        return _Advice(f"{near[0].name} is taken from '{table.titles[near[0].name]}'")
    return _advice_from_cells(table, raw)


def _advice_from_cells(table: Table, raw: RawColumn) -> _Advice:
    schema, values = table.schema, raw.sample
    words = [cell for cell in values if isinstance(cell, str) and (" " not in cell or len(values) <= _MOST_STATUSES)]
    if schema is ROUTINGS and (squash(raw.title) in _PER_LOT_FLAGS or any(map(is_per_lot, words))):
        return _Advice("every run time is read as for one unit; move a time for the whole lot to setup_hours")
    for applies, is_odd, consequence in (
        (schema.has_events, is_cancelled, "every line counts, as it is not read as a status"),
        (schema is DEMAND, is_return, "only a negative quantity is read as a return"),
        (schema is DEMAND and len(values) > 1, is_tentative, "every line counts as demand"),
        (schema in SHOP_TABLES and not schema.has_events, is_retired, "every row counts"),
    ):
        if applies and (odd := list(filter(is_odd, map(read_text, values) if is_odd is is_return else words))):
            answer = filter_rows("leave those rows out", schema.name, raw.title, "drop", odd, raw.text_counts)
            return _Advice(f"it holds '{odd[0]}', but {consequence}", answer)
    return _Advice()
