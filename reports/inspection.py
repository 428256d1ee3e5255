"""The screen of `inspect`: why a decision is what it is, and what each limit is worth."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd
from rich.console import Group, RenderableType

from ..analysis.planning.result import TriedPlan
from ..analysis.sensitivity import NEAR_BEST, Sensitivity
from ..data.findings import count
from ..solvers.plan import Plan
from . import advice, decision, views, wording
from .terminal import bullets, opening, screen, table
from .topic import Section
from .wording import Format

_CENTS_DO_NOT_MATTER = 10  # beside a tolerance of this much a day


def inspection_screen(
    plan: Plan, duals: pd.DataFrame, most: int, filtered: bool, reasons: Sequence[Sensitivity] = ()
) -> Group:
    """Filtered duals are also all shown with their figures. The `most` largest of each topic are put in words."""
    money = wording.money_format(plan.cost.total)
    topics = [
        Group(opening(title), bullets([*lines[:most], *_more(len(lines) - most)]) or "")
        for title, lines in advice.by_topic(plan, duals).items()
    ]
    residual = "" if plan.kkt_residual is None else f" KKT residual {plan.kkt_residual:.1e}."
    return screen(
        opening(decision.lead(plan)[0], *([] if isinstance(plan, TriedPlan) else [wording.proof(plan)])),
        *(block for each in reasons for block in _reason(explanation(plan, each))),
        *topics,
        table(views.duals(duals, money)) if filtered else None,
        [_defaults_note(plan, duals), advice.CAVEAT if len(duals) else "There are no duals to show."],
        [wording.solver_note(plan) + residual],
        None if filtered else table(views.starts(plan)),
    )


def _more(left: int) -> list[str]:
    return [f"and {left:,} more"] if left > 0 else []


def _defaults_note(plan: Plan, duals: pd.DataFrame) -> str:
    defaults = advice.worth_acting_on(plan, duals).query("source == 'default'")
    if not len(defaults):
        return ""
    kinds = " and ".join(defaults["kind"].unique())
    return f"Default limits bind in {count(len(defaults), 'place')} ({kinds}); set your own where they do not suit."


def _reason(why: Section) -> list[RenderableType | list[str] | None]:
    return [opening(why.title, *why.sentences), why.table and table(why.table), why.note.splitlines()]


def explanation(plan: Plan, found: Sensitivity) -> Section:
    money = wording.money_format(plan.cost.total)
    is_part = found.kind == "part"
    form = wording.quantity if is_part else views.TWO_PLACES
    what, unit = ("lot", "") if is_part else ("lead time", " days")
    question = f"Why a {what} of {form(found.planned)}{unit} {'for' if is_part else 'at'} {found.name}?"
    whose = "the part and the stations on its route" if is_part else "the station and all that it affects"
    shared = "overtime" if is_part else "its parts' costs"
    if form(found.low) == form(found.high):
        near = f"No other allowed {what} comes within {NEAR_BEST:.0%} of it"
    else:
        near = f"Any {what} from {form(found.low)} to {form(found.high)}{unit} is within {NEAR_BEST:.0%} of it"
    sentences = [
        f"With all else as planned, the best allowed {what} is {form(found.best)}{unit}.",
        f"{near}. That {NEAR_BEST:.0%} is {money(found.tolerance)} a day, counted on the {found.kind}'s own cost "
        f"and its share of {shared}.",
    ]
    notes = [f"These are daily costs of {whose}, by {wording.model_name(plan.formulation)}.", *_flags(found, form)]
    costs = _costs_around(found, form, wording.money_decimals(plan.cost.total))
    return Section("why", question, sentences=sentences, table=costs, note="\n".join(notes))


def _costs_around(found: Sensitivity, form: Format, decimals: int) -> views.View:
    """A column for each value. Cents are left out where they would only widen the table."""
    costs = found.costs.set_index("value").drop(columns=["within_limits", "meets_caps"])
    money = wording.fixed(0 if found.tolerance >= _CENTS_DO_NOT_MATTER else decimals)
    marks = {"baseline": found.baseline, "plan": found.planned, "best": found.best}

    def header(value: Any) -> str:
        return "\n".join([*(mark for mark, at in marks.items() if form(at) == form(value)), form(value)])

    return views.view(
        "",
        ("Lot" if found.kind == "part" else "Lead time (days)", map(wording.cost_label, costs.columns)),
        *((header(value), row, money) for value, row in costs.iterrows()),
    )


def _flags(found: Sensitivity, form: Format) -> list[str]:
    barred = {"Outside the limits": ~found.costs["within_limits"], "Over a cap": ~found.costs["meets_caps"]}
    return [
        f"{words}: {'; '.join(map(form, found.costs.loc[rows, 'value']))}."
        for words, rows in barred.items()
        if rows.any()
    ]
