"""Whole lots under constraints that only the Pyomo model knows: the solver is asked again within narrower bounds.

A dive fixes the lots nearest to whole, several at a time, and lets the rest adjust. Behind it waits a depth-first
branch and bound, which takes over where a dive fails, and which a small shop has the time to finish. Its nodes
are local solves, so it proves nothing; `proof/splitting.py` branches to raise the bound.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...data.vectors import Flags, Floats
from ...model.assembly import Assembly
from ...runtime.errors import SolverError
from ..bridge.kkt import Point
from ..bridge.nlp import Nlp
from ..duals import decisions_at
from ..session import Session

_WHOLE = 1e-7  # in steps
_BETTER = 1e-9
_MOST_SOLVES = 300
_BUDGET_VISITS = 12_000  # solves after the first dive, times visits
_FEW = 4  # so few fractional lots are branched on one by one


class Found(NamedTuple):
    point: Point
    decisions: Floats


@dataclass(frozen=True)
class _Node:
    lower: Floats
    upper: Floats
    start: Point
    is_dive: bool = False


class Diving:
    def __init__(self, assembly: Assembly, nlp: Nlp, session: Session) -> None:
        self._assembly, self._nlp, self._session = assembly, nlp, replace(session, tee=False)
        self._variables = [*nlp.model.q.values(), *nlp.model.tau.values()]
        self._stepped = (assembly.steps > 0) & assembly.in_use
        self._step = np.where(self._stepped, assembly.steps, 1.0)
        self._share = 0.5  # of the fractional decisions that a dive fixes
        self.solves = 0

    def run(self, continuous: Point, suggestion: Floats | None, good_enough: float) -> Found | None:
        """The best allowed point found, or the first whose objective is `good_enough`. The model keeps its bounds."""
        given = [(each.lower, each.upper) for each in self._variables]
        try:
            return self._search(_Node(*self._allowed_ranges(), continuous), suggestion, good_enough)
        finally:
            for variable, bounds in zip(self._variables, given, strict=True):
                variable.bounds = bounds

    def _allowed_ranges(self) -> tuple[Floats, Floats]:
        bounds = [(each.value, each.value) if each.fixed else each.bounds for each in self._variables]
        lower, upper = np.array(bounds, dtype=float).T
        lower, upper = np.nan_to_num(lower, nan=-np.inf), np.nan_to_num(upper, nan=np.inf, posinf=np.inf)
        least = self._in_steps(np.maximum(np.ceil(lower / self._step - _WHOLE), 1), lower)
        most = self._in_steps(np.floor(upper / self._step + _WHOLE), upper)
        for at in np.flatnonzero(least > most)[:1]:
            name, step = self._variables[at].name, self._step[at]
            raise SolverError(f"{name} must be a multiple of {step:g}, but none lies in [{lower[at]:g}, {upper[at]:g}]")
        return least, most

    def _in_steps(self, multiples: Floats, otherwise: Floats) -> Floats:
        return np.where(self._stepped, (multiples * self._step).round(12), otherwise)

    def _fixing(self, node: _Node, which: Flags, values: Floats) -> _Node:
        return _Node(np.where(which, values, node.lower), np.where(which, values, node.upper), node.start, True)

    def _search(self, root: _Node, suggestion: Floats | None, good_enough: float) -> Found | None:
        stack, best, to_beat, most_solves = [root], None, np.inf, _MOST_SOLVES
        suggested = None
        if suggestion is not None:
            stack.append(suggested := self._fixing(root, self._stepped, np.clip(suggestion, root.lower, root.upper)))
        while stack and self.solves < most_solves and to_beat > good_enough and not self._session.deadline.passed:
            node = stack.pop()
            if node.start.objective >= to_beat:
                continue
            point = self._solve(node)
            if point is None:
                if node.is_dive and node is not suggested:
                    self._share /= 2
                continue
            if point.objective < to_beat:
                here = np.clip(decisions_at(self._nlp, point), node.lower, node.upper)
                if children := self._children(replace(node, start=point), here):
                    stack += children
                    continue
                best, to_beat = Found(point, here), point.objective - _BETTER * abs(point.objective)
            if node is not suggested:  # that may be far from the best, so the budget waits for one dive to end
                most_solves = min(most_solves, self.solves + self._assembly.affordable(_BUDGET_VISITS))
        return best

    def _solve(self, node: _Node) -> Point | None:
        self.solves += 1
        self._nlp.load(node.start.values)
        for at in np.flatnonzero(self._stepped).tolist():
            if not self._variables[at].fixed:
                self._variables[at].bounds = float(node.lower[at]), float(node.upper[at])
        self._nlp.reread_bounds()
        return self._session.attempt(self._nlp)[1]

    def _children(self, node: _Node, here: Floats) -> list[_Node]:
        """The last is tried first. There are none once every decision is exactly an allowed value."""
        multiples = here / self._step
        nearest, off = self._in_steps(multiples.round(), here), np.abs(multiples - multiples.round()) * self._stepped
        fractional = np.flatnonzero(off > _WHOLE)
        if not len(fractional):
            return [] if (nearest == here).all() else [self._fixing(node, self._stepped, nearest)]
        fractional = fractional[np.argsort(off[fractional], kind="stable")]
        one = np.arange(len(here)) == fractional[-1]
        down = _Node(node.lower, np.where(one, self._in_steps(np.floor(multiples), here), node.upper), node.start)
        up = _Node(np.where(one, self._in_steps(np.ceil(multiples), here), node.lower), node.upper, node.start)
        children = [up, down] if nearest[one] < here[one] else [down, up]
        if len(fractional) > _FEW:
            batch = fractional[: max(int(self._share * len(fractional)), 1)]
            children.append(self._fixing(node, np.isin(np.arange(len(here)), batch), nearest))
        return children
