"""Measures lotlead beside other methods on synthetic shops, and prints the figures of docs/performance.md and more."""

from __future__ import annotations

import json
import os
import platform
import signal
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path

import click
from measure import SHAPES

HERE = Path(__file__).parent
SIZES = ("133x59", "1330x200", "13300x600")
Figures = dict[str, float]
NAN = float("nan")


def measure(method: str, shop: str, repeats: int = 1, cap: float | None = None) -> Figures:
    """The run with the median time. NaN if it ran past the cap."""
    print(f"{method} on {shop}", file=sys.stderr)
    command, runs = [sys.executable, HERE / "measure.py", method, shop], []
    for _ in range(repeats):
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment, start_new_session=True) as process:
            try:
                runs.append(json.loads(process.communicate(timeout=cap)[0].splitlines()[-1]))
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)
                return dict.fromkeys(("seconds", "cost"), NAN)
    return sorted(runs, key=lambda run: run["seconds"])[repeats // 2]


def process_seconds(*commands: Sequence[str | Path]) -> list[float]:
    """Medians of 9 runs, taken in turns so that a busy moment hits all alike."""
    times: list[list[float]] = [[] for _ in commands]
    for _ in range(9):
        for command, taken in zip(commands, times, strict=True):
            start = time.perf_counter()
            subprocess.run([sys.executable, *command], check=True, capture_output=True)
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


def table(title: str, header: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
    header = list(header)
    lines = ["| " + " | ".join(row) + " |" for row in (header, ["---"] * len(header), *rows)]
    print(f"## {title}\n", *lines, "", sep="\n", flush=True)


def compare_methods(sizes: Sequence[str], repeats: int, cap: float) -> dict[str, list[Figures]]:
    runs = {method: [measure(method, size, repeats) for size in sizes] for method in ("lotlead", "floor")}
    runs["textbook"] = [measure("textbook", size, repeats, cap) for size in sizes]
    runs |= {method: [measure(method, size) for size in sizes] for method in ("nearest", "eoq")}
    runs["bonmin"] = [measure("bonmin", sizes[0])]
    ours = runs["lotlead"]

    def seconds(method: str) -> list[str]:
        return [f"{run['seconds']:.2f}" if run["seconds"] > 0 else f"over {cap:g}" for run in runs[method]]

    def extra(method: str, key: str) -> list[str]:
        shares = [run["cost"] / own[key] - 1 for run, own in zip(runs[method], ours, strict=False)]
        return [f"{share:+z.4%}" if share == share else "" for share in shares] + [""] * (len(sizes) - len(shares))

    header = ["parts × stations", *("{:,} × {:,}".format(*map(int, size.split("x"))) for size in sizes)]
    rows = [[f"{method}, seconds", *seconds(method)] for method in ("lotlead", "floor", "textbook")]
    rows.append(["lotlead, peak MB", *(f"{run['megabytes']:.0f}" for run in ours)])
    table("Time and memory", header, rows)
    rows = [["lotlead, cost a day", *(f"{run['cost']:,.2f}" for run in ours)]]
    rows.append(["lotlead, proven gap", *(f"{run['gap']:.4%}" for run in ours)])
    rows += [[f"{method}, against lotlead", *extra(method, "cost")] for method in ("nearest", "eoq", "bonmin")]
    rows += [
        [f"{method}, against lotlead's continuous cost", *extra(method, "continuous")]
        for method in ("floor", "textbook")
    ]
    table("Plan quality", header, rows)
    return runs


def compare_caps(sizes: Sequence[str], repeats: int) -> list[tuple[str, float, float]]:
    runs = {shop: [measure(method, shop, repeats) for method in ("lotlead", "capped")] for shop in ("factory", *sizes)}
    rows = (
        [
            f"`{shop}`" if shop == "factory" else "{:,} × {:,}".format(*map(int, shop.split("x"))),
            f"{free['seconds']:.2f}",
            f"{capped['seconds']:.2f}",
            f"{capped['binding']}",
            f"{capped['gap']:.3%}",
        ]
        for shop, (free, capped) in runs.items()
    )
    table("With caps", ["shop", "seconds, free", "seconds, capped", "caps that bind", "proven gap"], rows)
    return [
        (
            "with caps: worst time over the free solve's",
            max(each[1]["seconds"] / each[0]["seconds"] for each in runs.values()),
            5,
        ),
        ("with caps: proven gap on `factory`, %", 100 * runs["factory"][1]["gap"], 0.5),
    ]


def targets(runs: dict[str, list[Figures]], process_ratio: float) -> Iterable[tuple[str, float, float]]:
    ours = runs["lotlead"]
    if len(ours) == len(SIZES):
        yield "1,330 parts: time over the textbook route's", ours[1]["seconds"] / runs["textbook"][1]["seconds"], 0.2
        yield "13,300 parts: time over the floor's", ours[2]["seconds"] / runs["floor"][2]["seconds"], 1
        yield "13,300 parts: peak GB", ours[2]["megabytes"] / 1024, 2
        for what, key, most in ("time", "seconds", 15), ("memory", "megabytes", 10):
            yield (
                f"ten times the parts: worst growth of {what}",
                max(ours[at + 1][key] / ours[at][key] for at in (0, 1)),
                most,
            )
    yield "worst proven gap, %", 100 * max(run["gap"] for run in ours), 0.1
    beaten = sum(
        run["cost"] < own["cost"]
        for method in ("nearest", "eoq", "bonmin")
        for run, own in zip(runs[method], ours, strict=False)
    )
    yield "compared plans that cost less", beaten, 0
    yield "`lotlead solve` on `factory` over the imports", process_ratio, 2.5


@click.command(help=__doc__)
@click.option("--repeats", default=3, help="Runs of each timed method; the median counts.")
@click.option("--cap", default=120.0, help="Seconds after which the textbook route is stopped.")
@click.option("--quick", is_flag=True, help="Only the smallest size.")
def main(repeats: int, cap: float, quick: bool) -> None:
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("pyomo", "casadi", "numpy", "pyomo-pounce"))
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}, {versions}\n")
    runs = compare_methods(SIZES[:1] if quick else SIZES, repeats, cap)
    capped_targets = compare_caps(SIZES[:1] if quick else SIZES[:2], repeats)
    shapes = {name: measure("lotlead", name, repeats) for name in SHAPES}
    table(
        "Other shapes",
        ["shop", "seconds", "proven gap"],
        ([name, f"{run['seconds']:.2f}", f"{run['gap']:.4%}"] for name, run in shapes.items()),
    )
    commands = {
        "`lotlead solve` on `factory`": ["-m", "lotlead.cli", "solve", HERE.parent / "data/examples/factory"],
        "`import pyomo.environ, pandas, casadi`": ["-c", "import pyomo.environ, pandas, casadi"],
        "`lotlead --help`": ["-m", "lotlead.cli", "--help"],
    }
    whole = process_seconds(*commands.values())
    table(
        "Whole process",
        ["command", "seconds"],
        ([name, f"{each:.2f}"] for name, each in zip(commands, whole, strict=True)),
    )
    goals = [*targets(runs, whole[0] / whole[1]), *capped_targets]
    rows = (
        [name, f"{value:.3g}", f"{most:g}", "met" if value <= most else "**missed**"] for name, value, most in goals
    )
    table("Targets", ["target", "measured", "at most", "result"], rows)


if __name__ == "__main__":
    main()
