"""Measures the simulator's speed and memory, and prints the table of docs/simulation.md."""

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
from itertools import chain

import click

from lotlead.analysis import simulate
from lotlead.data import example_shop, generate_shop
from lotlead.solvers import optimize

LARGE = "13,300 parts × 600 stations"


def timed(shop_name: str, days: int, floor: str) -> dict[str, float]:
    """One replication. A first run of one day loads or compiles the code, and is timed apart."""
    shop = generate_shop(13_300, 600) if shop_name == LARGE else example_shop(shop_name)
    policy = optimize(shop).policy
    start = time.process_time()
    simulate(shop, policy, days=1, replications=1, warmup_days=0, floor=floor)
    loaded = time.process_time()
    simulate(shop, policy, days=days, replications=1, floor=floor)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return {"loading": loaded - start, "seconds": time.process_time() - loaded, "megabytes": megabytes}


def in_new_process(cache: str, *arguments: str | int) -> dict[str, float]:
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "NUMBA_CACHE_DIR": cache}
    command = [sys.executable, __file__, "--only", *map(str, arguments)]
    return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def speed_rows() -> Iterator[list[str]]:
    runs = [
        ("`factory`, 10,000 days on machines, first run", "factory", 10_000, "machines"),
        ("the same again", "factory", 10_000, "machines"),
        (f"{LARGE}, 200 days", LARGE, 200, "machines"),
    ]
    with tempfile.TemporaryDirectory() as cache:
        for label, *arguments in runs:
            run = in_new_process(cache, *arguments)
            yield [label, f"{run['loading']:.1f}", f"{run['seconds']:.2f}", f"{run['megabytes']:.0f}"]


def print_table(header: list[str], rows: Iterable[list[str]]) -> None:
    for row in chain([header, ["---"] * len(header)], rows):
        print("|", " | ".join(row), "|", flush=True)
    print()


@click.command(help=__doc__)
@click.option("--only", type=(str, int, str), hidden=True)
def main(only: tuple[str, int, str] | None) -> None:
    if only:
        print(json.dumps(timed(*only)))
        return
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print_table(["one replication", "CPU seconds to load or compile", "to run", "peak MB"], speed_rows())


if __name__ == "__main__":
    main()
