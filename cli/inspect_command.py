"""inspect."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from . import options, output

if TYPE_CHECKING:
    from ..analysis.sensitivity import Sensitivity
    from ..solvers import Plan

_KINDS = (
    "min_lot",
    "max_lot",
    "min_lead_time",
    "max_lead_time",
    "capacity",
    "setup",
    "lead_time",
    "max_overtime_hours",
    "max_total_overtime_hours",
    "max_total_lead_time_days",
    "max_stock_value",
    "constraint",
    "lower_bound",
    "upper_bound",
)


@click.command()
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option("--part", multiple=True, metavar="NAME", help="Why this part's lot? May be repeated.")
@click.option("--station", multiple=True, metavar="NAME", help="Why this station's lead time? May be repeated.")
@click.option("--kind", multiple=True, type=click.Choice(_KINDS), help="Only duals of this kind. May be repeated.")
@click.option("--top", type=options.POSITIVE, default=3, metavar="N", help="Sentences for each kind (3).")
@options.as_json
def inspect(
    folder: Path, part: tuple[str, ...], station: tuple[str, ...], kind: tuple[str, ...], top: int, as_json: bool
) -> None:
    """Explain a saved plan, and show what each limit is worth."""
    from ..data import InputError
    from ..model.evaluation import records
    from ..reports import read_result
    from ..reports.inspection import inspection_screen
    from ..reports.selection import known_names, select_duals
    from ..runtime.record import is_as_written
    from ..solvers import Plan

    plan = read_result(folder)
    if not isinstance(plan, Plan):
        raise InputError(f"{folder} holds an evaluation, which has no duals; save a plan with `lotlead plan --out`")
    parts, stations = known_names(plan, "part", part), known_names(plan, "station", station)
    duals = select_duals(plan, parts, stations, kind)
    reasons, warnings = _reasons(plan, {"part": parts, "station": stations})
    tables = (folder / name for name in ("plan.xlsx", "part_plan.csv", "station_plan.csv"))
    if edited := [str(file) for file in tables if file.is_file() and is_as_written(file) is False]:
        warnings.append(
            f"This is the plan as it was made, without any edits to {' and '.join(edited)}. "
            "`lotlead evaluate --policy` costs those."
        )
    if as_json:
        figures = {
            name: getattr(plan, name) for name in ("status", "lower_bound", "gap", "continuous_cost", "kkt_residual")
        }
        rows = {"duals": records(duals), "starts": records(plan.starts)}
        output.show_json(
            "inspect", **figures, **rows, decisions=[each.to_dict() for each in reasons], warnings=warnings
        )
    else:
        output.show(inspection_screen(plan, duals, top, bool(part or station or kind), reasons))
    output.warn(warnings)


def _reasons(plan: Plan, names: dict[str, list[str]]) -> tuple[list[Sensitivity], list[str]]:
    """The costs around each named decision, and warnings for those that have none."""
    from ..analysis.sensitivity import sensitivity
    from ..data import InputError

    wanted = [(kind, name) for kind, each in names.items() for name in each]
    lacking = "The costs of other lots and lead times cannot be shown"
    if plan.shop is None:
        message = f"{lacking}: this result was saved without its shop's tables. Make it again to see them."
        return [], [message] if wanted else []
    try:
        found = {
            (kind, name): sensitivity(plan.shop, plan.policy, plan.baseline.policy, kind, name) for kind, name in wanted
        }
    except InputError as error:  # a formulation of the user's own
        return [], [f"{lacking}: {error}."]
    return list(filter(None, found.values())), [_undecided(plan, *key) for key, each in found.items() if not each]


def _undecided(plan: Plan, kind: str, name: str) -> str:
    if kind == "part" and "kind" in plan.parts:
        (row,) = plan.parts.loc[plan.parts["part"] == name].to_dict("records")
        if row["demand_mean"] > 0:
            return f"{name} ({row['kind']}) has no route, and so no lot."
    return f"The {kind} {name} has no work, so nothing is decided for it."
