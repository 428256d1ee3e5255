"""Finds each row's parent in an indented list."""

from __future__ import annotations

import re

from ..findings import Findings
from ..tables.table import Table

NO_ROW = -1
_INDENTED = re.compile(r"[\s.*+>_-]*(?:level|l)?\s*(\d{1,9})(?:\.0)?\.*", re.IGNORECASE)
_OUTLINE = re.compile(r"\d+(\.\d+)*\.?")


def _depths(texts: list[str]) -> list[int | None]:
    """From 2 or ..2, or from an outline number such as 1.3."""
    plain = [_INDENTED.fullmatch(text) for text in texts]
    if not all(plain) and all(_OUTLINE.fullmatch(text) and not text.startswith("0.") for text in texts):
        return [0 if text == "0" else len(text.rstrip(".").split(".")) for text in texts]
    return [int(found[1]) if found else None for found in plain]


def rows_above(table: Table, findings: Findings) -> list[int] | None:
    """For each row, the row that it is indented under, or `NO_ROW`. None after reporting that the levels do not fit."""
    texts = table.names["level"]
    depths, above = _depths(texts), []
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
