"""One replication's demand: gamma days around a level that may drift, or a history replayed."""

from __future__ import annotations

import numpy as np

from ...data.vectors import Flags, Floats
from .trial import Experiment

DRIFT_DAYS = 60  # how long a level of demand lasts
_START, _DAYS, _PHASES, _LEVELS, _ROUNDING, FLOOR = range(6)  # the purposes of random numbers
_STEADY = 1e-9  # a coefficient of variation under this is none


class Demand:
    """Ask for the days in order. How many are asked for at once changes nothing."""

    def __init__(self, experiment: Experiment, replication: int) -> None:
        self._experiment, self._replication = experiment, replication
        self._days, self._rounding = (experiment.random(replication, purpose) for purpose in (_DAYS, _ROUNDING))
        parts, history = len(experiment.shop.parts), experiment.history
        self._phases = experiment.random(replication, _PHASES).integers(DRIFT_DAYS, size=parts)
        self._whole = np.zeros(parts, dtype=bool)
        if history is not None:
            self._whole = ~(history % 1 > 0).any(axis=0) & ~np.isnan(history).all(axis=0)

    def starting_stock(self, lots: Floats) -> Floats:
        """Units above the reorder point: anywhere up to a lot, as in the long run. Whole where demand and lots are."""
        units = lots * (1 - self._experiment.random(self._replication, _START).random(len(lots)))
        return np.where(self._whole & (lots % 1 == 0), np.ceil(units), units)

    def draw(self, first_day: int, days: int) -> tuple[Floats, Flags]:
        """Units by day and part, and which of them count towards service: in a replay, only the recorded ones."""
        experiment, day = self._experiment, np.arange(first_day, first_day + days)
        units = self._gamma(day)
        counts = np.ones(units.shape, dtype=bool)
        if (history := experiment.history) is not None:
            recorded = history[(day - experiment.warmup_days) % len(history)]  # its end serves as the warm-up
            counts = ~np.isnan(recorded)
            rounded = np.floor(units + self._rounding.random(units.shape))
            units = np.where(counts, recorded, np.where(self._whole, rounded, units))
        return units * experiment.demand_factor, counts

    def _gamma(self, day: np.ndarray) -> Floats:
        """A level scales a day's mean and variance alike, as more or fewer orders of the same sizes would."""
        shop = self._experiment.shop
        mean = shop.demand_mean * self._levels(day)
        return _gamma(self._days, mean, shop.demand_std / shop.demand_mean, shop.demand_mean)

    def _levels(self, day: np.ndarray) -> Floats:
        """Each part's level changes on days of its own."""
        drift, ones = self._experiment.drift, np.ones(len(self._phases))
        if not drift.any():
            return np.ones((len(day), len(drift)))
        spell = (day[:, None] + self._phases) // DRIFT_DAYS
        levels = [
            _gamma(self._experiment.random(self._replication, _LEVELS, each), ones, drift, ones)
            for each in range(spell.min(), spell.max() + 1)
        ]
        return np.take_along_axis(np.array(levels), spell - spell.min(), axis=0)


def _gamma(random: np.random.Generator, mean: Floats, variation: Floats, usual_mean: Floats) -> Floats:
    """Never negative, for any mean and deviation. `variation` is the coefficient of variation at the usual mean."""
    varies = variation > _STEADY
    scale = usual_mean * np.where(varies, variation, 1.0) ** 2
    return np.where(varies, random.standard_gamma(mean / scale) * scale, mean)
