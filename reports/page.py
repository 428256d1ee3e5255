"""report.html: one file that needs no network."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from ..analysis.planning.result import TriedPlan
from ..analysis.scenarios.comparison import Comparison
from ..analysis.simulation.result import Simulation
from ..model.evaluation import Evaluation
from ..runtime.record import Made
from ..solvers.plan import Plan
from . import advice, comparison_views, decision, tried_views, views, wording
from .charts import inline_svg
from .key_in import shows_savings
from .plots import Result, figures
from .simulation_report import simulation_page
from .topics import all_topics

_ADVICE = 5


def render_page(result: Result, title: str, made: Made) -> str:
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
    drawn = figures(result)
    if isinstance(result, Plan) and not shows_savings(result):
        drawn.pop("cumulative_saving", None)
    return environment.get_template(f"{template}.html").render(
        shop=title,
        warnings=list(map(wording.without_code_marks, result.warnings)),
        figures={name: (each.get_suptitle(), Markup(inline_svg(each, name))) for name, each in drawn.items()},
        made=made.sentence(),
        credit=_credit(result),
        **content,
    )


def _credit(result: Result) -> str:
    formulation = (result.base if isinstance(result, Comparison) else result).formulation
    if formulation == "paper":
        return "The model is that of Yuan and Graves (2015)."
    return f"The model is lotlead's {formulation} formulation, which builds on Yuan and Graves (2015)."


def _policy(result: Evaluation) -> dict[str, Any]:
    plan = result if isinstance(result, Plan) else None
    headline, *lead = decision.lead(result)
    content = {
        "headline": headline,
        "lead": lead,
        "note": decision.baseline_note(result),
        "price": decision.price(result),
        "costs": views.costs(result),
        "caps": decision.caps(result),
        "parts": views.parts(result),
        "stations": views.stations(result),
        "sections": all_topics(result).sections,
        "is_plan": plan is not None,
    }
    if plan is None:
        return content
    return content | {
        "method": decision.method(plan),
        "candidates": tried_views.candidates(plan) if isinstance(plan, TriedPlan) else None,
        "worth": {title: lines[:_ADVICE] for title, lines in advice.by_topic(plan, plan.duals).items()},
        "caveat": advice.CAVEAT,
    }


def _comparison(comparison: Comparison) -> dict[str, Any]:
    failed = comparison.scenarios.dropna(subset="error")
    return {
        "headline": f"{comparison}.",
        "note": wording.reference_note(comparison.base.baseline.policy_kind, comparison.base.shop),
        "scenarios": comparison_views.scenarios(comparison, wide=True),
        "levers": comparison_views.levers(comparison),
        "failures": list(zip(failed["scenario"], failed["error"], strict=True)),
    }
