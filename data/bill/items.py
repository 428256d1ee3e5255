"""Gives each row of the parts table its kind and its level, and refuses a bill that has no end."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..findings import Findings, count, listing
from ..names import Names
from ..schema.bom import MOST_LEVELS
from ..tables.table import Table
from ..vectors import Flags, Ints
from .lines import BillLines, read_lines
from .structure import BOUGHT, BUILT_TO_ORDER, MADE_ASSEMBLY, PART, UNUSED

_MOST_SPELLED_OUT = 12


class Structure(NamedTuple):
    """Without a bom there are no lines, and every row with a route is a part."""

    lines: BillLines
    kind: np.ndarray
    level: Ints  # 0 if it goes into nothing, else one more than its deepest parent's

    @property
    def is_made(self) -> Flags:
        return np.isin(self.kind, (PART, MADE_ASSEMBLY))

    @property
    def is_component(self) -> Flags:
        return self.level > 0


def read_structure(
    table: Table | None, parts: Table, names: Names, routed: Flags, marked_bought: Flags, findings: Findings
) -> Structure:
    lines, level = BillLines.none(), np.zeros(len(parts), dtype=np.intp)
    if table:
        lines = read_lines(table, names, findings)
        typed = parts.names["part"]
        if (unmade := (marked_bought & ~routed)[lines.parent]).any():
            bought = [typed[at] for at in np.unique(lines.parent[unmade])]
            findings.warn(
                f"{table.label}: left out the components of {count(len(bought), 'item')} marked as bought "
                f"({listing(bought)}). If you supply them, remove the mark."
            )
            lines = lines.where(~unmade)
        if idle := [table.rows[at] for at in lines.row[lines.quantity == 0]]:
            findings.warn(f"{table.label}: the quantity is 0 in row {listing(idle, 8)}, so none is needed there.")
        level = _checked_levels(table, lines, typed, findings)
    is_parent, is_component = (np.isin(np.arange(len(parts)), each) for each in (lines.parent, lines.component))
    kinds = [MADE_ASSEMBLY, PART, BUILT_TO_ORDER, BOUGHT]
    kind = np.select([routed & is_parent, routed, is_parent, is_component], kinds, UNUSED)
    return Structure(lines, kind, level)


def levels(parent: Ints, component: Ints, items: int) -> Ints:
    """The longest way down to each item. It is -1 for those in a loop, or under one."""
    under: list[list[int]] = [[] for _ in range(items)]
    for above, below in zip(parent.tolist(), component.tolist(), strict=True):
        under[above].append(below)
    waiting, level = np.bincount(component, minlength=items).tolist(), [-1] * items
    ready, depth = [item for item in range(items) if not waiting[item]], 0
    while ready:
        now, ready = ready, []
        for item in now:
            level[item] = depth
            for below in under[item]:
                waiting[below] -= 1
                if not waiting[below]:
                    ready.append(below)
        depth += 1
    return np.array(level, dtype=np.intp)


def _checked_levels(table: Table, lines: BillLines, names: list[str], findings: Findings) -> Ints:
    level = levels(lines.parent, lines.component, len(names))
    if (in_loop := level[lines.parent] < 0).any():
        way = _way_down(lines.where(in_loop), int(lines.component[in_loop][0]))
        rows = listing([table.rows[at] for at in way.row], _MOST_SPELLED_OUT)
        message = f"the bill has a loop: {_spelled_out(way, names)} (row {rows}); remove the row that is wrong"
    elif level.max(initial=0) > MOST_LEVELS:
        steps = lines.where(level[lines.component] == level[lines.parent] + 1)
        way = _way_down(steps, int(np.argmax(level == MOST_LEVELS + 1)))
        message = (
            f"the bill is {level.max():,} levels deep, and at most {MOST_LEVELS} are read: {_spelled_out(way, names)}"
        )
    else:
        return level
    findings.error(table.problem(int(way.row.max()), "component", message))
    return level


def _way_down(lines: BillLines, item: int) -> BillLines:
    """Climbs from an item to the top, or until it comes round. Gives the whole way, or else the loop alone."""
    line_into = dict(zip(lines.component.tolist(), range(len(lines.row)), strict=True))
    climbed: dict[int, int] = {}
    while item in line_into and item not in climbed:
        climbed[item] = line_into[item]
        item = int(lines.parent[climbed[item]])
    way = list(climbed.values())[list(climbed).index(item) if item in climbed else 0 :][::-1]
    if item in climbed:
        way = np.roll(way, -int(lines.row[way].argmin()))
    return BillLines(lines.parent[way], lines.component[way], lines.quantity[way], lines.row[way])


def _spelled_out(way: BillLines, names: list[str]) -> str:
    steps = [f"'{names[at]}'" for at in (way.parent[0], *way.component)]
    if len(steps) > _MOST_SPELLED_OUT:
        steps[_MOST_SPELLED_OUT - 2 : -1] = ["…"]
    return " needs ".join(steps)
