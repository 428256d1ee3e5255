"""Finds the wanted tables in a folder, a workbook or a single file."""

from __future__ import annotations

import difflib
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Protocol

from ...runtime.errors import InputError, Problem
from ..column import TableSchema
from ..findings import Findings, TooManyProblems
from ..schema import layout_of
from .delimited import read_delimited
from .encoding import decode_all
from .grid import MOST_FILE_BYTES, MOST_UNPACKED_BYTES, Grid, Row, too_large
from .headers import squash

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_OLE_MARK, _ZIP_MARK = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"


class _Book(Protocol):
    sheet_names: list[str]

    def rows(self, name: str, label: str) -> list[Row]: ...

    def close(self) -> None: ...


def read_grids(
    path: Path, schemas: Sequence[TableSchema], findings: Findings, encoding: str | None = None
) -> dict[str, Grid]:
    """The grids by table name. What is missing or unreadable goes to `findings`."""
    with _reading(str(path)):
        if path.is_dir():
            return _read_files(_table_files(path, schemas, findings), findings, encoding)
        if not path.exists():
            raise InputError(Problem("there is no such file or folder", str(path)))
        if path.suffix.lower() in WORKBOOK_SUFFIXES:
            return _read_workbook(path, schemas, findings)
    if len(schemas) == 1:
        return _read_files({schemas[0]: path}, findings, encoding)
    raise InputError(Problem("is neither a folder of CSV files nor a workbook (.xlsx, .xls, .ods)", str(path)))


@contextmanager
def _reading(label: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror or error}", label)) from error


@contextmanager
def _noting(findings: Findings) -> Iterator[None]:
    """One bad file must not hide the problems of the others."""
    try:
        yield
    except TooManyProblems:
        raise
    except InputError as error:
        findings.error(*error.problems)


def _table_files(folder: Path, schemas: Sequence[TableSchema], findings: Findings) -> dict[TableSchema, Path]:
    files = sorted(file for file in folder.iterdir() if not file.name.startswith((".", "~$")))
    usable = {file.name: file.stem for file in files if file.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES}
    # In a folder, parts.csv is a shop's table and never stands in for part_plan.csv.
    chosen = _choose(usable, schemas, str(folder), "file", findings, synonyms=schemas[0].name != "part_plan")
    workbooks = [name for name in usable if name.lower().endswith(WORKBOOK_SUFFIXES)]
    if not chosen and workbooks:
        findings.error(Problem(f"to read a workbook, name it: {folder / workbooks[0]}", str(folder)))
    return {schema: folder / name for schema, name in chosen.items()}


def _choose(
    stems: dict[str, str], schemas: Iterable[TableSchema], place: str, noun: str, findings: Findings, synonyms: bool
) -> dict[TableSchema, str]:
    """Matches file or sheet names to tables."""
    keys = {name: squash(stem) for name, stem in stems.items()}
    chosen: dict[TableSchema, str] = {}
    missing: list[TableSchema] = []
    for schema in schemas:
        own = squash(schema.name)
        others = [own.removesuffix("s"), own + "s", *(schema.synonyms.split() if synonyms else ())]
        names = [name for name in keys if keys[name] == own] or [name for name in keys if keys[name] in others]
        if len(names) > 1:
            findings.error(Problem(f"{' and '.join(names)} could each be the {schema.name} table; keep one", place))
        elif names:
            chosen[schema] = names[0]
        else:
            missing.append(schema)
    spare = {key: name for name, key in keys.items() if name not in chosen.values()}
    for schema in missing:
        own = squash(schema.name)
        near = difflib.get_close_matches(own, spare, 1, 0.8)
        similar = near or [key for key in spare if len(key) > 3 and (own in key or key in own)]
        hint = f"; if '{spare[similar[0]]}' is meant, rename it" if similar else ""
        wanted = f"{schema.name}.csv" if noun == "file" else schema.name
        if schema.required or near:
            findings.error(Problem(f"has no {noun} named {wanted}{hint}", place))
        elif similar:
            findings.warn(
                Problem(f"'{spare[similar[0]]}' is not read; if it is the {schema.name} table, rename it", place)
            )
    return chosen


def _read_files(files: dict[TableSchema, Path], findings: Findings, encoding: str | None) -> dict[str, Grid]:
    grids: dict[str, Grid] = {}
    raw: dict[str, bytes] = {}
    for schema, file in files.items():
        with _noting(findings), _reading(file.name):
            if file.suffix.lower() in WORKBOOK_SUFFIXES or _mark(file) in (_OLE_MARK, _ZIP_MARK):
                grids |= _read_workbook(file, [schema], findings)
            else:
                raw[file.name] = file.read_bytes()
    texts = decode_all(raw, encoding, findings)
    for schema, file in files.items():
        if file.name in texts:
            with _noting(findings):
                grids[schema.name] = read_delimited(file.name, texts[file.name], layout_of(schema))
    return grids


def _mark(file: Path) -> bytes:
    """The first bytes of a file that is safe to read."""
    if not file.is_file():
        raise InputError(Problem("is not an ordinary file", file.name))
    if file.stat().st_size > MOST_FILE_BYTES:
        raise too_large(file.name, f"is larger than the limit of {MOST_FILE_BYTES // 2**20} MB")
    with file.open("rb") as stream:
        return stream.read(4)


def _read_workbook(path: Path, schemas: Sequence[TableSchema], findings: Findings) -> dict[str, Grid]:
    mark = _mark(path)
    grids: dict[str, Grid] = {}
    try:
        with closing(_open_book(path, mark)) as book:
            if len(schemas) == 1 and len(book.sheet_names) == 1:
                chosen = {schemas[0]: book.sheet_names[0]}
            else:
                chosen = _choose({name: name for name in book.sheet_names}, schemas, path.name, "sheet", findings, True)
            for schema, name in chosen.items():
                label = f"{path.name}, sheet {name}"
                with _noting(findings):
                    grids[schema.name] = Grid(label, book.rows(name, label))
    except (InputError, PermissionError):
        raise
    except Exception as error:  # the parsers raise many kinds on a damaged file
        advice = "cannot be read as a workbook; it may be damaged or have a password. Save it again as .xlsx"
        raise InputError(Problem(advice, path.name)) from error
    return grids


def _open_book(path: Path, mark: bytes) -> _Book:
    # Imported here, because a folder of CSV files needs none of them.
    if mark == _OLE_MARK:
        from .xls import XlsBook

        return XlsBook(path)
    with zipfile.ZipFile(path) as archive:
        # zipfile never unpacks more than a member's stated size.
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise too_large(path.name, f"unpacks to more than the limit of {MOST_UNPACKED_BYTES // 2**20} MB")
        is_ods = "content.xml" in archive.namelist()
    if is_ods:
        from .ods import OdsBook

        return OdsBook(path)
    from .xlsx import XlsxBook

    return XlsxBook(path)
