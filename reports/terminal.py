"""Results as Rich renderables. Everything is `Text`, so that no name is read as markup."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from rich import box
from rich.console import Group, RenderableType
from rich.table import Column, Table
from rich.text import Text

from ..analysis.planning.result import TriedPlan
from ..analysis.scenarios.comparison import Comparison
from ..model.evaluation import Evaluation
from ..solvers.diagnosis import Diagnosis
from . import comparison_views, decision, views, wording
from .topic import Section
from .topics import all_topics
from .views import View

_ROWS = 5
_WIDEST_NAME = 32  # a longer name wraps, so that it does not widen every row


def table(view: View) -> Table | None:
    if not view.rows:
        return None
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for at, (header, is_text) in enumerate(zip(view.headers, view.is_text, strict=True)):
        # Headers and names may wrap; numbers may not.
        widest = None if is_text else max(*(len(row[at]) for row in view.rows), *map(len, header.split()))
        grid.add_column(
            Text(header),
            justify="left" if is_text else "right",
            overflow="fold",
            min_width=widest,
            max_width=_WIDEST_NAME if is_text and at < len(view.headers) - 1 else None,
        )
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


def bullets(lines: Sequence[str]) -> Table | None:
    grid = Table.grid(Column(no_wrap=True), Column(overflow="fold"), padding=(0, 1))
    for line in lines:
        grid.add_row("-", Text(line))
    return grid if lines else None


def _section(section: Section) -> Group:
    grid = table(section.table.head(section.terminal_rows)) if section.table else None
    notes = [Text(section.note)] if section.note else []
    return Group(opening(section.title, *filter(None, section.sentences)), *([grid] if grid else []), *notes)


def evaluation_screen(result: Evaluation) -> Group:
    lead = decision.lead(result)
    grounds = lead[2:] if isinstance(result, TriedPlan) else []  # too many to read as one paragraph
    return screen(
        opening(*lead[: len(lead) - len(grounds)]),
        bullets(grounds),
        [decision.baseline_note(result)],
        table(decision.price(result)),
        *(_section(each) for each in all_topics(result).sections if each.terminal_rows),
        table(views.costs(result)),
        table(decision.caps(result, _ROWS)),
        table(views.bottlenecks(result, _ROWS)),
        [decision.method(result)],
    )


def comparison_screen(comparison: Comparison) -> Group:
    base = comparison.base
    return screen(
        opening(f"The base plan costs {wording.money_format(base.cost.total)(base.cost.total)} a day."),
        table(comparison_views.scenarios(comparison, wide=False)),
        table(comparison_views.levers(comparison)),
        [wording.reference_note(base.baseline.policy_kind, base.shop)],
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
