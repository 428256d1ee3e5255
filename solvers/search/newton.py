"""A projected Newton method for smooth problems with bounds only.

SciPy's L-BFGS-B would serve, but importing it takes longer than a whole solve of the example factory.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...data.vectors import Flags, Floats
from ...runtime.deadline import Deadline

_TOLERANCE = 1e-13
_LONGEST_STEP = 2.0
_PROBE = 1e-7


class Local(NamedTuple):
    value: float
    gradient: Floats
    curvature: Floats  # a rough, non-negative diagonal of the Hessian


Function = Callable[[Floats], Local]


def _dot(left: Floats, right: Floats) -> float:
    # Not BLAS, whose result depends on its number of threads.
    return float((left * right).sum())


def minimize_in_box(
    function: Function, start: Floats, lower: Floats, upper: Floats, deadline: Deadline, iterations: int
) -> Floats:
    """Descends from `start`. Every iterate is feasible and better than the last, so it can stop at any time."""
    point = np.clip(start, lower, upper)
    here = function(point)
    for _ in range(iterations):
        if deadline.passed:
            break
        curvature = np.maximum(here.curvature, np.abs(here.gradient) / _LONGEST_STEP + 1e-300)
        plain = np.clip(point - here.gradient / curvature, lower, upper) - point
        promised = -_dot(here.gradient, plain)
        if promised <= _TOLERANCE * abs(here.value):
            break
        # Variables about to hit a bound go straight there; the others take a Newton step.
        room = np.where(here.gradient > 0, point - lower, upper - point)
        free = (room > np.minimum(1e-3, np.abs(plain))) & (lower < upper)
        accuracy = min(0.1, (promised / abs(here.value)) ** 0.25)
        newton = _newton_step(function, point, here.gradient, curvature, free, accuracy)
        step = np.where(free, newton, plain)
        found = _search(function, point, here, step, lower, upper) or _search(
            function, point, here, plain, lower, upper
        )
        if not found:
            break
        point, here = found
    return point


def _newton_step(
    function: Function, point: Floats, gradient: Floats, curvature: Floats, free: Flags, accuracy: float
) -> Floats:
    """Preconditioned conjugate gradients, with Hessian products from differences of the exact gradient."""
    step = np.zeros(len(point))
    residual = -gradient * free
    direction = residual / curvature
    size = first_size = _dot(residual, direction)
    for _ in range(100):
        if size <= accuracy**2 * first_size:
            break
        probe = _PROBE / np.abs(direction).max()
        product = (function(point + probe * direction).gradient - gradient) / probe * free
        bend = _dot(direction, product)
        if bend <= 0:
            return step if step.any() else direction
        step += size / bend * direction
        if np.abs(step).max() > _LONGEST_STEP:
            return step * (_LONGEST_STEP / np.abs(step).max())
        residual = residual - size / bend * product
        size, previous = _dot(residual, residual / curvature), size
        direction = residual / curvature + size / previous * direction
    return step


def _search(
    function: Function, point: Floats, here: Local, step: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Local] | None:
    for halvings in range(25):
        trial = np.clip(point + step / 2**halvings, lower, upper)
        there = function(trial)
        if there.value < here.value + 1e-4 * min(_dot(here.gradient, trial - point), 0.0):
            return trial, there
    return None
