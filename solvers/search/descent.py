"""Descends on the exact cost with SciPy's L-BFGS-B, in x = ln q and s = √τ, where the cost is nearly convex."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from ...data.vectors import Flags, Floats, Ints
from ...model.algebra import Vector
from ...model.assembly import Assembly
from ...model.changes import SingleChanges
from ...model.gradients import SYMBOLS, Compiled, ca, symbol
from ...model.state import State
from ...runtime.deadline import NO_DEADLINE, Deadline
from .penalty import Penalty, reprice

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
        prices, stiffness, targets = penalty = [symbol("penalty", len(assembly.caps.limits)) for _ in range(3)]
        usage = ca.vertcat(ca.MX(0, 1), *(cap.usage(state, SYMBOLS) for cap in assembly.caps.each))
        charge = Penalty.charge(ca.fmax(usage - targets, -prices / stiffness), prices, stiffness)
        point, cost = ca.vertcat(x, s), ca.sum1(ca.vertcat(state.parts.cost, state.stations.cost, charge))
        self._cost = Compiled([point, *penalty], [cost, ca.gradient(cost, point)])
        self._smoothing = Compiled([s], [state.stations.smoothing]) if smoothing else None

    def run(self, decisions: Floats, free: Flags, penalty: Penalty) -> State:
        """Moves the `free` decisions. Every iterate is inside their limits, so the deadline may come at any time."""
        least, most = (np.where(free, limit, decisions) for limit in self.assembly.limits)
        lower, upper, point = map(self._pack, (least, most, np.clip(decisions, least, most)))
        for _ in range(_MOST_MEASUREMENTS):
            if self.deadline.passed or not self._improve(point, lower, upper, penalty):
                break
        # Exactly on a limit, whatever the logarithm and the root have rounded.
        values = np.select([point <= lower, point >= upper], [least, most], np.clip(self._unpack(point), least, most))
        smoothing = self._smoothing(self.assembly.split(point)[1])[0] if self._smoothing else None
        return self.assembly.state(*self.assembly.split(values), smoothing=smoothing)

    def from_baseline(self) -> tuple[State, Penalty]:
        assembly = self.assembly
        start = assembly.at(np.clip(assembly.baseline, *assembly.limits))
        return self.meet_caps(start.decisions, assembly.in_use, Penalty.soft(assembly.caps, start))

    def meet_caps(self, decisions: Floats, free: Flags, penalty: Penalty) -> tuple[State, Penalty]:
        """The least cost within the caps, and their multipliers. Check whether it does meet them."""
        if not free.any():
            return self.assembly.at(decisions), penalty
        return reprice(lambda start, terms: self.run(start, free, terms), decisions, penalty, self.deadline)

    def _improve(self, point: Floats, lower: Floats, upper: Floats, penalty: Penalty) -> bool:
        """Moves `point` in place. Returns whether the iterations ran out first."""
        free, terms = np.flatnonzero(lower < upper), (penalty.prices, penalty.stiffness, penalty.targets)
        (cost,), gradient = self._cost(point, *terms)
        if not len(free) or not (size := abs(cost)):
            return False
        # In these units every variable has a curvature of about 1, whatever the currency and the size of its part.
        curvature = np.maximum(self._curvature(point, free, penalty), np.abs(gradient[free]) / _LONGEST_STEP) / size
        unit, origin = 1 / np.sqrt(np.maximum(curvature, _OPTIONS["ftol"])), point[free]
        bounds = (np.column_stack([lower[free], upper[free]]) - origin[:, None]) / unit[:, None]

        def cost_and_gradient(step: Floats) -> tuple[float, Floats]:
            point[free] = origin + unit * step
            (cost,), gradient = self._cost(point, *terms)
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

    def _curvature(self, point: Floats, free: Ints, penalty: Penalty) -> Floats:
        """Second differences of single changes, upwards because τ must not fall under 1/m."""
        step = np.zeros(len(point))
        step[free] = _PROBE
        state = self.assembly.at(self._unpack(point))
        one, two = (penalty.of_changes(self.changes, state, self._unpack(point + times * step)) for times in (1, 2))
        return (two - 2 * one)[free] / _PROBE**2

    def _pack(self, decisions: Floats) -> Floats:
        lots, days = self.assembly.split(decisions)
        return np.concatenate([np.log(lots), np.sqrt(days)])

    def _unpack(self, point: Floats) -> Floats:
        x, s = self.assembly.split(point)
        return np.concatenate([np.exp(x), s**2])
