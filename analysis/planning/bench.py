"""Where policies are compared: on the same demand, each with the least stock that meets the service targets."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...data.vectors import Floats
from ...model.assembly import Assembly
from ...model.caps import ROUNDING
from ...model.state import State
from ...model.stocks import stock_targets
from ..simulation.floors import Floor, PacedFloor
from ..simulation.goals import Goals
from ..simulation.network import Network
from ..simulation.overload import lacking_hours
from ..simulation.targets import AtService, at_service
from ..simulation.trial import Trial
from .as_keyed import WholeTargets, state_of
from .figures import cap_usage
from .first_plan import FirstPlan
from .length import Stream, sized
from .options import PlanOptions

_SHARE_OF_A_FULL_RUN = 0.5  # paired runs need fewer days
_MOST_RUNS_FOR_A_BILL = 2  # to compare costs, the levels need not have settled
_NO_USE = 0.005  # what would print as 0.00


@dataclass(frozen=True, eq=False)
class Tried:
    state: State  # by the flow formulation
    found: AtService
    cap_usage: Floats  # simulated, by cap ...
    cap_half_width: Floats  # ... with its 95% interval

    @property
    def cost(self) -> float:
        return self.found.cost


def trial_of(network: Network, state: State, floor: type[Floor]) -> Trial:
    """With the model's reorder points as a first guess. A load that the floor cannot work runs on the paced one."""
    floor = PacedFloor if lacking_hours(network.shop, state.lots, floor) else floor
    return Trial(state.lots, state.planned_lead_time_days, stock_targets(state).reorder_point, floor=floor)


class Bench:
    """Its demand and length follow from the first plan, and not from the baseline. So keying a plan in, and planning
    again, repeats the same comparisons.
    """

    def __init__(self, assembly: Assembly, first: FirstPlan, options: PlanOptions) -> None:
        self.assembly, self.network, self.floor = assembly, Network(assembly.shop), first.floor
        # The model describes the paced floor, so only there must its own figures meet the caps too.
        self.model_limits = assembly.caps.limits + (0 if first.floor is PacedFloor else np.inf)
        trials = [trial_of(self.network, state_of(assembly, first.solved), first.floor)]
        self.size = sized(self.network, trials, options, Stream.CHOICE, _SHARE_OF_A_FULL_RUN)
        self._seen: dict[tuple[bytes, float | None, type[Floor], int], Tried] = {}

    def tried(
        self, state: State, raw_risk: float | None, stage: str, floor: type[Floor] | None = None, brief: bool = False
    ) -> Tried:
        """A `brief` run of a large shop may have no interval. With caps, which need one, none is brief."""
        experiment, floor = self.size.experiment, floor or self.floor
        if brief and not self.assembly.caps:
            experiment = replace(experiment, replications=self.size.enough_replications)
        key = state.decisions.tobytes(), raw_risk, floor, experiment.replications
        if key not in self._seen:
            trials, goals = [trial_of(self.network, state, floor)], Goals.of(self.network, raw_risk)
            (found,) = at_service(
                self.size.runner, experiment, trials, goals, WholeTargets(), stage, _MOST_RUNS_FOR_A_BILL
            )
            usage, half_width = cap_usage(self.assembly, self.network, found.outcome)
            self._seen[key] = Tried(state, found, np.nan_to_num(usage), np.nan_to_num(half_width))
        return self._seen[key]

    def excess(self, tried: Tried, surely: bool = True) -> Floats:
        """By cap: its use over its limit, as a factor, by the model or in simulation. `surely` adds the interval."""
        caps, simulated = self.assembly.caps, tried.cap_usage + surely * tried.cap_half_width
        return np.maximum(caps.usage(tried.state) / self.model_limits, simulated * (simulated > _NO_USE) / caps.limits)

    def holds_caps(self, tried: Tried, surely: bool = True) -> bool:
        return bool((self.excess(tried, surely) <= 1 + ROUNDING).all())

    def holds_caps_in_the_model(self, state: State) -> bool:
        return bool((self.assembly.caps.usage(state) <= self.model_limits * (1 + ROUNDING)).all())
