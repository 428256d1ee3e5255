"""Tries the candidates on the same demand at the same service, and picks one."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...data.shop import Shop
from ...model.assembly import Assembly
from ...model.state import State
from ..simulation.outcome import Outcome, saving
from ..simulation.runner import Runner
from ..simulation.trial import Experiment, Trial
from .candidates import BASELINE, Candidate, Request, gather
from .last_plan import LastPlan
from .length import is_long, sized_experiment
from .stock_targets import at_service
from .worthwhile import least_worth

_CHOOSING_STREAM = 1  # what is reported comes from stream 0, which `simulate` uses too


@dataclass(frozen=True, eq=False)
class Contest:
    assembly: Assembly
    candidates: dict[str, Candidate]
    states: dict[str, State]  # of those that were tried
    outcomes: dict[str, Outcome]
    winner: str
    fresh: Experiment  # on demand that had no say in any of this
    runs_shortened: bool
    runner: Runner

    def check(self, experiment: Experiment, stage: str) -> tuple[Outcome, Outcome]:
        """The winner and the baseline, each with its stock targets."""
        trials = [self.outcomes[name].trial for name in dict.fromkeys([self.winner, BASELINE])]
        outcomes = self.runner.run(experiment, trials, stage)
        return outcomes[0], outcomes[-1]

    def table(self) -> pd.DataFrame:
        rows = []
        for name, candidate in self.candidates.items():
            row = {"candidate": name, "ruled_out": candidate.ruled_out}
            row["model_cost"] = candidate.state.total if candidate.state else np.nan
            if outcome := self.outcomes.get(name):
                saved = saving(self.outcomes[BASELINE], outcome)
                row |= {"cost": _cost(outcome), "saving": float(saved.mean), "half_width": float(saved.half_width)}
            rows.append(row)
        return pd.DataFrame(rows)[["candidate", "model_cost", "cost", "saving", "half_width", "ruled_out"]]


def hold_contest(shop: Shop, request: Request, last: LastPlan | None = None) -> Contest:
    assembly = Assembly(shop.arrays, "flow")
    candidates = gather(shop, assembly, request, only_worthwhile=last is not None)
    states = {
        name: each.state for name, each in candidates.items() if each.state and (name == BASELINE or not each.ruled_out)
    }
    distinct = {state.decisions.tobytes(): state for state in states.values()}
    floors = [Trial(state.lots, state.planned_lead_time_days) for state in distinct.values()]
    fresh, shortened = sized_experiment(shop.arrays, floors, request.seed, request.days, request.deadline)
    runner = Runner(request.jobs if is_long(fresh, floors) else 1, progress=request.progress)
    tried = at_service(runner, replace(fresh, stream=_CHOOSING_STREAM), list(distinct.values()), last)
    by_decisions = dict(zip(distinct, tried, strict=True))
    outcomes = {name: by_decisions[state.decisions.tobytes()] for name, state in states.items()}
    winner = _winner(outcomes, least_worth(assembly, states[BASELINE]), not candidates[BASELINE].ruled_out)
    return Contest(assembly, candidates, states, outcomes, winner, fresh, shortened, runner)


def _winner(outcomes: dict[str, Outcome], least_saving: float, baseline_may_stay: bool) -> str:
    """The cheapest plan that saves more than its interval and a trifle, else the baseline. Ties go to the first."""

    def will_do(name: str) -> bool:
        saved = saving(outcomes[BASELINE], outcomes[name])
        return name != BASELINE and (
            not baseline_may_stay or float(saved.mean) > max(float(saved.half_width), least_saving)
        )

    return min(filter(will_do, outcomes), key=lambda name: _cost(outcomes[name]), default=BASELINE)


def _cost(outcome: Outcome) -> float:
    return float(outcome.cost["total"].mean)
