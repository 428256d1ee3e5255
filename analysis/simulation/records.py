"""The records that Python and the compiled loops hand to each other."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np

# NumPy's types cannot say that a record's fields are read as attributes.
Record: TypeAlias = Any
Records: TypeAlias = Any

NONE = -1  # in place of the number of a lot, a visit or a stock
ROUNDING = 1e-11  # of a running total of units: a raw level of exactly three lots must cover three


def record_type(**fields: type) -> np.dtype:
    """With `np.record`, fields are attributes in plain Python too, as under NUMBA_DISABLE_JIT."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


LOT = record_type(
    part=int,
    quantity=float,  # good units
    released=int,  # days: when it was asked for ...
    started=int,  # ... when it had its material ...
    finished=int,  # ... and when it came into stock, at `time`
    time=float,
    visit=int,  # the one that it is at or on its way to
    # A floor's own notes:
    serial=int,
    behind=int,  # links the lots of a queue, and likewise the unused records
    at_station=bool,
    came=float,
    due=float,  # when its visit is planned
    left=float,  # hours of work
)


def records_of(kind: np.dtype, size: int, **columns: np.ndarray | float) -> Records:
    table = np.zeros(size, kind)
    for name, values in columns.items():
        table[name] = values
    return table


def joined(kind: np.dtype, *tables: Records) -> Records:
    """As bytes, which NumPy copies many times faster than records."""
    return tables[0] if len(tables) == 1 else np.concatenate([table.view(np.uint8) for table in tables]).view(kind)
