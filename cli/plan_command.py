"""plan."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from . import options, output
from .shops import load_shop


@click.command()
@options.shop
@options.out
@options.max_changes
@click.option(
    "--since",
    metavar="DIR",
    type=options.PATH,
    help="The last plan. Start from it, and leave alone what is not worth changing.",
)
@click.option(
    "--days", type=options.POSITIVE, metavar="N", help="Simulate 5 runs of N days. Default: by the shop's size."
)
@options.floor
@options.solving
@options.scheduler
@options.as_json
@options.encoding
def plan(
    shop_path: Path, since: Path | None, out: Path | None, as_json: bool, encoding: str | None, **settings: Any
) -> None:
    """Make a plan with stock targets, and try it in simulation."""
    from ..analysis import plan_shop
    from ..analysis.planning.last_plan import read_last_plan
    from ..reports.terminal import evaluation_screen

    shop = load_shop(shop_path, encoding)
    last = None if since is None else read_last_plan(since, encoding)
    output.prepare(out, "plan", shop_path)
    with output.progress_bar(not settings["tee"]) as progress:
        result = plan_shop(shop, since=last, progress=progress, **settings)
    output.deliver(result, evaluation_screen, shop_path, out, as_json)
