"""The example shops that come with lotlead. Both are synthetic."""

from __future__ import annotations

from pathlib import Path

from ..runtime.errors import InputError
from .assembly.assemble import read_shop
from .shop import Shop

_FOLDER = Path(__file__).with_name("examples")


def example_shop(name: str) -> Shop:
    """`small` (3 parts, to check by hand) or `factory` (133 parts, shaped like the paper's)."""
    return read_shop(_example_folder(name))


def example_note(name: str) -> str:
    return (_example_folder(name) / "README.md").read_text(encoding="utf-8").strip()


def _example_folder(name: str) -> Path:
    names = sorted(folder.name for folder in _FOLDER.iterdir() if folder.is_dir())
    if name not in names:
        raise InputError(f"there is no example named '{name}'; choose {' or '.join(names)}")
    return _FOLDER / name
