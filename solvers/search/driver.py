"""The stages of one solve: find a first start, run the starts, round and, for the paper's formulation, prove."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace

import numpy as np
from pyomo.common.gc_manager import PauseGC

from ...data.shop import ShopArrays
from ...model.assembly import Assembly
from ...model.caps import KINDS
from ...model.formulations.paper import Paper
from ...model.sequence import changed
from ...model.state import State
from ...runtime.errors import InputError, SolverError
from ...runtime.workers import Progress
from ..plan import CLOSED_GAP, CrossCheck, gap_between
from ..proof.few_changes_bound import bound_on_few_changes
from ..proof.gap import Proof
from ..proof.splitting import tighten
from ..session import Session
from .descent import Descent
from .few_changes import FewChanges
from .integer_search import search_integers
from .multistart import Multistart, Start
from .nearest_plan import nearest_plan
from .rounding import Rounding

_MOST_STARTS = 20
_PROVEN_GAP = 1e-4
_BETTER = 1e-8  # less than this is the same optimum again
# Without a proof nothing says when to stop, so the size does: up to so many visits, so many starts.
_STARTS_BY_VISITS = {2_000: 5, 20_000: 2}
# With one, the first start is all that is needed. Up to this size the solver must also get there from the baseline.
_COLD_START_VISITS = 5_000


def starts_without_proof(assembly: Assembly) -> int:
    visits = len(assembly.shop.visit_part)
    return next((number for most, number in _STARTS_BY_VISITS.items() if visits <= most), 1)


class Search:
    def __init__(
        self, assembly: Assembly, session: Session, progress: Progress, max_changes: int | None = None
    ) -> None:
        self.assembly, self._session, self._progress, self._deadline = assembly, session, progress, session.deadline
        self._max_changes = max_changes
        progress("first start", 0, 1)
        descent = Descent(assembly, self._deadline)
        self.rounding = Rounding(descent)
        # Not for a subclass of Paper: the proof knows the paper's terms and no others.
        self.proof = Proof(self.rounding) if type(assembly.formulation) is Paper else None
        self.first, self.penalty = self.proof.descend_from_relaxation() if self.proof else descent.from_baseline()
        self.starts: list[Start] = []
        self.best: Start | None = None
        self.cross_check: CrossCheck | None = None
        self.cut_short = False
        self.notes: list[str] = []

    def run(self, starts: int | None, seed: int, jobs: int) -> State:
        """Returns the best whole-lot plan."""
        self._start_within_caps()
        rounding, deadline, backend = self.rounding, self._deadline, self._session.backend
        in_reserve = None
        if deadline.seconds_left:  # the time may end before the solver has anything to round
            in_reserve = Rounding(rounding.descent).search_from(self.first.decisions, self.penalty)
        with PauseGC():  # a large model is millions of objects, none of them garbage until the starts are over
            self._run_starts(Multistart(self.assembly, self.first, self._session, seed), starts, jobs)
        if rounding.best and backend.whole_lots and self.assembly.shop.parts and not deadline.passed:
            self._check_rounding(rounding.best)
        if in_reserve and (deadline.passed or self.starts[-1].status == "time_limit"):
            self.cut_short = True
            rounding.offer(in_reserve)
        if rounding.best is None and (self.best or self.cut_short):
            return self._nearest_plan()
        if rounding.best is None:
            reasons = "; ".join(dict.fromkeys(start.message for start in self.starts))
            raise SolverError(f"solver {backend.name} converged from no start ({len(self.starts)} tried): {reasons}")
        return rounding.best

    def bounds(self) -> tuple[float, float] | tuple[None, None]:
        """On the continuous optimum, and on every allowed plan."""
        return (self.proof.continuous_bound, self.proof.lower_bound) if self.proof else (None, None)

    def with_few_changes(self, full: State, most: int) -> tuple[State, float | None]:
        """The best plan that alters at most so many decisions of the baseline, and a bound on all such plans."""
        assembly, bound = self.assembly, self.bounds()[1]
        is_allowed = assembly.allows(assembly.baseline).all()
        if is_allowed and len(changed(assembly, assembly.baseline, full.decisions)) <= most:
            return assembly.at(np.where(assembly.in_use, full.decisions, assembly.baseline)), bound
        self._progress("choosing changes", 0, 1)
        few = FewChanges(self.rounding, full, self.penalty, most)
        best = few.run()
        self.cut_short |= self._deadline.passed
        if bound is None:
            return best.plan, None
        # The bound on all plans holds only for those that keep no decision outside its limits.
        general = bound if is_allowed else 0.0
        return best.plan, max(general, bound_on_few_changes(assembly, best, most, few.every_set))

    def quick_plan(self, shop: ShopArrays) -> State | None:
        """For a variant of the shop, from one start. None if that fails, or once the time is up."""
        if self._deadline.passed:
            return None
        assembly, session = Assembly(shop, type(self.assembly.formulation)), replace(self._session, tee=False)
        other = Search(assembly, session, self._progress)
        other._run_starts(Multistart(assembly, other.first, session, seed=0), starts=1, jobs=1)
        return None if self._deadline.passed else other.rounding.best

    def _start_within_caps(self) -> None:
        if not self.assembly.caps.are_met(self.first):
            self.first = self._nearest_plan()

    def _nearest_plan(self) -> State:
        """For caps that are hard to meet. Nothing can be returned without it, so it ignores the time limit."""
        try:
            plan = nearest_plan(Rounding(Descent(self.assembly)), self.first, self.assembly.in_use)
        except InputError as conflict:
            if self._max_changes is None:
                raise
            # This raises too, with values that so few changes can reach, unless the baseline breaks a limit.
            FewChanges(self.rounding, self.first, self.penalty, self._max_changes).run()
            if self.assembly.allows(self.assembly.baseline).all():
                raise
            raise InputError(
                f"{conflict}\nThe caps can be met by keeping a lot or lead time of the baseline that is outside its "
                "limits, multiples or steps. To allow that, widen those to include it."
            ) from None
        self.rounding.offer(plan)
        return plan

    def _run_starts(self, multistart: Multistart, starts: int | None, jobs: int) -> None:
        planned = starts or self._default_starts()
        in_this_process = planned if planned == 1 or (self.proof and not starts) else 0  # a pool would only delay them
        self._progress("starts", 0, planned)
        with closing(multistart.run(starts or _MOST_STARTS, jobs, in_this_process)) as results:
            for start in results:
                self._take(start)
                if self._deadline.passed or (start.number >= planned and self._settled()):
                    break
                self._progress("starts", start.number, planned if start.number < planned else _MOST_STARTS)

    def _default_starts(self) -> int:
        if not self.proof:
            return starts_without_proof(self.assembly)
        return 2 if len(self.assembly.shop.visit_part) <= _COLD_START_VISITS else 1

    def _settled(self) -> bool:
        """Whether a start has converged, and any proof leaves more starts nothing to find."""
        proof = self.proof
        if not (self.best and proof):
            return bool(self.best)
        return gap_between(self.best.cost, proof.continuous_bound) <= _PROVEN_GAP or proof.gap() <= CLOSED_GAP

    def _take(self, start: Start) -> None:
        self.starts.append(replace(start, duals=None))
        if start.state is None or start.duals is None or (self.best and start.cost >= self.best.cost * (1 - _BETTER)):
            return
        multipliers = start.duals["dual"][start.duals["kind"].isin(list(KINDS))]
        self.penalty = self.penalty.priced(np.maximum(-np.asarray(multipliers), 0))
        self.rounding.search_from(start.state.decisions, self.penalty)
        if self.proof:
            self.proof.close_gap(start.state, self.penalty)
            if self.best is None:  # only once, and here, so that more starts never cost more
                tighten(self.proof)
        self.best = start

    def _check_rounding(self, rounded: State) -> None:
        """Keeps the solver's own whole-lot plan if it is better."""
        self._progress("whole lots", 0, 1)
        outcome, found = search_integers(self.assembly, self.first, self._session)
        if found:
            self.rounding.offer(found)
            if self.proof:
                self.proof.bound(found, self.penalty.prices)
        cost = found.total if found else None
        self.cross_check = CrossCheck(
            status=outcome.stop, message=outcome.message, cost=cost, rounding_cost=rounded.total
        )
