"""Reads a policy from a result's folder or a workbook, as it was edited, for the shop as it is now."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..runtime.errors import InputError, Problem
from ..runtime.record import is_as_written
from ..runtime.staging import committed
from .findings import Findings
from .names import UNKNOWN, Names
from .policy import STOCK_TARGETS, Policy
from .policy_edits import (
    SourceResult,
    Values,
    described,
    differences,
    note_unread_edits,
    origin_named_in,
    origin_of,
    values_in,
)
from .policy_tables import SCHEMAS, decisions_in
from .shop import Shop
from .tables.load import Tables, expanded, load_files
from .tables.table import Table

_WORKBOOK, _CSV_FILES = "plan.xlsx", ("part_plan.csv", "station_plan.csv")


class _Source(NamedTuple):
    label: str
    tables: Tables
    values: Values
    findings: Findings


class PolicyFiles(NamedTuple):
    tables: Tables
    findings: Findings
    origin: SourceResult
    retargeted: list[str]  # the parts whose reorder point or raw level was edited


def read_policy(path: str | os.PathLike[str], shop: Shop, *, encoding: str | None = None) -> Policy:
    """Reads a result's folder, or the parts and stations sheets of a workbook.

    In a folder, that is plan.xlsx if it was edited, and else part_plan.csv and station_plan.csv. The workbook, or a
    result.json beside the files, tells the formulation, and whether `plan` set the stock targets. A part or station
    that the files lack keeps its baseline, and one that the shop lacks is left out. The policy's `warnings` say so.
    """
    tables, findings, origin, retargeted = open_policy_files(expanded(path), encoding)
    has_own_targets = any(at != UNKNOWN for at in map(Names("part", shop.part_names).find, retargeted))
    return replace(
        shop.arrays.policy(*decisions_in(tables, shop, findings, adapt=True)),
        **{column: _by_part(tables["part_plan"], column, shop) for column in STOCK_TARGETS},
        formulation=origin.formulation,
        stock_targets="given" if origin.command == "plan" or has_own_targets else None,
        floor=origin.floor or ("paced" if origin.command == "plan" else None),  # release 1.1.0 had no other
        warnings=tuple(findings.warnings),
    )


def open_policy_files(path: Path, encoding: str | None) -> PolicyFiles:
    """The tables that `path` stands for, before any shop is known. The findings say which edits they hold."""
    folder, notes = committed(path if path.is_dir() else path.parent), Findings()
    origin = origin_of(folder / "result.json", notes)
    if path.is_dir():
        source = _edited_source(folder, origin, encoding, notes)
    elif path.name in _CSV_FILES:
        source = _load(folder, encoding)
    else:
        source = _load_workbook(path)
        # A workbook may have been moved away from its result.json, or beside that of another result.
        named = origin_named_in(path)
        if named.command and named != replace(origin, floor=named.floor and origin.floor, values={}, derived={}):
            origin = named
        if not is_as_written(path):
            note_unread_edits(path, source.values, origin, notes)
    edits = differences(source.values, origin.values) if origin.values else []
    if edits:
        notes.warn(f"The policy is read from {source.label}, with edits to {described(edits)}.")
    source.findings.warnings += notes.warnings
    retargeted = [name for column, name in edits if column in STOCK_TARGETS and (column, name) in source.values]
    return PolicyFiles(source.tables, source.findings, origin, retargeted)


def _load(path: Path, encoding: str | None = None) -> _Source:
    findings = Findings()
    tables = load_files(path, SCHEMAS, findings, encoding)
    return _Source(f"the CSV files in {path}" if path.is_dir() else str(path), tables, values_in(tables), findings)


def _load_workbook(file: Path) -> _Source:
    source = _load(file)
    source.findings.raise_errors()
    return source


def _edited_source(folder: Path, origin: SourceResult, encoding: str | None, notes: Findings) -> _Source:
    """A result holds its plan twice. The copy that differs from result.json is the one that the planner means."""
    file, tables = folder / _WORKBOOK, _load(folder, encoding)
    if not file.is_file() or is_as_written(file) or not (folder / _CSV_FILES[0]).is_file():
        return tables
    if not origin.values:
        notes.warn(f"The CSV files in {folder} are read, and not {file}. To use that, name it as the policy.")
        return tables
    book = _load_workbook(file)
    note_unread_edits(file, book.values, origin, notes)
    if not differences(book.values, origin.values):
        return tables
    if differences(tables.values, origin.values) and (disputed := differences(tables.values, book.values)):
        message = (
            f"{_WORKBOOK} and the CSV files were both edited, and differ in {described(disputed)}; "
            f"name the one to use as the policy: {file} or {folder / _CSV_FILES[0]}"
        )
        raise InputError(Problem(message, str(folder)))
    return book


def _by_part(table: Table, column: str, shop: Shop) -> dict[str, float] | None:
    """The filled cells of a column, under the shop's own spelling of each part."""
    position = np.array(list(map(Names("part", shop.part_names).find, table.names["part"])), dtype=np.intp)
    filled = np.flatnonzero(table.given(column) & (position != UNKNOWN))
    return {shop.part_names[position[row]]: float(table[column][row]) for row in filled} or None
