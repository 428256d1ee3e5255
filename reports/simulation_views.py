"""Simulations as titled tables of text."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..analysis.simulation.result import Simulation
from .views import PERCENT, TWO_PLACES, View, view
from .wording import POLICY_LABELS, Format, cost_label, money_format, quantity, with_interval


def _simulated(header: str, figure: Any, form: Format) -> tuple[str, Iterable[Any], Format]:
    pairs = zip(figure["simulated"], figure["half_width"], strict=True)
    return header, pairs, lambda pair: with_interval(form, *pair)


def _figure(header: str, figure: Any, form: Format) -> list[Any]:
    return [
        (f"{header}, model" if header else "Model", figure["model"], form),
        _simulated(f"{header}, simulated" if header else "Simulated", figure, form),
    ]


def simulated_costs(simulation: Simulation) -> View:
    cost: Any = simulation.cost
    money, baseline = money_format(cost.loc["total", "model"]), simulation.baseline
    columns = _figure("", cost, money)
    if baseline is not None:
        columns.append(_simulated(f"{POLICY_LABELS[baseline.policy_kind]}, simulated", baseline.cost, money))
    return view("", ("Cost per day", map(cost_label, cost.index)), *columns)


def _dearest_overtime(simulation: Simulation) -> Any:
    table: Any = simulation.stations
    dearest = table["overtime_cost_per_day"][["model", "simulated"]].max(axis=1)
    return table.loc[dearest.sort_values(ascending=False, kind="stable").index]


def _worst_service(simulation: Simulation) -> Any:
    table: Any = simulation.parts
    return table.dropna(how="all").sort_values(("cycle_service", "simulated"), kind="stable")


def simulated_stations(simulation: Simulation) -> View:
    table = _dearest_overtime(simulation)
    return view(
        "Stations",
        ("Station", table.index),
        *_figure("Utilization", table["utilization"], PERCENT),
        *_figure("Production deviation (h)", table["production_std_hours"], TWO_PLACES),
        *_figure("Overtime (h/day)", table["overtime_hours"], TWO_PLACES),
    )


def simulated_parts(simulation: Simulation) -> View:
    table = _worst_service(simulation)
    return view(
        "Parts",
        ("Part", table.index),
        *_figure("Lead time (days)", table["lead_time_days"], TWO_PLACES),
        ("95th percentile", table["lead_time_p95_days", "simulated"], TWO_PLACES),
        *_figure("Cycle service", table["cycle_service"], PERCENT),
        *_figure("Fill rate", table["fill_rate"], PERCENT),
        ("Raw cycle service", table["raw_cycle_service", "simulated"], PERCENT),
        ("Raw fill rate", table["raw_fill_rate", "simulated"], PERCENT),
        ("Reorder point", table["reorder_point", "simulated"], TWO_PLACES),
        ("Raw order-up-to level", table["raw_order_up_to", "simulated"], TWO_PLACES),
    )


def simulated_extremes(simulation: Simulation, most: int) -> tuple[View, View]:
    """The few stations and parts that fare worst, narrow enough for a terminal."""
    stations, parts = _dearest_overtime(simulation).iloc[:most], _worst_service(simulation).iloc[:most]
    simulated = parts.xs("simulated", axis=1, level=1)
    return view(
        "",
        ("Most overtime (h/day)", stations.index),
        *_figure("", stations["overtime_hours"], TWO_PLACES),
        ("Utilization", stations["utilization", "simulated"], PERCENT),
    ), view(
        "",
        ("Lowest service", parts.index),
        ("Cycles", simulated["cycle_service"], PERCENT),
        ("Fill rate", simulated["fill_rate"], PERCENT),
        ("Raw fill rate", simulated["raw_fill_rate"], PERCENT),
        ("Days planned", parts["lead_time_days", "model"], TWO_PLACES),
        ("Days taken", simulated["lead_time_days"], TWO_PLACES),
        ("95% within", simulated["lead_time_p95_days"], TWO_PLACES),
    )


def poisson_check(simulation: Simulation) -> View:
    table = simulation.poisson_check
    return view(
        "Are lots released as a Poisson stream?",
        ("Lots a day", table["lots_per_day"]),
        ("Parts", table["parts"], quantity),
        ("Variance over mean (Poisson: 1)", table["variance_over_mean"], TWO_PLACES),
    )
