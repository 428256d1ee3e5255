"""The policies that compete: the flow formulation's plan, the paper's plan and the baseline."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...data.shop import Shop
from ...model.assembly import Assembly
from ...model.state import State
from ...runtime.deadline import Deadline
from ...runtime.errors import InputError, SolverError
from ...runtime.workers import Progress
from ...solvers.backends.base import Option
from ...solvers.optimization import optimize
from ...solvers.plan import Plan
from .last_plan import AS_SHOWN
from .worthwhile import worthwhile_part

FLOW, PAPER, BASELINE = "flow", "paper", "baseline"
_SHARE_OF_TIME_LEFT = {FLOW: 1 / 2, PAPER: 1 / 3}  # the rest is for the simulator


@dataclass(frozen=True, kw_only=True)
class Request:
    """How to plan. The backtest gets the same."""

    solver: str
    options: Mapping[str, Option] | None
    starts: int | None
    seed: int
    jobs: int
    tee: bool
    max_changes: int | None
    days: int | None
    deadline: Deadline
    progress: Progress


@dataclass(frozen=True, eq=False)
class Candidate:
    name: str
    state: State | None  # by the flow formulation; None if there is no such plan
    ruled_out: str | None = None
    solved: Plan | None = None
    trimmed: bool = False  # of changes that are not worth making


def gather(shop: Shop, assembly: Assembly, request: Request, only_worthwhile: bool) -> dict[str, Candidate]:
    """Only the flow formulation's solve may fail the whole: the paper's plan is a second opinion."""

    def judged(name: str, state: State, solved: Plan | None = None, trimmed: bool = False) -> Candidate:
        return Candidate(name, state, None if assembly.caps.are_met(state) else "it breaks a cap", solved, trimmed)

    def solve(formulation: str) -> Candidate:
        solved = _optimize(shop, formulation, request)
        lots, days = solved.parts["lot_size"].dropna(), solved.stations["planned_lead_time_days"]
        state = full = assembly.at(np.where(assembly.in_use, np.concatenate([lots, days]), assembly.baseline))
        if only_worthwhile and assembly.caps.are_met(state):
            state = worthwhile_part(assembly, state, request.deadline, readjust=formulation == FLOW)
        return judged(formulation, state, solved, trimmed=state is not full)

    flow = solve(FLOW)
    try:
        paper = solve(PAPER)
    except InputError:
        paper = Candidate(PAPER, None, "the paper's formulation finds no plan within the caps")
    except SolverError as error:
        paper = Candidate(PAPER, None, str(error))
    baseline = judged(BASELINE, assembly.at(assembly.baseline))
    # Under max_changes, whatever is not changed stays as it is, even outside its limits.
    if not baseline.ruled_out and request.max_changes is None and _breaks_a_given_limit(shop):
        baseline = replace(baseline, ruled_out="it breaks a limit, multiple or step in the tables")
    return {each.name: each for each in (flow, paper, baseline)}


def _breaks_a_given_limit(shop: Shop) -> bool:
    """Of the baseline. A default limit is no reason to leave a policy that works."""
    arrays, (lots, days) = shop.arrays, shop.arrays.baseline()
    given = shop.parts.set_index("part").reindex(index=arrays.parts, columns=["min_lot", "max_lot"])
    least, most = given.to_numpy(dtype=float).T
    odd_lots = (lots < least) | (lots > most) | ((arrays.lot_multiple > 1) & (lots % arrays.lot_multiple != 0))
    longest = np.where(np.array(arrays.limit_sources["max_lead_time"]) == "user", arrays.max_lead_time_days, np.inf)
    step = arrays.lead_time_step_days
    nearest = np.clip(np.round(days / step) * step if step else days, arrays.min_lead_time_days, longest)
    return bool(odd_lots.any() or (np.abs(days - nearest)[arrays.visited] > AS_SHOWN).any())


def _optimize(shop: Shop, formulation: str, request: Request) -> Plan:
    seconds = request.deadline.seconds_left
    return optimize(
        shop,
        request.solver,
        formulation=formulation,
        options=request.options,
        starts=request.starts,
        seed=request.seed,
        jobs=request.jobs,
        time_limit=seconds and seconds * _SHARE_OF_TIME_LEFT[formulation],
        tee=request.tee,
        max_changes=request.max_changes,
        progress=lambda stage, done, total: request.progress(f"{formulation} formulation: {stage}", done, total),
    )
