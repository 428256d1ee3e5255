"""Turns a grid into a clean table."""

from __future__ import annotations

from dataclasses import replace

from ...runtime.errors import Problem
from ...runtime.workers import Progress, no_progress
from ..column import Kind, TableSchema
from ..findings import Findings, listing
from ..schema import SETTING_ROWS, SETTINGS, layout_of
from .cells import NumberReader, read_name, read_text
from .choices import Choices
from .columns import Source, assign_columns
from .conversion import convert, convert_column, tidy
from .grid import Cell, Grid
from .layout import check_stray_cells, find_layout
from .numbers import Convention
from .pivots import as_lines
from .table import Table

Columns = dict[str, list[Cell]]


def clean_table(
    grid: Grid, schema: TableSchema, choices: Choices, findings: Findings, progress: Progress = no_progress
) -> Table | None:
    """None when the table has no usable header. Settings come back as one row with a column each."""
    stage = f"checking {grid.label}"
    progress(stage, 0, len(schema.columns))
    if not (found := _split(grid, layout_of(schema), choices, findings)):
        return None
    table, columns, units = found
    if schema is SETTINGS:
        table, columns = _transpose(table, columns, choices, findings)
    columns = {name: tidy(table, name, cells, findings) for name, cells in columns.items()}
    numeric = (cells for name, cells in columns.items() if schema.by_name[name].kind.is_number)
    texts = [cell for cells in numeric for cell in cells if isinstance(cell, str)]
    convention = Convention(texts, grid.point_is_decimal)
    numbers = NumberReader(convention)
    table.dialect = replace(grid.dialect, decimal=convention.decimal_mark or grid.dialect.decimal)
    for done, (name, cells) in enumerate(columns.items(), 1):
        convert_column(table, name, cells, units.get(name), numbers, findings)
        progress(stage, done, len(columns))
    return table


def _split(
    grid: Grid, schema: TableSchema, choices: Choices, findings: Findings
) -> tuple[Table, Columns, Columns] | None:
    """The table, the cells of each column that is read, and those of its unit column."""
    if not (as_typed := find_layout(grid, schema, choices, findings)):
        return None
    layout = as_lines(as_typed, schema, choices, findings) if schema.has_periods else as_typed
    rows = [number for number, _ in layout.body]
    table = Table(schema, grid.label, rows, header_row=layout.header_row, unpivoted=layout.unpivoted)
    assigned = assign_columns(table, Source(layout.titles, layout.cells, layout.problem), choices, findings)
    missing = [column for column in schema.columns if column.needs_header and column.name not in assigned.positions]
    for column in missing:
        if column.name not in table.refused:
            message = f"this column is missing; the header has {listing(list(map(repr, as_typed.titles.values())), 12)}"
            findings.error(Problem(message, grid.label, layout.header_row, column.name))
            table.refused.add(column.name)
    used = {places[0] for places in assigned.positions.values()}
    check_stray_cells(as_typed, grid.dialect.delimiter, used, findings)
    if any(column.kind is Kind.NAME for column in missing) or (missing and schema is SETTING_ROWS):
        findings.unreadable.add(schema.name)
        return None
    columns = {name: _joined([layout.cells(at) for at in places]) for name, places in assigned.positions.items()}
    return table, columns, {name: layout.cells(at) for name, at in assigned.units.items()}


def _joined(columns: list[list[Cell]]) -> list[Cell]:
    """Several columns of text become one of lists."""
    if len(columns) == 1:
        return columns[0]
    return ["; ".join(filter(None, map(read_text, cells))) or None for cells in zip(*columns, strict=True)]


def _transpose(rows: Table, columns: Columns, choices: Choices, findings: Findings) -> tuple[Table, Columns]:
    table = Table(SETTINGS, rows.label, [rows.header_row or 1])
    names = convert(rows, "setting", columns["setting"], read_name, "", findings)
    source = Source(
        {at: name for at, name in enumerate(names) if name},
        lambda at: [columns["value"][at]],
        lambda at, message: rows.problem(at, "setting", message),
    )
    positions = assign_columns(table, source, choices, findings).positions
    table.setting_rows = {name: rows.rows[places[0]] for name, places in positions.items()}
    table.unread += [each for each in rows.unread if each.title != "help"]  # the template's own
    for column in SETTINGS.columns:
        if column.required and column.name not in positions and column.name not in table.refused:
            findings.error(Problem(f"the setting {column.name} is missing: {column.meaning}", rows.label))
    return table, {name: _joined([source.cells(at) for at in places]) for name, places in positions.items()}
