"""The whole job: relax, solve from one start or many, round, and prove."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ..data.shop import Shop, ShopArrays
from ..model.assumptions import assumption_warnings, limit_warnings
from ..model.changes import SingleChanges
from ..model.evaluation import cost_of, evaluate, for_all_parts, part_table, station_table
from ..model.state import State, state_at
from .backends import find_backend
from .backends.base import Option
from .branching import tighten
from .clock import Deadline
from .duals import no_duals
from .errors import SolverError
from .integer_search import search_integers
from .interrupts import heeding_ctrl_c
from .multistart import Multistart, Start
from .plan import Plan, gap_between, status_for
from .relaxation import off_the_chord, relax
from .rounding import LocalSearch, nearest_lots
from .session import Session
from .whole_lots import WholeLots
from .workers import Progress, check_count

_MOST_STARTS = 20
_PROVEN_GAP = 1e-4
_BETTER = 1e-8  # less than this is the same optimum again
_DOUBTFUL_RESIDUAL = 1e-3


@heeding_ctrl_c()
def optimize(
    shop: Shop,
    solver: str = "ipopt",
    *,
    options: Mapping[str, Option] | None = None,
    starts: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    time_limit: float | None = None,
    tee: bool = False,
    progress: Progress | None = None,
) -> Plan:
    """The whole lots and planned lead times of least daily cost, problem (14), with a lower bound.

    By default starts end once the continuous optimum is proven within 0.01%, or after 20; `starts` runs exactly
    that many. `jobs` processes give the same result as one. After `time_limit` seconds the best plan so far is
    returned. `tee` sends the solver's log to standard error. Raises `SolverError` if no start converges.
    """
    for name, value, least in (("starts", 1 if starts is None else starts, 1), ("seed", seed, 0), ("jobs", jobs, 1)):
        check_count(name, value, least)
    session = Session(find_backend(solver), dict(options or {}), tee, Deadline.after(time_limit))
    search = _Search(shop.arrays, session, progress or (lambda *_: None))
    search.run(starts, seed, jobs)
    return _plan(shop, search)


@dataclass
class _Search:
    shop: ShopArrays
    session: Session
    progress: Progress

    def __post_init__(self) -> None:
        self.whole = WholeLots(self.shop, self.session.deadline)
        self.starts: list[Start] = []
        self.best: Start | None = None
        self.cross_check: dict[str, Any] | None = None
        self.cut_short = False

    def run(self, starts: int | None, seed: int, jobs: int) -> None:
        shop, deadline = self.shop, self.session.deadline
        self.progress("relaxation", 0, 1)
        self.relaxed = relaxed = relax(shop, deadline)
        self.whole.bound(relaxed)
        self.first = off_the_chord(shop, relaxed, deadline)
        in_reserve = None
        if deadline.seconds_left:
            in_reserve = LocalSearch(shop, deadline).improve(
                nearest_lots(shop, relaxed.lots), self.first.planned_lead_time_days
            )
        self._multistart(Multistart(shop, self.first, self.session, seed), starts, jobs)
        if self.best and self.session.backend.whole_lots and shop.parts and not deadline.passed:
            self._search_integers()
        self.cut_short |= deadline.passed or (in_reserve is not None and self.starts[-1].status == "time_limit")
        if self.cut_short and in_reserve:
            self.whole.offer(in_reserve)
        if self.whole.plan is None:
            reasons = "; ".join(dict.fromkeys(start.message for start in self.starts))
            raise SolverError(
                f"solver {self.session.backend.name} converged from none of {len(self.starts)} starts: {reasons}"
            )

    def _multistart(self, multistart: Multistart, starts: int | None, jobs: int) -> None:
        self.progress("starts", 0, starts or 1)
        with closing(multistart.run(starts or _MOST_STARTS, jobs, first_may_do=starts is None)) as results:
            for start in results:
                self.starts.append(replace(start, duals=None))
                if start.state and (self.best is None or start.state.total < _cost(self.best) * (1 - _BETTER)):
                    self.whole.bound(start.state)
                    self.whole.round(start.state)
                    if self.best is None:  # only once, and here, so that more starts never cost more
                        tighten(self.shop, self.relaxed, self.whole, self.session.deadline)
                    self.best = start
                proven = self.best and gap_between(_cost(self.best), self.whole.continuous_bound) <= _PROVEN_GAP
                if self.session.deadline.passed or (starts is None and proven):
                    break
                self.progress("starts", start.number, starts or _MOST_STARTS)

    def _search_integers(self) -> None:
        """Keeps the solver's own plan if it beats rounding."""
        rounded = self.whole.plan
        assert rounded is not None
        self.progress("whole lots", 0, 1)
        outcome, found = search_integers(self.shop, self.first, self.session)
        if found:
            self.whole.offer(found)
            self.whole.bound(found)
        costs = {"cost": found.total if found else None, "rounding_cost": rounded.total}
        self.cross_check = {"status": outcome.stop, "message": outcome.message, **costs}


def _cost(start: Start) -> float:
    return start.state.total if start.state else float("nan")


def _plan(shop: Shop, search: _Search) -> Plan:
    state, best, backend = search.whole.plan, search.best, search.session.backend
    assert state is not None
    baseline: State = state_at(shop.arrays, *shop.arrays.baseline())
    warnings = [
        *shop.warnings,
        *assumption_warnings(shop.arrays, state),
        *limit_warnings(shop.arrays, baseline, "The baseline"),
    ]
    if search.cut_short:
        lacking = "" if best else " No start converged, so there are no duals."
        warnings.append(f"Stopped at the time limit. The plan is the best found so far; its bound holds.{lacking}")
    if best and (best.kkt_residual or 0) > _DOUBTFUL_RESIDUAL:
        warnings.append(
            f"The solver stopped short of the optimum (KKT residual {best.kkt_residual:.1e}), so the duals are rough."
        )
    starts = [
        (each.number, each.origin, each.status, _cost(each), each.iterations, each.message) for each in search.starts
    ]
    changes, days = SingleChanges(shop.arrays), baseline.planned_lead_time_days
    lot_changes = {"baseline_lot_size": baseline.lots, "change_worth": changes.of_lots(state, baseline.lots)}
    day_worth = changes.of_lead_times(state, days)
    return Plan(
        cost=cost_of(state),
        parts=part_table(shop, state).join(for_all_parts(shop, lot_changes).drop(columns="part")),
        stations=station_table(shop, state).assign(baseline_planned_lead_time_days=days, change_worth=day_worth),
        warnings=tuple(warnings),
        policy_kind="plan",
        status=status_for(gap_between(state.total, search.whole.lower_bound), search.cut_short),
        lower_bound=search.whole.lower_bound,
        continuous_cost=min(_cost(best) if best else search.first.total, state.total),
        continuous_lower_bound=search.whole.continuous_bound,
        baseline=evaluate(shop),
        duals=best.duals if best and best.duals is not None else no_duals(),
        kkt_residual=best.kkt_residual if best else None,
        starts=pd.DataFrame(
            starts, columns=["start", "origin", "status", "cost", "iterations", "message"], dtype=object
        ).astype({"start": int, "cost": float}),
        solver={"name": backend.name, "version": backend.version()},
        cross_check=search.cross_check,
    )
