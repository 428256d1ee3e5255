"""Finds the wanted tables in a folder, a workbook or a single file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ...runtime.errors import InputError, Problem
from ...runtime.workers import Progress
from ..column import TableSchema
from ..findings import Findings, TooManyProblems
from ..schema import SHOP_TABLES, layout_of
from .books import WORKBOOK_SUFFIXES, Book, is_workbook, opened
from .delimited import read_delimited
from .encoding import decode_all
from .grid import Grid
from .table_names import choose, resembles
from .web_page import is_markup, read_web_page

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


class Sources:
    """Reads what `path` holds. What is missing or unreadable goes to `findings`."""

    def __init__(
        self, path: Path, schemas: Sequence[TableSchema], findings: Findings, encoding: str | None, progress: Progress
    ) -> None:
        self.grids: dict[str, list[tuple[str, Grid]]] = {}  # by table, each with the name of its file or sheet
        self.unread: dict[str, str] = {}  # a shop's other sheets, and files named like a table: name by label
        self._findings, self._encoding, self._progress = findings, encoding, progress
        self._is_shop = schemas[0] in SHOP_TABLES
        with _reading(str(path)):
            if path.is_dir():
                self._read_files(self._table_files(path, schemas))
            elif not path.exists():
                raise InputError(Problem("there is no such file or folder", str(path)))
            elif path.suffix.lower() in WORKBOOK_SUFFIXES and (len(schemas) > 1 or is_workbook(path)):
                self._read_workbook(path, schemas)
            elif len(schemas) == 1:
                self._read_files([(schemas[0], path)])
            else:
                message = "is neither a folder of CSV files nor a workbook (.xlsx, .xls, .ods)"
                raise InputError(Problem(message, str(path)))

    @contextmanager
    def _noting(self, schema: TableSchema) -> Iterator[None]:
        """One bad file must not hide the problems of the others."""
        try:
            yield
        except TooManyProblems:
            raise
        except InputError as error:
            self._findings.error(*error.problems)
            self._findings.unreadable.add(schema.name)

    def _table_files(self, folder: Path, schemas: Sequence[TableSchema]) -> list[tuple[TableSchema, Path]]:
        files = sorted(file for file in folder.iterdir() if not file.name.startswith((".", "~$")))
        usable = {file.name: file.stem for file in files if file.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES}
        chosen = choose(usable, schemas, str(folder), "file", self._findings)
        workbooks = [name for name in usable if name.lower().endswith(WORKBOOK_SUFFIXES)]
        if not chosen and workbooks:
            self._findings.error(Problem(f"to read a workbook, name it: {folder / workbooks[0]}", str(folder)))
        taken = {name for names in chosen.values() for name in names}
        for name, stem in usable.items():
            if self._is_shop and name not in taken and any(resembles(stem, schema) for schema in SHOP_TABLES):
                self.unread[name] = name
        return [(schema, folder / name) for schema, names in chosen.items() for name in names]

    def _read_files(self, files: Sequence[tuple[TableSchema, Path]]) -> None:
        raw: dict[str, bytes] = {}
        for schema, file in files:
            with self._noting(schema), _reading(file.name):
                if is_workbook(file):
                    self._read_workbook(file, [schema])
                else:
                    raw[file.name] = file.read_bytes()
        texts = decode_all(raw, self._encoding, self._findings)
        for schema, file in files:
            if file.name in texts:
                with self._noting(schema):
                    text, encoding = texts[file.name]
                    if is_markup(unmarked := text.lstrip("\ufeff")):
                        grid = read_web_page(file.name, unmarked)
                    else:
                        grid = read_delimited(file.name, text, encoding, layout_of(schema), self._progress)
                    self.grids.setdefault(schema.name, []).append((file.name, grid))
            elif file.name in raw:
                self._findings.unreadable.add(schema.name)

    def _read_workbook(self, path: Path, schemas: Sequence[TableSchema]) -> None:
        with opened(path, self._progress) as book:
            chosen = self._sheets(book, path.name, schemas)
            for schema, names in chosen.items():
                for name in names:
                    with self._noting(schema):
                        grid = book.grid(name, f"{path.name}, sheet {name}")
                        known_as = path.name if len(book.sheet_names) == 1 else name
                        self.grids.setdefault(schema.name, []).append((known_as, grid))
            taken = {name for names in chosen.values() for name in names}
            for name in book.sheet_names:
                if self._is_shop and name not in taken and not book.is_empty(name):
                    self.unread[f"{path.name}, sheet {name}"] = name

    def _sheets(self, book: Book, label: str, schemas: Sequence[TableSchema]) -> dict[TableSchema, list[str]]:
        names = {name: name for name in book.sheet_names}
        if len(schemas) == 1 and not choose(names, schemas, label, "sheet", Findings()):
            # The file's name has told which table it is.
            filled = [name for name in names if not book.is_empty(name)] or book.sheet_names[:1]
            if len(filled) == 1 or self._is_shop:
                return {schemas[0]: filled}
        return choose(names, schemas, label, "sheet", self._findings)


@contextmanager
def _reading(label: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror or error}", label)) from error
