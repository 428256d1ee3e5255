"""The course of one solve: relax, run the starts, round and tighten."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace
from typing import Any

from ...data.shop import ShopArrays
from ...model.state import State
from ...runtime.errors import SolverError
from ...runtime.workers import Progress
from ..plan import gap_between
from ..proof.branching import tighten
from ..proof.relaxation import off_the_chord, relax
from ..session import Session
from .incumbent import WholeLots
from .integer_search import search_integers
from .multistart import Multistart, Start
from .rounding import LocalSearch, nearest_lots

_MOST_STARTS = 20
_PROVEN_GAP = 1e-4
_BETTER = 1e-8  # less than this is the same optimum again


class Search:
    def __init__(self, shop: ShopArrays, session: Session, progress: Progress) -> None:
        self._shop, self._session, self._progress, self._deadline = shop, session, progress, session.deadline
        progress("relaxation", 0, 1)
        self._relaxed = relax(shop, self._deadline)
        self.first = off_the_chord(shop, self._relaxed, self._deadline)
        self.whole = WholeLots(shop, self._deadline)
        self.whole.bound(self._relaxed)
        self.starts: list[Start] = []
        self.best: Start | None = None
        self.cross_check: dict[str, Any] | None = None
        self.cut_short = False

    def run(self, starts: int | None, seed: int, jobs: int) -> State:
        """Returns the best whole-lot plan."""
        shop, deadline, backend = self._shop, self._deadline, self._session.backend
        in_reserve = None
        if deadline.seconds_left:  # the time may end before the solver has anything to round
            lots = nearest_lots(shop, self.first.lots)
            in_reserve = LocalSearch(shop, deadline).improve(lots, self.first.planned_lead_time_days)
        self._run_starts(Multistart(shop, self.first, self._session, seed), starts, jobs)
        if self.whole.plan and backend.whole_lots and shop.parts and not deadline.passed:
            self._check_rounding(self.whole.plan)
        if in_reserve and (deadline.passed or self.starts[-1].status == "time_limit"):
            self.cut_short = True
            self.whole.offer(in_reserve)
        if self.whole.plan is None:
            reasons = "; ".join(dict.fromkeys(start.message for start in self.starts))
            raise SolverError(f"solver {backend.name} converged from no start ({len(self.starts)} tried): {reasons}")
        return self.whole.plan

    def _run_starts(self, multistart: Multistart, starts: int | None, jobs: int) -> None:
        self._progress("starts", 0, starts or 1)
        with closing(multistart.run(starts or _MOST_STARTS, jobs, first_may_do=starts is None)) as results:
            for start in results:
                self._take(start)
                proven = self.best and gap_between(self.best.cost, self.whole.continuous_bound) <= _PROVEN_GAP
                if self._deadline.passed or (starts is None and proven):
                    break
                self._progress("starts", start.number, starts or _MOST_STARTS)

    def _take(self, start: Start) -> None:
        self.starts.append(replace(start, duals=None))
        if start.state is None or (self.best and start.cost >= self.best.cost * (1 - _BETTER)):
            return
        self.whole.bound(start.state)
        self.whole.round(start.state)
        if self.best is None:  # only once, and here, so that more starts never cost more
            tighten(self._shop, self._relaxed, self.whole, self._deadline)
        self.best = start

    def _check_rounding(self, rounded: State) -> None:
        """Keeps the solver's own whole-lot plan if it is better."""
        self._progress("whole lots", 0, 1)
        outcome, found = search_integers(self._shop, self.first, self._session)
        if found:
            self.whole.offer(found)
            self.whole.bound(found)
        costs = {"cost": found.total if found else None, "rounding_cost": rounded.total}
        self.cross_check = {"status": outcome.stop, "message": outcome.message, **costs}
