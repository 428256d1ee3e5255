"""Which figures each result gets."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..analysis.scenarios.comparison import Comparison
from ..analysis.simulation.result import Simulation
from ..model.evaluation import Evaluation
from ..solvers.plan import Plan
from . import comparison_views, views, wording
from .simulation_report import simulation_figures
from .topics import all_topics
from .wording import cost_label, fixed, measured, money_format, quantity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Result = Evaluation | Simulation | Comparison

# As many as the paper shows.
_PARTS, _STATIONS = 13, 23
_LOADED = 0.5
_SCENARIOS = 30


def figures(result: Result) -> dict[str, Figure]:
    """Matplotlib figures by name.

    A plan or an evaluation gets the paper's five: `costs`, `lot_sizes`, `planned_lead_times`, `utilization` and
    `overtime`. A plan that changes anything also gets `cumulative_saving`. docs/python.md names all the others.
    """
    from . import charts  # Matplotlib takes longer to import than a solve takes

    if isinstance(result, Simulation):
        return simulation_figures(result)
    if isinstance(result, Comparison):
        return _of_comparison(result, charts)
    drawn = _of_policy(result, charts)
    if isinstance(result, Plan) and len(result.changes):
        drawn["cumulative_saving"] = charts.running_total(
            "The model's saving as the changes are made",
            "changes made, in order",
            "saving per day",
            result.changes["cumulative_saving"].to_numpy(),
        )
    return drawn | {each.name: each.draw() for each in all_topics(result).sections if each.draw}


def _of_policy(result: Evaluation, charts: Any) -> dict[str, Figure]:
    policies = wording.by_label(result)
    parts = result.parts.dropna(subset="lot_size").nlargest(_PARTS, "demand_mean").index
    order = views.by_overtime(result)
    light = [each.stations.loc[order, "utilization"] < _LOADED for each in policies.values()]
    loaded = order[~(light[0] & light[-1])]
    stations = (loaded if len(loaded) > 2 else order[:5])[:_STATIONS]

    def chart(title: str, unit: str, table: str, column: str, form: Any, percent: bool = False) -> Figure:
        rows = parts if table == "parts" else stations
        rows = getattr(result, table).loc[rows, column].sort_values(ascending=False, kind="stable").index
        series = {label: getattr(each, table).loc[rows, column] for label, each in policies.items()}
        return charts.bars(title, unit, list(getattr(result, table).iloc[:, 0][rows]), series, form, percent=percent)

    totals = {label: list(each.cost.values()) for label, each in policies.items()}
    return {
        "costs": charts.bars(
            measured(result, "Cost breakdown"),
            "cost per day",
            list(map(cost_label, result.cost)),
            totals,
            money_format(result.cost.total),
        ),
        "lot_sizes": chart("Lot sizes of the parts with the highest demand", "units", "parts", "lot_size", quantity),
        "planned_lead_times": chart(
            "Planned lead times of the most loaded stations", "days", "stations", "planned_lead_time_days", fixed(2)
        ),
        "utilization": chart(
            measured(result, "Utilization of the most loaded stations"),
            "workload over capacity",
            "stations",
            "utilization",
            fixed(0, "%"),
            True,
        ),
        "overtime": chart(
            measured(result, "Mean overtime of the most loaded stations"),
            "hours per day",
            "stations",
            "overtime_hours",
            fixed(2),
        ),
    }


def _of_comparison(comparison: Comparison, charts: Any) -> dict[str, Figure]:
    table, base = comparison.scenarios, comparison.base.cost.total
    money = money_format(base)
    drawn: dict[str, Figure] = {}
    if sweep := comparison.sweep:
        label = f"{sweep['column']}{', times the base value' if sweep['scale'] else ''}"
        label += "" if sweep["name"] == "*" else f" ({sweep['name']})"
        series = {"Best plan": table["total"], "Base plan kept": table["base_plan_cost"]}
        drawn["sweep"] = charts.curves("Total cost across the sweep", label, sweep["values"], series)
        rest = "Holding and setups" if "setup" in table else "Holding"
        series = {rest: table["total"] - table["overtime"], "Overtime": table["overtime"]}
        drawn["trade_off"] = charts.curves(
            "Inventory against overtime in the best plan", label, sweep["values"], series
        )
    else:
        solved: Any = table.dropna(subset="total").head(_SCENARIOS)
        series = {"Base plan kept": [base, *solved["base_plan_cost"]], "Best plan": [base, *solved["total"]]}
        drawn["scenarios"] = charts.bars(
            "Cost of each scenario", "cost per day", ["Base", *solved["scenario"]], series, money
        )
    levers = {"": list(comparison.levers.values())}
    drawn["levers"] = charts.bars(
        "What each lever is worth", "cost per day", comparison_views.lever_labels(comparison), levers, money
    )
    return drawn
