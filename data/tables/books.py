"""Tells what kind of workbook a file is, whatever its name, and opens it."""

from __future__ import annotations

import codecs
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Protocol

from ...runtime.errors import InputError, Problem
from ...runtime.workers import Progress
from .grid import MOST_FILE_BYTES, MOST_UNPACKED_BYTES, Grid, too_large

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_OLE_MARK, _ZIP_MARK = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


class Book(Protocol):
    sheet_names: list[str]

    def grid(self, name: str, label: str) -> Grid: ...

    def is_empty(self, name: str) -> bool: ...

    def close(self) -> None: ...


def is_workbook(file: Path) -> bool:
    """Systems also save plain text and web pages under the name .xls."""
    head = _head(file)
    looks_like_text = head.startswith(_UTF16_MARKS) or (bool(head) and b"\0" not in head)
    return head.startswith((_OLE_MARK, _ZIP_MARK)) or (file.suffix.lower() in WORKBOOK_SUFFIXES and not looks_like_text)


def _head(file: Path) -> bytes:
    """The first bytes of a file that is safe to read."""
    if not file.is_file():
        raise InputError(Problem("is not an ordinary file", file.name))
    if file.stat().st_size > MOST_FILE_BYTES:
        raise too_large(file.name, f"is larger than the limit of {MOST_FILE_BYTES // 2**20} MB")
    with file.open("rb") as stream:
        return stream.read(2000)


@contextmanager
def opened(path: Path, progress: Progress) -> Iterator[Book]:
    if not is_workbook(path):
        advice = "cannot be read as a workbook; it is plain text or a web page, or damaged. Save it again as .xlsx"
        raise InputError(Problem(advice, path.name))
    try:
        with closing(_open(path, progress)) as book:
            yield book
    except (InputError, PermissionError):
        raise
    except Exception as error:  # the parsers raise many kinds on a damaged file
        advice = "cannot be read as a workbook; it may be damaged or have a password. Save it again as .xlsx"
        raise InputError(Problem(advice, path.name)) from error


def _open(path: Path, progress: Progress) -> Book:
    progress(f"opening {path.name}", 0, 1)
    # Imported here, because a folder of CSV files needs none of them.
    if _head(path).startswith(_OLE_MARK):
        from .xls import XlsBook

        return XlsBook(path)
    with zipfile.ZipFile(path) as archive:
        # zipfile never unpacks more than a member's stated size.
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise too_large(path.name, f"unpacks to more than the limit of {MOST_UNPACKED_BYTES // 2**20} MB")
        members = archive.namelist()
    if "xl/workbook.bin" in members:
        raise InputError(Problem("is a binary workbook (.xlsb); save it as .xlsx", path.name))
    if "content.xml" in members:
        from .ods import OdsBook

        return OdsBook(path, progress)
    from .xlsx import XlsxBook

    return XlsxBook(path, progress)
