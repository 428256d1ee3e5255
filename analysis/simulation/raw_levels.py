"""The raw levels that meet their goals. Raw stock follows the releases alone, so these need no run of the floor."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...data.vectors import Floats
from .demand import GammaDemand
from .exposure import first_whole_level, least_level, raw_risk
from .floors import PoissonFloor
from .goals import Goals, Needed
from .network import Network
from .releases import release
from .streams import Purpose, Streams
from .trial import Trial

_DECIMALS = 9  # 11.9999999999 lots are 12
_MATERIALS_STREAM = 9  # no experiment's
_CYCLES, _MOST_DAYS, _DAYS_AT_ONCE = 200, 6_000, 100  # ten shortages for each material at 95%


def raw_levels(goals: Goals, trial: Trial, seed: int) -> Needed:
    """By raw stock, in units. A part's own is whole lots, as less serves nothing, and comes from a formula."""
    network, allowed = goals.network, goals.raw
    parts, none = network.parts, np.zeros(network.parts)
    risk, units = (
        raw_risk(network.shop, trial.lots, trial.floor is PoissonFloor),
        trial.lots * network.shop.start_factor,
    )
    whole_lots = first_whole_level(least_level(risk, allowed[:parts], none, none + 1, 0.01), risk, allowed[:parts])
    used = _used_in_a_cycle(network, np.asarray(trial.lots, dtype=float).tobytes(), seed)
    rank = np.minimum((1 - allowed[parts:]) * len(used), len(used) - 1).astype(np.intp)

    def risk_of_units(level: Floats) -> Floats:
        own = risk(np.floor((level[:parts] / units).round(_DECIMALS)))
        return np.append(own, (used > level[parts:]).mean(axis=0))

    least = np.append(np.maximum(whole_lots, 0) * units, used[rank, np.arange(len(rank))])
    return Needed(least * network.keeps_raw, risk_of_units, allowed)


@lru_cache(maxsize=2)
def _used_in_a_cycle(network: Network, lots: bytes, seed: int) -> Floats:
    """Sorted samples for each bought material, of what is claimed in a review period and a delivery time.

    No formula knows the bursts of all the lots above a material, so their releases are simulated.
    """
    cycle = (network.raw_lead_days[network.parts :] + round(network.shop.raw_timing()[0])).astype(np.intp)
    if not len(cycle):
        return np.zeros((1, 0))
    lot_sizes, streams = np.frombuffer(lots), Streams(seed, _MATERIALS_STREAM, 0)
    above, by_day = lot_sizes * streams.uniform(Purpose.START, network.part_keys)[0], []
    for first in range(0, min(_CYCLES * cycle.max(), _MOST_DAYS) + cycle.max(), _DAYS_AT_ONCE):
        demand = GammaDemand().draw(network, streams, first + np.arange(_DAYS_AT_ONCE))[0]
        sales = network.drawn(network.sales, demand)
        released = release(network, lot_sizes, above, sales)
        above = released.above[-1]
        by_day.append((sales + released.claims)[:, 2 * network.parts :])
    running = np.vstack(by_day).cumsum(axis=0)
    starts = np.arange(len(running) - cycle.max())[:, None]
    return np.sort((np.take_along_axis(running, starts + cycle, axis=0) - running[: len(starts)]).round(6), axis=0)
