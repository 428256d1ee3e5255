"""The tables and figures that only a plan tried in the simulator has."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..analysis.planning.options import BASELINE
from ..analysis.planning.result import TriedPlan
from ..model.evaluation import Evaluation
from . import tried_wording, wording
from .part_figures import service_against_target
from .topic import Section, Topic
from .views import View, view

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STOCK_NOTE = (
    "A lot is released when stock with lots in process falls to the reorder point. The shelf alone is usually below "
    "that. It has run out only where its line is under 0."
)


def service_topic(result: Evaluation) -> Topic:
    if not isinstance(result, TriedPlan):
        return Topic()
    service = (
        service_against_target(result.parts).dropna(subset=["service", "target"]).sort_values(["target", "service"])
    )
    draw = partial(_service_picture, service) if len(service) else None
    sections = [Section("service", "Service", sentences=[tried_wording.higher_demand(result)], draw=draw)]
    if watched := result.watched_part:
        sections.append(Section("stock", "", draw=partial(_stock_picture, watched), note=_STOCK_NOTE))
    return Topic(sections=sections)


def _service_picture(service: pd.DataFrame) -> Figure:
    from . import charts  # Matplotlib is slow to import

    return charts.dots_against_target(
        "Simulated service of each part against its target",
        "parts, from the lowest service to the highest",
        *(service[name].to_numpy() for name in ("service", "half_width", "target")),
    )


def _stock_picture(watched: Mapping[str, Any]) -> Figure:
    from . import charts

    return charts.stock_over_time(
        *(watched[key] for key in ("part", "net_stock", "inventory_position", "reorder_point"))
    )


def candidates(plan: TriedPlan) -> View:
    table, money = plan.candidates, wording.money_format(plan.cost.total)
    if not wording.has_baseline(plan) and plan.chosen != BASELINE:
        table = table.loc[table["candidate"] != BASELINE]
    names = [
        wording.BASELINE if name == BASELINE else f"Plan of {wording.model_name(name)}" for name in table["candidate"]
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
