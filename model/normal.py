"""The standard normal loss function: exact for arrays, and smooth for Pyomo, which has no erf."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ..data.vectors import Floats

_SQRT_2PI = math.sqrt(2 * math.pi)
_BEND = 6.0
_TERMS = 8


def density(rho: Floats) -> Floats:
    return np.exp(-0.5 * np.minimum(np.abs(rho), 40.0) ** 2) / _SQRT_2PI


def upper_tail(rho: Floats) -> Floats:
    # math.erfc, because importing SciPy would double the time a solve takes from the command line.
    return 0.5 * np.fromiter(map(math.erfc, (rho / math.sqrt(2)).tolist()), float, len(rho))


def exact_loss(rho: Floats) -> Floats:
    """E[max(Z - ρ, 0)] for standard normal Z."""
    return np.maximum(density(rho) - rho * upper_tail(rho), 0.0)


def _bounded(rho: Any) -> Any:
    """Maps every ρ into (-1, 1), so that no solver's tanh or cosh can overflow."""
    return rho / (_BEND**2 + rho**2) ** 0.5


@cache
def _coefficients() -> list[float]:
    """Fits artanh(2Φ(ρ) - 1) by an odd polynomial, weighting each point by its effect on the loss."""
    rho = np.linspace(0.005, 7, 1400)
    tail = upper_tail(rho)
    weight = tail * (1 - tail) * np.hypot(1, rho)
    powers = _bounded(rho)[:, None] ** np.arange(1, 2 * _TERMS, 2)
    target = 0.5 * np.log((1 - tail) / tail)
    return np.linalg.lstsq(powers * weight[:, None], target * weight)[0].tolist()


def smooth_loss(rho: Any, exp: Callable, tanh: Callable) -> Any:
    """`exact_loss` to within 1e-8 for every ρ, from functions that every NLP solver has."""
    bounded = _bounded(rho)
    square = bounded**2
    *lower, polynomial = _coefficients()
    for coefficient in reversed(lower):
        polynomial = polynomial * square + coefficient
    return exp(-0.5 * rho**2) / _SQRT_2PI - 0.5 * rho * (1 - tanh(polynomial * bounded))
