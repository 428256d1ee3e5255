"""Quantiles in closed form, so that a stock target is an expression and not a search."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ...data.vectors import Floats
from ..algebra import Algebra, Vector

_LEAST_RISK = 1e-6  # a smaller one is lost to rounding in 1 - exp
_LEAST_Z = 1e-3  # at the median itself the logistic's scale would be 0/0


class Cumulants(NamedTuple):
    mean: Vector
    variance: Vector
    third: Vector

    def plus(self, other: Cumulants) -> Cumulants:
        """Of the sum of two independent quantities."""
        return Cumulants(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


def gamma_quantile(cumulants: Cumulants, z: Floats) -> Vector:
    """Wilson and Hilferty's quantile of the shifted gamma with these cumulants, at the normal score z.

    Their cube is multiplied out, so that it holds for a skewness of 0 too.
    """
    skewness = cumulants.third / cumulants.variance**1.5
    score = z - skewness / 6
    bend = skewness * score / 6
    return cumulants.mean + cumulants.variance**0.5 * score * (1 + bend + bend**2 / 3)


def gamma_score(cumulants: Cumulants, value: Vector) -> Vector:
    """The inverse of `gamma_quantile`, for a value that is not below the mean."""
    skewness = cumulants.third / cumulants.variance**1.5
    deviations = (value - cumulants.mean) / cumulants.variance**0.5
    root = (1 + skewness * deviations / 2) ** (1 / 3)
    return 3 * deviations / (1 + root + root**2) + skewness / 6


def off_the_median(z: Floats) -> Floats:
    return np.maximum(z, _LEAST_Z)


def quantile_less_uniform(algebra: Algebra, median: Vector, quantile: Vector, z: Floats, width: Vector) -> Vector:
    """The quantile at z of X - V, with V uniform from 0 to `width`, given X's own median and quantile there.

    X is taken as the logistic through those two points, for which the answer is exact. So it is right both when
    the width is negligible and when X's spread is.
    """
    risk = np.maximum(ndtr(-z), _LEAST_RISK)
    scale = (quantile - median) / np.log(1 / risk - 1)
    spans = width / scale
    odds = (1 - algebra.exp(-risk * spans)) / (1 - algebra.exp((risk - 1) * spans))
    return median - risk * width - scale * algebra.log(odds)
