"""solve, evaluate, solvers, diagnose and export."""

from __future__ import annotations

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click

from . import options, output
from .policies import load_policy
from .shops import load_shop

_OWN_STOCK_TARGETS = (
    "Only the policy's lots and lead times are costed here; the reorder points and raw levels are the model's. "
    "`lotlead simulate` tries the policy's own."
)


@click.command()
@options.shop
@options.model
@options.max_changes
@options.solving
@options.out
@options.as_json
@options.encoding
def solve(shop_path: Path, out: Path | None, as_json: bool, encoding: str | None, **settings: Any) -> None:
    """Find the cheapest lot sizes and planned lead times."""
    from ..reports.terminal import evaluation_screen
    from ..solvers import optimize

    shop = load_shop(shop_path, encoding)
    output.prepare(out, "plan", shop_path)
    with output.progress_bar(not settings["tee"]) as progress:
        plan = optimize(shop, progress=progress, **settings)
    output.deliver(plan, evaluation_screen, shop_path, out, as_json)


@click.command()
@options.shop
@options.policy
@options.model
@options.out
@options.as_json
@options.encoding
def evaluate(
    shop_path: Path,
    policy_path: Path | None,
    formulation: str | None,
    out: Path | None,
    as_json: bool,
    encoding: str | None,
) -> None:
    """Cost the baseline, or a saved or edited plan."""
    from .. import model
    from ..reports.terminal import evaluation_screen

    shop = load_shop(shop_path, encoding)
    policy = load_policy(policy_path, shop, encoding)
    output.prepare(out, "plan", shop_path, policy_path)
    if policy and policy.stock_targets == "given":
        policy = replace(policy, warnings=(*policy.warnings, _OWN_STOCK_TARGETS))
    evaluation = model.evaluate(shop, policy, formulation=formulation)
    output.deliver(evaluation, evaluation_screen, shop_path, out, as_json, policy_path)


@click.command()
@options.as_json
def solvers(as_json: bool) -> None:
    """List the solvers, and how to get the missing ones."""
    from ..model.evaluation import records
    from ..reports.terminal import solvers_screen
    from ..solvers import list_solvers

    if as_json:
        output.show_json("solvers", solvers=records(list_solvers()))
    else:
        output.show(solvers_screen(list_solvers()))


@click.command()
@options.shop
@options.model
@options.as_json
@options.encoding
def diagnose(shop_path: Path, formulation: str | None, as_json: bool, encoding: str | None) -> None:
    """Check the Pyomo model with IDAES's diagnostics."""
    from ..reports.terminal import diagnosis_screen
    from ..solvers import diagnosis

    found = diagnosis.diagnose(load_shop(shop_path, encoding), formulation)
    if as_json:
        output.show_json("diagnose", **asdict(found))
    else:
        output.show(diagnosis_screen(found))


@click.command()
@options.shop
@click.argument("file", metavar="FILE.nl", type=options.PATH)
@options.model
@options.encoding
def export(shop_path: Path, file: Path, formulation: str | None, encoding: str | None) -> None:
    """Write the model as an .nl file, with row and column names."""
    from ..solvers.export import export_nl

    click.echo(f"Written: {', '.join(map(str, export_nl(load_shop(shop_path, encoding), file, formulation)))}")
