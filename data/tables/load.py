"""The layer's two entrances: from a path, and from DataFrames."""

from __future__ import annotations

import gc
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...runtime.errors import Problem
from ...runtime.workers import Progress, no_progress
from ..column import TableSchema
from ..findings import Findings
from ..names import Names
from ..schema import BOM, COLUMNS, DEMAND, FILTERS, INSTRUCTIONS, JOINS, PARTS, SETTINGS, STATIONS
from ..working_days import days_in_spans
from .choices import Choices
from .clean import clean_table
from .context import Context
from .currencies import check_one_currency
from .frames import frame_grid
from .grid import Grid
from .layout import header_scores
from .reading import Reading, account_of, unread_sheets, warn_of_unread
from .settings import merged_settings, settings_given
from .sources import NamedGrids, Sources
from .table import Table
from .table_names import is_sequel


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
    """`COLUMNS` among the schemas brings `filters` and `joins` with it."""
    schemas = list(dict.fromkeys([*schemas, *(INSTRUCTIONS if COLUMNS in schemas else ())]))
    with _without_garbage_collection():
        sources = Sources(expanded(path), schemas, findings, encoding, progress)
        context = Context(findings, SETTINGS in schemas, sources if COLUMNS in schemas else None)
        layers = [sources.base, sources.grids, sources.answers]
        tables = _Loader(layers, sources.unread, context, progress).load(schemas)
        sources.forget()  # before the collector wakes up and searches the rows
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
    return _Loader([grids], {}, Context(findings, SETTINGS in schemas), no_progress).load(schemas)


class _Loader:
    """Cleans the tables in an order in which each can build on those before it."""

    def __init__(
        self, layers: Sequence[Mapping[str, NamedGrids]], spare: Mapping[str, str], context: Context, progress: Progress
    ) -> None:
        """A later layer adds to the settings and instructions of an earlier one. Other tables are in one layer."""
        self._layers, self._spare, self._context, self._progress = layers, dict(spare), context, progress
        self._tables = Tables()
        self._every: list[Table] = []

    def load(self, schemas: Sequence[TableSchema]) -> Tables:
        context = self._context
        choices, findings = context.choices, context.findings
        for schema, add in (JOINS, choices.add_joins), (COLUMNS, choices.add_columns), (FILTERS, choices.add_filters):
            for table in self._clean(schema):
                add(table, findings)
        if context.is_shop:
            self._load_settings()
            context.has_bill = any(len(grid.rows) > 1 for grid in self._wanted(BOM))
        for schema in schemas:
            if schema is not SETTINGS and schema not in INSTRUCTIONS and (pieces := self._clean(schema)):
                self._tables[schema.name], pieces[0].continuations = pieces[0], pieces[1:]
                self._learn_names(pieces[0])
        every = sorted(self._every, key=lambda table: schemas.index(table.schema))
        titles: dict[str, list[str]] = {}
        for table in every:
            titles.setdefault(table.schema.name, []).extend(table.all_titles)
        choices.warn_of_idle_rows(titles, findings)
        check_one_currency(every, findings)
        sheets = unread_sheets({key: name for key, name in self._spare.items() if key not in context.joined_labels})
        warn_of_unread(every, sheets, context)
        given = settings_given(self._tables.get(SETTINGS.name))
        self._tables.reading = Reading(tuple(map(account_of, every)), tuple(sheets), given)
        return self._tables

    def _load_settings(self) -> None:
        """A setting in weeks depends on the working week, which is a setting too, so they are read twice."""
        context = self._context
        trial = replace(context, findings=Findings(), days_in=days_in_spans(merged_settings([])))
        first = [clean_table(grid, SETTINGS, trial) for grid in self._wanted(SETTINGS, trial)]
        context.days_in = days_in_spans(merged_settings([table for table in first if table is not None]))
        pieces = self._clean(SETTINGS)
        if pieces or SETTINGS.name not in context.findings.unreadable:
            self._tables[SETTINGS.name] = merged_settings(pieces)
            context.choices.add_settings(self._tables[SETTINGS.name], context.findings)

    def _learn_names(self, table: Table) -> None:
        if table.schema in (PARTS, STATIONS):
            kind = table.schema.owner.name
            self._context.names[kind] = Names(kind, table.names[kind])
        if table.schema is PARTS:
            self._context.part_units = table.names.get("unit", [""] * len(table))
            self._context.dropped_parts = Names("part", table.all_names) if table.left_out else None

    def _clean(self, schema: TableSchema) -> list[Table]:
        wanted = self._wanted(schema)
        for name, grid in (each for layer in self._layers for each in layer.get(schema.name, [])):
            if grid.rows and not any(grid is each for each in wanted):
                self._spare[grid.label] = name
        cleaned = (clean_table(grid, schema, self._context, self._progress) for grid in wanted)
        tables = [table for table in cleaned if table is not None]
        self._every += tables
        return tables

    def _wanted(self, schema: TableSchema, context: Context | None = None) -> list[Grid]:
        """Leaves out what only has the name of an optional table, or what the planner has set aside."""
        context, wanted = context or self._context, []
        choices = context.choices
        for layer in self._layers:
            found = [each for each in layer.get(schema.name, []) if schema.required or not choices.ignores(each[0])]
            if schema is DEMAND and "parts" in self._tables and self._tables["parts"].given("demand_mean").all():
                found = [(name, grid) for name, grid in found if not is_sequel(name)]  # an archive
            grids = [grid for _, grid in found]
            if schema in INSTRUCTIONS:
                wanted += [grid for grid in grids if max(header_scores(grid, schema, choices), default=0) >= 2]
            elif schema.has_periods:
                wanted += [grid for grid in grids if any(header_scores(grid, schema, choices))] or grids[:1]
            else:
                wanted += _best_sheet(grids, schema, choices, context.findings)
        return wanted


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
