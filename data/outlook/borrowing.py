"""The variation of a part that has only a forecast, taken from the parts that sell at the most similar rates."""

from __future__ import annotations

import numpy as np

from ..vectors import Floats, Ints

_SIMILAR_PARTS = 5


def similar_parts(rate: float, mean: Floats, lenders: Ints) -> Ints:
    return lenders[np.argsort(np.abs(np.log(mean[lenders] / rate)), kind="stable")[:_SIMILAR_PARTS]]


def deviation_at(rate: Floats | float, mean: Floats, std: Floats) -> Floats:
    """More or fewer orders of the same sizes scale the mean and the variance alike."""
    return std * np.sqrt(rate / np.where(mean > 0, mean, np.inf))


def borrowed_deviation(rate: float, mean: Floats, std: Floats, similar: Ints) -> float:
    """With nobody to borrow from, the deviation equals the mean, which is common for made-to-stock parts."""
    return float(np.median(deviation_at(rate, mean[similar], std[similar]))) if len(similar) else rate
