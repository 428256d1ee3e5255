"""example, check and evaluate."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from . import options, output

if TYPE_CHECKING:
    from ..data import Policy, Shop


def load_policy(path: Path | None, shop: Shop, encoding: str | None) -> Policy | None:
    from ..data.policy import read_policy_noting

    if path is None:
        return None
    policy, warnings = read_policy_noting(path, shop, encoding)
    output.warn(warnings)
    return policy


@click.command()
@click.argument("name")
@click.argument("dest", type=options.PATH)
@click.option("--xlsx", is_flag=True, help="Write one workbook, with help for each column.")
def example(name: str, dest: Path, xlsx: bool) -> None:
    """Copy a synthetic shop to start from: small or factory."""
    from ..data.shipped import example_note, example_shop
    from ..data.writing import write_shop

    if xlsx and dest.suffix.lower() != ".xlsx":
        dest = dest / f"{name}.xlsx" if dest.is_dir() else dest.with_name(f"{dest.name}.xlsx")
    write_shop(example_shop(name), dest, note=example_note(name))
    click.echo(f"{example_note(name)}\nWritten to {dest}. Next: lotlead solve {dest}")


@click.command()
@options.shop
@options.encoding
@options.as_json
def check(shop_path: Path, encoding: str | None, as_json: bool) -> None:
    """Read a shop, and list every problem and warning."""
    from ..data import read_shop
    from ..data.errors import count
    from ..model.evaluation import evaluate

    shop = read_shop(shop_path, encoding=encoding)
    baseline = evaluate(shop)
    if as_json:
        counts = {"parts": len(shop.part_names), "stations": len(shop.station_names), "operations": len(shop.routings)}
        output.show_json("check", counts=counts, warnings=baseline.warnings)
    else:
        click.echo(f"{shop_path}: {shop}. No errors, {count(len(baseline.warnings), 'warning')}.")
    output.warn(baseline.warnings)


@click.command()
@options.shop
@options.policy
@options.out
@options.as_json
@options.encoding
def evaluate(shop_path: Path, policy_path: Path | None, out: Path | None, as_json: bool, encoding: str | None) -> None:
    """Cost the baseline, or a saved or edited plan."""
    from .. import data, model
    from ..reports.terminal import evaluation_screen

    shop = data.read_shop(shop_path, encoding=encoding)
    policy = load_policy(policy_path, shop, encoding)
    output.prepare(out, "plan", shop_path, policy_path)
    output.deliver(model.evaluate(shop, policy), evaluation_screen, shop_path, out, as_json)


COMMANDS = (example, check, evaluate)
