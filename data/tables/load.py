"""The layer's two entrances: from a path, and from DataFrames."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from ..column import TableSchema
from ..findings import Findings
from .clean import clean_table
from .frames import frame_grid
from .grid import Grid
from .sources import read_grids
from .table import Table


def load_files(
    path: Path, schemas: Sequence[TableSchema], findings: Findings, encoding: str | None = None
) -> dict[str, Table]:
    return _clean(read_grids(path, schemas, findings, encoding), schemas, findings)


def load_frames(
    frames: Mapping[str, pd.DataFrame | None], schemas: Sequence[TableSchema], findings: Findings
) -> dict[str, Table]:
    required = {schema.name for schema in schemas if schema.required}
    grids = {
        name: frame_grid(f"{name} table", frame)
        for name, frame in frames.items()
        if name in required or (frame is not None and len(frame))
    }
    return _clean(grids, schemas, findings)


def _clean(grids: Mapping[str, Grid], schemas: Sequence[TableSchema], findings: Findings) -> dict[str, Table]:
    tables = {
        schema.name: clean_table(grids[schema.name], schema, findings) for schema in schemas if schema.name in grids
    }
    return {name: table for name, table in tables.items() if table is not None}
