"""The levels of an indented list."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..vectors import Flags

_INDENTED = re.compile(r"[\s.*+>_-]*(?:level|l)?\s*(\d{1,9})(?:\.0)?\.*", re.IGNORECASE)
_OUTLINE = re.compile(r"\d+(\.\d+)*\.?")


def depths_of(texts: list[str]) -> list[int | None]:
    """From 2 or ..2, or from an outline number such as 1.3."""
    plain = [_INDENTED.fullmatch(text) for text in texts]
    if not all(plain) and all(_OUTLINE.fullmatch(text) and not text.startswith("0.") for text in texts):
        return [0 if text == "0" else len(text.rstrip(".").split(".")) for text in texts]
    return [int(found[1]) if found else None for found in plain]


def with_rows_under(dropped: Flags, levels: list[str], parents: Sequence[object] = ()) -> Flags:
    """Left behind, the components of a dropped assembly would pass to the assembly above it.

    That is not so where `parents` names each row's own parent, and not just the top product.
    """
    depths = depths_of(levels)
    indents = (at for at in range(1, len(parents)) if (depths[at] or 0) > (depths[at - 1] or 0))
    if any(parents[at] != parents[at - 1] and None not in parents[at - 1 : at + 1] for at in indents):
        return dropped
    dropped, top = dropped.copy(), None
    for at, depth in enumerate(depths):
        if top is not None and depth is not None and depth > top:
            dropped[at] = True
        else:
            top = depth if dropped[at] else None
    return dropped
