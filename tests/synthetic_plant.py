"""Synthetic work orders from a plant that is not as its tables say, run by the rules of docs/simulation.md.

No station has a queue here, so each order's dates follow from its route alone.
"""

import math

import numpy as np
import pandas as pd

from lotlead.data import shop_from_frames

STATIONS = ["saw", "lathe", "mill", "drill", "grinder", "paint"]
SETTINGS = {"hours_per_day": 8, "raw_review_days": 5, "raw_lead_days": 5, "finished_service_level": 0.95}


def tables(parts=12, seed=0):
    """Lightly loaded, with today's lots and lead times."""
    random = np.random.default_rng(seed)
    names, demand = [f"P{at}" for at in range(parts)], random.uniform(4, 12, parts).round(1)
    routes = [(name, each) for name in names for each in random.choice(STATIONS, random.integers(2, 6), replace=False)]
    return {
        "parts": pd.DataFrame({"part": names, "demand_mean": demand, "demand_std": demand / 2}).assign(
            raw_holding_cost=0.1, finished_holding_cost=0.3, current_lot=(4 * demand).round()
        ),
        "stations": pd.DataFrame({"station": STATIONS}).assign(
            capacity_hours=32, setup_hours=1, overtime_cost=60, current_lead_time_days=1.3
        ),
        "routings": pd.DataFrame(routes, columns=["part", "station"]).assign(run_hours=0.02),
        "settings": SETTINGS,
    }


def work_orders(given, waits, early=False, days=200):
    """`waits` is the hidden delay after each visit, by station."""
    rows = []
    for part in given["parts"].itertuples():
        due = clock = 0.0
        for station in given["routings"].query("part == @part.part")["station"]:
            start = clock if early else max(clock, math.floor(due))
            start = math.ceil(start) if start % 1 >= 8 / 24 else start  # after the shift
            hours = 1 + 0.02 * part.current_lot
            end = start + hours / 24 + (16 / 24 if start % 1 * 24 + hours > 8 else 0)
            clock, due = end + waits.get(station, 0), due + 1.3 + hours / 8 + waits.get(station, 0)
        rows += [(part.part, part.current_lot, day, day + math.floor(clock)) for day in range(part.Index % 4, days, 4)]
    orders = pd.DataFrame(rows, columns=["part", "quantity", "released", "finished"])
    dates = {name: pd.Series(np.busday_offset("2025-01-06", orders[name])) for name in ("released", "finished")}
    return orders.assign(released=dates["released"], finished=dates["finished"].where(orders["finished"] < days))


def shop_with_orders(given, waits, early=False):
    return shop_from_frames(**given, work_orders=work_orders(given, waits, early))


def as_it_is(given, waits):
    routings = given["routings"].assign(move_days=given["routings"]["station"].map(waits).fillna(0))
    return shop_from_frames(**given | {"routings": routings})
