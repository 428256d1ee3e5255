"""Where the app keeps each shop: copies of the export, the answers and the plans."""

from __future__ import annotations

import hashlib
import itertools
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path

from ..data.tables.books import WORKBOOK_SUFFIXES
from ..data.tables.sources import ANSWERS, TEXT_SUFFIXES
from ..runtime.errors import InputError, Problem
from ..runtime.staging import replace_file, writing

SUFFIXES = TEXT_SUFFIXES + WORKBOOK_SUFFIXES
_NOTES = "app.json"
_BARRED = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*\ud800-\udfff]')  # by Windows, which is the strictest
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|com[\d¹²³]|lpt[\d¹²³]) *(\..*)?", re.IGNORECASE)
_LONGEST_STEM = 60  # in four-byte characters this still fits every file system


@dataclass
class Notes:
    """What only the page needs. No plan depends on it, unless it starts from `in_use`."""

    origin: str = ""  # the path that the command was given
    copied: dict[str, str] = field(default_factory=dict)  # the version of each file there that was last copied
    tables: dict[str, str] = field(default_factory=dict)  # the table that files with such a name hold
    dropped_as: dict[str, str] = field(default_factory=dict)  # for each copy that was renamed
    settled: list[str] = field(default_factory=list)  # the questions that were left as they are
    in_use: str = ""  # the plan that the ERP holds


@dataclass(frozen=True)
class ShopFolder:
    """Also an ordinary shop for the command line."""

    path: Path

    @property
    def name(self) -> str:
        return self.path.name

    def exists(self) -> bool:
        return (self.path / _NOTES).is_file()

    def files(self) -> list[Path]:
        return tables_in(self.path)

    def version(self) -> str:
        """Changes whenever the shop may have."""
        files = [*self.files(), *tables_in(self.path / ANSWERS)]
        return hashlib.sha256(ascii([(file.name, version_of(file)) for file in files]).encode()).hexdigest()

    def notes(self) -> Notes:
        try:
            saved = json.loads((self.path / _NOTES).read_bytes())
            usual = asdict(Notes())
            return Notes(**{key: saved[key] for key in usual if isinstance(saved.get(key), type(usual[key]))})
        except (OSError, ValueError, AttributeError):  # then a few questions are asked again
            return Notes()

    @contextmanager
    def noting(self) -> Iterator[Notes]:
        notes = self.notes()
        yield notes
        replace_file(self.path / _NOTES, json.dumps(asdict(notes), indent=1).encode())


@dataclass(frozen=True)
class Home:
    """The folder of all shops."""

    path: Path

    def shops(self) -> list[ShopFolder]:
        return [ShopFolder(notes.parent) for notes in sorted(self.path.glob(f"*/{_NOTES}"))]

    def find(self, name: str) -> ShopFolder | None:
        return next((shop for shop in self.shops() if shop.name == name), None)

    def create(self, name: str, origin: str = "") -> ShopFolder:
        shop = ShopFolder(new_folder(self.path, safe_name(name) or "My shop"))
        with shop.noting() as notes:
            notes.origin = origin
        return shop

    def shop_from(self, origin: str, name: str) -> ShopFolder:
        """The same origin always leads to the same shop, and so to its answers."""
        return next((shop for shop in self.shops() if shop.notes().origin == origin), None) or self.create(name, origin)


def new_folder(parent: Path, name: str) -> Path:
    names = itertools.chain([name], (f"{name} ({number})" for number in itertools.count(2)))
    with writing(parent):
        folder = next(parent / each for each in names if not (parent / each).exists())
        folder.mkdir(parents=True)
    return folder


def tables_in(folder: Path) -> list[Path]:
    files = (file for file in sorted(folder.glob("*")) if not file.name.startswith((".", "~$")))
    return [file for file in files if file.suffix.lower() in SUFFIXES and file.is_file()]


def version_of(file: Path) -> str:
    status = file.stat()
    return f"{status.st_size} {status.st_mtime_ns}"


def safe_name(name: str) -> str:
    """One plain name on every system. It may be empty."""
    name = _BARRED.sub("_", name).removeprefix("~$")[:_LONGEST_STEM].strip(". ")
    return f"_{name}" if _DEVICE.fullmatch(name) else name


def safe_file_name(name: str) -> str:
    """Browsers may send a whole path."""
    last = re.split(r"[/\\]", name)[-1]
    stem, _, suffix = last.rpartition(".")
    if f".{suffix.lower()}" not in SUFFIXES or not safe_name(stem):
        raise InputError(Problem(f"is not a workbook or a CSV file ({', '.join(SUFFIXES)})", last[:200]))
    return f"{safe_name(stem)}.{suffix}"
