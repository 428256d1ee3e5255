"""example and check."""

from __future__ import annotations

from pathlib import Path

import click

from . import options, output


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
    from ..data.findings import count
    from ..model.evaluation import evaluate

    shop = read_shop(shop_path, encoding=encoding)
    baseline = evaluate(shop)
    if as_json:
        counts = {"parts": len(shop.part_names), "stations": len(shop.station_names), "operations": len(shop.routings)}
        output.show_json("check", counts=counts, warnings=baseline.warnings)
    else:
        click.echo(f"{shop_path}: {shop}. No errors, {count(len(baseline.warnings), 'warning')}.")
    output.warn(baseline.warnings)
