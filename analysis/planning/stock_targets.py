"""Stock targets to key in: whole units that meet the service targets, and what a policy costs with them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...data.policy import whole_units
from ...data.vectors import Flags, Floats
from ...model.state import State
from ..simulation.exposure import Risk, raw_risk
from ..simulation.outcome import Outcome, outcome_of
from ..simulation.replication import Tally
from ..simulation.runner import Runner
from ..simulation.targets import NEAR_MISS, allowed_risks, in_whole_steps, raw_levels, reorder_points
from ..simulation.trial import Experiment, Trial
from .last_plan import LastPlan

_DECIMALS = 9  # 11.9999999999 lots are 12


def at_service(runner: Runner, experiment: Experiment, states: Sequence[State], last: LastPlan | None) -> list[Outcome]:
    """One run of each policy. An outcome's trial and costs are for the new targets; its service is not."""
    trials = [
        Trial(state.lots, state.planned_lead_time_days, state.parts.finished.target, _raw(experiment, state.lots, last))
        for state in states
    ]
    tallies = runner.tallies(experiment, trials, "trying the candidates", keep_needs=True)
    return [_with_reorder_points(experiment, *each, last) for each in zip(trials, tallies, strict=True)]


def _raw(experiment: Experiment, lots: Floats, last: LastPlan | None) -> Floats:
    shop = experiment.shop
    levels = whole_units(raw_levels(experiment, lots))
    if last is None:
        return levels
    of_lots, old = raw_risk(experiment, lots), last.raw_order_up_to

    def risk(units: Floats) -> Floats:
        return of_lots(np.floor((units / (lots * shop.start_factor)).round(_DECIMALS)))

    # Beside another lot, the old level would hold a remainder that serves nothing.
    return np.where((lots == shop.current_lot) & _will_do(old, levels, risk, allowed_risks(shop)[1]), old, levels)


def _with_reorder_points(
    experiment: Experiment, trial: Trial, tallies: Sequence[Tally], last: LastPlan | None
) -> Outcome:
    allowed = allowed_risks(experiment.shop)[0]
    least, risk = reorder_points(experiment, trial, tallies)
    points = in_whole_steps(least, risk, allowed)
    if last is not None:
        points = np.where(_will_do(last.reorder_points, points, risk, allowed), last.reorder_points, points)
    # The run had the model's points, which are near. One unit more is one more on the shelf, unless that is empty.
    for tally in tallies:
        tally.by_part.add(finished_unit_days=(points - trial.reorder_points) * tally.by_part["days_in_stock"])
    return outcome_of(experiment, replace(trial, reorder_points=points), tallies)


def _will_do(old: Floats, new: Floats, risk: Risk, allowed: Floats | float) -> Flags:
    """Whether the last plan's target is a whole number whose service is still near enough to the one wanted."""
    usable = old % 1 == 0
    miss = np.abs(risk(np.where(usable, old, new)) - allowed)
    return usable & (miss < np.minimum(NEAR_MISS, allowed / 2))
