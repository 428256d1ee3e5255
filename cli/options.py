"""Arguments and options that several commands share."""

from __future__ import annotations

from pathlib import Path

import click

PATH = click.Path(path_type=Path, readable=False)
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
jobs = click.option(
    "--jobs", type=POSITIVE, default=1, metavar="N", help="Processes to use (1). The result is the same."
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
