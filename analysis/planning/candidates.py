"""The policies that compete: the flow formulation's plan, the paper's plan and the baseline."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...data.shop import Shop
from ...model.assembly import Assembly
from ...model.state import State
from ...runtime.errors import InputError, SolverError
from ...solvers.plan import Plan
from ..simulation.overload import lacking_hours
from .as_keyed import state_of, with_keyed_days
from .bench import Bench
from .first_plan import FirstPlan
from .last_plan import AS_SHOWN
from .options import BASELINE, FLOW, PAPER, PlanOptions
from .tuning import Tuning
from .worthwhile import worthwhile_part


@dataclass(frozen=True, eq=False)
class Candidate:
    name: str
    state: State | None  # by the flow formulation; None if there is no such plan
    ruled_out: str | None = None
    solved: Plan | None = None
    is_as_solved: bool = False  # apart from rounding: neither tuned, nor trimmed of changes that are not worth making


def gather(
    shop: Shop, first: FirstPlan, tuning: Tuning, bench: Bench, options: PlanOptions, only_worthwhile: bool
) -> dict[str, Candidate]:
    """Only the flow formulation's solve may fail the whole: the paper's plan is a second opinion."""
    assembly = bench.assembly

    def judged(name: str, state: State, solved: Plan | None = None, is_as_solved: bool = False) -> Candidate:
        reason = None if bench.holds_caps_in_the_model(state) else "it breaks a cap"
        if lacking_hours(shop.arrays, state.lots, bench.floor):
            reason = "it loads a station beyond what its machines can work"
        return Candidate(name, state, reason, solved, is_as_solved)

    def holds_caps(state: State) -> bool:
        raw_risk = tuning.knobs.raw_risk
        return not assembly.caps or bench.holds_caps(bench.tried(state, raw_risk, "trying the caps"), surely=False)

    def trimmed(name: str, solved: Plan, state: State, factor: float = 1.0) -> Candidate:
        if only_worthwhile:
            limited = Assembly(first.limited.arrays, FLOW)
            fewer = _worthwhile(bench, limited, state_of(limited, solved), factor, options, readjust=name == FLOW)
            if fewer and not judged(name, fewer).ruled_out and holds_caps(fewer):
                return judged(name, fewer, solved)
        return judged(name, state, solved, is_as_solved=factor == 1)

    flow = trimmed(FLOW, first.solved, tuning.tuned.state, tuning.knobs.lead_time_factor)
    try:
        solved = options.solve(first.limited, PAPER)
        paper = trimmed(PAPER, solved, with_keyed_days(assembly, state_of(assembly, solved)))
    except InputError:
        paper = Candidate(PAPER, None, "the paper's formulation finds no plan within the caps")
    except SolverError as error:
        paper = Candidate(PAPER, None, str(error))
    baseline = judged(BASELINE, assembly.at(assembly.baseline))
    # Under max_changes, whatever is not changed stays as it is, even outside its limits.
    if not baseline.ruled_out and options.max_changes is None and _breaks_a_given_limit(shop):
        baseline = Candidate(BASELINE, baseline.state, "it breaks a limit, multiple or step in the tables")
    return {each.name: each for each in (flow, paper, baseline)}


def _worthwhile(
    bench: Bench, limited: Assembly, solved: State, factor: float, options: PlanOptions, readjust: bool
) -> State | None:
    """The model knows nothing of the tuning, so it weighs the lead times in use as they would be without it."""
    assembly, (lots, days) = bench.assembly, bench.assembly.shop.baseline()
    untuned = days if factor == 1 else assembly.split(assembly.nearest_allowed(np.append(lots, days / factor)))[1]
    if not limited.caps.are_met(solved):
        return None
    fewer = worthwhile_part(limited, solved, np.append(lots, untuned), options.deadline, readjust)
    if fewer is solved:
        return None
    new = fewer.planned_lead_time_days
    stays = (new == untuned) & assembly.split(assembly.allows(assembly.baseline))[1]
    return with_keyed_days(assembly, fewer, np.where(stays, days, new * factor))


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
