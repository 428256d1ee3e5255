"""example and check."""

from __future__ import annotations

from pathlib import Path

import click

from . import options, output
from .shops import load_shop


@click.command()
@click.argument("name")
@click.argument("dest", type=options.PATH)
@click.option("--xlsx", is_flag=True, help="Write one workbook, with help for each column.")
def example(name: str, dest: Path, xlsx: bool) -> None:
    """Copy a synthetic shop to start from: small, factory or assemblies.

    sap, business_central and odoo are exports in those systems' layouts, with the rows that say how to read them.
    """
    from ..data.shipped import example_note, write_example

    if xlsx and dest.suffix.lower() != ".xlsx":
        dest = dest / f"{name}.xlsx" if dest.is_dir() else dest.with_name(f"{dest.name}.xlsx")
    write_example(name, dest)
    click.echo(f"{example_note(name)}\nWritten to {dest}. Next: lotlead plan {dest}")


@click.command()
@options.shop
@options.encoding
@options.as_json
def check(shop_path: Path, encoding: str | None, as_json: bool) -> None:
    """Read a shop, show how it was read, and list every problem and warning."""
    from ..data.findings import count
    from ..data.outlook.coming import coming_demand
    from ..model.evaluation import evaluate
    from ..reports.check_screen import check_fields, check_screen

    shop = load_shop(shop_path, encoding)
    # What only `plan` knows is no fault of the tables, so the paper's formulation need not say that it leaves it out.
    formulation = "flow" if shop.arrays.bill or shop.arrays.shortage_cost.any() else "paper"
    warnings = [*evaluate(shop, formulation=formulation).warnings, *coming_demand(shop).warnings]
    if as_json:
        output.show_json("check", **check_fields(shop), warnings=warnings)
    else:
        output.show(check_screen(shop))
        click.echo(f"\n{shop_path}: {shop}. No errors, {count(len(warnings), 'warning')}.")
    output.warn(warnings)
