"""Warnings about what the runs showed."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...data.findings import count, listing
from ...model.caps import cap_label
from ..simulation.service_verdict import missing_raw_material, named
from .options import BASELINE
from .result import Figures, TriedPlan

_MEAN_POINTS = 0.015  # of mean service: stock targets are set to about a point
_PART_POINTS = 0.05  # of one part's service, which is far less certain than the mean
_POOR_PRECISION = 0.03  # of the cost
_CAP_EXCESS, _LEAST_EXCESS = 0.01, 0.005  # a share of the limit; and what would print as 0.00


def cautions(plan: TriedPlan, service: Figures) -> list[str]:
    """`service` stands against the targets that stock was set for, which calibration may have moved."""
    return [*_choice(plan), *_caps(plan), *_service(plan, service), *_precision(plan)]


def _choice(plan: TriedPlan) -> list[str]:
    saved, half_width = plan.saving["per_day"] or 0, plan.saving["half_width"] or 0
    if plan.chosen == BASELINE:
        return [
            "No plan clearly beat the baseline in simulation, so its lots and lead times are kept. "
            "The reorder points and raw levels are set to meet the service targets."
        ]
    if saved > half_width or plan.baseline.floor != plan.floor:
        return []
    if isinstance(reason := plan.candidates.set_index("candidate").loc[BASELINE, "ruled_out"], str):
        return [f"The plan is not clearly cheaper than the baseline, but that {reason.removeprefix('it ')}."]
    return ["The plan beat the baseline when it was chosen, but not clearly on fresh demand. More --days would tell."]


def _caps(plan: TriedPlan) -> list[str]:
    caps: Any = plan.caps
    excess = caps["simulated"] - caps["limit"]
    over = caps[(excess > caps["half_width"]) & (excess > np.maximum(_CAP_EXCESS * caps["limit"], _LEAST_EXCESS))]
    lines = [
        f"{cap_label(cap.kind, cap.name)} is {cap.limit:,.2f}, simulated {cap.simulated:,.2f}"
        for cap in over.itertuples()
    ]
    return [
        f"In simulation the plan exceeds {count(len(lines), 'cap')} "
        f"({listing(lines, 3)}), and tighter caps gave no plan that holds. Raise a cap, or add capacity."
    ] * bool(lines)


def shortfalls(service: Figures, points: float) -> list[str]:
    return [
        f"{label} averages {given:.1%} against a target of {target:.1%}"
        for label, given, target in (
            ("finished stock's service", service["finished"], service["finished_target"]),
            ("raw stock's service", service["raw_cycle_service"], service["raw_target"]),
        )
        if given is not None and target is not None and target - given > points
    ]


def _service(plan: TriedPlan, service: Figures) -> list[str]:
    lines = []
    if short := shortfalls(service, _MEAN_POINTS):
        lines.append(f"In simulation, {' and '.join(short)}. More --days set the targets more surely.")
    parts: Any = plan.parts.dropna(subset=["cycle_service_target", "fill_rate_target"], how="all").set_index("part")
    gap = (parts["cycle_service_target"] - parts["cycle_service"]).fillna(
        parts["fill_rate_target"] - parts["fill_rate"]
    )
    if len(clear := gap[(gap > _PART_POINTS) & (gap > parts["service_half_width"])]):
        worst_first = clear.sort_values(ascending=False, kind="stable").index
        lines.append(f"Simulated service is over {100 * _PART_POINTS:.0f} points short for {named(worst_first)}.")
    if len(unseen := gap.index[gap.isna()]):
        lines.append(f"The run was too short to measure the service of {named(unseen)}, whose targets are a formula's.")
    return lines + missing_raw_material(parts["raw_fill_rate"], plan.floor)


def _precision(plan: TriedPlan) -> list[str]:
    half_width = plan.totals["cost_half_width"] or 0
    if half_width <= _POOR_PRECISION * plan.cost.total:
        return []
    return [
        f"The simulated cost is known only to ±{half_width / plan.cost.total:.1%}, from {plan.run['replications']} "
        f"runs of {count(plan.run['days'], 'day')}. More --days narrow that."
    ]
