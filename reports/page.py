"""report.html: one file that needs no network."""

from __future__ import annotations

from importlib import metadata
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from ..analysis.scenarios.comparison import Comparison
from ..analysis.simulation.result import Simulation
from ..model.caps import KINDS
from ..model.evaluation import Evaluation
from ..solvers.duals import USER_KINDS
from ..solvers.plan import Plan
from . import comparison_views, views, wording
from .charts import inline_svg
from .plots import Result, figures
from .simulation_report import simulation_page

_WORTH = {
    "Caps that bind": [*KINDS, *USER_KINDS],
    "Capacity": ["capacity"],
    "Setups": ["setup"],
    "Limits that bind": ["min_lot", "max_lot", "min_lead_time", "max_lead_time"],
}


def render_page(result: Result, title: str) -> str:
    if isinstance(result, Simulation):
        template, content = "simulation", simulation_page(result)
    elif isinstance(result, Comparison):
        template, content = "comparison", _comparison(result)
    else:
        template, content = "plan", _policy(result)
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    drawn = {
        name: (figure.get_suptitle(), Markup(inline_svg(figure, name))) for name, figure in figures(result).items()
    }
    return environment.get_template(f"{template}.html").render(
        shop=title, warnings=result.warnings, figures=drawn, version=metadata.version("lotlead"), **content
    )


def _policy(result: Evaluation) -> dict[str, Any]:
    plan = result if isinstance(result, Plan) else None
    content = {
        "headline": wording.headline(result),
        "note": wording.reference_note((plan.baseline if plan else result).policy_kind),
        "costs": views.costs(result),
        "parts": views.parts(result),
        "stations": views.stations(result),
        "is_plan": plan is not None,
    }
    if plan is None:
        return content
    money = wording.money_format(plan.cost.total)
    duals: Any = wording.ranked_duals(plan.duals[plan.duals["dual"] != 0])
    worth = {
        title: [wording.dual_sentence(row, money) for row in duals[duals["kind"].isin(kinds)].head(5).itertuples()]
        for title, kinds in _WORTH.items()
    }
    return content | {
        "proof": wording.proof(plan),
        "solver": wording.solver_note(plan),
        "changes": views.main_changes(plan, 6),
        "worth": {title: lines for title, lines in worth.items() if lines},
        "caveat": wording.DUALS_CAVEAT,
    }


def _comparison(comparison: Comparison) -> dict[str, Any]:
    failed = comparison.scenarios.dropna(subset="error")
    return {
        "headline": f"{comparison}.",
        "note": wording.reference_note(comparison.base.baseline.policy_kind),
        "scenarios": comparison_views.scenarios(comparison, wide=True),
        "levers": comparison_views.levers(comparison),
        "failures": list(zip(failed["scenario"], failed["error"], strict=True)),
    }
