"""One measurement in a fresh process: `measure.py METHOD SHOP` prints it as JSON. Imports are not timed."""

from __future__ import annotations

import json
import resource
import sys
import time
from collections.abc import Callable
from functools import partial

import pandas as pd

from lotlead.analysis import simulate
from lotlead.data import Shop, example_shop, generate_shop, shop_from_frames
from lotlead.solvers import optimize


def _scaled(**factors: float) -> Shop:
    tables = generate_shop(1330, 200).tables()
    for table in tables.values():
        for column in factors.keys() & set(table):
            table[column] *= factors[column]
    return shop_from_frames(**tables)


def _shared_station() -> Shop:
    tables = generate_shop(1330, 200).tables()
    tables["stations"].loc[200] = ["paint", 0.12 * tables["parts"]["demand_mean"].sum(), 0.2, 100]
    painting = tables["parts"][["part"]].assign(station="paint", run_hours=0.05)
    return shop_from_frames(**tables | {"routings": pd.concat([tables["routings"], painting])})


def _currency(rate: float) -> Shop:
    return _scaled(raw_holding_cost=rate, finished_holding_cost=rate, overtime_cost=rate)


SHAPES: dict[str, Callable[[], Shop]] = {
    "10 parts of 500 operations": partial(generate_shop, 10, 59, operations=(500, 500)),
    "1,330 parts through one shared station": _shared_station,
    "1,330 parts, lots in the tens of thousands": partial(
        _scaled, demand_mean=1e4, demand_std=1e4, run_hours=1e-4, raw_holding_cost=1e-4, finished_holding_cost=1e-4
    ),
    "1,330 parts, costs times 1e-5": partial(_currency, 1e-5),
    "1,330 parts, costs times 1e7": partial(_currency, 1e7),
}


def _shop(name: str) -> Shop:
    if name == "factory":
        return example_shop(name)
    return SHAPES[name]() if name in SHAPES else generate_shop(*map(int, name.split("x")))


def _task(method: str, shop: Shop) -> Callable[[], dict[str, float]]:
    if method == "lotlead":
        return lambda: {
            "cost": (plan := optimize(shop)).cost.total,
            "continuous": plan.continuous_cost,
            "gap": plan.gap,
        }
    if method.startswith("simulate"):
        policy, days = optimize(shop).policy, int(method.removeprefix("simulate"))
        simulate(shop, policy, days=1, replications=1, warmup_days=0)  # loads SciPy
        return lambda: {"cost": simulate(shop, policy, days=days, replications=1).cost.loc["total", "simulated"]}
    import rivals  # brings SciPy and all of Pyomo, which lotlead's own memory should not include

    return lambda: {"cost": getattr(rivals, method)(shop.arrays)}


def main(method: str, shop: str) -> None:
    task = _task(method, _shop(shop))
    start = time.perf_counter()
    figures = task()
    seconds = time.perf_counter() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(json.dumps(figures | {"seconds": seconds, "megabytes": megabytes}))


if __name__ == "__main__":
    main(*sys.argv[1:])
