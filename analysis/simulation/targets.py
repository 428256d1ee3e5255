"""Sets the least reorder points and raw levels that meet the service targets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...data.vectors import Floats
from .evidence import Evidence
from .goals import Goals, Needed
from .outcome import Outcome
from .raw_levels import raw_levels
from .runner import Runner
from .trial import Experiment, Trial

_RUNS_TO_SHARE_RISKS = 3


class ExactTargets:
    """Turns what is needed into a stock target. This one leaves it unrounded."""

    def reorder_points(self, trial: Trial, needed: Needed) -> Floats:
        return needed.least

    def raw_levels(self, trial: Trial, needed: Needed) -> Floats:
        return needed.least


class AtService(NamedTuple):
    """`outcome` has the new targets and their costs. To know their service, run them on another stream."""

    outcome: Outcome
    evidence: Evidence
    goals: Goals

    @property
    def trial(self) -> Trial:
        return self.outcome.trial

    @property
    def cost(self) -> float:
        return float(self.outcome.cost["total"].mean)


def at_service(
    runner: Runner,
    experiment: Experiment,
    trials: Sequence[Trial],
    goals: Goals | None = None,
    rule: ExactTargets | None = None,
    stage: str = "setting stock targets",
    most_runs: int | None = None,
) -> list[AtService]:
    """Raw levels come first, as lots may wait for them. An assembly waits for its components too, so with a bill each
    run settles one more level, from the bottom up. The trials' own reorder points are the first guess.
    """
    goals, rule = goals or Goals.of(experiment.network), rule or ExactTargets()
    runs = experiment.network.depth + _RUNS_TO_SHARE_RISKS * goals.are_shared
    runs, every, found = min(runs, most_runs or runs), [goals] * len(trials), []
    for run in range(runs):
        trials = [
            replace(trial, raw_order_up_to=rule.raw_levels(trial, raw_levels(own, trial, experiment.seed)))
            if not run or own.are_shared
            else trial
            for trial, own in zip(trials, every, strict=True)
        ]
        found = []
        for trial, tallies, own in zip(trials, runner.tallies(experiment, trials, stage, True), every, strict=True):
            evidence = Evidence(experiment, trial, tallies)
            if run and own.are_shared:  # this run had the targets that the one before set
                own = own.corrected(evidence.outcome_with(np.asarray(trial.reorder_points)).sold_fill_rate.mean)
            points = rule.reorder_points(trial, evidence.reorder_points(own)) * ~experiment.shop.made_to_order + 0.0
            found.append(AtService(evidence.outcome_with(points), evidence, own))
        trials, every = [each.trial for each in found], [each.goals for each in found]
    return found
