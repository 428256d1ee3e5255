"""Writes a result's folder, and reads it back."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from ..analysis.scenarios.comparison import Comparison
from ..analysis.simulation.study import Simulation
from ..data.writing import frame_csv
from ..model.caps import no_caps
from ..model.evaluation import FORMAT_VERSION, Cost, Evaluation
from ..model.sequence import no_changes
from ..runtime.errors import InputError, OutputError, Problem
from ..runtime.staging import committed, replace_files, writing
from ..solvers.duals import no_duals
from ..solvers.plan import Plan, start_table
from . import wording
from .plots import Result

# Beside result.json and report.html. The first of each tells what a folder holds.
_OWN_FILES = {
    "plan": ("part_plan.csv", "station_plan.csv", "duals.csv", "plan.xlsx"),
    "simulation": ("simulated_parts.csv", "simulated_stations.csv"),
    "comparison": ("comparison.csv", "comparison_lots.csv", "comparison_lead_times.csv"),
}
_MOST_RESULT_BYTES = 500 * 2**20


def result_json(result: Result) -> str:
    return json.dumps(result.to_dict(), indent=1, allow_nan=False)


def check_destination(folder: Path, kind: str, inputs: Iterable[Path] = ()) -> list[str]:
    """Returns the files that a result of this kind would replace, having made sure that they may go."""
    names = ["result.json", "report.html", *_OWN_FILES[kind]]
    with writing(folder):
        if folder.exists() and not folder.is_dir():
            raise OutputError(f"{folder} is a file; results need a folder")
        for other, files in _OWN_FILES.items():
            if other != kind and all((committed(folder) / name).exists() for name in ("result.json", files[0])):
                raise OutputError(f"{folder} holds a {other}, which a {kind} would spoil; choose another folder")
        present = [folder / name for name in names if (folder / name).exists()]
        for source in filter(Path.exists, inputs):
            if clash := next((file for file in present if file.samefile(source)), None):
                raise OutputError(f"{clash} is an input of this run and would be overwritten; choose another folder")
    return names


def write_result(result: Result, folder: str | os.PathLike[str], *, title: str = "") -> None:
    """Writes result.json, report.html (headed by `title`) and the result's tables, replacing an earlier result.

    Raises `OutputError`, with the earlier result left whole, if anything cannot be written.
    """
    from .page import render_page  # needs Matplotlib, which is slow to import

    kind, tables = _tables(result)
    names = check_destination(Path(folder), kind)
    files = {
        "result.json": (result_json(result) + "\n").encode(),
        "report.html": render_page(result, title).encode(errors="replace"),
    }
    files |= {name: frame_csv(table) for name, table in zip(_OWN_FILES[kind], tables, strict=False)}
    if isinstance(result, Evaluation):
        from .workbook import plan_workbook

        files["plan.xlsx"] = plan_workbook(result)
    replace_files(Path(folder), files, names)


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
    parts = wording.for_erp(result.parts)
    return "plan", [parts, result.stations, *([result.duals] if isinstance(result, Plan) else [])]


def read_result(path: str | os.PathLike[str]) -> Evaluation:
    """The `Plan` that `solve` saved, or the `Evaluation` that `evaluate` did, from its folder or result.json."""
    file = committed(Path(path)) / "result.json" if Path(path).is_dir() else Path(path)

    def refuse(message: str) -> InputError:
        return InputError(Problem(message, str(file)))

    try:
        if not file.is_file() or file.stat().st_size > _MOST_RESULT_BYTES:
            raise refuse("there is no result here; `lotlead solve SHOP --out DIR` saves one")
        document = json.loads(file.read_bytes())
        if document["format_version"] != FORMAT_VERSION:
            raise refuse(
                f"has format {document['format_version']}; upgrade lotlead, which reads format {FORMAT_VERSION}"
            )
        if document["command"] not in ("solve", "evaluate"):
            raise refuse(f"is the result of `lotlead {document['command']}`, not a plan")
        return (
            _plan(document)
            if document["command"] == "solve"
            else Evaluation(**_evaluation(document, document["policy_kind"]))
        )
    except InputError:
        raise
    except OSError as error:
        raise refuse(f"cannot be read: {error.strerror}") from error
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError) as error:
        raise refuse(f"is damaged or not a lotlead result ({type(error).__name__}: {error})") from error


def _frame(rows: list[dict[str, Any]], *text: str) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    return table.astype({name: float for name in table if name not in text})


def _evaluation(document: dict[str, Any], kind: str) -> dict[str, Any]:
    return {
        "cost": Cost(**{name: float(value) for name, value in document["cost"].items()}),
        "parts": _frame(document["parts"], "part"),
        "stations": _frame(document["stations"], "station"),
        "caps": _frame(document["caps"], "kind", "name") if document.get("caps") else no_caps(),
        "warnings": tuple(document["warnings"]),
        "policy_kind": kind,
        "formulation": str(document.get("formulation", "paper")),
    }


def _plan(document: dict[str, Any]) -> Plan:
    duals = _frame(document["duals"], "kind", "name", "unit", "source") if document["duals"] else no_duals()
    fields = _evaluation(document, "plan")
    fields |= {key: document[key] for key in ("status", "kkt_residual", "solver", "cross_check")}
    costs = "lower_bound", "continuous_cost", "continuous_lower_bound"
    fields |= {key: None if document[key] is None else float(document[key]) for key in costs}
    # Results of the first release lack these.
    fields |= {key: document.get(key) for key in ("lead_time_step_cost", "max_changes", "cost_with_all_changes")}
    return Plan(
        changes=_frame(document["changes"], "kind", "name") if document.get("changes") else no_changes(),
        **fields,
        baseline=Evaluation(**_evaluation(document | document["baseline"], document["baseline"]["kind"])),
        duals=duals[no_duals().columns],
        starts=start_table(document["starts"]),
    )
