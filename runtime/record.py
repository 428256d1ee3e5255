"""made.json: when a folder's files were made and from what, with the checksums that tell whether one was edited."""

from __future__ import annotations

import hashlib
import itertools
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from importlib import metadata
from pathlib import Path

from .staging import committed

RECORD = "made.json"


@dataclass(frozen=True)
class Made:
    """Kept apart from a result, which is the same whenever it is made."""

    source: str
    time: datetime = field(default_factory=lambda: datetime.now().astimezone())
    version: str = field(default_factory=lambda: metadata.version("lotlead"))

    def sentence(self, with_hour: bool = True) -> str:
        hour = f" at {self.time:%H:%M %Z}" if with_hour else ""
        source = f" from {self.source}" if self.source else ""
        return f"Made on {self.time:%Y-%m-%d}{hour}{source} by lotlead {self.version}."


def record_bytes(made: Made, files: Mapping[str, bytes]) -> bytes:
    checksums = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    fields = {"time": made.time.isoformat(timespec="seconds"), "source": made.source, "version": made.version}
    return json.dumps(fields | {"sha256": checksums}, indent=1).encode() + b"\n"


def is_as_written(file: Path, folder: Path | None = None) -> bool | None:
    """By the record in `folder`, or else beside the file. None without one, as in a folder of the first release."""
    folder = folder or file.parent
    try:
        checksum = json.loads((folder / RECORD).read_bytes())["sha256"].get(file.relative_to(folder).as_posix())
        return file.is_file() and hashlib.sha256(file.read_bytes()).hexdigest() == checksum
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None


def copies_to_keep(folder: Path, names: Iterable[str], made: Made) -> dict[str, bytes]:
    """The files among `names` that may hold someone's work, under names that are still free."""
    copies: dict[str, bytes] = {}
    for place, name in itertools.product(dict.fromkeys([folder, committed(folder)]), names):
        file = place / name
        if file.is_file() and not is_as_written(file, place):
            marks = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
            choices = (
                f"{name.removesuffix(file.suffix)}.kept-{made.time:%Y-%m-%d}{mark}{file.suffix}" for mark in marks
            )
            free = next(each for each in choices if each not in copies and not (folder / each).exists())
            copies[free] = file.read_bytes()
    return copies
