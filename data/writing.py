"""Saves a shop as a folder of CSV files or as a workbook to fill in."""

from __future__ import annotations

import os
from collections.abc import Container
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..runtime.errors import OutputError
from ..runtime.staging import replace_file, replace_files, writing
from .column import Column, Kind, TableSchema
from .schema import INSTRUCTIONS, SETTINGS, SHOP_TABLES
from .shop import Shop
from .tables.delimited import csv_bytes
from .tables.load import expanded


def write_shop(shop: Shop, path: str | os.PathLike[str], *, note: str = "") -> None:
    """Writes a workbook with help for each column if `path` ends in .xlsx, else a folder of CSV files.

    It holds `shop.tables()`: demand's figures in place of an order history, and no forecast or work orders.
    `note` is saved alongside. Nothing is overwritten: `path` must be new, or an empty folder.
    """
    path = unused_path(path)
    tables = shop.tables()
    if path.suffix.lower() == ".xlsx":
        replace_file(path, _template(tables, note))
        return
    files = {f"{name}.csv": frame_csv(table) for name, table in tables.items()}
    replace_files(path, files | ({"README.md": f"{note}\n".encode()} if note else {}))


def unused_path(path: str | os.PathLike[str]) -> Path:
    path = expanded(path)
    with writing(path):
        if path.exists() and not (path.is_dir() and not any(path.iterdir())):
            raise OutputError(f"{path} already exists; choose a new name, so that nothing is overwritten")
    return path


def frame_csv(frame: pd.DataFrame) -> bytes:
    return csv_bytes(list(frame.columns), zip(*(column.tolist() for _, column in frame.items()), strict=True))


def requirement(column: Column) -> str:
    """Whether a cell may stay empty, and what it then means."""
    default = column.default or "required"
    if default.startswith(("required", "empty")):
        return default
    return "optional" if default == "none" else f"default: {default}"


def _shown(schema: TableSchema, used: Container[str]) -> list[Column]:
    """Advanced columns that the shop does not use are only on the help sheet."""
    return [column for column in schema.columns if not column.advanced or column.name in used]


def _template(tables: dict[str, pd.DataFrame], note: str) -> bytes:
    from .sheets import Sheet, SheetColumn, text_width, workbook_bytes  # CSV users need not load XlsxWriter

    def explain(column: Column) -> str:
        return f"{column.meaning} Unit: {column.unit}; {requirement(column)}.".replace("`", "")

    def table_sheet(schema: TableSchema) -> Sheet:
        given = tables.get(schema.name, pd.DataFrame())
        shown = _shown(schema, list(given.columns))
        rows = given.reindex(columns=[column.name for column in shown])
        formats = {Kind.NAME: "@", Kind.DATE: "yyyy-mm-dd"}
        columns = [
            SheetColumn(
                column.name,
                formats.get(column.kind, "General"),
                text_width([f"{column.name}  ", *(rows[column.name] if column.kind is Kind.NAME else [])]),
                explain(column),
            )
            for column in shown
        ]
        is_spare = not schema.required and rows.empty
        if is_spare:
            note = f"This sheet may stay empty. {schema.meaning}".replace("`", "")
            columns[0] = replace(columns[0], help=f"{note}\n\n{columns[0].help}")
        return Sheet(schema.name, columns, rows, is_greyed=is_spare)

    values = dict(tables["settings"].itertuples(index=False))
    settings = Sheet(
        "settings",
        [SheetColumn("setting", "@", 26), SheetColumn("value"), SheetColumn("help", "@", 100)],
        pd.DataFrame([(column.name, values.get(column.name), explain(column)) for column in _shown(SETTINGS, values)]),
        filters=False,
    )
    lines = [("", "", "", "", note)] if note else []
    for schema in (*SHOP_TABLES, *INSTRUCTIONS):
        lines.append((schema.name, "", "", "" if schema.required else "optional", schema.meaning))
        lines += [("", each.name, each.unit, requirement(each), each.meaning) for each in schema.columns]
    widths = {"sheet": 16, "column": 24, "unit": 16, "need": 46, "meaning": 75}
    guide = Sheet(
        "help",
        [SheetColumn(title, "@", width) for title, width in widths.items()],
        pd.DataFrame([[text.replace("`", "") for text in line] for line in lines]),
        filters=False,
    )
    sheets = [*(settings if each is SETTINGS else table_sheet(each) for each in SHOP_TABLES), guide]
    return workbook_bytes(sorted(sheets, key=lambda sheet: sheet.is_greyed))  # what a newcomer can skip comes last
