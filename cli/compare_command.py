"""compare."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import click

from . import options, output
from .shops import load_shop

_NUMBER = r"[0-9]*\.?[0-9]+(?:e[-+]?[0-9]+)?"
_SWEEP = re.compile(
    rf"(?P<table>[^.]+)\.(?:(?P<name>.+)\.)?(?P<column>[^.]+)=(?P<first>{_NUMBER})(?P<scale>x?):(?P<last>{_NUMBER})(?P=scale)"
    r"(?::(?P<points>[2-9]|[1-9][0-9]{1,2}))?"
)


def _sweep_table(text: str) -> Any:
    from ..analysis import sweep

    if not (found := _SWEEP.fullmatch(text)):
        examples = "stations.mill.capacity_hours=8:16:5 or 'parts.*.demand_mean=0.8x:1.2x:5'"
        raise click.BadParameter(f"write it like {examples}, with 2 to 999 points", param_hint="--sweep")
    first, last, points = float(found["first"]), float(found["last"]), int(found["points"] or 5)
    values = [first + (last - first) * at / (points - 1) for at in range(points)]
    return sweep(found["table"], found["name"] or "*", found["column"], values, scale=bool(found["scale"]))


@click.command()
@options.shop
@click.argument("scenarios", type=options.PATH, required=False)
@click.option(
    "--sweep",
    metavar="TABLE.NAME.COLUMN=FROM:TO:POINTS",
    help="In place of SCENARIOS, vary one input. An x after FROM and TO makes them factors.",
)
@options.model
@options.jobs
@options.scheduler
@options.out
@options.as_json
@options.encoding
def compare(
    shop_path: Path, scenarios: Path | None, sweep: str | None, out: Path | None, as_json: bool, **settings: Any
) -> None:
    """Optimise what-if scenarios, and compare them with the base.

    Scenarios that cannot be solved are reported with the rest, and then set the exit status.
    """
    if (scenarios is None) == (sweep is None):
        raise click.UsageError("give either a SCENARIOS table or --sweep")
    from .. import analysis
    from ..reports.terminal import comparison_screen

    shop = load_shop(shop_path, settings["encoding"])
    output.prepare(out, "comparison", shop_path, scenarios)
    with output.progress_bar() as progress:
        comparison = analysis.compare(shop, scenarios or _sweep_table(sweep or ""), progress=progress, **settings)
    output.deliver(comparison, comparison_screen, shop_path, out, as_json, scenarios)
    failed = comparison.scenarios.dropna(subset="error")
    for name, error in zip(failed["scenario"], failed["error"], strict=True):
        output.echo(f"Error in scenario '{name}': {error}", err=True)
    if len(failed):
        raise click.exceptions.Exit(output.BAD_INPUT if "invalid" in set(failed["status"]) else output.SOLVER_FAILED)
