"""The first sheet of plan.xlsx: the decision, its figures, and how to use the other sheets."""

from __future__ import annotations

from typing import NamedTuple

import pandas as pd

from ..analysis.planning.result import TriedPlan
from ..data.policy_edits import COMMAND_TITLE, FLOOR_TITLE, FORMULATION_TITLE, SUMMARY_SHEET
from ..data.sheets import Sheet, SheetColumn
from ..model.caps import cap_label
from ..model.evaluation import Evaluation
from ..runtime.record import Made
from ..solvers.plan import Plan
from . import decision, wording
from .changes_topic import WHOLE_PLAN
from .topics import all_topics

_MOST_CAPS = 20
_CHANGES = (
    "The changes sheet lists what to key in, in order. The rows of one step go in together. An old value is the one "
    "that you gave, or the last plan's. Where it is empty, check the new one against your ERP."
)
_REORDER_POINT = (
    "A reorder point counts lots in process as well as stock on the shelf, less backorders. The safety stock is part "
    "of it. A raw order-up-to level counts open purchase orders."
)
_EDITING = "To try your own plan, edit the shaded columns and pass this file to --policy. No cell recalculates."


class _Row(NamedTuple):
    title: str = ""
    values: tuple[float | str | None, ...] = ()  # the plan's first
    number_format: str = "General"


def number_format(decimals: int) -> str:
    return wording.fixed(decimals).number_format


def summary_sheet(result: Evaluation, made: Made) -> Sheet:
    plan, policies = result if isinstance(result, Plan) else None, dict(reversed(wording.by_label(result).items()))
    money = number_format(wording.money_decimals(result.cost.total))
    notes = [
        *([_CHANGES, WHOLE_PLAN] if plan else []),
        _REORDER_POINT,
        _EDITING,
        *(f"Warning: {each}" for each in result.warnings),
    ]
    figures = [
        [
            _Row(each.title, tuple(each.values[::-1]), number_format(each.decimals))
            for each in decision.measures(result)
        ],
        [
            _Row(f"{wording.cost_label(name)} (cost/day)", tuple(each.cost[name] for each in policies.values()), money)
            for name in result.cost
        ],
        _caps(result),
    ]
    blocks = [
        _sentences(*decision.lead(result), decision.baseline_note(result)),
        *([row._replace(title=wording.measured(result, row.title)) for row in block] for block in figures),
        *(
            _sentences(f"{each.title}:", *each.sentences, each.note)
            for each in all_topics(result).sections
            if each.in_workbook and (any(each.sentences) or (each.table and each.note))
        ),
        [*(_standing(plan, money) if plan else []), *_origin(result)],
        _sentences(*notes, decision.method(result), made.sentence()),
    ]
    rows = [row for block in blocks if block for row in (*block, _Row())][:-1]
    columns = [SheetColumn("Summary", "@", 90), *(SheetColumn(label, width=20) for label in policies)]
    cells = pd.DataFrame([(row.title or None, *row.values, None, None)[: len(columns)] for row in rows], dtype=object)
    return Sheet(SUMMARY_SHEET, columns, cells, filters=False, row_formats=[row.number_format for row in rows])


def _origin(result: Evaluation) -> list[_Row]:
    """Read back with the policy, so that the workbook means the same away from its folder."""
    command = "plan" if isinstance(result, TriedPlan) else "solve" if isinstance(result, Plan) else "evaluate"
    floor = [_Row(FLOOR_TITLE, (result.floor,))] if isinstance(result, TriedPlan) else []
    return [_Row(COMMAND_TITLE, (command,)), _Row(FORMULATION_TITLE, (result.formulation,)), *floor]


def _sentences(*lines: str) -> list[_Row]:
    return [_Row(wording.without_code_marks(line)) for line in lines if line]


def _caps(result: Evaluation) -> list[_Row]:
    """The tightest few. A large shop may cap every part."""
    caps, policies = result.caps.iloc[decision.tightest_caps(result)[:_MOST_CAPS]], wording.by_label(result).values()
    column = "simulated" if isinstance(result, TriedPlan) else "value"
    return [
        _Row(
            f"Use of {cap_label(kind, name)} (the cap is {wording.quantity(limit)})",
            tuple(policy.caps[column][at] for policy in reversed(policies)),
            number_format(2),
        )
        for at, kind, name, limit in caps[["kind", "name", "limit"]].itertuples()
    ]


def _standing(plan: Plan, money: str) -> list[_Row]:
    """Only what was shown: a plan without a bound has no rows for one."""
    rows = []
    if isinstance(plan, TriedPlan):
        totals = (plan.model_cost.total, plan.baseline.model_cost.total)[: len(wording.by_label(plan))]
        rows.append(_Row("Total by the flow model (cost/day)", totals, money))
    if plan.lower_bound is not None:
        rows += [
            _Row("Lower bound (cost/day)", (plan.lower_bound,), money),
            _Row("Proven gap (%)", (plan.gap,), "0.0000%"),
        ]
    elif len(plan.starts):
        rows.append(_Row(f"Starts that reached the best local optimum, of {len(plan.starts)}", (plan.starts_at_best,)))
    return [*rows, _Row("Status", (plan.status,))]
