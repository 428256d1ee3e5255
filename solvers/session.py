"""A back end with its options, and one attempt at a translated model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..runtime.deadline import Deadline
from .backends.base import Backend, Option, Outcome, Request
from .bridge.kkt import Point, analyse
from .bridge.nlp import Nlp

_FEASIBLE = 1e-5


@dataclass(frozen=True)
class Session:
    backend: Backend
    options: Mapping[str, Option]
    tee: bool
    deadline: Deadline

    def attempt(self, nlp: Nlp, warm: bool = False) -> tuple[Outcome, Point | None]:
        """Solves from the model's present values, and leaves them as they are.

        There is a point if the solver converged, or if an integer search ran out of time with a feasible one.
        """
        start = nlp.start()
        if not (nlp.lower < nlp.upper).any():
            outcome = Outcome("converged", "every variable is fixed", start)
        else:
            request = Request(start, self.options, self.deadline.seconds_left, self.tee, warm)
            outcome = self.backend.solve(nlp, request)
        if outcome.stop == "failed" and self.deadline.passed:
            outcome = replace(outcome, stop="time_limit")
        usable = outcome.stop == "converged" or (outcome.stop == "time_limit" and nlp.integer.any())
        if not usable or outcome.point is None:
            return outcome, None
        # A solver's word is not enough: check its point against the model.
        y = outcome.point
        rows = nlp.first_order(y)[1]
        slacks = (
            rows - nlp.row_lower,
            nlp.row_upper - rows,
            y - nlp.lower,
            nlp.upper - y,
            -abs(y - y.round())[nlp.integer],
        )
        if not (np.concatenate(slacks) >= -_FEASIBLE).all():
            stop = "failed" if outcome.stop == "converged" else outcome.stop
            return replace(outcome, stop=stop, message=f"{outcome.message}, but its point is not feasible"), None
        return outcome, analyse(nlp, y, outcome.multipliers)
