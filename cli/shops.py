"""Reads the shop that a command names."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from . import output

if TYPE_CHECKING:
    from ..data import Shop


def load_shop(path: Path, encoding: str | None) -> Shop:
    """With a progress bar on a terminal, as a long order history takes a while."""
    from ..data import read_shop

    with output.progress_bar() as progress:
        return read_shop(path, encoding=encoding, progress=progress)
