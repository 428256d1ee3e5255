"""Checks `lotlead plan` on fresh demand and against other plans, times it, and prints the tables of docs/plan.md.

SHOPS are measured beside the synthetic ones. The exit status is 1 if a target is missed.
"""

from __future__ import annotations

import json
import os
import platform
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np
import pandas as pd
import rivals
from simulation import print_table

from lotlead import analysis
from lotlead.data import Policy, Shop, example_shop, generate_shop, read_shop, shop_from_frames
from lotlead.solvers import optimize

SERVICE_POINTS, NOISE, FRESH_DAYS, FACTORY_SECONDS = 0.015, 0.005, 3_000, 15
# Times are multiples of the floor's: one solve of the paper's model, hand-vectorised, as in run.py.
LARGE, PLAN_TIMES, MOST_MEGABYTES = (13_300, 600), 10, 2_000
SETTINGS = {"raw_safety_factor": 1.645, "finished_safety_factor": 1.645, "raw_lead_days": 20, "raw_review_days": 5}

Check = tuple[str, bool]


def synthetic(
    seed: int, variation: float, stations: int = 15, operations: tuple[int, int] = (3, 8), **settings: float
) -> Shop:
    """40 parts at 95% service, whose daily deviation is 0.5 to 1.5 times `variation` times their mean."""
    tables = generate_shop(40, stations, seed=seed, operations=operations).tables()
    spread = np.random.default_rng(seed).uniform(0.5, 1.5, 40)
    tables["parts"]["demand_std"] = variation * spread * tables["parts"]["demand_mean"]
    usual = dict(tables["settings"].itertuples(index=False))
    return shop_from_frames(**tables | {"settings": usual | SETTINGS | settings})


def family() -> dict[str, Shop]:
    return {
        "`factory`": example_shop("factory"),
        **{f"σ ≈ {each:g} μ": synthetic(seed, each) for seed, each in enumerate((0.3, 1, 2, 4, 8), start=1)},
        "σ ≈ μ, m = 1": synthetic(6, 1, adjustments_per_day=1),
        "σ ≈ μ, revisits": synthetic(7, 1, stations=5, operations=(8, 14)),
        "σ ≈ 2 μ, drift 0.3": synthetic(8, 2, demand_drift=0.3),
    }


@dataclass(frozen=True)
class Measured:
    """All on machines, and on one long run of fresh demand."""

    plan: analysis.TriedPlan
    fresh: analysis.Simulation
    paper_at_target: float
    untuned_at_target: float
    plan_at_target: float  # with unrounded stock targets, as the other two have
    with_raw_open: analysis.Simulation

    @classmethod
    def of(cls, shop: Shop) -> Measured:
        shop = shop_from_frames(**shop.tables())  # without its history, which replanning.py is for
        plan = analysis.plan_shop(shop)
        length = {"days": max(plan.run["days"], FRESH_DAYS), "warmup_days": 3 * plan.run["warmup_days"], "seed": 1}

        def run(policy: Policy, targets: str) -> analysis.Simulation:
            return analysis.simulate(
                shop, policy, stock_targets=targets, formulation="flow", floor=plan.floor, **length
            )

        policies = optimize(shop).policy, optimize(shop, formulation="flow").policy, plan.policy
        tables = shop.tables()
        tables["settings"] = tables["settings"].query("setting not in ('raw_safety_factor', 'raw_service_level')")
        raw_open = analysis.plan_shop(shop_from_frames(**tables)).policy
        runs = [run(each, "service") for each in policies]
        at_target = (total(each) if each.floor == plan.floor else np.nan for each in runs)
        return cls(plan, run(plan.policy, "given"), *at_target, run(raw_open, "given"))

    @property
    def service_gap(self) -> float:
        return sold_service(self.plan, self.fresh) - self.plan.service["finished_target"]

    def row(self) -> list[str]:
        def change(cost: float, before: float) -> str:
            return "cannot be worked" if np.isnan(before) else f"{cost / before - 1:+.1%}"

        plan = self.plan
        return [
            f"{plan.cost.total:,.0f}",
            change(total(self.fresh), plan.cost.total),
            f"{sold_service(plan, self.fresh):.1%} / {plan.service['finished_target']:.1%}",
            change(self.plan_at_target, self.paper_at_target),
            change(self.plan_at_target, self.untuned_at_target),
            f"{change(total(self.with_raw_open), total(self.fresh))}, {sold_service(plan, self.with_raw_open):.1%}",
        ]


def total(simulation: analysis.Simulation) -> float:
    return simulation.cost.loc["total", "simulated"]


def sold_service(plan: analysis.TriedPlan, simulation: analysis.Simulation) -> float:
    bill, parts = plan.shop.arrays.bill, simulation.parts
    parts = parts.loc[list(bill.sold.names)] if bill else parts
    by_cycle = parts["cycle_service", "model"].notna()
    return parts["cycle_service", "simulated"].where(by_cycle, parts["fill_rate", "simulated"]).mean()


def quality(shops: dict[str, Shop]) -> Iterator[Check]:
    measured: dict[str, Measured] = {}

    def rows() -> Iterator[list[str]]:
        for name, shop in shops.items():
            measured[name] = Measured.of(shop)
            yield [name, *measured[name].row()]

    header = ["shop", "`cost`", "fresh cost", "fresh service / target", "against the paper's plan", "against untuned"]
    print_table([*header, "raw service left open"], rows())

    def on_all(target: str, misses: list[str]) -> Check:
        return target + (f", but for: {'; '.join(misses)}" if misses else ""), not misses

    misses = [name for name, each in measured.items() if abs(each.service_gap) > SERVICE_POINTS]
    yield on_all(f"service within {100 * SERVICE_POINTS:g} points of its target", misses)
    misses = [name for name, each in measured.items() if each.plan_at_target > each.untuned_at_target * (1 + NOISE)]
    yield on_all("no dearer than the untuned plan", misses)


def ten_times(shop: Shop) -> Shop:
    """Ten copies side by side, each with stations of its own."""

    def copy(table: pd.DataFrame, number: int) -> pd.DataFrame:
        names = table.columns.intersection(["part", "station", "parent", "component"])
        return table.assign(**{name: table[name] + f" {number}" for name in names})

    tables = shop.tables()
    copies = {name: pd.concat([copy(table, each) for each in range(10)]) for name, table in tables.items()}
    return shop_from_frames(**copies | {"settings": tables["settings"]})


def growth(folder: Path) -> Iterator[Check]:
    seconds = []
    for shop in (given := read_shop(folder)), ten_times(given):
        start = time.process_time()
        analysis.plan_shop(shop)
        seconds.append(time.process_time() - start)
    yield (
        f"{folder.name} in {seconds[0]:.0f} CPU seconds, and ten times it in {seconds[1]:.0f}",
        seconds[1] < 12 * seconds[0],
    )


def timed(task: str) -> dict[str, float]:
    """The command on `factory` counts its imports and its files. The tasks on the large shop count neither."""
    shop = None if task == "command" else generate_shop(*LARGE)
    start, cpu_start = time.perf_counter(), time.process_time()
    if shop is None:
        factory = Path(__file__).parents[1] / "data/examples/factory"
        with tempfile.TemporaryDirectory() as out:
            command = [sys.executable, "-m", "lotlead.cli", "plan", factory, "--out", out]
            subprocess.run(command, capture_output=True, check=True)
    elif task == "plan":
        analysis.plan_shop(shop)
    else:
        rivals.floor(shop.arrays)
    used = resource.getrusage(resource.RUSAGE_SELF if shop else resource.RUSAGE_CHILDREN)
    return {
        "seconds": time.perf_counter() - start,
        "cpu": time.process_time() - cpu_start if shop else used.ru_utime + used.ru_stime,
        "megabytes": used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
    }


def speed() -> Iterator[Check]:
    def run(task: str) -> dict[str, float]:
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        command = [sys.executable, __file__, "--time", task]
        done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True)
        return json.loads(done.stdout.splitlines()[-1])

    large = "{:,} parts × {:,} stations".format(*LARGE)
    runs = {
        "`lotlead plan factory --out DIR`": (command := run("command")),
        f"{large}: one hand-vectorised solve": (floor := run("floor")),
        f"{large}: `plan_shop`": (plan := run("plan")),
    }
    print_table(
        ["task", "seconds", "CPU seconds", "peak MB"],
        (
            [name, f"{each['seconds']:.1f}", f"{each['cpu']:.1f}", f"{each['megabytes']:,.0f}"]
            for name, each in runs.items()
        ),
    )
    yield f"`factory` in {FACTORY_SECONDS} CPU seconds", command["cpu"] <= FACTORY_SECONDS
    times = plan["cpu"] / floor["cpu"]
    yield f"plan_shop within {PLAN_TIMES} times the hand-vectorised solve: {times:.1f}", times <= PLAN_TIMES
    yield f"plan_shop within {MOST_MEGABYTES:,} MB", plan["megabytes"] <= MOST_MEGABYTES


@click.command(help=__doc__)
@click.argument("shops", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option(
    "--only",
    type=click.Choice(["quality", "speed", "shops", "growth"]),
    help="shops: the quality of SHOPS alone. growth: their time, and that of ten copies.",
)
@click.option("--time", "task", hidden=True)
def main(shops: tuple[Path, ...], only: str | None, task: str | None) -> None:
    if task:
        print(json.dumps(timed(task)))
        return
    if only in ("shops", "growth") and not shops:
        raise click.UsageError(f"--only {only} needs some SHOPS")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    checks: list[Check] = []
    if only == "growth":
        checks += (check for each in shops for check in growth(each))
    elif only != "speed":
        checks += quality(({} if only == "shops" else family()) | {each.name: read_shop(each) for each in shops})
    if only in (None, "speed"):
        checks += speed()
    for target, is_met in checks:
        print("met:   " if is_met else "MISSED:", target)
    sys.exit(not all(is_met for _, is_met in checks))


if __name__ == "__main__":
    main()
