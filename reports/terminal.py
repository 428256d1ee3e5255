"""Results as Rich renderables. Everything is `Text`, so that no name is read as markup."""

from __future__ import annotations

from typing import Any

import pandas as pd
from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from ..analysis.scenarios.comparison import Comparison
from ..model.evaluation import Evaluation
from ..solvers.diagnosis import Diagnosis
from ..solvers.plan import Plan
from . import comparison_views, views, wording
from .views import View

_ROWS = 5
_KIND_TITLES = {
    "max_total_overtime_hours": "The cap on all overtime",
    "max_overtime_hours": "Caps on a station's overtime",
    "max_stock_value": "The cap on stock",
    "max_total_lead_time_days": "Caps on a part's lead time",
    "constraint": "Your constraints",
    "lower_bound": "Your lower bounds",
    "upper_bound": "Your upper bounds",
    "capacity": "Capacity",
    "setup": "Setups",
    "max_lead_time": "Longest lead times",
    "min_lead_time": "Shortest lead times",
    "max_lot": "Largest lots",
    "min_lot": "Smallest lots",
    "lead_time": "Part lead times",
}


def table(view: View) -> Table | None:
    if not view.rows:
        return None
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for at, (header, is_text) in enumerate(zip(view.headers, view.is_text, strict=True)):
        # Headers and names may wrap; numbers may not.
        widest = None if is_text else max(*(len(row[at]) for row in view.rows), *map(len, header.split()))
        grid.add_column(Text(header), justify="left" if is_text else "right", overflow="fold", min_width=widest)
    for row in view.rows:
        grid.add_row(*map(Text, row))
    return grid


def screen(*blocks: RenderableType | list[str] | None) -> Group:
    """Blocks with a blank line between them. A list is a paragraph of lines."""
    shown: list[RenderableType] = []
    for block in blocks:
        if isinstance(block, list):
            block = Text("\n".join(filter(None, block))) if any(block) else None
        if block is not None:
            shown += [Text(block) if isinstance(block, str) else block, Text()]
    return Group(*shown[:-1])


def opening(headline: str, *lines: str) -> Text:
    return Text.assemble((headline, "bold"), *(f"\n{line}" for line in lines))


def evaluation_screen(result: Evaluation) -> Group:
    plan = result if isinstance(result, Plan) else None
    return screen(
        opening(
            wording.headline(result),
            *([wording.proof(plan), wording.solver_note(plan), *wording.restrictions(plan)] if plan else []),
        ),
        table(views.costs(result)),
        table(views.bottlenecks(result, _ROWS)),
        table(views.lot_changes(plan, _ROWS)) if plan else None,
        [wording.reference_note((plan.baseline if plan else result).policy_kind)],
    )


def duals_screen(plan: Plan, duals: pd.DataFrame, most: int, filtered: bool) -> Group:
    """Filtered duals are all shown with their figures; otherwise the `most` largest of each kind, in words."""
    money = wording.money_format(plan.cost.total)
    ranked: Any = wording.ranked_duals(duals)
    binding = ranked[ranked["dual"] != 0]
    blocks: list[Any] = []
    for kind, title in _KIND_TITLES.items():
        rows = binding[binding["kind"] == kind]
        if len(rows):
            more = [f"  and {len(rows) - most:,} more"] if len(rows) > most else []
            blocks.append(
                opening(title, *(f"  {wording.dual_sentence(row, money)}" for row in rows[:most].itertuples()), *more)
            )
    if filtered:
        blocks.append(table(views.duals(ranked, money)))
    defaults = binding[binding["source"] == "default"]
    kinds = " and ".join(defaults["kind"].unique())
    residual = "" if plan.kkt_residual is None else f" KKT residual {plan.kkt_residual:.1e}."
    return screen(
        opening(wording.headline(plan), wording.proof(plan)),
        *blocks,
        [
            f"Default limits bind in {len(defaults):,} places ({kinds}); set your own where they do not suit."
            if len(defaults)
            else "",
            wording.DUALS_CAVEAT if len(duals) else "There are no duals to show.",
        ],
        [wording.solver_note(plan) + residual],
        None if filtered else table(views.starts(plan)),
    )


def comparison_screen(comparison: Comparison) -> Group:
    base = comparison.base
    return screen(
        opening(f"The base plan costs {wording.money_format(base.cost.total)(base.cost.total)} a day."),
        table(comparison_views.scenarios(comparison, wide=False)),
        table(comparison_views.levers(comparison)),
        [wording.reference_note(base.baseline.policy_kind)],
    )


def solvers_screen(solvers: Any) -> Group:
    notes = solvers["description"].where(
        solvers["available"], solvers["description"] + ". To get it: " + solvers["how_to_get"]
    )
    columns = ("Solver", solvers["name"]), ("Version", solvers["version"].fillna("missing")), ("Notes", notes)
    return screen(
        table(views.view("", *columns)),
        "--solver also takes any name that Pyomo's SolverFactory knows, and the path of an AMPL-style executable.",
    )


def diagnosis_screen(diagnosis: Diagnosis) -> Group:
    names = [name.replace("_", " ") for name in diagnosis.statistics]
    return screen(
        table(views.view("", ("Model statistic", names), ("Count", diagnosis.statistics.values(), wording.quantity))),
        f"The checks are made at {diagnosis.point}.",
        *(opening(title.capitalize(), text) for title, text in diagnosis.checks.items()),
        [f"Not checked: {title}: {reason}." for title, reason in diagnosis.skipped.items()],
    )
