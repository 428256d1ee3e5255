"""Brings the quantities of a table into each part's own unit."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...runtime.errors import Problem
from ..findings import Findings, count, listing
from ..names import UNKNOWN
from ..questions import Answer, ask, leave_unread, read_as, set_to
from .choices import Choices
from .context import Context
from .headers import CHOSEN
from .rows import codes_of
from .table import Table
from .units import PIECE, Size, is_pack, size_of
from .words import squash


class _Units(NamedTuple):
    """What became of the units in one part's rows."""

    factors: dict[str, float]  # of those that could be turned into the part's
    explained: list[str]  # by the setting `units`
    doubtful: str = ""
    is_wrong: bool = False  # else the column may mean something else, such as a business unit


def convert_quantities(table: Table, context: Context) -> None:
    item = next((name for name in ("component", "part") if name in table.names), None)
    names = context.names.get("part")
    if "unit" not in table.names or "quantity" not in table.numbers or not item or not names:
        return
    pair_of = codes_of(zip(table.names[item], table.names["unit"], strict=True))
    firsts = np.unique(pair_of, return_index=True)[1].tolist()
    pairs = [(names.find(table.names[item][at]), table.names["unit"][at]) for at in firsts]
    first_rows: dict[int, dict[str, int]] = {}
    for (part, unit), at in zip(pairs, firsts, strict=True):
        if part != UNKNOWN and unit:
            first_rows.setdefault(part, {}).setdefault(unit, at)
    judged, doubts = {}, {}
    for part, rows in first_rows.items():
        name, own = names.listed[part], context.part_units[part]
        units = judged[part] = _judge(list(rows), name, own, context.choices)
        verb = "used" if item == "component" else "ordered"
        found = f"'{name}' is {verb} in {' and '.join(list(rows)[:4])}" + (f", but kept in {own}" if own else "")
        if units.is_wrong or (units.doubtful and item == "component" and len(rows) > 1):
            lack = (
                f"the size of {units.doubtful} is not known" if units.is_wrong else "the parts table gives it no unit"
            )
            problem = table.problem(rows[units.doubtful], "unit", f"{found}, and {lack}")
            context.findings.error(ask(problem, *_answers(table, units.doubtful)))
        elif units.doubtful:
            doubts[found] = units.doubtful
    if doubts:
        message = (
            f"{listing(list(doubts), 2)} by '{table.titles['unit']}', and the quantities count as they stand, as if "
            "that were the unit of the part's times and costs. The parts table can name that in a column unit"
        )
        context.findings.warn(ask(Problem(message, table.label), *_answers(table, next(iter(doubts.values())))))
    factors = np.array([judged[part].factors.get(unit, 1.0) if part in judged else 1.0 for part, unit in pairs])
    table.numbers["quantity"] = table.numbers["quantity"] * factors[pair_of]
    unasked = [at for at, (part, unit) in enumerate(pairs) if factors[at] != 1 and unit not in judged[part].explained]
    if unasked and table.headers["unit"].rank != CHOSEN:
        sizes = {pairs[at][1]: float(factors[at]) for at in unasked}
        _warn_of_turned(table, int(np.isin(pair_of, unasked).sum()), sizes, context.findings)


def _judge(units: list[str], part: str, own: str, choices: Choices) -> _Units:
    """A part without a unit is counted in pieces, unless all its rows have one other unit that nobody explained."""
    explained = [unit for unit in units if choices.unit(f"{part} {unit}") or choices.unit(unit)]
    sizes = {unit: _size(unit, part, own, choices) for unit in units}
    is_mixed, is_counted = len(set(sizes.values())) > 1, any(size.of == PIECE.of for size in sizes.values())
    if not own and not (is_counted and (is_mixed or explained)):
        is_plain = sizes[units[0]] == PIECE or not (is_counted or is_pack(units[0]))
        return _Units({}, explained, units[-1] if is_mixed or not is_plain else "")
    base = _size(own, part, own, choices) if own else PIECE
    factors = {unit: size.times / base.times for unit, size in sizes.items() if size.of == base.of}
    odd = next((unit for unit in units if unit not in factors), "")
    is_surely_a_unit = is_counted or is_pack(odd) or (size_of(odd) is not None and size_of(own) is not None)
    return _Units(factors, explained, odd, bool(odd) and is_surely_a_unit)


def _size(unit: str, part: str, own: str, choices: Choices) -> Size:
    """An unknown unit measures only itself. In the setting `units`, a bare number counts the part's own unit."""
    times, unit = choices.unit(f"{part} {unit}") or choices.unit(unit) or (1.0, unit)
    size = size_of(unit or own or "pcs") or Size(squash(unit or own), 1.0)
    return Size(size.of, times * size.times)


def _warn_of_turned(table: Table, lines: int, sizes: Mapping[str, float], findings: Findings) -> None:
    title, examples = table.titles["unit"], [f"1 {unit} is {size:g}" for unit, size in sizes.items()]
    message = f"turned {count(lines, 'line')} into the part's unit by '{title}' ({listing(examples)})"
    confirm = read_as("confirm that", table.schema.name, title, "unit")
    findings.warn(ask(Problem(message, table.label), confirm, _as_they_stand(table)))


def _as_they_stand(table: Table) -> Answer:
    return leave_unread("take the quantities as they stand", table.schema.name, table.titles["unit"])


def _answers(table: Table, unit: str) -> tuple[Answer, Answer]:
    size = size_of(unit)
    pieces = f"{size.times:g}" if size and size.of == PIECE.of else "<number>"
    return set_to("give its size in the part's unit", "units", f"{unit} = {pieces}"), _as_they_stand(table)
