"""How to plan: the arguments of `plan_shop` that every stage shares."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ...data.shop import Shop
from ...runtime.deadline import Deadline
from ...runtime.workers import Progress
from ...solvers.backends.base import Option
from ...solvers.optimization import optimize
from ...solvers.plan import Plan

FLOW, PAPER, BASELINE = "flow", "paper", "baseline"
_SHARE_OF_TIME_LEFT = {FLOW: 1 / 2, PAPER: 1 / 3}  # the rest is for the simulator


@dataclass(frozen=True, kw_only=True)
class PlanOptions:
    solver: str
    solver_options: Mapping[str, Option] | None
    starts: int | None
    seed: int
    jobs: int
    scheduler: str | None
    tee: bool
    max_changes: int | None
    floor: str
    days: int | None
    deadline: Deadline
    progress: Progress

    def solve(self, shop: Shop, formulation: str) -> Plan:
        seconds = self.deadline.seconds_left
        return optimize(
            shop,
            self.solver,
            formulation=formulation,
            options=self.solver_options,
            starts=self.starts,
            seed=self.seed,
            jobs=self.jobs,
            time_limit=seconds and seconds * _SHARE_OF_TIME_LEFT[formulation],
            tee=self.tee,
            max_changes=self.max_changes,
            progress=lambda stage, done, total: self.progress(f"{formulation} formulation: {stage}", done, total),
        )
