"""Random numbers that follow from a key and a counter alone.

NumPy's generators are sequences, so one would be needed for every part, and kept between stretches of days. The mixing
function is SplitMix64 (Steele, Lea and Flood, 2014), and the gamma method that of Marsaglia and Tsang (2000).
"""

from __future__ import annotations

import math

import numpy as np

from ....data.vectors import Floats, Ints
from .jit import cached, helper

_STEP, _FIRST, _SECOND = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))
_BITS_30, _BITS_27, _BITS_31, _SPARE_BITS = map(np.uint64, (30, 27, 31, 12))


@helper
def _mixed(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> _BITS_30)) * _FIRST
    state = (state ^ (state >> _BITS_27)) * _SECOND
    return state ^ (state >> _BITS_31)


@helper
def _uniform(state: np.uint64, number: int) -> float:
    """Strictly between 0 and 1."""
    return (float(_mixed(state + _STEP * np.uint64(number)) >> _SPARE_BITS) + 0.5) * 2.0**-52


@helper
def _gamma(state: np.uint64, shape: float) -> float:
    """Under 1, a shape is raised by 1 and the number scaled back."""
    centre = shape + 2 / 3 if shape < 1 else shape - 1 / 3
    scale = _uniform(state, 1) ** (1 / shape) if shape < 1 else 1.0
    number = 2
    while True:
        radius = math.sqrt(-2 * math.log(_uniform(state, number)))
        normal = radius * math.cos(2 * math.pi * _uniform(state, number + 1))
        cube, chance = (1 + normal / math.sqrt(9 * centre)) ** 3, _uniform(state, number + 2)
        if cube > 0 and (
            chance < 1 - 0.0331 * normal**4 or math.log(chance) < normal**2 / 2 + centre * (1 - cube + math.log(cube))
        ):
            return centre * cube * scale
        number += 3


@cached
def fill(keys: np.ndarray, counters: Ints, shapes: Floats, numbers: Floats) -> None:
    """A column for each key. A number is a standard gamma of its shape; uniform where that is NaN, and 0 where 0."""
    for row in range(numbers.shape[0]):
        for column in range(numbers.shape[1]):
            state, shape = _mixed(keys[column] + _STEP * np.uint64(counters[row, column])), shapes[row, column]
            numbers[row, column] = _uniform(state, 1) if math.isnan(shape) else _gamma(state, shape) if shape else 0.0
