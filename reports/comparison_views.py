"""Comparisons as titled tables of text."""

from __future__ import annotations

import numpy as np

from ..analysis.scenarios.comparison import Comparison
from . import wording
from .views import View, view
from .wording import POLICY_LABELS, money_format


def scenarios(comparison: Comparison, wide: bool) -> View:
    table, money = comparison.scenarios, money_format(comparison.base.cost.total)
    return view(
        "Scenarios" if wide else "",
        ("Scenario", table["scenario"]),
        *([("Changes", table["changes"])] if wide else []),
        ("Best plan", zip(table["total"], table["status"], strict=True), lambda pair: money(pair[0]) or pair[1]),
        ("Against base", table["change_from_base"], money),
        ("Base plan kept", table["base_plan_cost"], money),
        ("Replanning saves", table["replanning_saves"], money),
        *([("Proven gap", table["gap"], wording.gap_text)] if table["gap"].notna().to_numpy().any() else []),
    )


def lever_labels(comparison: Comparison) -> list[str]:
    return [
        POLICY_LABELS[comparison.base.baseline.policy_kind],
        "Changing only lots",
        "Changing only lead times",
        "Changing both",
    ]


def levers(comparison: Comparison) -> View:
    totals, money = np.array(list(comparison.levers.values()), dtype=float), money_format(comparison.base.cost.total)
    return view(
        "",
        ("In the base shop", lever_labels(comparison)),
        ("Cost per day", totals, lambda total: money(total) or "cannot meet the caps"),
        ("Saves", [totals[0] - total for total in totals], money),
    )
