"""The standard normal tail and loss: exact for arrays, and smooth for Pyomo, which has no erf."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.special import ndtr

from ..data.vectors import Floats

Elementwise = Callable[[Floats], Floats]

_SQRT_2PI = math.sqrt(2 * math.pi)
_BEND = 5.0
_TERMS = 10


def density(rho: Floats) -> Floats:
    return np.exp(-0.5 * np.minimum(np.abs(rho), 40.0) ** 2) / _SQRT_2PI


def upper_tail(rho: Floats) -> Floats:
    return ndtr(-rho)


def exact_loss(rho: Floats) -> Floats:
    """E[max(Z - ρ, 0)] for standard normal Z."""
    return np.maximum(density(rho) - rho * upper_tail(rho), 0.0)


def _bounded(rho: Floats) -> Floats:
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


def smooth_upper_tail(rho: Floats, tanh: Elementwise) -> Floats:
    """`upper_tail` to within 1e-10 for every ρ, from functions that every NLP solver has."""
    bounded = _bounded(rho)
    square = bounded**2
    *lower, polynomial = _coefficients()
    for coefficient in reversed(lower):
        polynomial = polynomial * square + coefficient
    return 0.5 * (1 - tanh(polynomial * bounded))


def loss_from(rho: Floats, tail: Floats, exp: Elementwise) -> Floats:
    """`exact_loss` for symbols, from their upper tail."""
    return exp(-0.5 * rho**2) / _SQRT_2PI - rho * tail
