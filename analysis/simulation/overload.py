"""Loads that a floor cannot work. Their queues would grow for ever, so no cost is simulated for them."""

from __future__ import annotations

import numpy as np

from ...data.findings import count, listing
from ...data.shop import ShopArrays
from ...data.vectors import Floats
from ...model.equations import visit_workload_mean
from .floors import Floor

# Closer to its limit than this, a queue takes longer to settle than any run lasts.
FULLEST = 0.99


def workload_hours(shop: ShopArrays, lots: Floats) -> Floats:
    demand = shop.demand_mean[shop.visit_part]
    rates = demand / lots[shop.visit_part]
    return shop.sum_by_station(visit_workload_mean(demand, shop.run_hours, shop.setup_hours, rates))


def lacking_hours(shop: ShopArrays, lots: Floats, floor: type[Floor], demand_factor: float = 1.0) -> dict[str, float]:
    """Hours a day, for each station that cannot keep up even with all its overtime. The worst come first."""
    load, most = demand_factor * workload_hours(shop, lots), floor.most_hours(shop)
    worst_first = (at for at in np.argsort(most - load, kind="stable") if load[at] > FULLEST * most[at])
    return {shop.stations[at]: float(max(load[at] - most[at], 0)) for at in worst_first}


def lacking_words(lacking: dict[str, float]) -> str:
    hours = [f"{name} {each:,.1f}" if each >= 0.05 else f"{name} under 0.1" for name, each in lacking.items()]
    lack = "lacks" if len(lacking) == 1 else "lack"
    return f"{count(len(lacking), 'station')} {lack} hours even with all overtime ({listing(hours)} hours a day)"
