"""The layer's two entrances: from a path, and from DataFrames."""

from __future__ import annotations

import gc
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from ...runtime.errors import Problem
from ...runtime.workers import Progress, no_progress
from ..column import TableSchema
from ..findings import Findings
from ..schema import COLUMNS, DEMAND, SETTINGS
from .choices import Choices, read_choices
from .clean import clean_table
from .frames import frame_grid
from .grid import Grid
from .layout import header_scores
from .reading import Reading, account_of, unread_sheets, unread_warning
from .sources import Sources
from .table import Table
from .table_names import is_sequel

NamedGrids = list[tuple[str, Grid]]
_WHAT_TO_DO = " If it matters, rename it, or map its header in a columns table. If not, name it in the setting ignore."


class Tables(dict[str, Table]):
    """Clean tables by name, with the account of how they were read."""

    reading = Reading()


def expanded(path: str | os.PathLike[str]) -> Path:
    """With ~ as the home folder. Unlike Path.expanduser, this leaves a name such as ~$shop.xlsx alone."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def load_files(
    path: Path,
    schemas: Sequence[TableSchema],
    findings: Findings,
    encoding: str | None = None,
    progress: Progress = no_progress,
) -> Tables:
    with _without_garbage_collection():
        sources = Sources(expanded(path), schemas, findings, encoding, progress)
        tables = _clean(sources.grids, sources.unread, schemas, findings, progress)
        sources.grids.clear()  # before the collector wakes up and searches them
    return tables


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Rows hold no cycles, and searching them for some again and again would double the time of a long read."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def load_frames(
    frames: Mapping[str, pd.DataFrame | None], schemas: Sequence[TableSchema], findings: Findings
) -> Tables:
    required = {schema.name for schema in schemas if schema.required}
    grids = {
        name: [(name, frame_grid(f"{name} table", frame))]
        for name, frame in frames.items()
        if name in required or (frame is not None and len(frame))
    }
    return _clean(grids, {}, schemas, findings, no_progress)


def _clean(
    grids: Mapping[str, NamedGrids],
    spare: Mapping[str, str],
    schemas: Sequence[TableSchema],
    findings: Findings,
    progress: Progress,
) -> Tables:
    tables, spare, choices = Tables(), dict(spare), Choices()
    every: list[Table] = []
    # These two say how to read the others.
    for schema in sorted(schemas, key=lambda schema: (schema is not COLUMNS, schema is not SETTINGS)):
        found = grids.get(schema.name, [])
        wanted = _wanted(found, schema, tables, choices, findings)
        spare |= {grid.label: name for name, grid in found if grid.rows and not any(grid is each for each in wanted)}
        cleaned = [clean_table(grid, schema, choices, findings, progress) for grid in wanted]
        if not (cleaned := [table for table in cleaned if table is not None]):
            continue
        every += cleaned
        table = tables[schema.name] = cleaned[0]
        table.continuations = cleaned[1:]
        if schema is COLUMNS:
            choices = read_choices(table, findings)
        elif schema is SETTINGS:
            choices = choices.ignoring(table.text("ignore"))
    choices.warn_of_absent_headers(tables, findings)
    every.sort(key=lambda table: schemas.index(table.schema))
    sheets = unread_sheets(spare)
    if warning := unread_warning(every, sheets, choices):
        findings.warn(warning + (_WHAT_TO_DO if SETTINGS in schemas else ""))
    tables.reading = Reading(tuple(map(account_of, every)), tuple(sheets))
    return tables


def _wanted(
    found: NamedGrids, schema: TableSchema, earlier: Tables, choices: Choices, findings: Findings
) -> list[Grid]:
    """Leaves out what only has the name of an optional table, or what the planner has set aside."""
    if schema is COLUMNS:
        return [grid for _, grid in found if max(header_scores(grid, schema, choices), default=0) >= 2]
    if not schema.has_periods:
        return _best_sheet([grid for _, grid in found], schema, choices, findings)
    if schema is DEMAND and "parts" in earlier and earlier["parts"].given("demand_mean").all():
        found = [(name, grid) for name, grid in found if not is_sequel(name)]  # an archive
    kept = [grid for name, grid in found if not choices.ignores(name)]
    return [grid for grid in kept if any(header_scores(grid, schema, choices))] or kept[:1]


def _best_sheet(grids: list[Grid], schema: TableSchema, choices: Choices, findings: Findings) -> list[Grid]:
    """A workbook that is named for a table may have a cover sheet, or notes."""
    if len(grids) < 2:
        return grids
    scores = [max(header_scores(grid, schema, choices), default=0) for grid in grids]
    first, *rivals = (grid for grid, score in zip(grids, scores, strict=True) if score == max(scores))
    if rivals and max(scores):
        message = f"could be the {schema.name} table, but so could {first.label}; name the right sheet {schema.name}"
        findings.error(Problem(message, rivals[0].label))
    return [first]
