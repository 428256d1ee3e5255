"""Solves the Pyomo model from one start after another."""

from __future__ import annotations

import math
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from uuid import uuid4

import numpy as np
import pandas as pd

from ...model.assembly import Assembly
from ...model.concrete import model_of, set_start
from ...model.state import State
from ...runtime.interrupts import heeding_ctrl_c
from ...runtime.workers import Lost, in_order, local_pool
from ..bridge.kkt import Point
from ..bridge.nlp import Nlp
from ..duals import decisions_at, dual_table
from ..plan import reaches
from ..session import Session


@dataclass(frozen=True)
class Start:
    number: int
    status: str  # "converged", "failed" or "time_limit"
    message: str
    iterations: int | None = None
    state: State | None = None
    duals: pd.DataFrame | None = None
    kkt_residual: float | None = None
    point: Point | None = None  # of a customised model, whose cost is its objective

    @property
    def cost(self) -> float:
        return self.point.objective if self.point else self.state.total if self.state else math.nan

    def record(self, first_origin: str, best_cost: float) -> dict[str, object]:
        return {
            "start": self.number,
            "origin": {1: first_origin, 2: "baseline"}.get(self.number, "random"),
            "status": self.status,
            "cost": self.cost,
            "iterations": self.iterations,
            "message": self.message,
            "agreed": reaches(self.cost, best_cost),
        }


@dataclass
class Multistart:
    """Start 1 is `first`, start 2 the baseline, and start n depends only on the seed and n."""

    assembly: Assembly
    first: State
    session: Session
    seed: int
    custom: Nlp | None = None  # to solve in place of the shop's own model
    _identity: str = field(default_factory=lambda: uuid4().hex)
    _nlp: Nlp | None = None

    def run(self, starts: int, jobs: int, in_this_process: int) -> Generator[Start]:
        """Close the generator to stop. No worker is started until the first few, `in_this_process`, have been used."""
        yield from map(self.solve, range(1, in_this_process + 1))
        numbers = range(in_this_process + 1, starts + 1)
        pool = local_pool(jobs, len(numbers))
        solve = partial(_solve_in_worker, replace(self, _nlp=None)) if pool else self.solve
        with closing(in_order(solve, numbers, pool)) as results:
            for number, result in zip(numbers, results, strict=True):
                yield Start(number, "failed", result.reason) if isinstance(result, Lost) else result

    @heeding_ctrl_c()
    def solve(self, number: int) -> Start:
        deadline = self.session.deadline
        self._nlp = self._nlp or self.custom
        if self._nlp is None and not deadline.passed:
            # Always scaled at the first start, so that every process solves the very same problem.
            model = model_of(self.assembly, self.first.decisions)
            self._nlp = None if deadline.passed else Nlp(model)
        if self._nlp is None or deadline.passed:
            return Start(number, "time_limit", "the time limit passed before the solver began")
        nlp = self._nlp
        set_start(nlp.model, self._start(number))
        outcome, point = self.session.attempt(nlp, warm=number == 1 and not self.custom)
        if point is None:
            return Start(number, outcome.stop, outcome.message, outcome.iterations)
        state = self.assembly.at(decisions_at(nlp, point))
        return Start(
            number,
            outcome.stop,
            outcome.message,
            outcome.iterations,
            state,
            dual_table(nlp, point),
            point.residual,
            self.custom and point,
        )

    def _start(self, number: int) -> State:
        if number == 1:
            return self.first
        least, most = self.assembly.limits
        drawn = np.exp(np.random.default_rng([self.seed, number]).uniform(np.log(least), np.log(most)))
        return self.assembly.at(np.clip(self.assembly.baseline if number == 2 else drawn, least, most))


_in_this_worker: dict[str, Multistart] = {}


def _solve_in_worker(multistart: Multistart, number: int) -> Start:
    """A worker translates the model once and keeps it; it lives only as long as one multistart."""
    return _in_this_worker.setdefault(multistart._identity, multistart).solve(number)
