"""Finds each row's parent in an indented list."""

from __future__ import annotations

from ..findings import Findings
from ..tables.levels import depths_of
from ..tables.table import Table

NO_ROW = -1


def rows_above(table: Table, findings: Findings) -> list[int] | None:
    """For each row, the row that it is indented under, or `NO_ROW`. None after reporting that the levels do not fit."""
    texts = table.names["level"]
    depths, above = depths_of(texts), []
    top = min((depth for depth in depths if depth is not None), default=0)
    path: list[int] = []
    for at, depth in enumerate(depths):
        if depth is None:
            fault = f"'{texts[at]}' is not a level" if texts[at] else "is empty"
            findings.error(
                table.problem(at, "level", f"{fault}; write 0 for a product, 1 for its components, and so on")
            )
            return None
        if depth - top > len(path):
            findings.error(table.problem(at, "level", f"level {depth} has no row of level {depth - 1} above it"))
            return None
        del path[depth - top :]
        above.append(path[-1] if path else NO_ROW)
        path.append(at)
    return above
