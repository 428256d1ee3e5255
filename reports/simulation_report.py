"""A simulation on the terminal, on the page and in figures."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rich.console import Group

from ..analysis.simulation.result import Simulation
from . import simulation_views
from .terminal import bullets, opening, screen, table
from .wording import POLICY_LABELS, cost_label, fixed, money_format, reference_note

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROWS = 5
_BARS = 13
_STOCK_TARGETS = {
    "model": "are the model's",
    "given": "are as given",
    "service": "were set on other demand to meet the service targets",
}


def _method(simulation: Simulation) -> str:
    policy = POLICY_LABELS[simulation.policy_kind]
    demand = "the shop's own history" if simulation.demand == "history" else "random demand"
    return (
        f"{policy}, simulated for {simulation}, on {demand}, seed {simulation.seed}. The model is the "
        f"{simulation.formulation} formulation. Reorder points and raw levels "
        f"{_STOCK_TARGETS[simulation.stock_targets]}. ± is a 95% interval."
    )


def _baseline_note(simulation: Simulation) -> str:
    return reference_note(simulation.baseline.policy_kind) if simulation.baseline else ""


def _has_poisson_check(simulation: Simulation) -> bool:
    """Only the paper's formulation assumes Poisson lots."""
    return (simulation.formulation, simulation.release) == ("paper", "reorder")


def simulation_screen(simulation: Simulation) -> Group:
    leads = simulation.baseline is not None
    return screen(
        opening(simulation.verdict[0]) if leads else None,
        _method(simulation),
        table(simulation_views.simulated_costs(simulation)),
        *map(table, simulation_views.simulated_extremes(simulation, _ROWS)),
        table(simulation_views.poisson_check(simulation)) if _has_poisson_check(simulation) else None,
        Group(opening("Verdict"), bullets(simulation.verdict[leads:]) or ""),
        [_baseline_note(simulation)],
    )


def simulation_page(simulation: Simulation) -> dict[str, Any]:
    return {
        "headline": simulation.verdict[0],
        "verdict": simulation.verdict[1:],
        "method": f"{_method(simulation)} {_baseline_note(simulation)}",
        "costs": simulation_views.simulated_costs(simulation),
        "poisson": simulation_views.poisson_check(simulation) if _has_poisson_check(simulation) else None,
        "against_baseline": simulation.baseline is not None,
        "parts": simulation_views.simulated_parts(simulation),
        "stations": simulation_views.simulated_stations(simulation),
    }


def simulation_figures(simulation: Simulation) -> dict[str, Figure]:
    from . import charts  # Matplotlib is slow to import

    def chart(title: str, unit: str, figure: Any, form: Any, percent: bool = False) -> Figure:
        series = {"Model": figure["model"], "Simulated, with 95% interval": figure["simulated"]}
        return charts.bars(title, unit, list(figure.index), series, form, figure["half_width"], percent)

    cost: Any = simulation.cost.rename(index=cost_label)
    parts: Any = simulation.parts
    overtime: Any = simulation.stations["overtime_hours"]
    overtime = overtime.loc[overtime.max(axis=1).nlargest(_BARS).index]
    late = (parts["lead_time_days", "simulated"] / parts["lead_time_days", "model"]).dropna().nlargest(_BARS).index
    service = parts["cycle_service"].dropna(subset="simulated").nsmallest(_BARS, "simulated").clip(upper=1)
    return {
        "costs": chart("Cost breakdown", "cost per day", cost, money_format(cost.loc["Total", "model"])),
        "overtime": chart("Stations with the most overtime", "hours per day", overtime, fixed(2)),
        "lead_times": chart(
            "Parts with the longest lead times against plan", "days", parts["lead_time_days"].loc[late], fixed(2)
        ),
        "service": chart(
            "Parts with the lowest cycle service", "cycles without a stock-out", service, fixed(1, "%"), True
        ),
    }
