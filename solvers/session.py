"""A back end with its options, and one attempt at a translated model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..data.vectors import Floats
from ..runtime.deadline import Deadline
from .backends.base import OUT_OF_TIME, Backend, Option, SolverOutcome, SolverRequest
from .bridge.kkt import FAILING_RESIDUAL, SOUND_RESIDUAL, Point, analyse
from .bridge.nlp import Nlp

_MOST_RUNS = 4  # each gains some nine digits on a start of the wrong size
_OTHER_SCALE = 10.0  # scales closer than this factor would only repeat the run
_WHOLE = 1e-5  # ten times the integer tolerance that solvers commonly use
_DIVERGED = 1e20  # where Ipopt, too, takes values for infinite


@dataclass(frozen=True)
class _Run:
    outcome: SolverOutcome
    values: Floats  # where it ended, or else where it began
    nlp: Nlp  # scaled there
    point: Point | None


@dataclass(frozen=True)
class Session:
    backend: Backend
    options: Mapping[str, Option]
    tee: bool
    deadline: Deadline

    def attempt(self, nlp: Nlp, warm: bool = False) -> tuple[SolverOutcome, Point | None]:
        """Solves from the model's present values, and leaves them as they are.

        There is a point if it passes the KKT check, or if an integer search reached a limit with a feasible one. A
        solver's tolerances follow the scales of its start. So its point is judged on scales of its own, and if it
        falls short there, the solver goes on from it with those.
        """
        start = nlp.values()
        with np.errstate(all="ignore"):  # a failing solver may end anywhere
            if (nlp.scaling.broken_rows(start) & ~nlp.varying_rows).any():
                return SolverOutcome("failed", "infeasible: fixed values break a constraint", cause="infeasible"), None
            runs = [self._run(nlp, start, warm)]
            while not self.deadline.passed and (rescaled := _scales_for_another_run(nlp, runs)):
                nlp = rescaled
                runs.append(self._run(nlp, runs[-1].values, warm=False))
        best = next((run for run in reversed(runs) if run.point), runs[-1])
        if runs[-1].outcome.cause == "unbounded":
            best = runs[-1]
        outcome, point = best.outcome, best.point
        if point and outcome.stop == "converged" and not point.residual <= FAILING_RESIDUAL:
            outcome = _doubted(outcome, f"its point is no optimum (KKT residual {point.residual:.1e})")
            has_diverged = (np.abs(point.values[nlp.free]) > _DIVERGED).any()
            outcome, point = replace(outcome, cause="unbounded" if has_diverged else None), None
            if self.deadline.passed:  # another run might have got there
                outcome = OUT_OF_TIME
        return replace(outcome, iterations=sum(run.outcome.iterations or 0 for run in runs) or None), point

    def _run(self, nlp: Nlp, start: Floats, warm: bool) -> _Run:
        if not nlp.free.any():
            outcome = SolverOutcome("converged", "every variable is fixed", start / nlp.scale)
        elif self.deadline.passed:
            outcome = OUT_OF_TIME
        else:
            request = SolverRequest(start / nlp.scale, self.options, self.deadline.seconds_left, self.tee, warm)
            outcome = self.backend.solve(nlp, request)
        if outcome.stop == "failed" and self.deadline.passed:
            outcome = replace(outcome, stop="time_limit", cause=None, message=OUT_OF_TIME.message)
        if outcome.point is None or not np.isfinite(outcome.point).all():
            return _Run(_doubted(outcome, "it gave no point"), start, nlp.scaled_at(start), None)
        given = nlp.unscale(np.clip(outcome.point, nlp.lower, nlp.upper))
        values = np.where(nlp.integer, given.round(), given) + 0.0  # never -0.0
        there = nlp.scaled_at(values)
        if outcome.stop == "failed" or (outcome.stop != "converged" and not nlp.integer.any()):
            return _Run(outcome, values, there, None)
        if fault := _fault(nlp, given, values):  # a solver's word is not enough
            return _Run(_doubted(outcome, fault), values, there, None)
        duals = None if outcome.multipliers is None else outcome.multipliers * nlp.row_scale / nlp.objective_scale
        return _Run(outcome, values, there, analyse(there, values, duals))


def _scales_for_another_run(used: Nlp, runs: list[_Run]) -> Nlp | None:
    """None if another run would be needless, would repeat the last, or would overstep a limit."""
    last, causes = runs[-1], [run.outcome.cause for run in runs]
    at_a_limit = last.outcome.stop not in ("converged", "failed") or causes[-1] == "iteration_limit"
    settled = causes[-1] == "unbounded" or causes.count("infeasible") > 1
    if at_a_limit or settled or len(runs) == _MOST_RUNS or (last.point and last.point.residual <= SOUND_RESIDUAL):
        return None
    candidates = [last.nlp]
    if last.point is None:  # a row may turn on a variable that really is tiny
        candidates.append(used.scaled_at(last.values, trust_small=True))
    return next((each for each in candidates if each.sizes.ratio_to(used.sizes) >= _OTHER_SCALE), None)


def _fault(nlp: Nlp, given: Floats, rounded: Floats) -> str | None:
    for at in np.flatnonzero(np.abs(given - rounded) > _WHOLE)[:1]:
        return f"its point is not feasible: {nlp.variables[at].name} is not an integer"
    for at in np.flatnonzero(nlp.scaling.broken_rows(rounded))[:1]:
        return f"its point is not feasible: it breaks {nlp.constraints[at].name}"
    return None if np.isfinite(nlp.rows.first_order(rounded)[0][-1]) else "the objective has no value at its point"


def _doubted(outcome: SolverOutcome, fault: str) -> SolverOutcome:
    if outcome.stop != "converged":
        return outcome
    return replace(outcome, stop="failed", message=f"{outcome.message}, but {fault}")
