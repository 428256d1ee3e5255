"""Sources of demand: gamma days around a level that may drift, or a history replayed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...data.vectors import Flags, Floats, Ints
from .network import Network
from .streams import Purpose, Streams, keys_of

DRIFT_DAYS = 60  # how long a level of demand lasts
_STEADY = 1e-9  # a coefficient of variation under this is none
_LONG_AGO = DRIFT_DAYS * 2**32  # keeps the counters of warm-up days positive


class DemandSource(Protocol):
    """Keeps no state: a day's demand is the same whenever, and however often, it is asked for."""

    def draw(self, network: Network, streams: Streams, days: Ints) -> tuple[Floats, Flags]:
        """Units by day and item sold, and which of them count towards service. Warm-up days are negative."""
        ...

    def is_whole(self, network: Network) -> Flags:
        """By item sold: whether it comes in whole units."""
        ...


@dataclass(frozen=True)
class GammaDemand:
    factor: float = 1.0

    def draw(self, network: Network, streams: Streams, days: Ints) -> tuple[Floats, Flags]:
        """A level scales a day's mean and variance alike, as more or fewer orders of the same sizes would."""
        sold, counters = network.sold, days[:, None] + _LONG_AGO
        variation, share = sold.demand_std / sold.demand_mean, sold.demand_common_share
        level = _levels(network, streams, counters) * _common_factor(streams, counters, variation**2 * share)
        units = _gamma(streams, Purpose.DAYS, network.sold_keys, counters, level, variation * np.sqrt(1 - share))
        return units * sold.demand_mean * self.factor, np.ones(units.shape, dtype=bool)

    def is_whole(self, network: Network) -> Flags:
        return np.zeros(len(network.sold.names), dtype=bool)


@dataclass(frozen=True, eq=False)
class Replay:
    """Both are by day and item sold. Where they are NaN, or end, demand is drawn and does not count as service."""

    history: Floats
    before: Floats  # ends on the last day of the warm-up

    def draw(self, network: Network, streams: Streams, days: Ints) -> tuple[Floats, Flags]:
        units = GammaDemand().draw(network, streams, days)[0]
        rounded = np.floor(units + streams.uniform(Purpose.ROUNDING, network.sold_keys, days[:, None] + _LONG_AGO))
        recorded = np.full(units.shape, np.nan)
        for record, row in (self.history, days), (self.before, days + len(self.before)):
            inside = (row >= 0) & (row < len(record))
            recorded[inside] = record[row[inside]]
        counts = ~np.isnan(recorded)
        return np.where(counts, recorded, np.where(self.is_whole(network), rounded, units)), counts

    def is_whole(self, network: Network) -> Flags:
        return np.asarray(~(self.history % 1 > 0).any(axis=0) & ~np.isnan(self.history).all(axis=0))


def _levels(network: Network, streams: Streams, counters: Ints) -> Floats:
    """Each item's level changes on days of its own."""
    keys, drift = network.sold_keys, network.sold.demand_drift
    if not drift.any():
        return np.ones((len(counters), len(keys)))
    spell = (counters + (DRIFT_DAYS * streams.uniform(Purpose.PHASES, keys)).astype(np.int64)) // DRIFT_DAYS
    spells = np.arange(spell.min(), spell.max() + 1)[:, None]
    return np.take_along_axis(_gamma(streams, Purpose.LEVELS, keys, spells, 1.0, drift), spell - spell.min(), axis=0)


def _common_factor(streams: Streams, counters: Ints, variance: Floats) -> Floats | float:
    """Lognormal with mean 1, from one normal number a day for the whole shop."""
    from scipy.special import ndtri  # slow to import

    if not variance.any():
        return 1.0
    spread = np.sqrt(np.log1p(variance))
    return np.exp(spread * ndtri(streams.uniform(Purpose.COMMON, keys_of([""]), counters)) - spread**2 / 2)


def _gamma(
    streams: Streams, purpose: Purpose, keys: np.ndarray, counters: Ints, mean: Floats | float, variation: Floats
) -> Floats:
    """Never negative, for any mean and deviation. `variation` is the coefficient of variation at a mean of 1."""
    varies = variation > _STEADY
    scale = np.where(varies, variation, 1.0) ** 2
    return np.where(varies, streams.gamma(purpose, keys, counters, mean / scale * varies) * scale, mean)
