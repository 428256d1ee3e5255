"""Arguments and options that several commands share."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import click


class _HomePath(click.Path):
    """Windows' shells, and any shell after --out=, leave a ~ as it is."""

    def convert(self, value: str | os.PathLike[str], param: click.Parameter | None, ctx: click.Context | None) -> Path:
        return Path(os.path.expanduser(value))  # noqa: PTH111  # Path.expanduser raises for an unknown user


PATH = _HomePath()
POSITIVE = click.IntRange(min=1)

shop = click.argument("shop_path", metavar="SHOP", type=PATH)
encoding = click.option(
    "--encoding", metavar="NAME", help="Code page of CSV files that are not Unicode, such as cp1250."
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON document and nothing else.")
out = click.option("--out", metavar="DIR", type=PATH, help="Write the result's files to this folder.")
policy = click.option(
    "--policy",
    "policy_path",
    metavar="PATH",
    type=PATH,
    help="A result's folder or its plan.xlsx. Default: the baseline.",
)
seed = click.option(
    "--seed", type=click.IntRange(min=0), default=0, metavar="N", help="Seed of the random numbers (0)."
)
model = click.option(
    "--model",
    "formulation",
    type=click.Choice(["paper", "flow"]),
    help="The formulation. Default: that of a saved --policy, else paper.",
)
max_changes = click.option(
    "--max-changes", type=click.IntRange(min=0), metavar="N", help="Alter at most N of today's lots and lead times."
)
jobs = click.option(
    "--jobs", type=POSITIVE, default=1, metavar="N", help="Processes to use (1). The result is the same."
)
floor = click.option(
    "--floor",
    type=click.Choice(["machines", "paced"]),
    help="machines: whole machines with limited overtime, as `plan` assumes. paced: stations change pace at will.",
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")


def _solver_options(_: click.Context, __: click.Parameter, pairs: tuple[str, ...]) -> dict[str, Any]:
    parsed: dict[str, Any] = {}
    for pair in pairs:
        key, _equals, text = (piece.strip() for piece in pair.partition("="))
        if not key or not text:
            raise click.BadParameter(f"'{pair}' is not of the form key=value")
        parsed[key] = text
        for number in float, int:
            with suppress(ValueError):
                parsed[key] = number(text)
    return parsed


_SOLVING = (
    click.option(
        "--solver",
        default="ipopt",
        metavar="NAME",
        help="A name from `lotlead solvers`, a Pyomo name or a path (ipopt).",
    ),
    click.option(
        "-O",
        "--option",
        "options",
        multiple=True,
        metavar="KEY=VALUE",
        callback=_solver_options,
        help="A solver option.",
    ),
    click.option(
        "--starts", type=POSITIVE, metavar="N", help="Run exactly N starts. Default: until proven, at most 20."
    ),
    seed,
    jobs,
    click.option(
        "--time-limit",
        type=click.FloatRange(min=0, min_open=True),
        metavar="S",
        help="Return the best plan after S seconds.",
    ),
    click.option("--tee", is_flag=True, help="Show the solver's log, on standard error."),
)


def solving(command: Callable[..., None]) -> Callable[..., None]:
    """The flags that go to `optimize`."""
    for option in reversed(_SOLVING):
        command = option(command)
    return command
