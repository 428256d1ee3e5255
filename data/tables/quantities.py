"""Brings the quantities of a table into each part's own unit."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...runtime.errors import Problem
from ..findings import count, listing
from ..names import UNKNOWN
from ..questions import Answer, ask, leave_unread, read_as, set_to
from .choices import Choices
from .context import Context
from .headers import CHOSEN
from .rows import codes_of
from .table import Table
from .units import PIECE, Size, is_pack, size_of
from .words import squash


def convert_quantities(table: Table, context: Context) -> None:
    """Where no unit is a known one, the column may mean a business unit, so that is no error."""
    item = next((name for name in ("component", "part") if name in table.names), None)
    names = context.names.get("part")
    if "unit" not in table.names or "quantity" not in table.numbers or not item or not names:
        return
    pair = codes_of(zip(table.names[item], table.names["unit"], strict=True))
    firsts = np.unique(pair, return_index=True)[1].tolist()
    by_part: dict[int, dict[str, int]] = {}
    for at in firsts:
        if (part := names.find(table.names[item][at])) != UNKNOWN and table.names["unit"][at]:
            by_part.setdefault(part, {}).setdefault(table.names["unit"][at], at)
    factors: dict[tuple[int, str], float] = {}
    asked: set[tuple[int, str]] = set()
    doubts: dict[str, str] = {}
    for part, units in by_part.items():
        name, own = names.listed[part], context.part_units[part]
        sizes = {unit: _size(unit, name, own, context.choices) for unit in units}
        explained = [unit for unit in units if context.choices.unit(f"{name} {unit}") or context.choices.unit(unit)]
        asked |= {(part, unit) for unit in explained}
        base = _size(own, name, own, context.choices) if own else _usual_size(sizes, bool(explained))
        factors |= {(part, unit): size.times / base.times for unit, size in sizes.items() if size.of == base.of}
        odd = [unit for unit in units if (part, unit) not in factors]
        is_counted = base.of == PIECE.of or any(size.of == PIECE.of for size in sizes.values())
        found = f"'{name}' is ordered in {' and '.join(list(units)[:4])}" + (f", but kept in {own}" if own else "")
        if odd and (is_counted or (own and size_of(own))):
            problem = table.problem(units[odd[0]], "unit", f"{found}, and the size of {odd[0]} is not known")
            context.findings.error(ask(problem, *_answers(table, odd[0])))
        elif odd or (not own and len(set(sizes.values())) > 1 and not is_counted):
            doubts[found] = (odd or list(units))[0]
        elif not own and base != PIECE and (is_counted or is_pack(next(iter(units)))):
            doubts[found] = next(iter(units))
        if not own and base != PIECE:
            factors |= {(part, unit): 1.0 for unit in units}
    if doubts:
        message = (
            f"{listing(list(doubts), 2)} by '{table.titles['unit']}', and the quantities count as they stand, as if "
            "that were the unit of the part's times and costs. The parts table can name that in a column unit"
        )
        context.findings.warn(ask(Problem(message, table.label), *_answers(table, next(iter(doubts.values())))))
    pairs = [(names.find(table.names[item][at]), table.names["unit"][at]) for at in firsts]
    by_pair = np.array([factors.get(each, 1.0) for each in pairs])
    table.numbers["quantity"] = table.numbers["quantity"] * by_pair[pair]
    unasked = [at for at in np.flatnonzero(by_pair != 1).tolist() if pairs[at] not in asked]
    if unasked and table.headers["unit"].rank != CHOSEN:
        examples = dict.fromkeys(f"1 {pairs[at][1]} is {by_pair[at]:g}" for at in unasked)
        lines = count(int(np.isin(pair, unasked).sum()), "line")
        message = f"turned {lines} into the part's unit by '{table.titles['unit']}' ({listing(list(examples))})"
        answer = leave_unread("take the quantities as they stand", table.schema.name, table.titles["unit"])
        confirm = read_as("confirm that", table.schema.name, table.titles["unit"], "unit")
        context.findings.warn(ask(Problem(message, table.label), confirm, answer))


def _size(unit: str, part: str, own: str, choices: Choices) -> Size:
    """An unknown unit measures only itself. In the setting `units`, a bare number counts the part's own unit."""
    times, unit = choices.unit(f"{part} {unit}") or choices.unit(unit) or (1.0, unit)
    size = size_of(unit or own or "pcs") or Size(squash(unit or own), 1.0)
    return Size(size.of, times * size.times)


def _usual_size(sizes: Mapping[str, Size], is_explained: bool) -> Size:
    """For a part without a unit of its own: pieces, unless all its lines have one other unit that nobody explained."""
    first, *others = sizes.values()
    is_mixed = any(size != first for size in others)
    return PIECE if (is_mixed or is_explained) and any(size.of == PIECE.of for size in sizes.values()) else first


def _answers(table: Table, unit: str) -> tuple[Answer, Answer]:
    size = size_of(unit)
    pieces = f"{size.times:g}" if size and size.of == PIECE.of else "<number>"
    return (
        set_to("give its size in the part's unit", "units", f"{unit} = {pieces}"),
        leave_unread("take the quantities as they stand", table.schema.name, table.titles["unit"]),
    )
