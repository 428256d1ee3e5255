"""Lets a MINLP solver choose whole lots itself, as a cross-check of rounding."""

from __future__ import annotations

from dataclasses import replace

from ...model.assembly import Assembly
from ...model.concrete import model_of
from ...model.state import State
from ...runtime.deadline import Deadline
from ..backends.base import SolverOutcome
from ..bridge.nlp import Nlp
from ..duals import decisions_at
from ..session import Session

_DEFAULT_SECONDS = 60.0  # branch and bound on 100 parts does not finish in any time worth waiting


def search_integers(assembly: Assembly, start: State, session: Session) -> tuple[SolverOutcome, State | None]:
    if session.deadline.seconds_left is None:
        session = replace(session, deadline=Deadline.after(_DEFAULT_SECONDS))
    nlp = Nlp(model_of(assembly, start.decisions, whole_lots=True))
    outcome, point = session.attempt(nlp)
    if point is None:
        return outcome, None
    return outcome, assembly.at(assembly.nearest_allowed(decisions_at(nlp, point)))
