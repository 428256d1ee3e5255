"""Writes the model for solvers outside Python."""

from __future__ import annotations

import io
from pathlib import Path

from pyomo.repn.plugins.nl_writer import NLWriter

from ..data.shop import Shop
from ..model.concrete import build_model
from ..runtime.errors import InputError
from ..runtime.staging import replace_files


def export_nl(shop: Shop, path: Path, formulation: str | None = None) -> list[Path]:
    """Writes FILE.nl at the baseline, with the constraints' names in FILE.row and the variables' in FILE.col."""
    if path.suffix != ".nl":
        raise InputError(f"{path}: the file's name must end in .nl")
    if not shop.arrays.parts:
        raise InputError("no part has demand, so there is no model to export")
    streams = {path.with_suffix(suffix).name: io.StringIO() for suffix in (".nl", ".row", ".col")}
    # Presolve would remove the defining equalities, and with them their duals.
    NLWriter().write(
        build_model(shop, formulation=formulation),
        *streams.values(),
        symbolic_solver_labels=True,
        linear_presolve=False,
    )
    replace_files(path.parent, {name: stream.getvalue().encode() for name, stream in streams.items()})
    return [path.with_name(name) for name in streams]
