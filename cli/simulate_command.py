"""simulate."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from . import options, output
from .policies import load_policy
from .shops import load_shop


@click.command()
@options.shop
@options.policy
@click.option(
    "--against-baseline", is_flag=True, help="Also run today's policy on the same demand, and give the saving."
)
@click.option(
    "--stock-targets",
    type=click.Choice(["model", "given", "service"]),
    help="Reorder points and raw levels: the model's, those in the policy's files, or the least that meet the service "
    "targets. Default: given for a result of `plan` or where they were edited, else model.",
)
@click.option(
    "--demand",
    type=click.Choice(["gamma", "history"]),
    default="gamma",
    help="gamma: drawn at random (default). history: the shop's own, replayed.",
)
@options.floor
@options.model
@click.option(
    "--release",
    type=click.Choice(["reorder", "poisson"]),
    default="reorder",
    help="reorder: the real loop (default). poisson: the model's own world.",
)
@click.option(
    "--days", type=options.POSITIVE, metavar="N", help="Days measured in each replication (1000, or the whole history)."
)
@click.option("--replications", type=options.POSITIVE, default=5, metavar="N", help="Independent runs (5).")
@click.option(
    "--warmup-days",
    type=click.IntRange(min=0),
    metavar="N",
    help="Days before measuring. Default: from the lead times.",
)
@options.seed
@options.jobs
@options.scheduler
@options.out
@options.as_json
@options.encoding
def simulate(
    shop_path: Path, policy_path: Path | None, out: Path | None, as_json: bool, encoding: str | None, **settings: Any
) -> None:
    """Simulate the shop, to see whether a plan holds."""
    from .. import analysis
    from ..reports.simulation_report import simulation_screen

    shop = load_shop(shop_path, encoding)
    policy = load_policy(policy_path, shop, encoding)
    output.prepare(out, "simulation", shop_path, policy_path)
    with output.progress_bar() as progress:
        simulation = analysis.simulate(shop, policy, progress=progress, **settings)
    output.deliver(simulation, simulation_screen, shop_path, out, as_json, policy_path)
