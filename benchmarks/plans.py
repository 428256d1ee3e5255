"""Sets `lotlead plan` against the paper's plan in simulation, times it, and prints the tables of docs/plan.md.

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
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

import click
import numpy as np
import rivals
from simulation import print_table

from lotlead import analysis
from lotlead.data import Policy, Shop, example_shop, generate_shop, read_shop, shop_from_frames
from lotlead.solvers import optimize

SERVICE_POINTS, WORST_MODEL_ERROR, MEDIAN_MODEL_ERROR = 0.015, 0.09, 0.03
# On the paper's plan at the same service. Other shops must not lose more than the noise of a run.
LEAST_SAVING, LEAST_SAVING_ELSEWHERE = {"`factory`": 0.06}, -0.01
FACTORY_SECONDS = 13  # what 10,000 simulated days took in release 1.0.0
# Times are multiples of the floor's: one solve of the paper's model, hand-vectorised, as in run.py.
LARGE, FLOW_TIMES, PLAN_TIMES, MOST_MEGABYTES = (13_300, 600), 2, 10, 2_000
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
    """Every run has the shop's drift, and the demand of the plan's own check."""

    plan: analysis.TriedPlan
    paper_model_cost: float
    paper_as_given: analysis.Simulation
    paper_at_target: float
    plan_at_target: float  # with unrounded stock targets, as the paper's plan has

    @classmethod
    def of(cls, shop: Shop) -> Measured:
        plan, paper = analysis.plan_shop(shop), optimize(shop)
        made = paper.parts.dropna(subset="lot_size").set_index("part")
        own_targets = {name: made[name].to_dict() for name in ("reorder_point", "raw_order_up_to")}

        def run(policy: Policy, targets: str) -> analysis.Simulation:
            return analysis.simulate(shop, policy, stock_targets=targets, formulation="flow", **plan.run)

        at_target = (total(run(each.policy, "service")) for each in (paper, plan))
        return cls(plan, paper.cost.total, run(replace(paper.policy, **own_targets), "given"), *at_target)

    @property
    def saving(self) -> float:
        return 1 - self.plan_at_target / self.paper_at_target

    @property
    def model_error(self) -> float:
        return self.plan.model_cost.total / self.plan.cost.total - 1

    def against_the_paper(self) -> list[str]:
        given = total(self.paper_as_given)
        return [
            f"{self.paper_model_cost / given - 1:+.0%}",
            f"{self.paper_as_given.service['cycle_service']:.0%} / {self.plan.service['finished_target']:.0%}",
            f"{given:,.0f}",
            f"{self.paper_at_target:,.0f}",
            f"{self.plan_at_target:,.0f} ({-self.saving:+.1%})",
        ]

    def as_delivered(self) -> list[str]:
        plan, service = self.plan, self.plan.service
        return [
            plan.chosen,
            f"{plan.cost.total:,.0f} ± {plan.totals['cost_half_width']:,.0f}",
            f"{self.model_error:+.1%}",
            f"{service['finished']:.1%}",
            f"{service['raw_cycle_service']:.1%}",
            f"{plan.backtest['finished']:.1%}" if plan.backtest else "",
        ]


def total(simulation: analysis.Simulation) -> float:
    return simulation.cost.loc["total", "simulated"]


def quality(shops: dict[str, Shop]) -> Iterator[Check]:
    measured = {name: Measured.of(shop) for name, shop in shops.items()}
    header = ["shop", "paper: predicted over simulated", "its service / target", "its cost as given"]
    header += ["its cost at target", "`plan` at target"]
    print_table(header, ([name, *each.against_the_paper()] for name, each in measured.items()))
    header = ["shop", "`chosen`", "`cost`", "`model_cost` over `cost`", "finished service", "raw service", "backtest"]
    print_table(header, ([name, *each.as_delivered()] for name, each in measured.items()))

    def on_all(target: str, misses: list[str]) -> Check:
        return target + (f", but for: {'; '.join(misses)}" if misses else ""), not misses

    for given, target in ("finished", "finished_target"), ("raw_cycle_service", "raw_target"):
        gaps = {name: each.plan.service[given] - each.plan.service[target] for name, each in measured.items()}
        misses = [name for name, gap in gaps.items() if abs(gap) > SERVICE_POINTS]
        yield on_all(f"{given} within {100 * SERVICE_POINTS:g} points of its target", misses)
    misses = [name for name, each in measured.items() if each.saving < LEAST_SAVING.get(name, LEAST_SAVING_ELSEWHERE)]
    yield on_all("the least saving on the paper's plan", misses)
    errors = {name: abs(each.model_error) for name, each in measured.items()}
    misses = [name for name, error in errors.items() if error > WORST_MODEL_ERROR]
    yield on_all(f"model_cost within {WORST_MODEL_ERROR:.0%}", misses)
    middle = median(errors.values())
    yield f"model_cost within {MEDIAN_MODEL_ERROR:.0%} at the median: {middle:.1%}", middle <= MEDIAN_MODEL_ERROR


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
    elif task == "floor":
        rivals.floor(shop.arrays)
    else:
        optimize(shop, formulation="flow")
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
        f"{large}: the floor": (floor := run("floor")),
        f"{large}: the flow solve": (flow := run("flow")),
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
    for name, each, most in ("the flow solve", flow, FLOW_TIMES), ("plan_shop", plan, PLAN_TIMES):
        times = each["cpu"] / floor["cpu"]
        yield f"{name} within {most} times the floor: {times:.1f}", times <= most
    yield f"plan_shop within {MOST_MEGABYTES:,} MB", plan["megabytes"] <= MOST_MEGABYTES


@click.command(help=__doc__)
@click.argument("shops", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--only", type=click.Choice(["quality", "speed", "shops"]), help="shops: the quality of SHOPS alone.")
@click.option("--time", "task", hidden=True)
def main(shops: tuple[Path, ...], only: str | None, task: str | None) -> None:
    if task:
        print(json.dumps(timed(task)))
        return
    if only == "shops" and not shops:
        raise click.UsageError("--only shops needs some SHOPS")
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    checks: list[Check] = []
    if only != "speed":
        checks += quality(({} if only == "shops" else family()) | {each.name: read_shop(each) for each in shops})
    if only in (None, "speed"):
        checks += speed()
    for target, is_met in checks:
        print("met:   " if is_met else "MISSED:", target)
    sys.exit(not all(is_met for _, is_met in checks))


if __name__ == "__main__":
    main()
