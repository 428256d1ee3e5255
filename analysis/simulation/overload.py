"""Loads that a floor cannot work. Their queues would grow for ever, so no cost is simulated for them."""

from __future__ import annotations

import numpy as np

from ...data.findings import count, listing
from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ...model.equations import lot_hours, visit_workload_mean
from .demand import DRIFT_DAYS
from .floors import Floor

# Closer to its limit than this, a queue takes longer to settle than any run lasts.
FULLEST = 0.99
_MOST_DAYS_TO_SETTLE, _MOST_VISIT_DAYS = 2_500, 1_000_000  # ten years, or less for a large shop, which could not wait


def workload_hours(shop: ShopArrays, lots: Floats) -> Floats:
    demand = shop.demand_mean[shop.visit_part]
    rates = demand / lots[shop.visit_part]
    return shop.sum_by_station(visit_workload_mean(demand, shop.run_hours, shop.setup_hours, rates))


def lacking_hours(shop: ShopArrays, lots: Floats, floor: type[Floor], demand_factor: float = 1.0) -> dict[str, float]:
    """Hours a day, for each station that cannot keep up even with all its overtime. The worst come first."""
    load, most = demand_factor * workload_hours(shop, lots), floor.most_hours(shop)
    worst_first = (at for at in np.argsort(most - load, kind="stable") if load[at] > FULLEST * most[at])
    return {shop.stations[at]: float(max(load[at] - most[at], 0)) for at in worst_first}


def days_to_settle(shop: ShopArrays, lots: Floats, floor: type[Floor]) -> float:
    """How long the fullest station's queue remembers its start: its load's variance over its spare hours squared."""
    lot, mean = lots[shop.visit_part], shop.demand_mean[shop.visit_part]
    per_unit = lot_hours(shop.run_hours, shop.setup_hours, lot) / lot
    variance = shop.demand_std[shop.visit_part] ** 2 + DRIFT_DAYS * (shop.demand_drift[shop.visit_part] * mean) ** 2
    spare = floor.most_hours(shop) - workload_hours(shop, lots)
    days = shop.sum_by_station(per_unit**2 * variance)[spare > 0] / spare[spare > 0] ** 2
    return float(min(days.max(initial=0), _MOST_DAYS_TO_SETTLE, _MOST_VISIT_DAYS / max(len(lot), 1)))


def lacking_words(lacking: dict[str, float]) -> str:
    hours = [f"{name} {each:,.1f}" if each >= 0.05 else f"{name} under 0.1" for name, each in lacking.items()]
    lack = "lacks" if len(lacking) == 1 else "lack"
    return f"{count(len(lacking), 'station')} {lack} hours even with all overtime ({listing(hours)} hours a day)"
