"""Turns a grid into a clean table."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ...runtime.errors import Problem
from ..column import Kind, TableSchema
from ..findings import Findings, count, listing
from ..periods import DAY
from ..schema import SETTING_ROWS, SETTINGS, layout_of
from .cells import NumberReader, read_name, read_text
from .columns import assign_columns
from .dates import LATEST, DateReader
from .grid import Cell, Duration, Grid, Percent, Row, Unreadable
from .headers import HEADER_SEARCH_ROWS, header_score, is_time_unit
from .numbers import BadCell, Convention, read_numeral
from .table import Table

Columns = dict[str, list[Cell]]


def clean_table(grid: Grid, schema: TableSchema, findings: Findings) -> Table | None:
    """None when the table has no usable header. Settings come back as one row with a column each."""
    found = _split(grid, layout_of(schema), findings)
    if found and schema is SETTINGS:
        found = _transpose(*found, findings)
    if not found:
        return None
    table, columns = found
    numeric = (cells for name, cells in columns.items() if schema.by_name[name].kind.is_number)
    texts = [cell for cells in numeric for cell in cells if isinstance(cell, str)]
    numbers = NumberReader(Convention(texts, grid.point_is_decimal))
    for name, cells in columns.items():
        header = table.headers[name]
        if header.column.zero_is_empty:
            cells = [None if _plain_number(cell) == 0 else cell for cell in cells]
        if header.factor == 0.01 and header.column.name in ("scrap", "demand_drift"):
            header = replace(header, surely_percent=any(_plain_number(cell) >= 1 for cell in cells))
        table.filled[name] = np.array([cell is not None for cell in cells], dtype=bool)
        if header.column.kind is Kind.NAME:
            table.names[name] = _convert(table, name, cells, read_name, "", findings)
            continue
        if header.column.kind is Kind.TEXT:
            table.names[name] = _convert(table, name, cells, read_text, "", findings)
            continue
        if header.column.kind is Kind.DATE:
            table.numbers[name] = np.array(_dates(table, name, cells, findings), dtype=float)
            continue
        read = partial(numbers.read, header=header)
        table.numbers[name] = np.array(_convert(table, name, cells, read, np.nan, findings), dtype=float)
        if header.column.kind is Kind.ANY_NUMBER:
            table.percents[name] = [isinstance(cell, Percent) or "%" in str(cell) for cell in cells]
        if header.factor != 1 and (clocks := [at for at, cell in enumerate(cells) if isinstance(cell, Duration)]):
            message = "time-formatted cells are read as hours:minutes:seconds, whatever unit the header names"
            findings.warn(table.problem(clocks[0], name, message))
    return table


def _plain_number(cell: Cell) -> float:
    """Roughly, whichever the decimal mark; NaN for anything but a number without a percent sign."""
    if isinstance(cell, str) and (numeral := read_numeral(cell)) and not numeral.percent:
        return min(value for value in (numeral.with_point, numeral.with_comma) if value is not None)
    return cell if isinstance(cell, int | float) else np.nan


def _dates(table: Table, name: str, cells: list[Cell], findings: Findings) -> list[float]:
    dates = DateReader(cells, table.titles[name], period_ends=name == "history_end")

    def read(cell: Cell) -> float:
        if isinstance(cell, Unreadable):
            raise BadCell(cell.reason)
        date = dates.read(cell)
        return np.nan if date > LATEST and name != "date" else date.toordinal()  # 9999-12-31 is an open end

    ordinals = _convert(table, name, cells, read, np.nan, findings)
    table.named_period = None if dates.period == DAY else dates.period
    return ordinals


def _convert(table: Table, name: str, cells: list[Cell], read: Callable, blank: object, findings: Findings) -> list:
    """Cells with the very same fault are reported once, with their rows."""
    read = cache(read)
    required = table.schema.by_name[name].required
    values = []
    faults: dict[str, list[int]] = {}
    for at, cell in enumerate(cells):
        try:
            if cell is None and required:
                raise BadCell("is empty, but a value is required")
            values.append(blank if cell is None else read(cell))
        except BadCell as fault:
            values.append(blank)
            faults.setdefault(str(fault), []).append(at)
    for message, places in faults.items():
        report_rows(table, places, name, message, findings)
    return values


def report_rows(table: Table, places: Sequence[int], column: str, message: str, findings: Findings) -> None:
    """One line a row, until so many rows share a fault that the rest would only bury the other faults."""
    for at in places[:10]:
        findings.error(table.problem(at, column, message))
    if rest := [table.rows[at] for at in places[11:]]:
        message += f" (likewise {count(len(rest), 'more row')}: {listing(rest, 8)})"
    for at in places[10:11]:
        findings.error(table.problem(at, column, message))


def _split(grid: Grid, schema: TableSchema, findings: Findings) -> tuple[Table, Columns] | None:
    """Finds the header under any title rows, and sorts the cells below it into columns."""
    scores = [header_score(row, schema) for _, row in grid.rows[:HEADER_SEARCH_ROWS]]
    if not any(scores):
        required = ", ".join(column.name for column in schema.columns if column.needs_header)
        if grid.rows or schema.required:
            fault = "has no header row" if grid.rows else "is empty"
            findings.error(Problem(f"{fault}; it needs the columns {required}", grid.label))
        else:
            findings.warn(Problem(f"is empty, so the shop has no {schema.name} table", grid.label))
        return None
    start = scores.index(max(scores))
    header_row, header = grid.rows[start]
    # Paged reports repeat their header.
    body = [(number, row) for number, row in grid.rows[start + 1 :] if row != header]
    titles = {at: cell for at, cell in enumerate(header) if isinstance(cell, str)}
    table = Table(schema, grid.label, [number for number, _ in body], header_row=header_row)

    def cells(at: int) -> list[Cell]:
        return [row[at] if at < len(row) else None for _, row in body]

    def is_numeric(at: int) -> bool:
        return all(not isinstance(cell, str) or read_numeral(cell) for cell in cells(at))

    def locate(at: int, message: str) -> Problem:
        return Problem(message, grid.label, header_row, " ".join(titles[at].split())[:80])

    positions = assign_columns(table, titles, is_numeric, locate, findings)
    missing = [column for column in schema.columns if column.needs_header and column.name not in positions]
    for column in missing:
        if column.name not in table.refused:
            message = f"this column is missing; the header has {listing(list(map(repr, titles.values())), 12)}"
            findings.error(Problem(message, grid.label, header_row, column.name))
            table.refused.add(column.name)
    if any(each.column.kind is Kind.HOURS for each in table.headers.values()) and body:
        for at in titles.keys() - positions.values():
            if all(map(is_time_unit, cells(at))):
                findings.warn(locate(at, "holds time units, but is not read; each time's header gives its unit"))
    _check_stray_cells(grid, header, body, set(positions.values()), findings)
    if any(column.kind is Kind.NAME for column in missing) or (missing and schema is SETTING_ROWS):
        return None
    return table, {name: cells(at) for name, at in positions.items()}


def _check_stray_cells(grid: Grid, header: list[Cell], body: list[Row], used: set[int], findings: Findings) -> None:
    """In text, a cell past the header means a separator inside a value has shifted the row."""
    width = max(at for at, cell in enumerate(header) if cell is not None) + 1
    if grid.delimiter is None:
        untitled = [at for at in range(max(used, default=0)) if header[at] is None and at > min(used)]
        for number, row in body:
            if any(at < len(row) and row[at] is not None for at in untitled):
                findings.warn(Problem("a column without a header is not read", grid.label, number))
                break
        return
    lengths = {len(row) for _, row in body}
    usual = max(len(header), min(lengths, default=0)) if len(body) > 1 else len(header)
    for number, row in body if max(lengths, default=0) > width else ():
        beyond = any(cell is not None for cell in row[width:])
        # "1,5" splits in two, and pushes an empty last cell past the header.
        split = len(row) > usual and grid.delimiter == "," and _could_be_split_number(row, header, used)
        if beyond or split:
            message = (
                f"has more cells than the header has columns; put a value that contains {grid.delimiter!r} "
                "in quotation marks, or give the extra column a header"
            )
            findings.error(Problem(message, grid.label, number))


def _could_be_split_number(row: list[Cell], header: list[Cell], used: set[int]) -> bool:
    text = ",".join(cell if isinstance(cell, str) else "" for cell in row[min(used, default=0) + 1 :])
    return bool(re.search(r"(?:^|,)[0-9]+,[0-9]+(?:\.[0-9]+)?(?:,|$)", text)) and len(header) > 2


def _transpose(rows: Table, columns: Columns, findings: Findings) -> tuple[Table, Columns]:
    table = Table(SETTINGS, rows.label, [rows.header_row or 1])
    names = _convert(rows, "setting", columns["setting"], read_name, "", findings)
    titles = {at: name for at, name in enumerate(names) if name}
    positions = assign_columns(
        table, titles, lambda _: True, lambda at, text: rows.problem(at, "setting", text), findings
    )
    table.setting_rows = {name: rows.rows[at] for name, at in positions.items()}
    for column in SETTINGS.columns:
        if column.required and column.name not in positions and column.name not in table.refused:
            findings.error(Problem(f"the setting {column.name} is missing: {column.meaning}", rows.label))
    return table, {name: [columns["value"][at]] for name, at in positions.items()}
