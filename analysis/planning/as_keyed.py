"""Values as a planner keys them in. Those are what is simulated, so no last digit of a solver decides an event."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...data.policy import whole_units
from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ...model.assembly import Assembly
from ...model.state import State
from ...solvers.plan import Plan
from ..simulation.exposure import first_whole_level
from ..simulation.goals import Needed
from ..simulation.network import Network
from ..simulation.targets import ExactTargets
from ..simulation.trial import Trial
from .keying import worth_keying

_HUNDREDTHS = 100
_NOISE_DECIMALS = 6  # of a hundredth: 0.29 days are 28.999999999999996 hundredths


def state_of(assembly: Assembly, solved: Plan) -> State:
    lots, days = solved.parts["lot_size"].dropna(), solved.stations["planned_lead_time_days"]
    return assembly.at(np.where(assembly.in_use, np.concatenate([lots, days]), assembly.baseline))


def with_keyed_days(assembly: Assembly, state: State, days: Floats | None = None) -> State:
    """With these lead times, by default its own, in steps or hundredths of a day. Any at today's value stays."""
    shop, days = assembly.shop, state.planned_lead_time_days if days is None else days
    stays = ~shop.visited | (days == shop.baseline()[1])
    allowed = assembly.split(assembly.nearest_allowed(np.append(state.lots, days)))[1]
    ways = [allowed] if shop.lead_time_step_days else _in_hundredths(shop, allowed)
    states = [assembly.state(state.lots, np.where(stays, days, each)) for each in ways[: None if assembly.caps else 1]]
    return next(filter(assembly.caps.are_met, states), states[0])


def _in_hundredths(shop: ShopArrays, days: Floats) -> list[Floats]:
    """The nearest; and rounded up and down, either of which a cap may need. Limits may leave no hundredth."""
    exact, least, most = (
        np.round(each * _HUNDREDTHS, _NOISE_DECIMALS)
        for each in (days, shop.min_lead_time_days, shop.max_lead_time_days)
    )
    least, most = np.ceil(least), np.floor(most)
    return [
        np.where(least <= most, np.clip(rounded(exact), least, most) / _HUNDREDTHS, days)
        for rounded in (np.round, np.ceil, np.floor)
    ]


class WholeTargets(ExactTargets):
    def reorder_points(self, trial: Trial, needed: Needed) -> Floats:
        return first_whole_level(*needed)

    def raw_levels(self, trial: Trial, needed: Needed) -> Floats:
        return whole_units(needed.least)


@dataclass(frozen=True, eq=False)
class QuietTargets(WholeTargets):
    """Leaves a target in use where another is not worth keying. A part with a new lot is keyed anyway."""

    network: Network
    points_in_use: Floats  # NaN where there is none
    levels_in_use: Floats
    least_worth: float

    def reorder_points(self, trial: Trial, needed: Needed) -> Floats:
        shop, new = self.network.shop, super().reorder_points(trial, needed)
        old = np.where(trial.lots == shop.current_lot, self.points_in_use, np.nan)
        return worth_keying(old, new, needed.risk, needed.allowed, shop.finished_holding_cost, self.least_worth)

    def raw_levels(self, trial: Trial, needed: Needed) -> Floats:
        shop, materials, new = self.network.shop, self.network.materials, super().raw_levels(trial, needed)
        may_stay = np.append(trial.lots == shop.current_lot, np.full(len(materials.names), True))
        old = np.where(may_stay & self.network.keeps_raw, self.levels_in_use, np.nan)
        holding_cost = np.append(shop.raw_holding_cost, materials.holding_cost)
        return worth_keying(old, new, needed.risk, needed.allowed, holding_cost, self.least_worth)
