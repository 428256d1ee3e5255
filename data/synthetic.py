"""Synthetic shops of any size, shaped like the factory in section 4 of Yuan and Graves (2015)."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..runtime.errors import InputError
from .assembly.assemble import shop_from_frames
from .shop import Shop
from .vectors import Floats

_HIGH_DEMAND_SHARE, _HIGH_DEMAND = 13 / 133, 7.5  # 150 units in a month of 20 working days
_LOADED_SHARE = 23 / 59
_LONG_SETUP_SHARE = 4 / 59
_SETTINGS = {
    "hours_per_day": 16,
    "adjustments_per_day": 4,
    "raw_review_days": 20,
    "raw_lead_days": 100,
    "raw_safety_factor": 2.05,
    "finished_safety_factor": 2.05,
    "max_lead_time_days": 3,
}


def generate_shop(parts: int, stations: int, *, seed: int = 0, operations: tuple[int, int] = (3, 10)) -> Shop:
    """A synthetic shop. `operations` is the least and the most visits on a route. One seed gives one shop."""
    if min(parts, stations, operations[0]) < 1 or operations[1] < operations[0] or seed < 0:
        raise InputError("a shop needs at least one part, station and operation, and a seed of 0 or more")
    rng = np.random.default_rng(seed)
    part_names, station_names = _names("P", parts), _names("W", stations)

    demand = _log_uniform(rng, 0.3, 0.95 * _HIGH_DEMAND, parts)
    high = rng.choice(parts, round(_HIGH_DEMAND_SHARE * parts), replace=False)
    demand[high] = _log_uniform(rng, 1.05 * _HIGH_DEMAND, 4 * _HIGH_DEMAND, len(high))
    raw_holding_cost = _log_uniform(rng, 0.1, 1.2, parts)

    # The loaded stations are also the popular ones, and a few of them have long setups.
    loaded = rng.choice(stations, max(1, round(_LOADED_SHARE * stations)), replace=False)
    popularity = rng.uniform(0.5, 1.0, stations)
    popularity[loaded] *= 4
    setup_hours = _log_uniform(rng, 0.1, 0.7, stations)
    long_setups = loaded[: round(_LONG_SETUP_SHARE * stations)]
    setup_hours[long_setups] = rng.uniform(1.5, 4, len(long_setups))

    lengths = rng.integers(operations[0], operations[1] + 1, parts)
    odds = popularity / popularity.sum()
    part = np.repeat(np.arange(parts), lengths)
    station = np.concatenate([rng.choice(stations, n, replace=n > stations, p=odds) for n in lengths])
    run_hours = _log_uniform(rng, 5 / 60, 110 / 60, len(part))

    # Capacity follows from the load under the paper's initial lots.
    lots = np.maximum(4, np.ceil(demand / 3))
    load = np.bincount(station, demand[part] * (run_hours + setup_hours[station] / lots[part]), stations)
    utilization = rng.uniform(0.15, 0.45, stations)
    utilization[loaded] = rng.uniform(0.72, 1.03, len(loaded))

    return shop_from_frames(
        parts=pd.DataFrame(
            {
                "part": part_names,
                "demand_mean": demand.round(3),
                "demand_std": (demand * rng.uniform(0.25, 0.35, parts)).round(3),
                "raw_holding_cost": raw_holding_cost.round(3),
                "finished_holding_cost": (raw_holding_cost * rng.uniform(1.3, 2.2, parts)).round(3),
            }
        ),
        stations=pd.DataFrame(
            {
                "station": station_names,
                "capacity_hours": np.maximum(8, load / utilization).round(1),
                "setup_hours": setup_hours.round(2),
                "overtime_cost": rng.integers(60, 151, stations),
            }
        ),
        routings=pd.DataFrame(
            {"part": part_names[part], "station": station_names[station], "run_hours": run_hours.round(4)}
        ),
        settings=_SETTINGS,
    )


def _names(prefix: str, number: int) -> np.ndarray:
    return np.array([f"{prefix}{at:0{len(str(number))}d}" for at in range(1, number + 1)], dtype=object)


def _log_uniform(rng: np.random.Generator, least: float, most: float, size: int) -> Floats:
    return np.exp(rng.uniform(np.log(least), np.log(most), size))
