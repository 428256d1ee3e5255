"""A few paired runs on the machines floor scale the lead times, and choose the raw service."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...data.vectors import Floats
from ...model.state import State
from ..simulation.floors import PacedFloor
from ..simulation.goals import Goals
from ..simulation.raw_levels import raw_levels
from .as_keyed import with_keyed_days
from .bench import Bench, Tried
from .options import PlanOptions

# The model's stations smooth their work by waiting. Machines are smoothed by their capacity too, and need less of it.
_FACTORS = (0.25, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0)
_RAW_RISKS = (0.01, 0.05, 0.15, 0.3, 0.5, 0.7)  # None, the shop's own, stands for the second
_LEAST_GAIN = 0.002  # of the cost: less is chance
_WORTH_REKEYING = 0.01  # of the cost: another step changes nearly every value in use


class Knobs(NamedTuple):
    lead_time_factor: float = 1.0
    raw_risk: float | None = None  # None: the shop's own


@dataclass(frozen=True, eq=False)
class Tuning:
    knobs: Knobs
    untuned: Tried
    tuned: Tried


def scaled(bench: Bench, solved: State, factor: float, options: PlanOptions) -> State:
    """Under a limit on changes, a lead time that the solver left alone stays."""
    assembly, days = bench.assembly, solved.planned_lead_time_days
    stays = (days == assembly.shop.baseline()[1]) & (options.max_changes is not None)
    moved = assembly.split(assembly.nearest_allowed(np.append(solved.lots, days * factor)))[1]
    return with_keyed_days(assembly, solved, np.where(stays, days, moved))


def tune(bench: Bench, solved: State, options: PlanOptions, levels_in_use: Floats, *, heed_caps: bool) -> Tuning:
    """One knob after the other, each a step at a time for as long as that gains. The paced floor is the model's own."""

    def tried(knobs: Knobs) -> Tried:
        state = scaled(bench, solved, knobs.lead_time_factor, options)
        return bench.tried(state, knobs.raw_risk, "tuning on machines", brief=True)

    def cost(knobs: Knobs) -> float:
        if knobs != Knobs() and (options.deadline.passed or (heed_caps and not bench.holds_caps(tried(knobs)))):
            return np.inf
        return tried(knobs).cost

    knobs, shop = Knobs(), bench.assembly.shop
    if bench.floor is not PacedFloor:
        knobs = _walk([Knobs(factor) for factor in _FACTORS[::-1]], knobs, cost)
        risks = [None] if shop.raw_service_is_given else [_RAW_RISKS[0], None, *_RAW_RISKS[2:]]
        knobs = _walk([knobs._replace(raw_risk=risk) for risk in risks], knobs, cost)
        if not np.isnan(levels_in_use).all():
            in_use = _in_use(bench, solved, tried(knobs), knobs, risks, levels_in_use)
            knobs = in_use if cost(in_use) <= cost(knobs) * (1 + _WORTH_REKEYING) else knobs
    return Tuning(knobs, tried(Knobs()), tried(knobs))


def _walk(steps: Sequence[Knobs], start: Knobs, cost: Callable[[Knobs], float]) -> Knobs:
    """Forward while that gains, or else backward."""
    first = at = steps.index(start)
    for direction in (1, -1):
        while 0 <= at + direction < len(steps) and cost(steps[at + direction]) < cost(steps[at]) * (1 - _LEAST_GAIN):
            at += direction
        if at != first:
            break
    return steps[at]


def _in_use(
    bench: Bench, solved: State, tuned: Tried, knobs: Knobs, risks: Sequence[float | None], levels: Floats
) -> Knobs:
    """The steps that come nearest to an earlier plan's lead times and raw levels. Ties go to `knobs`."""
    shop, trial, seed = bench.assembly.shop, tuned.found.trial, bench.size.experiment.seed

    def days_apart(factor: float) -> float:
        days = np.clip(solved.planned_lead_time_days * factor, shop.min_lead_time_days, shop.max_lead_time_days)
        return float(np.abs(days - shop.baseline()[1])[shop.visited].sum())

    def levels_apart(risk: float | None) -> float:
        least = raw_levels(Goals.of(bench.network, risk), trial, seed).least
        return float(np.nansum(np.abs(least - levels) / (least + levels + 1)))

    return Knobs(
        min((knobs.lead_time_factor, *_FACTORS), key=days_apart), min((knobs.raw_risk, *risks), key=levels_apart)
    )
