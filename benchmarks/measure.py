"""One measurement in a fresh process: `measure.py METHOD SHOP` prints it as JSON. Imports are not timed."""

from __future__ import annotations

import json
import resource
import sys
import time
from collections.abc import Callable
from functools import partial

import pandas as pd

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


def _capped(shop: Shop) -> Shop:
    """All four kinds of cap. Three cut the free plan's usage, and that on stock limits what they may add to it."""
    free, tables = optimize(shop), shop.tables()
    overtime, parts = free.stations["overtime_hours"], tables["parts"]
    parts["raw_cost"], parts["unit_cost"] = 1_000 * parts["raw_holding_cost"], 1_000 * parts["finished_holding_cost"]
    parts["max_total_lead_time_days"] = free.parts["lead_time_days"].quantile(0.95)
    tables["stations"]["max_overtime_hours"] = 0.95 * overtime.max()
    stock_value = 1_000 * (free.cost.total - free.cost.overtime)
    caps = {"max_total_overtime_hours": 0.95 * overtime.sum(), "max_stock_value": 1.05 * stock_value}
    return shop_from_frames(**tables | {"settings": dict(tables["settings"].itertuples(index=False)) | caps})


def _solve(shop: Shop) -> dict[str, float]:
    plan = optimize(shop)
    binding = plan.duals["kind"].isin(plan.caps["kind"]) & (plan.duals["dual"] != 0)
    return {"cost": plan.cost.total, "continuous": plan.continuous_cost, "gap": plan.gap, "binding": int(binding.sum())}


def _task(method: str, shop: Shop) -> Callable[[], dict[str, float]]:
    if method == "lotlead":
        return partial(_solve, shop)
    if method == "capped":
        return partial(_solve, _capped(shop))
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
