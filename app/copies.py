"""Takes the user's files into a shop's folder, byte for byte, in place of last month's."""

from __future__ import annotations

import itertools
import re
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from ..data.findings import Findings
from ..data.schema import INSTRUCTIONS, SHOP_TABLES
from ..data.tables.books import is_workbook, opened
from ..data.tables.grid import MOST_FILE_BYTES, too_large
from ..data.tables.sources import ANSWERS
from ..data.tables.table_names import choose, is_sequel
from ..runtime.errors import InputError, Problem
from ..runtime.staging import replace_file, writing
from ..runtime.workers import no_progress
from .folders import Notes, ShopFolder, safe_file_name, tables_in, version_of

TABLES = {schema.name: schema for schema in (*SHOP_TABLES, *INSTRUCTIONS)}
_REQUIRED = {schema.name for schema in SHOP_TABLES if schema.required}


def take(shop: ShopFolder, files: Iterable[tuple[str, IO[bytes]]]) -> None:
    """All of them, or none if one is refused."""
    with writing(shop.path), tempfile.TemporaryDirectory(prefix=".lotlead-", dir=shop.path) as stage:
        staged = [_staged(Path(stage, safe_file_name(given)), stream) for given, stream in files]
        _move_in(shop, _with_remembered_names(staged, shop.notes()))


def take_from(shop: ShopFolder, source: Path) -> None:
    """Only what has changed there, so that starting again does not undo what was done in the page."""
    files, copied = tables_in(source) if source.is_dir() else [source], shop.notes().copied
    take(shop, _opened(file for file in files if copied.get(file.name) != version_of(file)))
    for name, stream in _opened([] if copied else tables_in(source / ANSWERS)):
        replace_file(shop.path / ANSWERS / name, stream.read())
    with shop.noting() as notes:
        notes.copied = {file.name: version_of(file) for file in files}


def read_as(shop: ShopFolder, file: Path, table: str) -> None:
    """Renames the copy, and likewise next month's."""
    given = shop.notes().dropped_as.get(file.name, file.name)
    name = _name_for(table, file, [each.name for each in shop.files() if each != file])
    with writing(shop.path):
        _move_in(shop, {name: file})
    with shop.noting() as notes:
        notes.dropped_as[name] = given
        notes.tables[without_dates(given)] = table


def remove(shop: ShopFolder, file: Path) -> None:
    with writing(shop.path):
        file.unlink()
    with shop.noting() as notes:
        notes.tables.pop(without_dates(notes.dropped_as.pop(file.name, file.name)), None)


def tables_of(file: Path) -> list[str]:
    """By the file's name, or by the sheets of a workbook that holds a shop."""
    if named := _tables_named([file.stem]):
        return named
    try:
        if not is_workbook(file):
            return []
        with opened(file, no_progress) as book:
            sheets = _tables_named(book.sheet_names)
    except (InputError, OSError):  # reading the shop says what is wrong with it
        return []
    return sheets if len(sheets) > 1 and _REQUIRED.intersection(sheets) else []


def without_dates(name: str) -> str:
    """Items_2026-11.csv and Items_2026-12.csv are the same export."""
    return re.sub(r"\d{2,}(?:[-_. ]\d+)*", "#", Path(name).stem).casefold()


def _tables_named(names: list[str]) -> list[str]:
    return [each.name for each in choose({name: name for name in names}, TABLES.values(), "", "sheet", Findings())]


def _opened(files: Iterable[Path]) -> Iterator[tuple[str, IO[bytes]]]:
    for file in files:
        try:
            stream = file.open("rb")
        except OSError as error:
            raise InputError(Problem(f"cannot be read: {error.strerror}", str(file))) from error
        with stream:
            yield file.name, stream


def _staged(copy: Path, stream: IO[bytes]) -> Path:
    content = stream.read(MOST_FILE_BYTES + 1)
    if len(content) > MOST_FILE_BYTES:
        raise too_large(copy.name, f"is larger than the limit of {MOST_FILE_BYTES // 2**20} MB")
    if copy.exists():
        raise InputError(Problem("two of the files have this name; rename one", copy.name))
    copy.write_bytes(content)
    return copy


def _with_remembered_names(files: list[Path], notes: Notes) -> dict[str, Path]:
    """A file that comes again under the very same name takes the place of its own copy."""
    earlier, named = {given: name for name, given in notes.dropped_as.items()}, dict[str, Path]()
    for file in sorted(files, key=lambda file: (file.name not in earlier, without_dates(file.name) in notes.tables)):
        table = notes.tables.get(without_dates(file.name), "")
        name = earlier.get(file.name) or (_name_for(table, file, named) if table in TABLES else file.name)
        if name in named:
            raise InputError(f"{named[name].name} and {file.name} are both read as {name}. Drop in only one of them.")
        named[name] = file
    return named


def _name_for(table: str, file: Path, others: Iterable[str]) -> str:
    """Orders may come in several files, as demand.csv, demand_2.csv and so on."""
    taken = {Path(name).stem.casefold() for name in others if TABLES[table].has_periods}
    stems = itertools.chain([table], (f"{table}_{number}" for number in itertools.count(2)))
    return next(stem for stem in stems if stem not in taken) + file.suffix


def _move_in(shop: ShopFolder, staged: dict[str, Path]) -> None:
    """`staged` has each file under the name that its copy gets."""
    earlier = [file for file in shop.files() if file not in staged.values()]
    new = [file.replace(shop.path / name) for name, file in staged.items()]
    for old in earlier:
        # Where file names ignore case, Parts.csv is by now the new parts.csv.
        if not any(map(old.samefile, new)) and any(_replaces(file, old) for file in new):
            old.unlink()
    with shop.noting() as notes:
        names = notes.dropped_as | {name: file.name for name, file in staged.items()}
        notes.dropped_as = {
            name: given for name, given in names.items() if name != given and (shop.path / name).exists()
        }


def _replaces(new: Path, old: Path) -> bool:
    """One table's file leaves a whole workbook in place, and is read instead of its sheet."""
    if new.stem.casefold() == old.stem.casefold():
        return True
    if _tables_named([new.stem]) and (not _tables_named([old.stem]) or is_sequel(new.name) or is_sequel(old.name)):
        return False
    return bool(set(tables_of(new)) & set(tables_of(old)))
