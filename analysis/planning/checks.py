"""The last stage: runs whose figures are reported. None of them changes the plan."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..simulation.demand import GammaDemand
from ..simulation.floors import EarlyMachinesFloor, MachinesFloor
from ..simulation.outcome import Estimate, Outcome, saving
from ..simulation.overload import lacking_hours
from .choice import ChosenPlan
from .figures import part_to_watch

HIGHER_DEMAND = 1.1


@dataclass(frozen=True, eq=False)
class Checks:
    planned: Outcome
    baseline: Outcome
    watched_part: int | None
    with_higher_demand: Outcome | None  # None if stations would then lack ...
    lacking_with_higher_demand: dict[str, float]  # ... these hours
    start_early_saving: Estimate | None


def check(choice: ChosenPlan) -> Checks:
    (fresh, runner, *_), trial = choice.fresh, choice.planned.trial
    watched = part_to_watch(fresh.shop, choice.state)
    trials = list(dict.fromkeys([trial, choice.baseline]))
    outcomes = runner.run(replace(fresh, watched_part=watched), trials, "checking on fresh demand")
    lacking, higher = lacking_hours(fresh.shop, trial.lots, trial.floor, HIGHER_DEMAND), None
    if not lacking:
        more = replace(fresh, demand=GammaDemand(HIGHER_DEMAND), replications=choice.size.enough_replications)
        (higher,) = runner.run(more, [trial], "checking with higher demand")
    return Checks(outcomes[0], outcomes[-1], watched, higher, lacking, _start_early_saving(choice))


def _start_early_saving(choice: ChosenPlan) -> Estimate | None:
    """With the same lots and lead times, and stock targets for the same service."""
    if choice.first.floor is not MachinesFloor:
        return None
    dated, early = (
        choice.bench.tried(choice.state, choice.tuning.knobs.raw_risk, "trying early starts", floor, brief=True)
        for floor in (MachinesFloor, EarlyMachinesFloor)
    )
    return saving(dated.found.outcome, early.found.outcome)
