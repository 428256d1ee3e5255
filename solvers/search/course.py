"""The course of one solve: find a first start, run the starts, round and, for the paper's formulation, prove."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace

from ...model.assembly import Assembly
from ...model.formulations.paper import Paper
from ...model.state import State
from ...runtime.errors import SolverError
from ...runtime.workers import Progress
from ..plan import CLOSED_GAP, gap_between
from ..proof.branching import tighten
from ..proof.gap import Proof
from ..session import Session
from .descent import Descent
from .integer_search import search_integers
from .multistart import Multistart, Start
from .rounding import Rounding

_MOST_STARTS = 20
_PROVEN_GAP = 1e-4
_BETTER = 1e-8  # less than this is the same optimum again
# Without a proof nothing says when to stop, so the size does: up to so many visits, so many starts.
_STARTS_BY_VISITS = {2_000: 5, 20_000: 2}


class Search:
    def __init__(self, assembly: Assembly, session: Session, progress: Progress) -> None:
        self._assembly, self._session, self._progress, self._deadline = assembly, session, progress, session.deadline
        progress("first start", 0, 1)
        self._rounding = Rounding(Descent(assembly, self._deadline))
        # Not a subclass either: the proof knows the paper's terms and no others.
        self.proof = Proof(self._rounding) if type(assembly.formulation) is Paper else None
        relaxed = self.proof and self.proof.relaxed
        origin = (relaxed.lots, relaxed.planned_lead_time_days) if relaxed else assembly.shop.baseline()
        self.first = self._rounding.descent.run(*origin)
        self.starts: list[Start] = []
        self.best: Start | None = None
        self.cross_check: dict[str, str | float | None] | None = None
        self.cut_short = False

    def run(self, starts: int | None, seed: int, jobs: int) -> State:
        """Returns the best whole-lot plan."""
        rounding, deadline, backend = self._rounding, self._deadline, self._session.backend
        in_reserve = None
        if deadline.seconds_left:  # the time may end before the solver has anything to round
            in_reserve = rounding.search_from(self.first.lots, self.first.planned_lead_time_days)
        self._run_starts(Multistart(self._assembly, self.first, self._session, seed), starts, jobs)
        if rounding.best and backend.whole_lots and self._assembly.shop.parts and not deadline.passed:
            self._check_rounding(rounding.best)
        if in_reserve and (deadline.passed or self.starts[-1].status == "time_limit"):
            self.cut_short = True
            rounding.offer(in_reserve)
        if rounding.best is None:
            reasons = "; ".join(dict.fromkeys(start.message for start in self.starts))
            raise SolverError(f"solver {backend.name} converged from no start ({len(self.starts)} tried): {reasons}")
        return rounding.best

    def _run_starts(self, multistart: Multistart, starts: int | None, jobs: int) -> None:
        visits = len(self._assembly.shop.visit_part)
        by_size = next((number for most, number in _STARTS_BY_VISITS.items() if visits <= most), 1)
        planned = starts or (1 if self.proof else by_size)
        self._progress("starts", 0, planned)
        with closing(multistart.run(starts or _MOST_STARTS, jobs, first_may_do=planned == 1)) as results:
            for start in results:
                self._take(start)
                if self._deadline.passed or (start.number >= planned and self._settled()):
                    break
                self._progress("starts", start.number, planned if start.number < planned else _MOST_STARTS)

    def _settled(self) -> bool:
        """Whether there is a plan, and any proof leaves more starts nothing to find."""
        plan, proof = self._rounding.best, self.proof
        if not (plan and self.best and proof):
            return bool(plan)
        return (
            gap_between(self.best.cost, proof.continuous_bound) <= _PROVEN_GAP
            or gap_between(plan.total, proof.lower_bound) <= CLOSED_GAP
        )

    def _take(self, start: Start) -> None:
        self.starts.append(replace(start, duals=None))
        if start.state is None or (self.best and start.cost >= self.best.cost * (1 - _BETTER)):
            return
        rounded = self._rounding.search_from(start.state.lots, start.state.planned_lead_time_days)
        self._rounding.offer(rounded)
        if self.proof:
            self.proof.close_gap(start.state, rounded)
            if self.best is None:  # only once, and here, so that more starts never cost more
                tighten(self.proof)
        self.best = start

    def _check_rounding(self, rounded: State) -> None:
        """Keeps the solver's own whole-lot plan if it is better."""
        self._progress("whole lots", 0, 1)
        outcome, found = search_integers(self._assembly, self.first, self._session)
        if found:
            self._rounding.offer(found)
            if self.proof:
                self.proof.bound(found)
        costs = {"cost": found.total if found else None, "rounding_cost": rounded.total}
        self.cross_check = {"status": outcome.stop, "message": outcome.message, **costs}
