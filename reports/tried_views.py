"""The tables and figures that only a plan tried in the simulator has."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from ..analysis.planning.candidates import BASELINE
from ..analysis.planning.result import TriedPlan
from . import wording
from .part_figures import service_against_target
from .views import View, view

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def candidates(plan: TriedPlan) -> View:
    table, money = plan.candidates, wording.money_format(plan.cost.total)
    names = [
        wording.baseline_label(plan) if name == BASELINE else f"Plan of {wording.model_name(name)}"
        for name in table["candidate"]
    ]
    outcomes = [
        "chosen" if name == plan.chosen else "" if pd.isna(reason) else f"ruled out: {reason}"
        for name, reason in zip(table["candidate"], table["ruled_out"], strict=True)
    ]
    return view(
        "What was tried",
        ("Candidate", names),
        ("Cost by the flow model", table["model_cost"], money),
        ("Simulated cost", table["cost"], money),
        ("", outcomes),
    )


def tried_figures(plan: TriedPlan) -> dict[str, Figure]:
    from . import charts  # Matplotlib is slow to import

    drawn: dict[str, Figure] = {}
    service = service_against_target(plan.parts).dropna(subset="service").sort_values(["target", "service"])
    if len(service):
        drawn["service"] = charts.dots_against_target(
            "Simulated service of each part against its target",
            "parts, from the lowest service to the highest",
            *(service[name].to_numpy() for name in ("service", "half_width", "target")),
        )
    if watched := plan.watched_part:
        drawn["stock"] = charts.stock_over_time(
            watched["part"], watched["net_stock"], watched["inventory_position"], watched["reorder_point"]
        )
    return drawn
