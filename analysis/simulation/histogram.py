"""A distribution for each part, in memory that does not grow with the observations."""

from __future__ import annotations

import math

import numpy as np

from ...data.vectors import Floats, Ints


class Histogram:
    """Bins are `step` spreads wide at the centre, and far from it `step` times the distance.

    They reach `reach` spreads to either side. Anything further out falls in an end bin.
    """

    def __init__(self, centre: Floats, spread: Floats, *, step: float, reach: float) -> None:
        self._centre, self._spread, self._step = centre, spread, step
        self._middle = math.ceil(math.asinh(reach) / step)
        self.counts = np.zeros((len(centre), 2 * self._middle), dtype=np.int32)

    def add(self, part: Ints, values: Floats) -> None:
        bins = self.counts.shape[1]
        place = self._middle + np.arcsinh((values - self._centre[part]) / self._spread[part]) / self._step
        np.add.at(self.counts.reshape(-1), part * bins + np.clip(place, 0, bins - 1).astype(np.intp), np.int32(1))

    def quantile(self, share: Floats | float) -> Floats:
        """NaN for a part without observations."""
        running, part = self.counts.cumsum(axis=1), np.arange(len(self.counts))
        wanted = share * running[:, -1]
        at = (running >= wanted[:, None]).argmax(axis=1)
        place = at + 1 - (running[part, at] - wanted) / np.maximum(self.counts[part, at], 1)
        return np.where(running[:, -1] > 0, self._value(part, place), np.nan)

    def mean_excess(self, level: Floats) -> Floats:
        """Over a level for each part, with each bin's values at its middle. 0 without observations."""
        middles = np.sinh((np.arange(self.counts.shape[1]) + 0.5 - self._middle) * self._step)
        excess = np.maximum(middles - ((level - self._centre) / self._spread)[:, None], 0)
        return self._spread * np.einsum("ij,ij->i", self.counts, excess) / np.maximum(self.counts.sum(axis=1), 1)

    def _value(self, part: Ints, place: np.ndarray) -> Floats:
        return self._centre[part] + self._spread[part] * np.sinh((place - self._middle) * self._step)
