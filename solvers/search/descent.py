"""Descends on the exact cost with SciPy's L-BFGS-B, in x = ln q and s = √τ, where the cost is nearly convex."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from ...data.vectors import Floats
from ...model.algebra import Vector
from ...model.assembly import Assembly
from ...model.changes import SingleChanges
from ...model.gradients import SYMBOLS, Compiled, ca, symbol
from ...model.state import State
from ...runtime.deadline import NO_DEADLINE, Deadline

_OPTIONS = {"ftol": 1e-14, "gtol": 1e-9, "maxcor": 20}
_ITERATIONS = 60  # between measurements of the curvature
_MOST_MEASUREMENTS = 20
_PROBE = 0.02  # the step in x and s over which curvature is measured
_LONGEST_STEP = 2.0  # where the cost is flat or concave, a first step goes no further than this


class Descent:
    """`smoothing` replaces the factor of (9), as a function of s."""

    def __init__(
        self, assembly: Assembly, deadline: Deadline = NO_DEADLINE, smoothing: Callable[[Vector], Vector] | None = None
    ) -> None:
        self.assembly, self.changes, self.deadline = assembly, SingleChanges(assembly), deadline
        x, s = symbol("x", len(assembly.shop.parts)), symbol("s", len(assembly.shop.stations))
        state = assembly.state(ca.exp(x), s**2, SYMBOLS, smoothing(s) if smoothing else None)
        point, cost = ca.vertcat(x, s), ca.sum1(state.parts.cost) + ca.sum1(state.stations.cost)
        self._cost = Compiled([point], [cost, ca.gradient(cost, point)])
        self._smoothing = Compiled([s], [state.stations.smoothing]) if smoothing else None

    def run(self, lots: Floats, days: Floats, hold_lots: bool = False) -> State:
        """Every iterate is inside the limits and better than the last, so the deadline may come at any time."""
        inside = self.assembly.inside_limits
        least, most = (
            np.concatenate([lots if hold_lots else limit[0], limit[1]])
            for limit in (inside(0 * lots, 0 * days), inside(lots + np.inf, days + np.inf))
        )
        lower, upper = self._pack(least), self._pack(most)
        point = self._pack(np.clip(np.concatenate([lots, days]), least, most))
        for _ in range(_MOST_MEASUREMENTS):
            if self.deadline.passed or not self._improve(point, lower, upper):
                break
        # Exactly on a limit, whatever the logarithm and the root have rounded.
        values = np.where(
            point <= lower, least, np.where(point >= upper, most, np.clip(self._unpack(point), least, most))
        )
        smoothing = self._smoothing(point[len(lots) :])[0] if self._smoothing else None
        return self.assembly.state(values[: len(lots)], values[len(lots) :], smoothing=smoothing)

    def _improve(self, point: Floats, lower: Floats, upper: Floats) -> bool:
        """Moves `point` in place. Returns whether the iterations ran out first."""
        free = np.flatnonzero(lower < upper)
        (size,), gradient = self._cost(point)
        if not len(free) or not size > 0:
            return False
        # In these units every variable has a curvature of about 1, whatever the currency and the size of its part.
        curvature = np.maximum(self._curvature(point, free), np.abs(gradient[free]) / _LONGEST_STEP) / size
        unit, origin = 1 / np.sqrt(np.maximum(curvature, 1e-14)), point[free]
        bounds = (np.column_stack([lower[free], upper[free]]) - origin[:, None]) / unit[:, None]

        def cost_and_gradient(step: Floats) -> tuple[float, Floats]:
            point[free] = origin + unit * step
            (cost,), gradient = self._cost(point)
            return cost / size, gradient[free] * unit / size

        def watch(_: Floats) -> None:
            if self.deadline.passed:
                raise StopIteration

        options = _OPTIONS | {"maxiter": _ITERATIONS}
        found = minimize(
            cost_and_gradient, 0 * origin, jac=True, method="L-BFGS-B", bounds=bounds, callback=watch, options=options
        )
        on_limit = [found.x <= bounds[:, 0], found.x >= bounds[:, 1]]
        point[free] = np.select(on_limit, [lower[free], upper[free]], origin + unit * found.x)
        return found.nit >= _ITERATIONS

    def _curvature(self, point: Floats, free: np.ndarray) -> Floats:
        """Second differences of single changes, upwards because τ must not fall under 1/m."""
        parts = len(self.assembly.shop.parts)
        here, one, two = (np.split(self._unpack(point + steps * _PROBE), [parts]) for steps in range(3))
        state = self.assembly.state(here[0], here[1])
        moves = self.changes.of_lots, self.changes.of_lead_times
        differences = [
            move(state, two[at]).cost - 2 * move(state, one[at]).cost if wanted else 0 * here[at]
            for at, (move, wanted) in enumerate(zip(moves, (free[0] < parts, free[-1] >= parts), strict=True))
        ]
        return np.concatenate(differences)[free] / _PROBE**2

    def _pack(self, decisions: Floats) -> Floats:
        lots, days = np.split(decisions, [len(self.assembly.shop.parts)])
        return np.concatenate([np.log(lots), np.sqrt(days)])

    def _unpack(self, point: Floats) -> Floats:
        x, s = np.split(point, [len(self.assembly.shop.parts)])
        return np.concatenate([np.exp(x), s**2])
