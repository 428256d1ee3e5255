"""Names the constraints and bounds of any Pyomo model that cannot hold together.

Ipopt minimises the rows' total violation. If some is left, the rows and bounds with a multiplier are the ones that
hold it up. Rows are then left out while the rest still conflict. Like any local solve, this is evidence and no proof.
A shop's own caps get a better answer, with whole lots and values that can be met, from `search/nearest_plan.py`.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import groupby

import casadi as ca
import numpy as np

from ..data.vectors import Flags, Floats, Ints
from ..runtime.deadline import NO_DEADLINE, Deadline
from .backends.base import SolverRequest
from .backends.ipopt import Ipopt
from .bridge.derivatives import evaluated
from .bridge.nlp import Nlp
from .bridge.program import Program, program_of

_NEGLIGIBLE = 1e-6  # a multiplier, beside the 1 that a violated row has
_ON_BOUND = 1e-4
_MOST_TRIALS = 20  # solves spent on making the conflict smaller
_FEW_ROWS = 8  # among more, equalities are mostly definitions, which the conflict needs
_LISTED = 3  # members of one indexed component that the message names


@dataclass(frozen=True)
class Conflict:
    """Constraints by their Pyomo names, inequalities first, and bounds such as "tau[mill] >= 0.5"."""

    constraints: tuple[str, ...]
    bounds: tuple[str, ...]

    def __str__(self) -> str:
        bounds = f", with {_shortened(self.bounds)}" if self.bounds else ""
        return f"these cannot hold together: {_shortened(self.constraints)}{bounds}"


def _shortened(names: tuple[str, ...]) -> str:
    words = []
    for component, members in groupby(names, key=lambda name: name.partition("[")[0]):
        first = list(members)
        words += first[:_LISTED] + [f"{len(first) - _LISTED} more of {component}"] * (len(first) > _LISTED)
    return ", ".join(words)


def find_conflict(nlp: Nlp, deadline: Deadline = NO_DEADLINE) -> Conflict | None:
    """None if a feasible point turns up, or the search fails. Integers count as continuous. The model is unchanged."""
    with np.errstate(all="ignore"):
        values = nlp.values()
        for at in np.flatnonzero(nlp.scaling.broken_rows(values) & ~nlp.varying_rows)[:1]:
            return _named(nlp, values, (np.arange(len(nlp.constraints)) == at).astype(float))
        if not nlp.varying_rows.any():
            return None
        # The first solve only finds where to scale the second, so that the verdict does not depend on the start.
        values = _Elastic(nlp.scaled_at(values), values, deadline).solve(nlp.varying_rows)[0]
        elastic = _Elastic(nlp := nlp.scaled_at(values), values, deadline)
        values, multipliers = elastic.solve(nlp.varying_rows)
        return _named(nlp, *_narrowed(elastic, nlp, values, multipliers)) if multipliers.any() else None


def _narrowed(elastic: _Elastic, nlp: Nlp, values: Floats, multipliers: Floats) -> tuple[Floats, Floats]:
    """Leaves out half of the doubtful rows, then a quarter, and so on down to single ones."""
    needed = np.zeros(len(multipliers), dtype=bool)
    share = len(multipliers)
    for _ in range(_MOST_TRIALS):
        involved = multipliers != 0
        worth_trying = (nlp.row_lower < nlp.row_upper) | (involved.sum() <= _FEW_ROWS)
        doubtful = np.flatnonzero(involved & worth_trying & ~needed)
        if not len(doubtful) or involved.sum() == 1:
            break
        share = max(min(share, len(doubtful) // 2), 1)
        involved[left_out := doubtful[-share:]] = False
        if (trial := elastic.solve(involved))[1].any():
            values, multipliers = trial
        else:
            needed[left_out] = share == 1
            share //= 2
    return values, multipliers


class _Elastic:
    """The rows with a shortfall and an excess each, whose sum is the objective."""

    def __init__(self, nlp: Nlp, start: Floats, deadline: Deadline) -> None:
        self._nlp, self._values, self._deadline = nlp, start, deadline
        rigid, self._start = program_of(nlp), (start / nlp.scale)[nlp.free]
        symbols, count = rigid.symbols, len(rigid.row_lower)
        slacks, identity = ca.MX.sym("slacks", 2 * count), ca.MX(ca.DM.eye(count))
        curvature = rigid.function("curvature", ["x", "lam:f", "lam:g"], ["triu:hess:gamma:x:x"])
        hessian = curvature.call([symbols["x"], ca.MX(0), symbols["lam:g"]])[0]
        changed = {
            "x": ca.vertcat(symbols["x"], slacks),
            "f": ca.sum1(slacks),
            "g": symbols["g"] + slacks[:count] - slacks[count:],
            "grad:f:x": ca.MX(ca.vertcat(ca.DM.zeros(len(self._start)), ca.DM.ones(2 * count))),
            "jac:g:x": ca.horzcat(symbols["jac:g:x"], identity, -identity),
            "triu:hess:gamma:x:x": ca.diagcat(hessian, ca.MX(2 * count, 2 * count)),
        }
        lower, upper = np.r_[rigid.lower, np.zeros(2 * count)], np.r_[rigid.upper, np.full(2 * count, np.inf)]
        self._program = Program(symbols | changed, lower, upper, rigid.row_lower, rigid.row_upper, lower > upper)
        rows = evaluated(rigid.function("rows", ["x"], ["g"]), self._start)
        self._slacks = np.nan_to_num(np.maximum(np.r_[rigid.row_lower - rows, rows - rigid.row_upper], 0.0))

    def solve(self, rows: Flags) -> tuple[Floats, Floats]:
        """The values of least violation, and the multipliers: all 0 unless these rows conflict."""
        nlp, program, counted = self._nlp, self._program, rows[self._nlp.varying_rows]
        lower, upper = np.where(counted, program.row_lower, -np.inf), np.where(counted, program.row_upper, np.inf)
        request = SolverRequest(np.r_[self._start, self._slacks], {}, self._deadline.seconds_left, False, False)
        outcome = Ipopt().run(replace(program, row_lower=lower, row_upper=upper), request)
        y, multipliers = self._values / nlp.scale, np.zeros(len(rows))
        if outcome.stop != "converged" or outcome.point is None or outcome.multipliers is None:
            return self._values, multipliers
        y[nlp.free] = outcome.point[: len(self._start)]
        if (nlp.scaling.broken_rows(nlp.unscale(y)) & rows).any():
            multipliers[nlp.varying_rows] = -outcome.multipliers  # CasADi adds them in its Lagrangian
        return nlp.unscale(y), np.where(rows & (np.abs(multipliers) > _NEGLIGIBLE), multipliers, 0.0)


def _named(nlp: Nlp, values: Floats, multipliers: Floats) -> Conflict:
    y, lower, upper = values / nlp.scale, nlp.bounds.lower, nlp.bounds.upper
    slopes = nlp.slopes(nlp.jacobian(y), multipliers, objective_weight=0.0)
    held = np.where(slopes > 0, y - nlp.lower, nlp.upper - y) <= _ON_BOUND
    in_rows = np.bincount(nlp.jacobian_pattern.columns, np.r_[multipliers != 0, False][nlp.jacobian_pattern.rows])
    constant = not nlp.varying_rows[multipliers != 0].any()
    involved = (in_rows > 0) & ~nlp.free if constant else held & (np.abs(slopes) > _NEGLIGIBLE)

    def bound(at: int) -> str:
        relation, limit = (">=", lower[at]) if slopes[at] > 0 else ("<=", upper[at])
        return f"{nlp.variables[at].name} {relation if nlp.free[at] else '=='} {limit:g}"

    rows: Ints = np.flatnonzero(multipliers)
    rows = rows[np.argsort((nlp.row_lower == nlp.row_upper)[rows], kind="stable")]
    constraints = dict.fromkeys(nlp.constraints[at].name for at in rows.tolist())
    return Conflict(tuple(constraints), tuple(sorted(map(bound, np.flatnonzero(involved).tolist()))))
