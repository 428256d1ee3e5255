"""Writes a result's folder."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from ..analysis.planning.result import TriedPlan
from ..analysis.scenarios.comparison import Comparison
from ..analysis.simulation.study import Simulation
from ..data.writing import frame_csv
from ..model.evaluation import Evaluation
from ..runtime.errors import OutputError
from ..runtime.record import RECORD, Made, copies_to_keep, record_bytes
from ..runtime.staging import committed, replace_files, writing
from ..solvers.plan import Plan
from . import upload
from .part_figures import for_erp
from .plots import Result
from .stored import SHOP_FILE, shop_bytes

_COMMON_FILES = ("result.json", "report.html", RECORD)
# The first of each tells what a folder holds.
_OWN_FILES = {
    "plan": ("part_plan.csv", "station_plan.csv", "duals.csv", "plan.xlsx", SHOP_FILE, *upload.FILES),
    "simulation": ("simulated_parts.csv", "simulated_stations.csv"),
    "comparison": ("comparison.csv", "comparison_lots.csv", "comparison_lead_times.csv"),
}


def result_json(result: Result) -> str:
    return as_json(result.to_dict())


def as_json(document: Mapping[str, object]) -> str:
    """JSON has no infinity, so a limit that is none, or a dual without bound, is null."""
    return json.dumps(_finite(document), indent=1, allow_nan=False)


def _finite(value: object) -> object:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    return [_finite(each) for each in value] if isinstance(value, list | tuple) else value


def check_destination(folder: Path, kind: str, inputs: Iterable[Path] = ()) -> list[str]:
    """Returns the files that a result of this kind would replace, having made sure that they may go."""
    names = [*_COMMON_FILES, *_OWN_FILES[kind]]
    with writing(folder):
        if folder.exists() and not folder.is_dir():
            raise OutputError(f"{folder} is a file; results need a folder")
        for other, files in _OWN_FILES.items():
            if other != kind and all((committed(folder) / name).exists() for name in ("result.json", files[0])):
                raise OutputError(f"{folder} holds a {other}, which a {kind} would spoil; choose another folder")
        present = [folder / name for name in names if (folder / name).exists()]
        for source in filter(Path.exists, inputs):
            if clash := next((file for file in present if _is_read_from(file, source)), None):
                raise OutputError(f"{clash} is an input of this run and would be overwritten; choose another folder")
    return names


def _is_read_from(file: Path, source: Path) -> bool:
    """The files to upload are named as a shop's tables are."""
    return file.samefile(source) or (file.parent.name == upload.FOLDER and file.parent.samefile(source))


def write_result(result: Result, folder: str | os.PathLike[str], *, title: str = "", source: str = "") -> list[Path]:
    """Writes result.json, report.html (headed by `title`) and the result's tables, replacing an earlier result.

    The reports name `source` as their input, or else `title`. A table that may have been edited is first copied, and
    the copies are returned. Raises `OutputError`, with the earlier result left whole, if anything cannot be written.
    """
    from .page import render_page  # needs Matplotlib, which is slow to import

    folder, made, (kind, tables) = Path(folder), Made(source or title), _tables(result)
    names = check_destination(folder, kind)
    files = {
        "result.json": (result_json(result) + "\n").encode(),
        "report.html": render_page(result, title, made).encode(errors="replace"),
    }
    files |= {name: frame_csv(table) for name, table in zip(_OWN_FILES[kind], tables, strict=False)}
    if isinstance(result, Evaluation):
        from .workbook import plan_workbook

        files |= upload.upload_files(result) if isinstance(result, TriedPlan) else {}
        files["plan.xlsx"] = plan_workbook(result, made)
        files |= {SHOP_FILE: shop_bytes(result.shop)} if result.shop else {}
    with writing(folder):
        copies = copies_to_keep(folder, _OWN_FILES[kind], made)
    replace_files(folder, files | {RECORD: record_bytes(made, files)} | copies, names)
    return [folder / name for name in copies]


def _tables(result: Result) -> tuple[str, list[pd.DataFrame]]:
    if isinstance(result, Simulation):
        flat = (
            table.set_axis(["_".join(pair) for pair in table.columns], axis=1)
            for table in (result.parts, result.stations)
        )
        return "simulation", [table.reset_index() for table in flat]
    if isinstance(result, Comparison):
        plans = [("(base)", result.base), *result.plans.items()]
        return "comparison", [
            result.scenarios,
            *(
                pd.concat(getattr(plan, table)[columns].assign(scenario=name) for name, plan in plans)[
                    ["scenario", *columns]
                ]
                for table, columns in (
                    ("parts", ["part", "lot_size"]),
                    ("stations", ["station", "planned_lead_time_days"]),
                )
            ),
        ]
    parts = for_erp(result.parts)
    return "plan", [parts, result.stations, *([result.duals] if isinstance(result, Plan) else [])]
