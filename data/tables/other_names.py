"""Reads the names of parts and stations where an export writes them with a description."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ..column import Kind
from ..names import UNKNOWN, Names
from ..schema.instructions import LINE
from .contents import holds_numbers
from .context import Context
from .grid import Cell
from .headers import CHOSEN, Header
from .joins import share_known
from .rows import RawColumn, Rows, shown
from .words import squash

_IN_BRACKETS = re.compile(r"\[(?P<code>[^]]+)\].*")
# "A - spare kit" may be another item than A, so these count only where the whole column is written so.
_HABITS = [
    re.compile(form)
    for form in (
        r"(?P<code>.+?) [-–—|/] .+",
        r"(?P<code>[^:]+): .+",
        r".+ [(\[](?P<code>[^()\[\]]+)[)\]]",
        r"(?P<code>\S+) .+",
    )
]


def use_known_names(rows: Rows, context: Context) -> None:
    """Rewrites `[A] Axle` as A, and leaves out the rows of parts that the parts table has left out."""
    _settle_rivals(rows, context)
    for column in rows.columns:
        if not column.header or column.header.column.kind is not Kind.NAME:
            continue
        if not (names := context.names_for(column.meaning)):
            continue
        strangers: dict[Cell, str] = {
            cell: shown(cell) for cell in column.counts if cell and names.find(shown(cell)) == UNKNOWN
        }
        gone = context.dropped_parts if names.kind == "part" else None
        if strangers and (spelling := _spelling(column, strangers, names, gone)):
            column.replace([spelling.get(cell, cell) for cell in column.cells])
        if strangers and gone:
            _drop_rows_of(gone, rows, column, names)


def _settle_rivals(rows: Rows, context: Context) -> None:
    """Of "Material" and "Item", the one that holds the parts is the part. The other then numbers an order's lines."""
    for name in (each.name for each in rows.schema.columns if each.kind is Kind.NAME):
        rivals, names = rows.meaning(name), context.names_for(name)
        if names and len(rivals) > 1 and rivals[0].header and rivals[0].header.rank != CHOSEN:
            strangers = [column for column in rivals if not share_known(column, names)]
            for column in strangers if len(strangers) < len(rivals) else ():
                is_line = rows.schema.has_periods and squash(column.title) == "item" and holds_numbers(column.sample)
                column.header = Header(LINE) if is_line else None


def _drop_rows_of(gone: Names, rows: Rows, column: RawColumn, names: Names) -> None:
    of_dropped = column.where(lambda cell: names.find(shown(cell)) == UNKNOWN != gone.find(shown(cell)))
    rows.drop(of_dropped, "the part is left out")


def _spelling(column: RawColumn, strangers: Mapping[Cell, str], names: Names, gone: Names | None) -> dict[Cell, Cell]:
    def is_known(code: str) -> bool:
        return names.find(code) != UNKNOWN or (gone is not None and gone.find(code) != UNKNOWN)

    def codes(form: re.Pattern[str]) -> dict[Cell, Cell]:
        found = {cell: form.fullmatch(text) for cell, text in strangers.items()}
        return {cell: each["code"] for cell, each in found.items() if each and is_known(each["code"])}

    by_code = {found["code"]: name for name in names.listed if (found := _IN_BRACKETS.fullmatch(name))}
    spelling = codes(_IN_BRACKETS) | {cell: by_code[text] for cell, text in strangers.items() if text in by_code}
    if spelling or share_known(column, names):
        return spelling
    one_to_one = (each for each in map(codes, _HABITS) if len(set(each.values())) == len(each))
    return max(one_to_one, key=len, default={})
