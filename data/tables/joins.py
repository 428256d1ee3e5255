"""Gives a table the columns of other files as the `joins` table says, and proposes such rows."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ...runtime.errors import InputError, Problem
from ..column import Kind, TableSchema
from ..findings import count, listing
from ..names import UNKNOWN, Names
from ..questions import Answer, options_of
from ..schema import SHOP_TABLES
from .choices import Join
from .context import Context
from .grid import MOST_CELLS, MOST_ROWS, Cell, Grid
from .headers import CHOSEN, HEADER_SEARCH_ROWS, Header
from .layout import check_stray_cells, layout_under, likeliest_header
from .rows import Partner, RawColumn, Rows, comparable, shown
from .words import squash

_MEASURES = ("quantity", "run_hours")  # the file that has these has the lines, and may have several for one key
_FIGURES = {squash(each.name) for table in SHOP_TABLES for each in table.columns if each.kind.is_number}  # are no keys
_OF_EVERY_FILE = ("status", "cancelled", "valid_from", "valid_to")


def apply_joins(rows: Rows, context: Context) -> bool:
    """False after an error."""
    for join in context.choices.joins_of(rows.schema):
        try:
            _join(rows, join, context)
        except InputError as error:
            context.findings.error(*error.problems)
            return False
    return True


def _join(rows: Rows, join: Join, context: Context) -> None:
    def refuse(column: str, message: str) -> InputError:
        return InputError(replace(join.place, message=message, column=column))

    shelf = context.can_join
    if not shelf or not (found := shelf.fetch(join.file)):
        others = listing(shelf.names() if shelf else [], 12)
        raise refuse("file", f"there is no file or sheet named '{join.file}'; there are {others}")
    grid, its_schema = found
    context.joined_labels.add(grid.label)
    other = _rows_of(grid, rows.schema, its_schema, join.keys, context)
    mine, theirs = [], []
    for side, titles, columns, cell in (rows, join.headers, mine, "header"), (other, join.keys, theirs, "key"):
        for title in titles:
            if not (column := side.titled(title)):
                has = listing([each.title for each in side.columns], 12)
                raise refuse(cell, f"{side.label} has no header '{title}'; it has {has}")
            column.use = column.use or "a key"
            columns.append(column)
    check_stray_cells(layout_under(grid, other.header_row), grid.dialect.delimiter, set(), context.findings)

    keys, places = _keys(mine), {}
    for at, key in enumerate(_keys(theirs)):
        if any(key):
            places.setdefault(key, []).append(at)
    partners = [places.get(key, [None]) for key in keys]
    total = sum(map(len, partners))
    if total > len(rows) and (total > MOST_ROWS or total * (len(rows.columns) + len(other.columns)) > MOST_CELLS):
        raise refuse("key", f"would multiply the {len(rows):,} rows of {rows.label} to {total:,}; take another key")
    origins = [at for at, own in enumerate(partners) for _ in own]
    if total > len(rows):
        rows.take(origins)
    chosen = [at for own in partners for at in own]
    numbers = [None if at is None else other.numbers[at] for at in chosen]
    partner = Partner(join.file, other.label, other.header_row, theirs[0].title, numbers, origins)
    gained = [column for column in other.columns if column not in theirs or not _repeats(column, mine)]
    for column in gained:
        column.partner = partner
        column.replace([None if at is None else column.cells[at] for at in chosen])
    _take_names_for_ids(rows, mine[0], gained, context)
    for column in gained:
        if any(_beats(own, column) for own in rows.meaning(column.meaning) if column.header):
            column.header, column.is_settled = None, True
    rows.columns += gained
    rows.partners.append(partner)
    _account_for_lone_rows(rows, partner, mine, gained, join, context)


def _rows_of(
    grid: Grid, schema: TableSchema, its_schema: TableSchema | None, keys: list[str], context: Context
) -> Rows:
    """One of the shop's own tables lends only its names, as its `setup_cost`, say, is not that of an operation."""
    wanted = set(map(squash, keys))
    has_keys = (
        number
        for number, row in grid.rows[:HEADER_SEARCH_ROWS]
        if wanted <= {squash(cell) for cell in row if isinstance(cell, str)}
    )
    layout = layout_under(grid, next(has_keys, None) or likeliest_header(grid))
    columns = []
    for at, title in layout.titles.items():
        column = RawColumn(title, layout.cells(at), context.choices.match(title, schema))
        column.is_settled = its_schema is not None or context.choices.ignores(title, schema.name)
        if its_schema and not (column.header and column.header.rank == CHOSEN):
            at_home = context.choices.match(title, its_schema)
            if at_home and at_home.column is its_schema.owner:
                role = "parent" if "parent" in schema.by_name and at_home.column.name == "part" else at_home.column.name
                column.header = replace(at_home, column=schema.by_name[role]) if role in schema.by_name else None
            else:
                column.header = None
        columns.append(column)
    return Rows(schema, grid.label, layout.header_row, [number for number, _ in layout.body], columns)


def _key(cell: Cell) -> str:
    return "" if cell is None else comparable(shown(cell))


def _keys(columns: list[RawColumn]) -> list[tuple[str, ...]]:
    return list(zip(*(column.each(_key) for column in columns), strict=True))


def _repeats(key: RawColumn, mine: list[RawColumn]) -> bool:
    """The other file's key adds nothing, unless only its header tells what the key is."""
    return not key.header or any(column.header for column in mine)


def _beats(own: RawColumn, gained: RawColumn) -> bool:
    if not own.header or not gained.header or own.meaning in _OF_EVERY_FILE:
        return False
    return (
        own.header.column.kind is Kind.NAME and gained.header.rank != CHOSEN
    ) or own.header.rank <= gained.header.rank


def share_known(column: RawColumn, names: Names) -> float:
    values = column.sample
    return sum(names.find(shown(cell)) != UNKNOWN for cell in values) / max(len(values), 1)


def _take_names_for_ids(rows: Rows, key: RawColumn, gained: list[RawColumn], context: Context) -> None:
    """Whatever its header, the column that holds the shop's names is the name."""
    lacking = [each for each in rows.schema.columns if each.kind is Kind.NAME and not rows.meaning(each.name)]
    for target in [key.header.column] if key.header and key.header.column.kind is Kind.NAME else lacking:
        if (names := context.names_for(target.name)) and gained:
            scores = {column: (share_known(column, names), column.meaning == target.name) for column in gained}
            best = max(gained, key=scores.__getitem__)
            is_ids = key.meaning == target.name
            if share_known(best, names) > (share_known(key, names) if is_ids else 0.5):
                for column in (key, *gained):
                    if column.meaning == target.name:
                        column.header, column.is_settled = None, True
                best.header = Header(target, rank=CHOSEN)
                return


def _account_for_lone_rows(
    rows: Rows, partner: Partner, keys: list[RawColumn], gained: list[RawColumn], join: Join, context: Context
) -> None:
    lone = np.array([number is None for number in partner.numbers], dtype=bool)
    if not lone.any():
        return
    places = np.flatnonzero(lone).tolist()
    values = list(dict.fromkeys("/".join(shown(key.cells[at]) for key in keys) for at in places))
    found = f"'{keys[0].title}' ({listing(values, 6)}) is not in '{partner.key}' of {partner.label}"
    if lone.all():
        raise InputError(replace(join.place, message=f"no row of {rows.label} has a partner: {found}", column="key"))
    is_needed = any(
        each.header and (each.header.column.needs_header or each.header.column.kind is Kind.NAME) for each in gained
    )
    numbers = listing([rows.numbers[at] for at in places], 6)
    fate = "left out" if is_needed else "kept, with those columns empty"
    context.findings.warn(
        f"{rows.label}: {count(len(places), 'row')} without a partner {fate} (row {numbers}): {found}."
    )
    if is_needed:
        rows.drop(lone, f"no partner in {partner.label}")


def check_multiplied(rows: Rows) -> Problem | None:
    """After the filters, which may have left one partner for each row. Only a route or a bill may serve several."""
    for partner in rows.partners:
        if len(set(partner.origins)) == len(rows) or any(each.partner is partner for each in rows.meaning(*_MEASURES)):
            continue
        owners = [each for each in rows.meaning(rows.schema.owner.name) if each.partner is partner]
        sharers = owners[0].cells if owners and rows.schema.owner.fills_down else [None] * len(rows)
        first: dict[tuple[int, Cell], int | None] = {}
        for at, (origin, sharer, number) in enumerate(zip(partner.origins, sharers, partner.numbers, strict=True)):
            if (earlier := first.setdefault((origin, sharer), number)) != number:
                message = (
                    f"has the same key as row {earlier}, which would multiply row {rows.numbers[at]} of {rows.label}; "
                    "keep one row for each key with a row of filters, or join on a key of several headers"
                )
                return Problem(message, partner.label, number, partner.key)
    return None


def propose_join(rows: Rows, purpose: str, serves: Callable[[RawColumn], bool], context: Context) -> Answer | None:
    """A file that has a column which `serves`, and another that holds most values of one of the table's own."""
    best, answer = (0.5, False, 0), None
    for name, other in _other_files(rows, context):
        if not (useful := [column for column in other.columns if serves(column)]):
            continue
        for key in (column for column in other.columns if column not in useful[:1]):
            known = set(map(_key, key.counts))
            for own in rows.columns:
                is_figure = own.header is not None and own.header.column.kind not in (Kind.NAME, Kind.TEXT)
                if (values := own.sample) and not is_figure and squash(key.title) not in _FIGURES:
                    share = sum(_key(cell) in known for cell in values) / len(values)
                    if (score := (round(share, 1), squash(own.title) == squash(key.title), len(values))) > best:
                        cells = {"table": rows.schema.name, "header": own.title, "file": name, "key": key.title}
                        titles = options_of(column.title for column in other.columns)
                        best, answer = score, Answer(f"{purpose} from {other.label}", "joins", cells, "key", titles)
    return answer


def _other_files(rows: Rows, context: Context) -> Iterator[tuple[str, Rows]]:
    taken = {rows.label, *(partner.label for partner in rows.partners)}
    for name in context.can_join.names() if context.can_join else ():
        try:
            found = context.can_join.fetch(name) if context.can_join else None
        except InputError:
            continue
        if found and found[0].rows and found[0].label not in taken and not (found[1] and found[1].owner.fills_down):
            yield name, _rows_of(found[0], rows.schema, found[1], ["\0"], context)
