"""Turns a grid into a clean table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ...runtime.errors import Problem
from ...runtime.workers import Progress, no_progress
from ..column import Column, Kind, TableSchema
from ..findings import listing
from ..questions import ask
from ..schema import BOM, INSTRUCTIONS, SETTING_ROWS, SETTINGS, SHOP_TABLES, layout_of
from .cells import NumberReader, read_name, read_text
from .columns import Assigned, assign_columns
from .context import Context
from .conversion import convert, convert_column, tidy
from .currencies import note_currencies
from .filters import apply_filters
from .following_lines import fill_following_lines
from .grid import Cell, Grid
from .headers import Header
from .joins import apply_joins, check_multiplied, propose_join, share_known
from .layout import Layout, check_stray_cells, find_layout
from .movements import as_demand, keep_issues
from .numbers import Convention
from .other_names import use_known_names
from .pivots import as_lines
from .quantities import convert_quantities
from .rows import RawColumn, Rows
from .statuses import drop_cancelled
from .suspicion import raise_suspicions
from .table import Table
from .unit_columns import recognise_units
from .validity import keep_valid
from .words import is_bought, is_made


def clean_table(grid: Grid, schema: TableSchema, context: Context, progress: Progress = no_progress) -> Table | None:
    """None when the table has no usable header. Settings come back as one row with a column each."""
    findings, stage = context.findings, f"checking {grid.label}"
    progress(stage, 0, len(schema.columns))
    if not (as_typed := find_layout(grid, layout_of(schema), context.choices, findings)):
        return None
    layout = as_lines(as_typed, schema, context.choices, findings) if schema.has_periods else as_typed
    rows = _rows(layout, layout_of(schema), context)
    own_columns = dict(zip(rows.columns, layout.titles, strict=True))
    has_rows_to_choose = context.is_shop and schema in SHOP_TABLES and schema is not SETTINGS
    table = Table(rows.schema, grid.label, rows.numbers, header_row=layout.header_row)
    movements = None
    if has_rows_to_choose:
        if not _select(rows, table, context):
            findings.unreadable.add(schema.name)
            return None
        movements = keep_issues(rows, context) if schema.has_periods else None
    assigned = assign_columns(table, rows, findings)
    if schema.has_periods:
        drop_cancelled(rows, context.choices.cancelled_words, findings)
    _take_over(table, rows, assigned)
    used = {
        own_columns[column] for columns in assigned.columns.values() for column in columns[:1] if not column.partner
    }
    check_stray_cells(as_typed, grid.dialect.delimiter, used, findings)
    if not _has_its_columns(table, rows, as_typed, context):
        findings.unreadable.add(schema.name)
        return None
    if schema is SETTINGS:
        table, rows, assigned = _transpose(table, assigned, context)
    _convert(table, assigned, grid, context, lambda done: progress(stage, done, len(assigned.columns)))
    if context.is_shop and schema not in INSTRUCTIONS:
        note_currencies(table, rows, (columns[0] for columns in assigned.columns.values()), findings)
    if has_rows_to_choose:
        if movements and "quantity" in table.numbers:
            table.numbers["quantity"] = as_demand(table["quantity"], movements)
        convert_quantities(table, context)
        raise_suspicions(table, rows, context)
        _propose_names(table, rows, assigned, context)
    table.finish(rows.columns)
    return table


def _rows(layout: Layout, schema: TableSchema, context: Context) -> Rows:
    choices = context.choices
    columns = [RawColumn(title, layout.cells(at), choices.match(title, schema)) for at, title in layout.titles.items()]
    for column in columns:
        column.is_settled = not column.header and choices.ignores(column.title, schema.name)
    if schema is BOM:
        _give_role(columns)
    numbers = [number for number, _ in layout.body]
    return Rows(schema, layout.label, layout.header_row, numbers, columns, layout.unpivoted)


def _give_role(columns: list[RawColumn]) -> None:
    """A header such as "Item" means the component beside a parent or a level, and the parent beside a component."""
    meanings = {column.meaning for column in columns}
    if role := next((role for role in ("component", "parent") if role not in meanings), None):
        for column in columns:
            if column.header and column.meaning == "part":
                column.header = replace(column.header, column=BOM.by_name[role])


def _select(rows: Rows, table: Table, context: Context) -> bool:
    """Completes the rows, and leaves out those that do not count. False if the table is then of no use."""
    findings = context.findings
    fill_following_lines(rows, findings)
    if not apply_joins(rows, context):
        return False
    owners = rows.meaning(rows.schema.owner.name)[:1]
    table.all_names = [read_text(cell) for column in owners for cell in column.counts if rows.schema.name == "parts"]
    apply_filters(rows, context.choices.filters_of(rows.schema), findings)
    keep_valid(rows, findings)
    use_known_names(rows, context)
    recognise_units(rows, context.choices)
    _recognise_procurement(rows)
    if problem := check_multiplied(rows):
        findings.error(problem)
    for column in rows.meaning("order", "line", "entry") if rows.schema.has_periods else ():
        column.use, column.header = column.meaning, None
    return problem is None


def _recognise_procurement(rows: Rows) -> None:
    """Under any header, a column of nothing but words for made and bought."""
    for column in rows.columns if "procurement" in rows.schema.by_name and not rows.meaning("procurement") else ():
        marks = list(map(read_text, column.sample)) if column.is_spare and len(column.counts) < 6 else []
        bought = [mark for mark in marks if len(mark) > 1 and is_bought(mark, "")]
        if bought and all(mark in bought or is_made(mark) for mark in marks):
            column.header = Header(rows.schema.by_name["procurement"])


def _take_over(table: Table, rows: Rows, assigned: Assigned) -> None:
    table.rows, table.unpivoted, table.left_out = rows.numbers, rows.unpivoted, rows.left_out
    for name, (column, *_) in assigned.columns.items():
        if column.partner:
            table.elsewhere[name] = column.partner.label, column.partner.numbers
    table.ids = {use: [each.cells for each in rows.columns if each.use == use] for use in ("order", "line", "entry")}


def _has_its_columns(table: Table, rows: Rows, as_typed: Layout, context: Context) -> bool:
    missing = [column for column in table.schema.columns if column.needs_header and column.name not in table.headers]
    for column in missing:
        if column.name not in table.refused:
            message = f"this column is missing; the header has {listing(list(map(repr, as_typed.titles.values())), 12)}"
            problem = Problem(message, table.label, table.header_row, column.name)
            context.findings.error(_ask_for(column, problem, table, rows, context))
            table.refused.add(column.name)
    return not any(column.kind is Kind.NAME or table.schema is SETTING_ROWS for column in missing)


def _ask_for(column: Column, problem: Problem, table: Table, rows: Rows, context: Context) -> Problem:
    if not context.can_join or table.schema not in SHOP_TABLES:
        return problem
    join = propose_join(rows, "take it", lambda other: other.meaning == column.name, context)
    spare = [each.title for each in rows.columns if not each.header or each.header.column.advanced]
    answers = [*([join] if join else []), *table.headers_for(column.name, spare)]
    return ask(problem, *answers, shown=1) if answers else problem


def _propose_names(table: Table, rows: Rows, assigned: Assigned, context: Context) -> None:
    """Where a column holds ids that the shop does not know, another file may have their names."""
    for name, (column, *_) in assigned.columns.items():
        names = context.names_for(name)
        if names and context.can_join and column.sample and not share_known(column, names):
            only = replace(rows, columns=[column])
            join = propose_join(
                only, "take the names", lambda other, names=names: share_known(other, names) > 0, context
            )
            if join:
                message = f"holds {listing(list(map(read_text, column.sample)), 3)}, which are no {names.kind}s"
                table.remedies[name] = ask(rows.problem(column, message), join)


def _convert(table: Table, assigned: Assigned, grid: Grid, context: Context, report: Callable[[int], None]) -> None:
    columns = {name: tidy(table, name, _joined(found)) for name, found in assigned.columns.items()}
    kinds = {name: table.headers[name].column.kind for name in columns}
    numeric = (cells for name, cells in columns.items() if kinds[name].is_number)
    convention = Convention(
        [cell for cells in numeric for cell in cells if isinstance(cell, str) and not cell.isdigit()],
        grid.point_is_decimal,
    )
    numbers = NumberReader(convention, context.days_in)
    table.dialect = replace(grid.dialect, decimal=convention.decimal_mark or grid.dialect.decimal)
    dates = [cells for name, cells in columns.items() if kinds[name] is Kind.DATE]
    for done, (name, cells) in enumerate(columns.items(), 1):
        units = assigned.units[name].cells if name in assigned.units else None
        convert_column(table, name, cells, units, numbers, dates, context.findings)
        report(done)


def _joined(columns: list[RawColumn]) -> list[Cell]:
    """Several columns of text become one of lists."""
    if len(columns) == 1:
        return columns[0].cells
    every = zip(*(column.cells for column in columns), strict=True)
    return ["; ".join(filter(None, map(read_text, cells))) or None for cells in every]


def _transpose(listed: Table, assigned: Assigned, context: Context) -> tuple[Table, Rows, Assigned]:
    """Each setting becomes a column of one cell."""
    table = Table(SETTINGS, listed.label, [listed.header_row or 1])
    names = convert(listed, "setting", assigned.columns["setting"][0].cells, read_name, "", context.findings)
    columns = [
        RawColumn(name, [value], context.choices.match(name, SETTINGS), row=row)
        for name, value, row in zip(names, assigned.columns["value"][0].cells, listed.rows, strict=True)
        if name
    ]
    for column in columns:
        column.is_settled = not column.header and context.choices.ignores(column.title, SETTINGS.name)
    rows = Rows(SETTINGS, listed.label, table.rows[0], table.rows, columns)
    settings = assign_columns(table, rows, context.findings)
    table.setting_places = {name: (table.label, found[0].row or 1) for name, found in settings.columns.items()}
    table.unread += [each for each in listed.unread if each.title != "help"]  # the template's own
    return table, rows, settings
