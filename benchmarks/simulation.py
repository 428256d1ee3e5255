"""Measures the simulator's speed, memory and stock targets, and prints the tables of docs/simulation.md."""

from __future__ import annotations

import json
import os
import platform
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

import click

from lotlead.analysis import simulate
from lotlead.data import Shop, example_shop, generate_shop, read_shop, shop_from_frames
from lotlead.solvers import optimize

LARGE = "13,300 parts × 600 stations"
FRESH_LOTS = 5_000  # for the average part, to tell its service to well within a point


def timed(shop_name: str, days: int, stock_targets: str) -> dict[str, float]:
    """One replication. A first run of one day loads or compiles the code, and is timed apart."""
    shop = generate_shop(13_300, 600) if shop_name == LARGE else example_shop(shop_name)
    policy = None if shop_name == LARGE else optimize(shop).policy
    chosen = {} if stock_targets == "model" else {"stock_targets": stock_targets}  # so that it runs on any release
    start = time.process_time()
    simulate(shop, policy, days=1, replications=1, warmup_days=0)
    loaded = time.process_time()
    simulate(shop, policy, days=days, replications=1, **chosen)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return {"loading": loaded - start, "seconds": time.process_time() - loaded, "megabytes": megabytes}


def in_new_process(python: str, cache: str, *arguments: str | int) -> dict[str, float]:
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "NUMBA_CACHE_DIR": cache}
    command = [python, __file__, "--only", *map(str, arguments)]
    return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def speed_rows(other_python: str | None) -> Iterator[list[str]]:
    runs = [
        ("`factory`, 1,000 days, first run", sys.executable, "factory", 1_000, "model"),
        ("`factory`, 1,000 days", sys.executable, "factory", 1_000, "model"),
        ("`factory`, 10,000 days", sys.executable, "factory", 10_000, "model"),
        ("`factory`, 100,000 days", sys.executable, "factory", 100_000, "model"),
        (f"{LARGE}, 200 days", sys.executable, LARGE, 200, "model"),
        ("the same with `service` targets", sys.executable, LARGE, 200, "service"),
    ] + ([("`factory`, 10,000 days, other install", other_python, "factory", 10_000, "model")] if other_python else [])
    with tempfile.TemporaryDirectory() as cache:
        for label, python, *arguments in runs:
            run = in_new_process(python, cache, *arguments)
            yield [label, f"{run['loading']:.1f}", f"{run['seconds']:.2f}", f"{run['megabytes']:.0f}"]


def lumpy_factory(variation: float) -> Shop:
    tables = example_shop("factory").tables()
    tables["parts"]["demand_std"] = variation * tables["parts"]["demand_mean"]
    settings = dict(tables["settings"].itertuples(index=False))
    return shop_from_frames(
        **tables | {"settings": settings | {"raw_safety_factor": 1.645, "finished_safety_factor": 1.645}}
    )


def service_rows(folders: Iterable[Path]) -> Iterator[list[str]]:
    shops = {"`factory`": example_shop("factory")}
    shops |= {f"`factory` at 95%, σ = {each:g} μ": lumpy_factory(each) for each in (0.3, 2, 8)}
    shops |= {folder.name: read_shop(folder) for folder in folders}
    for label, shop in shops.items():
        plan = optimize(shop)
        used = simulate(shop, plan.policy, stock_targets="service").parts.xs("simulated", axis=1, level=1)
        targets = {name: used[name].dropna().to_dict() for name in ("reorder_point", "raw_order_up_to")}
        days = int(max(FRESH_LOTS / plan.parts["lots_per_day"].mean(), 20_000))
        fresh = simulate(shop, replace(plan.policy, **targets), stock_targets="given", days=days, seed=1).parts
        cells = [label]
        for service in fresh["cycle_service"], fresh["raw_cycle_service"]:
            cells += [f"{each:.1%}" for each in (service["model"].mean(), *service["simulated"].agg(["mean", "min"]))]
        yield cells


def print_table(header: list[str], rows: Iterable[list[str]]) -> None:
    for row in chain([header, ["---"] * len(header)], rows):
        print("|", " | ".join(row), "|", flush=True)
    print()


@click.command(help=__doc__)
@click.argument("shops", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--against", metavar="PYTHON", help="The Python of another install of lotlead, to time beside this one.")
@click.option("--only", type=(str, int, str), hidden=True)
def main(shops: tuple[Path, ...], against: str | None, only: tuple[str, int, str] | None) -> None:
    if only:
        print(json.dumps(timed(*only)))
        return
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print_table(["one replication", "CPU seconds to start", "to run", "peak MB"], speed_rows(against))
    header = ["shop", "finished: target", "mean", "worst part", "raw: target", "mean", "worst part"]
    print_table(header, service_rows(shops))


if __name__ == "__main__":
    main()
