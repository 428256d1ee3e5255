"""Finds the wanted tables in a folder, a workbook or a single file."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePath

from ...runtime.errors import InputError, Problem
from ...runtime.workers import Progress
from ..column import TableSchema
from ..findings import Findings, TooManyProblems
from ..schema import INSTRUCTIONS, PARTS, SETTINGS, SHOP_TABLES, STATIONS, layout_of
from .books import WORKBOOK_SUFFIXES, Book, is_workbook, opened
from .choices import table_named
from .delimited import read_delimited
from .encoding import decode_all
from .grid import Grid
from .table_names import choose, resembles
from .web_page import is_markup, read_web_page
from .words import squash

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
ANSWERS = "answers"  # a folder in a shop's, whose tables add to and override those of the export
_ADDED_TO = (SETTINGS, *INSTRUCTIONS)
NamedGrids = list[tuple[str, Grid]]  # each with the name of its file or sheet


class Sources:
    """Reads what `path` holds. What is missing or unreadable goes to `findings`."""

    def __init__(
        self, path: Path, schemas: Sequence[TableSchema], findings: Findings, encoding: str | None, progress: Progress
    ) -> None:
        self.grids: dict[str, NamedGrids] = {}  # by table
        self.base: dict[str, NamedGrids] = {}  # those of a workbook in the folder, which the files beside it add to
        self.answers: dict[str, NamedGrids] = {}
        self.unread: dict[str, str] = {}  # a shop's other sheets, and files named like a table: name by label
        self._others: dict[str, tuple[Path, str | None]] = {}  # by name, each file or sheet that is no table
        self._fetched: dict[str, Grid] = {}
        self._findings, self._encoding, self._progress = findings, encoding, progress
        self._is_shop = schemas[0] in SHOP_TABLES
        with _reading(str(path)):
            if path.is_dir():
                self._read_folder(path, schemas)
                self._read_answers(path, [each for each in _ADDED_TO if each in schemas and self._is_shop])
            elif not path.exists():
                raise InputError(Problem("there is no such file or folder", str(path)))
            elif path.suffix.lower() in WORKBOOK_SUFFIXES and (len(schemas) > 1 or is_workbook(path)):
                self._read_workbook(path, schemas, self.grids)
            elif len(schemas) == 1:
                self._read_files([(schemas[0], path)])
            else:
                message = "is neither a folder of CSV files nor a workbook (.xlsx, .xls, .ods)"
                raise InputError(Problem(message, str(path)))

    def names(self) -> list[str]:
        return [*self._others, *(each.name for each in (PARTS, STATIONS) if each.name in self.grids | self.base)]

    def fetch(self, name: str) -> tuple[Grid, TableSchema | None] | None:
        spellings = squash(name), squash(PurePath(name).stem)
        if own := next((each for key in spellings for each in self._others if squash(each) == key), None):
            if own not in self._fetched:
                self._fetched[own] = self._read_other(*self._others[own])
            return self._fetched[own], None
        schema = table_named(name)
        found = schema and (self.grids | self.base).get(schema.name)
        return (max((grid for _, grid in found), key=lambda grid: len(grid.rows)), schema) if found else None

    def forget(self) -> None:
        for grids in self.grids, self.base, self.answers, self._fetched:
            grids.clear()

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

    def _read_folder(self, folder: Path, schemas: Sequence[TableSchema]) -> None:
        files = sorted(file for file in folder.iterdir() if not file.name.startswith((".", "~$")))
        usable = {file.name: file.stem for file in files if file.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES}
        present = choose(usable, schemas, "", "file", Findings())
        spare = [name for name in usable if not any(name in names for names in present.values())]
        lacking = [schema for schema in schemas if schema.required and schema not in present]
        books = [name for name in spare if lacking and self._has_sheet_of(folder / name, lacking)]
        if len(books) > 1 or (books and not self._is_shop):
            message = f"to read a workbook, name it, as in {folder / books[0]}"
            raise InputError(Problem(message + (", or keep only one here" if self._is_shop else ""), str(folder)))
        if books:
            self._read_workbook(folder / books[0], schemas, self.base, present)
        chosen = choose(usable, schemas, str(folder), "file", self._findings, schemas if books else ())
        for name in (name for name in spare if name not in books and self._is_shop):
            self._others[usable[name]] = folder / name, None
            if any(resembles(usable[name], schema) for schema in SHOP_TABLES):
                self.unread[name] = name
        self._read_files([(schema, folder / name) for schema, names in chosen.items() for name in names])

    def _read_answers(self, folder: Path, schemas: Sequence[TableSchema]) -> None:
        for schema in schemas:
            if (file := folder / (label := f"{ANSWERS}/{schema.name}.csv")).is_file():
                with self._noting(schema), _reading(label):
                    self.answers[schema.name] = [(label, self._read_other(file, None, label))]

    def _has_sheet_of(self, file: Path, schemas: Sequence[TableSchema]) -> bool:
        if file.suffix.lower() not in WORKBOOK_SUFFIXES or not file.is_file() or not is_workbook(file):
            return False
        with opened(file, self._progress) as book:
            return bool(choose({name: name for name in book.sheet_names}, schemas, "", "sheet", Findings()))

    def _read_files(self, files: Sequence[tuple[TableSchema, Path]]) -> None:
        raw: dict[str, bytes] = {}
        for schema, file in files:
            with self._noting(schema), _reading(file.name):
                if is_workbook(file):
                    self._read_workbook(file, [schema], self.grids)
                else:
                    raw[file.name] = file.read_bytes()
        texts = decode_all(raw, self._encoding, self._findings)
        pages = (encoding for _, encoding in texts.values() if not encoding.startswith("utf"))
        self._encoding = self._encoding or next(pages, None)  # for the files that are joined
        for schema, file in files:
            if file.name in texts:
                with self._noting(schema):
                    grid = self._text_grid(file.name, *texts[file.name], layout_of(schema))
                    self.grids.setdefault(schema.name, []).append((file.name, grid))
            elif file.name in raw:
                self._findings.unreadable.add(schema.name)

    def _text_grid(self, label: str, text: str, encoding: str, schema: TableSchema) -> Grid:
        if is_markup(unmarked := text.lstrip("\ufeff")):
            return read_web_page(label, unmarked)
        return read_delimited(label, text, encoding, schema, self._progress)

    def _read_other(self, path: Path, sheet: str | None, label: str = "") -> Grid:
        with _reading(path.name):
            if is_workbook(path):
                with opened(path, self._progress) as book:
                    names = [sheet] if sheet else book.sheet_names
                    grids = [book.grid(name, f"{path.name}, sheet {name}" if sheet else path.name) for name in names]
                    return max(grids, key=lambda grid: len(grid.rows))
            findings = Findings()
            texts = decode_all({path.name: path.read_bytes()}, self._encoding, findings)
        findings.raise_errors()
        self._findings.warnings += findings.warnings
        return self._text_grid(label or path.name, *texts[path.name], TableSchema(path.stem, "", ()))

    def _read_workbook(
        self,
        path: Path,
        schemas: Sequence[TableSchema],
        grids: dict[str, NamedGrids],
        as_files: Collection[TableSchema] = (),
    ) -> None:
        """A table that is there `as_files` too is taken from those, unless they only add to it."""
        with opened(path, self._progress) as book:
            chosen = self._sheets(book, path.name, schemas, as_files)
            chosen = {key: names for key, names in chosen.items() if key not in as_files or key in _ADDED_TO}
            for schema, names in chosen.items():
                for name in names:
                    with self._noting(schema):
                        grid = book.grid(name, f"{path.name}, sheet {name}")
                        known_as = path.name if len(book.sheet_names) == 1 else name
                        grids.setdefault(schema.name, []).append((known_as, grid))
            taken = {name for names in chosen.values() for name in names}
            for name in book.sheet_names:
                if self._is_shop and name not in taken and not book.is_empty(name):
                    self.unread[f"{path.name}, sheet {name}"] = name
                    self._others |= {} if table_named(name) else {name: (path, name)}

    def _sheets(
        self, book: Book, label: str, schemas: Sequence[TableSchema], as_files: Collection[TableSchema]
    ) -> dict[TableSchema, list[str]]:
        names = {name: name for name in book.sheet_names}
        if len(schemas) == 1 and not choose(names, schemas, label, "sheet", Findings()):
            # The file's name has told which table it is.
            filled = [name for name in names if not book.is_empty(name)] or book.sheet_names[:1]
            if len(filled) == 1 or self._is_shop:
                return {schemas[0]: filled}
        return choose(names, schemas, label, "sheet", self._findings, as_files)


@contextmanager
def _reading(label: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror or error}", label)) from error
