"""Simulates one change beside the plan: on the same demand, each with the stock for the same service targets."""

from __future__ import annotations

import json
import math
from dataclasses import asdict, dataclass, replace
from typing import Literal

import numpy as np

from ..analysis import Simulation, TriedPlan, simulate
from ..analysis.simulation.outcome import Estimate
from ..data import InputError, Policy, Shop, shop_from_frames
from ..data.assembly.machines import HOURS_IN_A_DAY
from ..data.outlook.calibration import Calibration
from ..reports import wording
from ..reports.topic import Section
from ..reports.views import PERCENT, TWO_PLACES, view
from ..runtime.staging import replace_file
from ..runtime.workers import Progress
from .plans import SavedPlan

What = Literal["lot", "lead_time", "shift"]
_FILE = "tried.json"


@dataclass(frozen=True)
class Change:
    what: What
    name: str
    value: float

    @property
    def kind(self) -> str:
        return "part" if self.what == "lot" else "station"

    def __str__(self) -> str:
        words = {"lot": "A lot of {} for", "lead_time": "A lead time of {} days at", "shift": "{} more hours a day at"}
        return f"{words[self.what].format(wording.quantity(self.value))} {self.name}"


@dataclass(frozen=True)
class Side:
    """The simulated figures of the plan, or of the change."""

    costs: dict[str, float]
    own: dict[str, float]  # of the part or station, and the shop's service
    floor: str


@dataclass(frozen=True)
class Tried:
    change: Change
    planned: Side
    changed: Side
    half_width: float  # of the difference in cost
    warnings: list[str]


def shop_of(plan: TriedPlan) -> Shop:
    if plan.shop is None:
        raise InputError("This plan's files were changed after it was made. Plan again to ask why, or to try a change.")
    return plan.shop


def free_hours(shop: Shop, station: str) -> tuple[float, float]:
    """The station's machines, and the hours a day that they are not yet scheduled for."""
    machines = float(shop.arrays.machines[shop.station_names.index(station)])
    return machines, machines * HOURS_IN_A_DAY - _scheduled_hours(shop, station)


def _scheduled_hours(shop: Shop, station: str) -> float:
    at = shop.station_names.index(station)
    availability = shop.stations.reindex(columns=["availability"]).fillna(1.0).to_numpy(float)[at, 0]
    return float(shop.arrays.capacity_hours[at] / availability)


def try_change(saved: SavedPlan, change: Change, progress: Progress) -> None:
    plan = saved.result()
    shop, policy = _with_raw_service(shop_of(plan), plan), plan.policy
    other = (_with_hours(shop, change), policy) if change.what == "shift" else (shop, _with_decision(policy, change))
    # The change runs first, so that a value which is refused costs no waiting.
    changed, planned = (
        simulate(_with_margin(own_shop, plan), own, stock_targets="service", progress=_of(whose, progress), **plan.run)
        for whose, (own_shop, own) in (("the change", other), ("the plan", (shop, policy)))
    )
    difference = Estimate(np.subtract(changed.total_by_replication, planned.total_by_replication))
    warnings = [each for each in changed.warnings if each not in (*planned.warnings, *plan.warnings)]
    tried = Tried(change, _side(planned, change), _side(changed, change), float(difference.half_width), warnings)
    earlier = [each for each in tried_on(saved) if each.change != change]
    replace_file(saved.path / _FILE, json.dumps(list(map(asdict, [tried, *earlier]))).encode())


def tried_on(saved: SavedPlan) -> list[Tried]:
    """The latest first."""
    try:
        rows = json.loads((saved.path / _FILE).read_bytes())
        return [
            Tried(Change(**row.pop("change")), Side(**row.pop("planned")), Side(**row.pop("changed")), **row)
            for row in rows
        ]
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        return []


def _of(whose: str, progress: Progress) -> Progress:
    return lambda stage, done, total: progress(f"{whose}: {stage}", done, total)


def _with_raw_service(shop: Shop, plan: TriedPlan) -> Shop:
    """Where the shop gives no target for raw material, `plan` chose one."""
    if not (plan.tuning and (chosen := plan.tuning["raw_service"])):
        return shop
    tables = shop.tables()
    settings = dict(tables.pop("settings").itertuples(index=False)) | {"raw_service_level": chosen}
    return shop_from_frames(settings=settings, **tables)


def _with_margin(shop: Shop, plan: TriedPlan) -> Shop:
    """The stored tables have the targets that were asked for. The order history may have made `plan` aim higher."""
    if not (plan.outlook and (found := plan.outlook["calibration"])):
        return shop
    aimed, asked = (math.log(share / (1 - share)) for share in (found["planned_for"], found["target"]))
    calibration = Calibration(found["months"], found["parts"], found["target"], found["achieved"], aimed - asked)
    not_from_orders = {each["part"] for each in plan.outlook["parts"] if each["level"] is None}
    return replace(shop, arrays=calibration.applied_to(shop.arrays, not_from_orders))


def _with_decision(policy: Policy, change: Change) -> Policy:
    new = {change.name: change.value}
    if change.what == "lot":
        return replace(policy, lot_size={**policy.lot_size, **new})
    return replace(policy, planned_lead_time_days={**policy.planned_lead_time_days, **new})


def _with_hours(shop: Shop, change: Change) -> Shop:
    """The same machines work longer, which leaves less of the day for overtime."""
    tables, at = shop.tables(), shop.station_names.index(change.name)
    machines, free = free_hours(shop, change.name)
    if change.value > free:
        raise InputError(f"The machines at {change.name} have only {wording.quantity(free)} more hours in a day.")
    stations, hours = tables["stations"], _scheduled_hours(shop, change.name) + change.value
    stations.loc[at, ["capacity_hours", "machines", "hours_per_machine"]] = [hours, machines, hours / machines]
    if "max_daily_overtime_hours" in stations:
        most = stations["max_daily_overtime_hours"].clip(upper=free - change.value)
        stations.loc[at, "max_daily_overtime_hours"] = most[at]
    return shop_from_frames(**tables)


def _side(simulation: Simulation, change: Change) -> Side:
    rows = simulation.parts if change.kind == "part" else simulation.stations
    own = {name: float(rows[name, "simulated"][change.name]) for name in _FIGURES[change.kind]}
    service = {f"mean_{name}": value for name, value in simulation.service.items()}
    costs = {str(name): float(value) for name, value in simulation.cost["simulated"].items()}
    return Side(costs, own | service, simulation.floor)


_FIGURES = {
    "part": {
        "reorder_point": ("Its reorder point", wording.fixed(0)),
        "lead_time_days": ("Its lead time (days)", TWO_PLACES),
    },
    "station": {
        "utilization": ("Its utilization", PERCENT),
        "overtime_hours": ("Its overtime (hours a day)", TWO_PLACES),
    },
}
_SERVICE = {
    "mean_cycle_service": ("The shop's cycle service", PERCENT),
    "mean_fill_rate": ("The shop's fill rate", PERCENT),
}


def beside_plan(tried: Tried) -> Section:
    planned, changed, change = tried.planned, tried.changed, tried.change
    if planned.floor != changed.floor:  # costs from different floors say nothing of each other
        return Section("", str(change), sentences=[_ONLY_ONE_WORKS[changed.floor == "paced"], *tried.warnings])
    money = wording.money_format(planned.costs["total"])
    rows = [(wording.cost_label(name), money, planned.costs[name], changed.costs[name]) for name in planned.costs]
    rows += [(*how, planned.own[name], changed.own[name]) for name, how in (_FIGURES[change.kind] | _SERVICE).items()]
    table = view(
        "",
        ("Simulated, with costs per day", [label for label, *_ in rows]),
        ("Plan", [form(before) for _, form, before, _ in rows], str),
        ("With this", [form(after) for _, form, _, after in rows], str),
        ("Change", [form(after - before) for _, form, before, after in rows], str),
    )
    note = (
        "Both ran on the same demand, with stock set anew for the plan's service targets, and all else as "
        "planned. So the plan's figures may differ from the report's. ± is a 95% interval."
    )
    return Section("", str(change), sentences=[_verdict(tried), *tried.warnings], table=table, note=note)


_ONLY_ONE_WORKS = {
    True: "The machines cannot work this load, so it has no cost to set beside the plan's.",
    False: "The machines can work this load, but not the plan's, so the two costs cannot be compared.",
}


def _verdict(tried: Tried) -> str:
    more = tried.changed.costs["total"] - tried.planned.costs["total"]
    amount = wording.with_interval(wording.money_format(tried.planned.costs["total"]), abs(more), tried.half_width)
    wages = ", before the wages for those hours" if tried.change.what == "shift" else ""
    if abs(more) <= tried.half_width:
        return f"The simulation cannot tell its cost from the plan's{wages}: they are {amount} a day apart."
    return f"In simulation this costs {amount} a day {'more' if more > 0 else 'less'} than the plan{wages}."
