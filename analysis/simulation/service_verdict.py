"""Says which parts miss their service targets. A part passes only on evidence that it meets its own."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ...data.findings import count, listing
from ...data.shop import ShopArrays
from .result import Simulation

_SERVICE_POINTS = 0.02  # a smaller shortfall is not worth naming
_RULE_OF_THREE = 3  # with no shortage in n tries, the risk may still be 3/n, at 95% confidence
_LOW_RAW_FILL_RATE = 0.9


def named(names: Any, noun: str = "part") -> str:
    return f"{count(len(names), noun)} ({listing(list(names), 3)})"


def _judged_by(simulation: Simulation, *measures: str) -> Any:
    """The rows that have a target of one of these kinds."""
    parts: Any = simulation.parts
    return parts.dropna(subset=[(each, "model") for each in measures], how="all")


def raw_service(simulation: Simulation, shop: ShopArrays) -> list[str]:
    parts = _judged_by(simulation, "raw_cycle_service")
    service, fill_rate = parts["raw_cycle_service"], parts["raw_fill_rate", "simulated"]
    if service["simulated"].isna().all() or fill_rate.isna().all():
        return ["Raw stock's service could not be measured; run more days."]
    cycles = _independent_days(simulation) / shop.raw_timing()[0]
    line = (
        f"Raw stock lasts {service['simulated'].mean():.1%} of review cycles against a target of "
        f"{service['model'].mean():.1%}, and raw fill rate averages {fill_rate.mean():.1%}."
        + _shortfalls(service, cycles, "cycles")
    )
    return [line, *missing_raw_material(fill_rate, simulation.floor)]


def missing_raw_material(fill_rate: Any, floor: str) -> list[str]:
    """With lumpy demand, the few review cycles that run short can hold much of the demand."""
    if floor != "paced" or (low := fill_rate[fill_rate < _LOW_RAW_FILL_RATE].sort_values(kind="stable")).empty:
        return []
    return [
        f"Over {1 - _LOW_RAW_FILL_RATE:.0%} of the raw material is missing when needed for {named(low.index)}. "
        "That delays no lot on the paced floor, but would in the shop."
    ]


def finished_service(simulation: Simulation) -> list[str]:
    """A sentence for the parts whose target is a cycle service level, and one for those with a fill rate."""
    parts = _judged_by(simulation, "cycle_service", "fill_rate")
    by_cycle = parts["cycle_service", "model"].notna()
    groups = (parts[by_cycle], "cycle_service", "fill_rate"), (parts[~by_cycle], "fill_rate", "cycle_service")
    return [_against_target(simulation, *group, len(group[0]) == len(parts)) for group in groups if len(group[0])]


def _against_target(simulation: Simulation, parts: Any, target: str, other: str, is_all: bool) -> str:
    label, measured = target.replace("_", " ").capitalize(), parts[target].dropna(subset="simulated")
    if measured.empty:
        return f"{label} could not be measured for {named(parts.index)}; run more days."
    # Lots released on one day run short together, so a few large bursts are few tries however many lots they hold.
    rate, variance = parts["lots_per_day", "simulated"], parts["lots_per_day_variance", "simulated"]
    tries = _independent_days(simulation) * (rate**2 / (rate**2 + variance)).where(rate.notna(), 1.0)
    beside = parts[other, "simulated"].dropna()
    also = f", and {other.replace('_', ' ')} {beside.mean():.1%}" if len(beside) else ""
    return (
        f"{label}{'' if is_all else ', where it is the target,'} averages {measured['simulated'].mean():.1%} against a "
        f"target of {measured['model'].mean():.1%}{also}."
        + _shortfalls(parts[target], tries, "lots", _cause(simulation))
    )


def _independent_days(simulation: Simulation) -> int:
    """Every replication of a replay meets the same demand."""
    return simulation.days * (1 if simulation.demand == "history" else simulation.replications)


def _cause(simulation: Simulation) -> str:
    if (simulation.formulation, simulation.stock_targets) != ("paper", "model"):
        return ""
    return ": the reorder point allows for neither a day's demand undershooting it, nor skewed demand, nor late lots"


def _shortfalls(service: Any, tries: pd.Series | float, noun: str, cause: str = "") -> str:
    shortfall, half_width = service["model"] - service["simulated"], service["half_width"]
    enough = tries * (1 - service["model"] + _SERVICE_POINTS) >= _RULE_OF_THREE
    met = (shortfall + half_width <= _SERVICE_POINTS) & enough
    short = (shortfall > _SERVICE_POINTS) & (shortfall > half_width)
    worst_first = shortfall.sort_values(ascending=False, kind="stable").index
    clear, unclear = (worst_first[each[worst_first]] for each in (short, ~met & ~short))
    text = f" It is short for {named(clear)}{cause}." if len(clear) else ""
    return text + (f" For {named(unclear)} it is short, or there are too few {noun} to tell." if len(unclear) else "")
