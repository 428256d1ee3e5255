"""Sets the flow formulation's costs against simulated ones, and prints the table of docs/flow.md."""

from __future__ import annotations

from pathlib import Path

import click
from plans import family
from simulation import print_table

from lotlead.analysis import simulate
from lotlead.data import Shop, example_shop, read_shop
from lotlead.solvers import optimize

COSTS = ("raw_material", "finished_goods", "work_in_process", "overtime", "total")


def errors(shop: Shop) -> list[str]:
    policy = optimize(shop, formulation="flow").policy
    cost = simulate(shop, policy, stock_targets="service", days=5_000, replications=5).cost
    shares = [f"{cost.loc[name, 'model'] / cost.loc[name, 'simulated'] - 1:+z.0%}" for name in COSTS[:-1]]
    model, simulated, half_width = cost.loc["total"]
    return [*shares, f"{model / simulated - 1:+z.1%} ± {half_width / simulated:.1%}"]


@click.command(help=__doc__)
@click.argument("shops", nargs=-1, type=click.Path(exists=True, path_type=Path))
def main(shops: tuple[Path, ...]) -> None:
    named = {"`small`": example_shop("small"), **family(), **{path.name: read_shop(path) for path in shops}}
    header = ["shop", *(name.replace("_", " ") for name in COSTS)]
    print_table(header, [[name, *errors(shop)] for name, shop in named.items()])


if __name__ == "__main__":
    main()
