"""From a continuous solution to an allowed plan: round, then step decisions up and down until nothing helps."""

from __future__ import annotations

import numpy as np

from ...data.vectors import Flags, Floats
from ...model.state import State
from .descent import Descent
from .penalty import Penalty, reprice

WORTHWHILE = 1e-9  # share of the cost that a change must save
_KEPT_TOGETHER = 0.3  # share of their separate savings that steps must keep when taken at once
_MOST_PASSES = 200
_FINE_LOT = 50  # multiples
_LEAD_TIME_JUMPS = (2, 3)  # the cost is not convex in τ, so a longer jump can pay where one step does not
# Against stiff caps every single step breaks one, and the lots freeze. So prices alone get some rounds to move them.
_FIRST_PATIENT_ROUND, _MOST_PATIENT_ROUNDS = 2, 13
_BUDGET_VISITS = 12_000  # those rounds times visits
_SOLID = 1e15  # a wall that no saving gets over


class Rounding:
    """Searches for allowed plans, and keeps the `best` that meets the caps."""

    def __init__(self, descent: Descent) -> None:
        self.descent, self.assembly = descent, descent.assembly
        self.best: State | None = None

    def offer(self, plan: State | None) -> None:
        if plan and self.assembly.caps.are_met(plan) and (self.best is None or plan.total < self.best.total):
            self.best = plan

    def search_from(self, decisions: Floats, penalty: Penalty, free: Flags | None = None) -> State:
        """Offers the plans it meets, and returns the best. That breaks a cap only if all of them did."""
        assembly, found = self.assembly, Rounding(self.descent)
        free = assembly.in_use if free is None else free

        def search(start: Floats, prices: Penalty) -> State:
            found.offer(state := self.local_optimum(start, prices, free))
            return state

        # The lead times take up what rounding did to the caps. Where they cannot, rising prices move the lots.
        rounded = self.rounded(decisions, penalty, free)
        rounds = min(assembly.affordable(_BUDGET_VISITS), _MOST_PATIENT_ROUNDS)
        patient = range(_FIRST_PATIENT_ROUND, _FIRST_PATIENT_ROUND + rounds)
        state = reprice(search, rounded, penalty, self.descent.deadline, patient)[0]
        if found.best and assembly.caps:
            wall = Penalty.wall(assembly.caps, state, _SOLID)
            found.offer(self._step_until_stuck(found.best, wall, free & (assembly.steps > 0)))
        self.offer(found.best)
        return found.best or state

    def rounded(self, decisions: Floats, penalty: Penalty, free: Flags) -> Floats:
        """Lead times that come in steps are chosen first, while the lots can still follow them smoothly."""
        stepped_days = free & ~self.assembly.is_lot & (self.assembly.steps > 0)
        if stepped_days.any():
            decisions = np.where(stepped_days, self.assembly.nearest_allowed(decisions), decisions)
            decisions = self.local_optimum(decisions, penalty, free, stepped_days).decisions
        return np.where(free, self.assembly.nearest_allowed(decisions), decisions)

    def local_optimum(self, decisions: Floats, penalty: Penalty, free: Flags, stepped: Flags | None = None) -> State:
        """Ends where no single step saves anything, and the other free decisions are at their best."""
        stepped = free & (self.assembly.steps > 0) if stepped is None else stepped
        state = self.descent.run(decisions, free & ~stepped, penalty)
        for _ in range(_MOST_PASSES):
            moved = self._step_until_stuck(state, penalty, stepped)
            if moved is state:
                break
            state = self.descent.run(moved.decisions, free & ~stepped, penalty)
        return state

    def _step_until_stuck(self, state: State, penalty: Penalty, stepped: Flags) -> State:
        """A lot of thousands may be far from its best, so one that has moved also tries twice as long a stride."""
        assembly = self.assembly
        days, strides = stepped & ~assembly.is_lot, np.zeros(len(stepped))
        steps = [stepped * assembly.steps, *(jump * days * assembly.steps for jump in _LEAD_TIME_JUMPS if days.any())]
        for _ in range(_MOST_PASSES):
            lengths = [*steps, strides] if strides.any() else steps
            if self.descent.deadline.passed or not (moved := self._step(state, penalty, lengths)):
                break
            made = np.abs(moved.lots - state.lots) * (state.lots > _FINE_LOT * assembly.shop.lot_multiple)
            strides[assembly.is_lot] = np.where(made > 0, 2 * made, strides[assembly.is_lot])
            state = moved
        return state

    def _step(self, state: State, penalty: Penalty, lengths: list[Floats]) -> State | None:
        assembly, here = self.assembly, state.decisions
        shifts = np.array([sign * length for length in lengths for sign in (-1, 1)])
        options = np.where(shifts != 0, assembly.nearest_allowed(here + shifts), here)
        changes = np.array([penalty.of_changes(self.descent.changes, state, option) for option in options])
        choice, change = changes.argmin(axis=0), changes.min(axis=0)
        movers = np.flatnonzero(change < -WORTHWHILE * state.total)
        movers = movers[np.argsort(change[movers], kind="stable")]
        # Steps that each help can overshoot together, so fall back on the better half of them.
        while len(movers):
            decisions = here.copy()
            decisions[movers] = options[choice[movers], movers]
            trial = assembly.at(decisions)
            if penalty.cost(trial) < penalty.cost(state) + _KEPT_TOGETHER * change[movers].sum():
                return trial
            movers = movers[: len(movers) // 2]
        return None
