"""Reads a saved result back, and stores the shop that it was made for."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..analysis.planning.result import TriedPlan
from ..data.assembly.assemble import shop_from_frames
from ..data.shop import Shop
from ..model.caps import no_caps
from ..model.evaluation import FORMAT_VERSION, Cost, Evaluation, from_records
from ..model.sequence import no_changes
from ..runtime.errors import InputError, Problem
from ..runtime.record import is_as_written
from ..runtime.staging import committed
from ..solvers.duals import no_duals
from ..solvers.plan import Plan, start_table

SHOP_FILE = "shop.json"
_MOST_RESULT_BYTES = 500 * 2**20


def shop_bytes(shop: Shop) -> bytes:
    """The standard tables, column by column."""
    tables = {
        name: {key: [None if cell != cell else cell for cell in column.tolist()] for key, column in table.items()}
        for name, table in shop.tables().items()
    }
    return json.dumps(tables, separators=(",", ":")).encode()


def _shop_beside(result_file: Path) -> Shop | None:
    """Only if the two were written together."""
    file = result_file.with_name(SHOP_FILE)
    if not (is_as_written(result_file) and is_as_written(file)):
        return None
    tables: Any = {name: pd.DataFrame(columns) for name, columns in json.loads(file.read_bytes()).items()}
    return shop_from_frames(**tables)


def read_result(path: str | os.PathLike[str]) -> Evaluation:
    """The `Plan` that `plan` or `solve` saved, or the `Evaluation` of `evaluate`, from its folder or result.json."""
    file = committed(Path(path)) / "result.json" if Path(path).is_dir() else Path(path)

    def refuse(message: str) -> InputError:
        return InputError(Problem(message, str(file)))

    try:
        if not file.is_file() or file.stat().st_size > _MOST_RESULT_BYTES:
            raise refuse("there is no result here; `lotlead plan SHOP --out DIR` saves one")
        if file.suffix.lower() in (".xlsx", ".csv", ".html"):
            raise refuse("is one file of a result; give the folder that holds it")
        document = json.loads(file.read_bytes())
        if document["format_version"] != FORMAT_VERSION:
            raise refuse(
                f"has format {document['format_version']}; upgrade lotlead, which reads format {FORMAT_VERSION}"
            )
        if document["command"] not in _READERS:
            raise refuse(f"is the result of `lotlead {document['command']}`, not a plan")
        return replace(_READERS[document["command"]](document), shop=_shop_beside(file))
    except InputError:
        raise
    except OSError as error:
        raise refuse(f"cannot be read: {error.strerror}") from error
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError) as error:
        raise refuse(f"is damaged or not a lotlead result ({type(error).__name__}: {error})") from error


def _evaluation(document: dict[str, Any], kind: str) -> dict[str, Any]:
    return {
        "cost": Cost(**{name: float(value) for name, value in document["cost"].items()}),
        "parts": from_records(document["parts"], "part"),
        "stations": from_records(document["stations"], "station"),
        "caps": from_records(document["caps"], "kind", "name") if document.get("caps") else no_caps(),
        "warnings": tuple(document["warnings"]),
        "policy_kind": kind,
        "formulation": str(document.get("formulation", "paper")),
    }


def _plan(document: dict[str, Any]) -> Plan:
    duals = from_records(document["duals"], "kind", "name", "unit", "source") if document["duals"] else no_duals()
    fields = _evaluation(document, "plan")
    fields |= {key: document[key] for key in ("status", "kkt_residual", "solver", "cross_check")}
    costs = "lower_bound", "continuous_cost", "continuous_lower_bound"
    fields |= {key: None if document[key] is None else float(document[key]) for key in costs}
    # Results of the first release lack these.
    fields |= {key: document.get(key) for key in ("lead_time_step_cost", "max_changes", "cost_with_all_changes")}
    return Plan(
        changes=from_records(document["changes"], "kind", "name") if document.get("changes") else no_changes(),
        **fields,
        baseline=Evaluation(**_evaluation(document | document["baseline"], document["baseline"]["kind"])),
        duals=duals[no_duals().columns],
        starts=start_table(document["starts"]),
    )


_READERS: dict[str, Callable[[dict[str, Any]], Evaluation]] = {
    "plan": TriedPlan.from_dict,
    "solve": _plan,
    "evaluate": lambda document: Evaluation(**_evaluation(document, document["policy_kind"])),
}
