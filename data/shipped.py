"""The example shops that come with lotlead. All are synthetic."""

from __future__ import annotations

from pathlib import Path

from ..runtime.errors import InputError
from ..runtime.staging import replace_files
from .assembly.assemble import read_shop
from .shop import Shop
from .writing import unused_path, write_shop

EXAMPLES = Path(__file__).with_name("examples")


def example_shop(name: str) -> Shop:
    """`small` (3 parts, to check by hand), `factory` (133 parts, shaped like the paper's) or `assemblies`.

    `sap`, `business_central` and `odoo` are one small shop, read from exports in those systems' layouts.
    """
    return read_shop(_example_folder(name))


def example_note(name: str) -> str:
    return (_example_folder(name) / "README.md").read_text(encoding="utf-8").strip()


def write_example(name: str, path: Path) -> None:
    """An export is copied as it is, since its layout is what it has to show."""
    folder = _example_folder(name)
    if is_export(folder) and path.suffix.lower() != ".xlsx":
        replace_files(unused_path(path), {file.name: file.read_bytes() for file in sorted(folder.iterdir())})
    else:
        write_shop(example_shop(name), path, note=example_note(name))


def is_export(folder: Path) -> bool:
    return (folder / "columns.csv").exists()


def _example_folder(name: str) -> Path:
    folders = sorted(folder for folder in EXAMPLES.iterdir() if folder.is_dir())
    if name not in (folder.name for folder in folders):
        shops, exports = ([each.name for each in folders if is_export(each) == kind] for kind in (False, True))
        choices = [f"{', '.join(names[:-1])} or {names[-1]}" for names in (shops, exports)]
        raise InputError(f"there is no example named '{name}'; choose {choices[0]}, or an ERP's export: {choices[1]}")
    return EXAMPLES / name
