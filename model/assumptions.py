"""Warnings for where a shop or a policy strains the model's assumptions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..data.findings import count, listing
from ..data.shop import ShopArrays
from ..data.vectors import Flags, Floats
from . import equations as eq
from .assembly import Assembly
from .caps import cap_label
from .costs import TERMS
from .formulations.paper import Paper
from .state import State

_FEW_LOTS_PER_DAY = 5
_LUMPY_VARIATION = 0.5  # a normal with this deviation over its mean is negative 2% of the time
_SUSPECT_OVERLOAD = 5
_DISAGREEMENT = 0.1
_SOLVER_TOLERANCE = 1e-6
# Daily overtime is doubted when it is more than both a whole weekend's hours and half a shift.
_WEEKEND_SHARE, _HALF_A_SHIFT_HOURS = 2 / 5, 4


def station_lots_per_day(shop: ShopArrays, lots: Floats) -> Floats:
    return shop.sum_by_station(eq.lots_per_day(shop.demand_mean, lots)[shop.visit_part])


def _worst_first(noun: str, names: Sequence[str], flagged: Flags, severity: Floats) -> str:
    order = sorted(np.flatnonzero(flagged).tolist(), key=lambda at: -severity[at])
    return f"{count(len(order), noun)} ({listing([names[at] for at in order], 3)})"


def assumption_warnings(assembly: Assembly, state: State, overtime_is_limited: bool = False) -> list[str]:
    """At most one line for each kind of strain."""
    warnings: list[str] = []
    shop, capacity = assembly.shop, assembly.shop.capacity_hours
    least_load = assembly.state(shop.max_lot, state.planned_lead_time_days).workload_hours
    if (overloaded := least_load > capacity).any():
        warnings.append(
            "Overloaded at any allowed lot size: "
            f"{_worst_first('station', shop.stations, overloaded, least_load - capacity)}. "
            "The plan counts on overtime there every day."
        )
    run_load = shop.sum_by_station(shop.demand_mean[shop.visit_part] * shop.run_hours)
    if (suspect := (run_load > _SUSPECT_OVERLOAD * capacity) & (capacity > 0)).any():
        warnings.append(
            f"Run times alone need over {_SUSPECT_OVERLOAD} times the capacity of "
            f"{_worst_first('station', shop.stations, suspect, run_load)}. "
            "If they are minutes, not hours, call the column run_minutes."
        )
    overtime = state.stations.overtime_hours
    impossible = overtime > np.maximum(_WEEKEND_SHARE * capacity, _HALF_A_SHIFT_HOURS)
    if impossible.any() and not overtime_is_limited:
        worst = int(np.argmax(overtime * impossible))
        warnings.append(
            f"Overtime that may be impossible at {_worst_first('station', shop.stations, impossible, overtime)}: "
            f"{shop.stations[worst]} needs {overtime[worst]:,.1f} hours a day on top of its {capacity[worst]:,.4g}. "
            "Check capacity_hours and the times, or set max_overtime_hours to what can be worked."
        )
    if left_out := [term.name for term in TERMS if term.applies(shop) and term.name not in state.parts.costs]:
        warnings.append(
            f"The {assembly.formulation.name} formulation leaves out the {' and '.join(left_out)} cost. "
            "`--model flow` and `lotlead plan` charge it."
        )
    return warnings + (_normal_warnings(shop, state) if isinstance(assembly.formulation, Paper) else [])


def _normal_warnings(shop: ShopArrays, state: State) -> list[str]:
    warnings: list[str] = []
    if shop.bill:
        warnings.append(
            "The paper's formulation takes a component's demand as coming day by day, gives every part a raw stock of "
            "its own, and lets no assembly wait. `lotlead plan` knows of parents' lots and of shared materials."
        )
    variation = shop.demand_std / (shop.demand_mean * np.sqrt(state.lead_time_days))
    if (lumpy := variation > _LUMPY_VARIATION).any():
        warnings.append(
            "Demand is too lumpy for the normal approximation for "
            f"{_worst_first('part', shop.parts, lumpy, variation)}: "
            "over a lead time its deviation exceeds half its mean. Check service and overtime with `lotlead simulate`."
        )
    busy = state.workload_hours + np.sqrt(state.stations.production_variance) > shop.capacity_hours
    if (sparse := busy & (station_lots_per_day(shop, state.lots) < _FEW_LOTS_PER_DAY)).any():
        warnings.append(
            f"Too few lots a day (under {_FEW_LOTS_PER_DAY}) for the normal approximation at "
            f"{_worst_first('busy station', shop.stations, sparse, state.stations.cost)}. "
            "Check their overtime with `lotlead simulate`."
        )
    return warnings


def second_opinion(assembly: Assembly, plan: State) -> list[str]:
    """Says so when the flow formulation puts a plan of the paper's at quite another cost."""
    if type(assembly.formulation) is not Paper or not plan.total:
        return []
    change = Assembly(assembly.shop, "flow").at(plan.decisions).total / plan.total - 1
    if abs(change) <= _DISAGREEMENT:
        return []
    return [
        f"The flow formulation, which knows how demand varies, puts this plan's cost {abs(change):.0%} "
        f"{'higher' if change > 0 else 'lower'}. For a plan tried in simulation, run `lotlead plan`."
    ]


def limit_warnings(assembly: Assembly, state: State, what: str) -> list[str]:
    """Says so when a policy breaks the limits, because it may then cost less than the best plan within them."""
    shop, (odd_lots, odd_days) = assembly.shop, assembly.split(~assembly.allows(state.decisions))
    broken = [
        f"the {limits} of {_worst_first(noun, names, flagged, np.zeros(len(names)))}"
        for limits, noun, names, flagged in (
            ("lot limits or multiples", "part", shop.parts, odd_lots),
            (f"lead time limits{' or steps' if shop.lead_time_step_days else ''}", "station", shop.stations, odd_days),
        )
        if flagged.any()
    ]
    if over := np.flatnonzero(assembly.caps.usage(state) > assembly.caps.limits * (1 + _SOLVER_TOLERANCE)).tolist():
        labels = [cap_label(cap.name, name) for cap in assembly.caps.each for name in cap.names]
        broken.append(f"{count(len(over), 'cap')} ({listing([labels[at] for at in over], 3)})")
    return [f"{what} is outside {' and '.join(broken)}. It is costed as given."] if broken else []
