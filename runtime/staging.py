"""Replaces a set of files in a folder so that they are never a mix of old and new.

The new files are written aside first, and a whole copy of the old ones is kept until the last new one is in
place. After a crash in between, readers use that copy and the next writer puts it back.
"""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import OutputError

_PREVIOUS = ".lotlead-previous"
_STAGE = ".lotlead-new-"


def committed(folder: Path) -> Path:
    """Where the folder's last whole set of files is."""
    return folder / _PREVIOUS if (folder / _PREVIOUS).is_dir() else folder


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        advice = " If a file there is open in Excel, close it." if isinstance(error, PermissionError) else ""
        culprit = Path(error.filename2 or error.filename or "").name
        where = path if not culprit or culprit == path.name or culprit.startswith(".") else path / culprit
        raise OutputError(f"cannot write {where}: {error.strerror or error}. Nothing was replaced.{advice}") from error


def replace_files(folder: Path, files: Mapping[str, bytes], owned: Sequence[str] = ()) -> None:
    """Writes `files`, and removes those of `owned` that are not among them. Other files stay.

    A name may have one folder before it.
    """
    names = list(dict.fromkeys([*owned, *files]))
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        _restore(folder, names)
        for leftover in folder.glob(f"{_STAGE}*"):
            shutil.rmtree(leftover, ignore_errors=True)
        with tempfile.TemporaryDirectory(prefix=_STAGE, dir=folder, ignore_cleanup_errors=True) as name:
            stage = Path(name)
            for file, content in files.items():
                _write(stage / file, content)
            _swap(folder, stage, list(files), names)


def replace_file(path: Path, content: bytes) -> None:
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".lotlead-", dir=path.parent) as name:
            _write(Path(name, path.name), content)
            Path(name, path.name).replace(path)


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    with path.open("wb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())


def _swap(folder: Path, stage: Path, new: Sequence[str], names: Sequence[str]) -> None:
    copy = stage / "previous"
    copy.mkdir()
    old = [name for name in names if (folder / name).exists()]
    for name in old:
        # Opening for writing finds a file that Excel has locked before anything is touched.
        with (folder / name).open("r+b") as stream:
            _write(copy / name, stream.read())
        shutil.copystat(folder / name, copy / name)
    copy.rename(folder / _PREVIOUS)
    try:
        for name in old:
            (folder / name).unlink()
        for name in reversed(new):  # the first file is the last to appear
            (folder / name).parent.mkdir(exist_ok=True)
            (stage / name).replace(folder / name)
        (folder / _PREVIOUS).rename(copy)
    except BaseException:
        with suppress(OSError):
            _restore(folder, names)
        raise


def _restore(folder: Path, names: Sequence[str]) -> None:
    previous = folder / _PREVIOUS
    if not previous.is_dir():
        return
    kept = {file.relative_to(previous).as_posix(): file.read_bytes() for file in previous.rglob("*") if file.is_file()}
    for name in dict.fromkeys([*names, *kept]):
        file = folder / name
        if file.exists() and file.read_bytes() != kept.get(name):
            file.unlink()
    for name in kept:
        if not (folder / name).exists():
            shutil.copy2(previous / name, folder / name)
    # Renamed first: half a copy must never pass for a whole one.
    shutil.rmtree(previous.rename(folder / f"{_STAGE}{os.urandom(4).hex()}"), ignore_errors=True)
