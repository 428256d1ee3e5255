"""solve, evaluate, inspect, solvers, diagnose and export."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from . import options, output
from .policies import load_policy

_KINDS = (
    "min_lot",
    "max_lot",
    "min_lead_time",
    "max_lead_time",
    "capacity",
    "setup",
    "lead_time",
    "max_overtime_hours",
    "max_total_overtime_hours",
    "max_total_lead_time_days",
    "max_stock_value",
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
    from ..data import read_shop
    from ..reports.terminal import evaluation_screen
    from ..solvers import optimize

    shop = read_shop(shop_path, encoding=encoding)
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
    from .. import data, model
    from ..reports.terminal import evaluation_screen

    shop = data.read_shop(shop_path, encoding=encoding)
    policy = load_policy(policy_path, shop, encoding)
    output.prepare(out, "plan", shop_path, policy_path)
    output.deliver(model.evaluate(shop, policy, formulation=formulation), evaluation_screen, shop_path, out, as_json)


@click.command()
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option("--part", multiple=True, metavar="NAME", help="Only this part. May be repeated.")
@click.option("--station", multiple=True, metavar="NAME", help="Only this station. May be repeated.")
@click.option("--kind", multiple=True, type=click.Choice(_KINDS), help="Only this kind. May be repeated.")
@click.option("--top", type=options.POSITIVE, default=3, metavar="N", help="Sentences for each kind (3).")
@options.as_json
def inspect(
    folder: Path, part: tuple[str, ...], station: tuple[str, ...], kind: tuple[str, ...], top: int, as_json: bool
) -> None:
    """Show what each limit of a saved plan is worth."""
    from ..data import InputError
    from ..model.evaluation import records
    from ..reports import read_result
    from ..reports.selection import select_duals
    from ..reports.terminal import duals_screen
    from ..solvers import Plan

    plan = read_result(folder)
    if not isinstance(plan, Plan):
        raise InputError(f"{folder} holds an evaluation, which has no duals; save a plan with `lotlead solve --out`")
    duals = select_duals(plan, part, station, kind)
    if as_json:
        figures = {
            name: getattr(plan, name) for name in ("status", "lower_bound", "gap", "continuous_cost", "kkt_residual")
        }
        output.show_json("inspect", **figures, duals=records(duals), starts=records(plan.starts))
    else:
        output.show(duals_screen(plan, duals, top, filtered=bool(part or station or kind)))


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
    from ..data import read_shop
    from ..reports.terminal import diagnosis_screen
    from ..solvers import diagnosis

    found = diagnosis.diagnose(read_shop(shop_path, encoding=encoding), formulation)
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
    from ..data import read_shop
    from ..solvers.export import export_nl

    click.echo(f"Written: {', '.join(map(str, export_nl(read_shop(shop_path, encoding=encoding), file, formulation)))}")
