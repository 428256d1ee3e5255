"""From a shop to the values to key in, a stage at a time."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...data.shop import Shop
from ...model.assembly import Assembly
from ...model.state import State
from ..simulation.goals import Goals
from ..simulation.targets import AtService, at_service
from ..simulation.trial import Trial
from .as_keyed import QuietTargets, state_of
from .bench import Bench, trial_of
from .candidates import gather
from .contest import Contest, hold_contest
from .first_plan import FirstPlan, first_plan
from .last_plan import InUse
from .length import Sized, Stream, sized
from .options import BASELINE, FLOW, PlanOptions
from .tightening import with_shorter_queues, within_caps
from .tuning import Tuning, tune
from .worthwhile import least_worth


@dataclass(frozen=True, eq=False)
class ChosenPlan:
    first: FirstPlan
    bench: Bench
    tuning: Tuning
    contest: Contest
    planned: AtService  # the winner, with the stock targets to key in
    size: Sized  # of the run that set them

    @property
    def state(self) -> State:
        return self.contest.tried[self.contest.winner].state

    @property
    def baseline(self) -> Trial:
        """With stock for the same service."""
        return self.planned.trial if self.contest.winner == BASELINE else self.contest.tried[BASELINE].found.trial

    @property
    def fresh(self) -> Sized:
        """The same length of demand that had no say in any of this."""
        return self.size._replace(experiment=replace(self.size.experiment, stream=int(Stream.CHECK)))


def choose(shop: Shop, options: PlanOptions, in_use: InUse | None = None) -> ChosenPlan:
    in_use, assembly = in_use or InUse.in_tables(shop), Assembly(shop.arrays, FLOW)
    first = first_plan(shop, options)
    bench = Bench(assembly, first, options)
    first = with_shorter_queues(first, bench, options)
    tuning = tune(bench, state_of(assembly, first.solved), options, in_use.raw_order_up_to, heed_caps=False)
    if not bench.holds_caps(tuning.tuned):
        first = within_caps(first, bench, options)
        tuning = tune(bench, state_of(assembly, first.solved), options, in_use.raw_order_up_to, heed_caps=True)
    candidates = gather(shop, first, tuning, bench, options, only_worthwhile=in_use.is_last_plan)
    contest = hold_contest(bench, candidates, tuning.knobs.raw_risk)

    # This run depends on the winner alone, so the same lots and lead times always get the same stock targets.
    network, state = bench.network, contest.tried[contest.winner].state
    trials, goals = [trial_of(network, state, first.floor)], Goals.of(network, tuning.knobs.raw_risk)
    rule = QuietTargets(network, in_use.reorder_points, in_use.raw_order_up_to, least_worth(assembly, state))
    size = sized(network, trials, options, Stream.TARGETS)
    enough = replace(size.experiment, replications=size.enough_replications)
    (planned,) = at_service(size.runner, enough, trials, goals, rule)
    return ChosenPlan(first, bench, tuning, contest, planned, size)
