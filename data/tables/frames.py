"""Reads DataFrames as grids, so that they get the same checks as files."""

from __future__ import annotations

import datetime as dt
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ...runtime.errors import InputError, Problem
from .grid import Cell, Dialect, Duration, Grid, Row, text_cell


def frame_grid(label: str, frame: object) -> Grid:
    """Rows are numbered as if saved to a sheet: the header is row 1."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(Problem(f"must be a DataFrame, not a {type(frame).__name__}", label))
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    columns = [[_cell(value) for value in column.tolist()] for _, column in frame.items()]
    rows: list[Row] = [(1, [text_cell(str(name)) for name in frame.columns])]
    for number, row in enumerate(zip(*columns, strict=True), 2):
        if row.count(None) < len(row):
            rows.append((number, list(row)))
    return Grid(label, rows, Dialect("frame"), point_is_decimal=True)


def _cell(value: Any) -> Cell:
    if type(value) is float:
        return None if value != value else value
    if isinstance(value, str):
        return text_cell(value)
    if pd.isna(value) is True:
        return None
    if isinstance(value, bool | np.bool_):
        return str(value).upper()
    if isinstance(value, Real | Decimal):
        return float(value)
    if isinstance(value, dt.timedelta):
        return Duration(value.total_seconds() / 3600)
    return value if isinstance(value, dt.date) else str(value)
