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
from .folders import ShopFolder, safe_file_name, tables_in, version_of

TABLES = {schema.name: schema for schema in (*SHOP_TABLES, *INSTRUCTIONS)}


def take(shop: ShopFolder, files: Iterable[tuple[str, IO[bytes]]]) -> None:
    """All of them, or none if one is refused."""
    with writing(shop.path), tempfile.TemporaryDirectory(prefix=".lotlead-", dir=shop.path) as stage:
        remembered, dropped_as = shop.notes().tables, {}
        for given, stream in files:
            name, content = safe_file_name(given), stream.read(MOST_FILE_BYTES + 1)
            if len(content) > MOST_FILE_BYTES:
                raise too_large(name, f"is larger than the limit of {MOST_FILE_BYTES // 2**20} MB")
            copy = Path(stage, name)
            if table := remembered.get(_without_dates(name)):
                copy = _named_for(table, copy)
            if copy.exists():
                raise InputError(Problem("two of the files have this name; rename one", name))
            copy.write_bytes(content)
            dropped_as[copy.name] = name
        _move_in(shop, list(Path(stage).iterdir()), dropped_as)


def take_from(shop: ShopFolder, source: Path) -> None:
    """Only what has changed there, so that starting again does not undo what was done in the page."""
    files, copied = tables_in(source) if source.is_dir() else [source], shop.notes().copied
    try:
        versions = {file.name: version_of(file) for file in files}
        take(shop, _opened(file for file in files if copied.get(file.name) != versions[file.name]))
        for file in tables_in(source / ANSWERS):
            if not (copy := shop.path / ANSWERS / file.name).exists() and not copied:
                replace_file(copy, file.read_bytes())
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}", str(source))) from error
    with shop.noting() as notes:
        notes.copied = versions


def read_as(shop: ShopFolder, file: Path, table: str) -> None:
    """Renames the copy, and likewise next month's."""
    given = shop.notes().dropped_as.get(file.name, file.name)
    named = _named_for(table, file) if TABLES[table].has_periods else file.with_stem(table)
    with writing(shop.path), tempfile.TemporaryDirectory(prefix=".lotlead-", dir=shop.path) as stage:
        staged = Path(stage, named.name)
        staged.write_bytes(file.read_bytes())
        _move_in(shop, [staged], {named.name: given})
        if not (file.exists() and file.samefile(named)):
            file.unlink(missing_ok=True)
    with shop.noting() as notes:
        notes.tables[_without_dates(given)] = table


def remove(shop: ShopFolder, file: Path) -> None:
    with writing(shop.path):
        file.unlink()
    with shop.noting() as notes:
        notes.tables.pop(_without_dates(notes.dropped_as.pop(file.name, file.name)), None)


def tables_of(file: Path) -> list[str]:
    """By the file's name, or else by those of its sheets."""
    if named := _tables_named([file.stem]):
        return named
    try:
        if not is_workbook(file):
            return []
        with opened(file, no_progress) as book:
            return _tables_named(book.sheet_names)
    except (InputError, OSError):  # reading the shop says what is wrong with it
        return []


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


def _without_dates(name: str) -> str:
    """Items_2026-11.csv and Items_2026-12.csv are the same export."""
    return re.sub(r"\d{2,}(?:[-_. ]\d+)*", "#", Path(name).stem).casefold()


def _named_for(table: str, file: Path) -> Path:
    """Orders may come in several files, as demand.csv, demand_2.csv and so on."""
    taken = {each.stem.casefold() for each in file.parent.iterdir() if each != file}
    stems = itertools.chain([table], (f"{table}_{number}" for number in itertools.count(2)))
    return file.with_stem(next(stem for stem in stems if stem not in taken) if TABLES[table].has_periods else table)


def _move_in(shop: ShopFolder, new: list[Path], dropped_as: dict[str, str]) -> None:
    for old in [old for old in shop.files() if any(_replaces(file, old) for file in new)]:
        old.unlink()
    for file in new:
        file.replace(shop.path / file.name)
    with shop.noting() as notes:
        kept = {name: given for name, given in notes.dropped_as.items() if (shop.path / name).exists()}
        notes.dropped_as = {name: given for name, given in (kept | dropped_as).items() if name != given}


def _replaces(new: Path, old: Path) -> bool:
    """One table's file leaves a whole workbook in place, and is read instead of its sheet."""
    if new.stem.casefold() == old.stem.casefold():
        return True
    is_one_table = [bool(_tables_named([each.stem])) for each in (new, old)]
    if is_one_table[0] and (not is_one_table[1] or is_sequel(new.name) or is_sequel(old.name)):
        return False
    return bool(set(tables_of(new)) & set(tables_of(old)))
