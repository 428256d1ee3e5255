"""Problem (14) as a Pyomo ConcreteModel."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr import LinearExpression, MonomialTermExpression, ProductExpression, SumExpression

from ..data.policy import Policy
from ..data.policy_tables import decisions_of
from ..data.shop import Shop, ShopArrays
from ..data.vectors import Floats, Ints
from . import equations as eq
from .normal import smooth_loss
from .state import State, state_at

Model = Any  # a ConcreteModel gets its attributes at run time
_smooth_loss = partial(smooth_loss, exp=pyo.exp, tanh=pyo.tanh)


def build_model(shop: Shop, *, start: Policy | None = None, whole_lots: bool = False) -> Model:
    """A ConcreteModel with `q[part]` and `tau[station]`, set to `start` or else the baseline, inside the limits.

    Limits are the variables' bounds. With `whole_lots`, each lot is an integer `multiples[part]` times its
    `lot_multiple`, for a solver such as Bonmin. docs/python.md lists every component.
    """
    return model_of(shop.arrays, *decisions_of(shop, start), whole_lots=whole_lots)


def model_of(shop: ShopArrays, lots: Floats, planned_lead_time_days: Floats, whole_lots: bool = False) -> Model:
    lots = np.clip(lots, shop.min_lot, shop.max_lot)
    days = np.clip(planned_lead_time_days, shop.min_lead_time_days, shop.max_lead_time_days)
    state = state_at(shop, lots, np.where(shop.visited, days, shop.min_lead_time_days))
    model: Model = pyo.ConcreteModel(name="lotlead")
    model.shop_arrays = shop  # lets solve_model name the source of each limit
    with PauseGC():
        _add_decisions(model, shop, state)
        _add_lead_times(model, shop)
        _add_workloads(model, shop, state)
        _add_overtime(model, shop)
        _add_costs(model, shop)
        if whole_lots:
            _add_whole_lots(model, shop)
        set_start(model, shop, state)
    return model


def set_start(model: Model, shop: ShopArrays, state: State) -> None:
    """Gives every variable its value under one policy, so that a solver starts feasible."""
    has_work = state.workload_variance > 0
    values = [
        (model.q, state.lots),
        (model.tau, state.planned_lead_time_days),
        (model.lead_time, state.lead_time_days),
        (model.workload_mean, state.workload_hours[has_work]),
        (model.workload_variance, state.workload_variance[has_work]),
    ]
    if hasattr(model, "multiples"):
        values.append((model.multiples, state.lots / shop.lot_multiple))
    for variables, numbers in values:
        for variable, number in zip(variables.values(), numbers.tolist(), strict=True):
            if not variable.fixed:
                variable.set_value(number, skip_validation=True)


def _by_name(names: Iterable[str], first: Floats, *more: Floats) -> dict[str, Any]:
    """A number for each name, or with several columns a tuple."""
    rows = zip(first.tolist(), *(column.tolist() for column in more), strict=True) if more else first.tolist()
    return dict(zip(names, rows, strict=True))


def _add_decisions(model: Model, shop: ShopArrays, state: State) -> None:
    working = [name for name, variance in zip(shop.stations, state.workload_variance, strict=True) if variance > 0]
    model.parts = pyo.Set(initialize=shop.parts, dimen=1)
    model.stations = pyo.Set(initialize=shop.stations, dimen=1)
    model.working_stations = pyo.Set(initialize=working, dimen=1)
    model.q = pyo.Var(model.parts, bounds=_by_name(shop.parts, shop.min_lot, shop.max_lot))
    model.tau = pyo.Var(
        model.stations, bounds=_by_name(shop.stations, shop.min_lead_time_days, shop.max_lead_time_days)
    )
    idle: Any = [model.tau[shop.stations[at]] for at in np.flatnonzero(~shop.visited)]
    for variable in idle:
        variable.fix(variable.lb)
    demand = _by_name(shop.parts, shop.demand_mean)
    model.lots_per_day = pyo.Expression(model.parts, rule=lambda m, part: eq.lots_per_day(demand[part], m.q[part]))


def _weighted_sums(owner: Ints, constants: Floats, *terms: tuple[Floats, Sequence[Any]]) -> list[Any]:
    """For each owner, its constant plus weight times quantity over its entries.

    Built directly: operator overloading takes several times as long over a plant's 100,000 visits.
    """
    sums: list[list[Any]] = [[constant] for constant in constants.tolist()]
    extras: list[list[Any]] = [[] for _ in sums]
    for weights, quantities in terms:
        for at, weight, quantity in zip(owner.tolist(), weights.tolist(), quantities, strict=True):
            if not weight:
                continue
            if quantity.is_variable_type():
                sums[at].append(MonomialTermExpression((weight, quantity)))
            else:
                extras[at].append(ProductExpression((weight, quantity)))
    return [
        SumExpression([LinearExpression(linear), *extra]) if extra else LinearExpression(linear)
        for linear, extra in zip(sums, extras, strict=True)
    ]


def _at_visits(component: Any, index: Ints) -> list[Any]:
    members = list(component.values())
    return [members[at] for at in index.tolist()]


def _add_lead_times(model: Model, shop: ShopArrays) -> None:
    """(2), with the run and setup hours of the whole route summed first."""
    waits = _weighted_sums(
        shop.visit_part,
        np.zeros(len(shop.parts)),
        (np.ones(len(shop.visit_part)), _at_visits(model.tau, shop.visit_station)),
    )
    waiting = dict(zip(shop.parts, waits, strict=True))
    route = _by_name(shop.parts, shop.sum_by_part(shop.run_hours), shop.sum_by_part(shop.setup_hours))

    def definition(m: Model, part: str) -> Any:
        hours = eq.lot_hours(route[part][0], route[part][1], m.q[part])
        return m.lead_time[part] == eq.visit_lead_time(waiting[part], hours, shop.hours_per_day)

    # Never reached, since τ ≥ 1/m. It keeps the square root in (6) defined while a solver searches.
    shortest = 0.1 / float(shop.adjustments_per_day.max())
    model.lead_time = pyo.Var(model.parts, bounds=(shortest, None))
    model.define_lead_time = pyo.Constraint(model.parts, rule=definition)


def _add_workloads(model: Model, shop: ShopArrays, state: State) -> None:
    """(3) and (4). Both are linear in q and λ, so evaluating them at 0 and 1 gives their coefficients."""
    visit = shop.demand_mean[shop.visit_part], shop.run_hours, shop.setup_hours
    no_demand = 0.0, shop.run_hours, shop.setup_hours
    no_setup = visit[0], shop.run_hours, 0.0
    lots, rates = _at_visits(model.q, shop.visit_part), _at_visits(model.lots_per_day, shop.visit_part)
    by_station = partial(_weighted_sums, shop.visit_station)
    means = by_station(
        shop.sum_by_station(eq.visit_workload_mean(*visit, rate=0.0)),
        (eq.visit_workload_mean(*no_demand, rate=1.0), rates),
    )
    variances = by_station(
        shop.sum_by_station(eq.visit_workload_variance(*visit, lot=0.0, rate=0.0)),
        (eq.visit_workload_variance(*no_setup, lot=1.0, rate=0.0), lots),
        (eq.visit_workload_variance(*no_demand, lot=0.0, rate=1.0), rates),
    )
    at = {name: position for position, name in enumerate(shop.stations)}
    # Far under the least variance that the limits allow. It keeps the square root in (13) defined.
    least = eq.visit_workload_variance(*visit, shop.min_lot[shop.visit_part], visit[0] / shop.max_lot[shop.visit_part])
    floor = (1e-4 * shop.sum_by_station(least)).tolist()
    working = model.working_stations
    model.workload_mean = pyo.Var(working)
    model.workload_variance = pyo.Var(working, bounds=lambda _, station: (floor[at[station]], None))
    model.define_workload_mean = pyo.Constraint(working, rule=lambda m, j: m.workload_mean[j] == means[at[j]])
    model.define_workload_variance = pyo.Constraint(
        working, rule=lambda m, j: m.workload_variance[j] == variances[at[j]]
    )


def _add_overtime(model: Model, shop: ShopArrays) -> None:
    """(11) and (13)."""
    working = model.working_stations
    adjustments = _by_name(shop.stations, shop.adjustments_per_day)
    capacity = _by_name(shop.stations, shop.capacity_hours)
    tiers: dict[str, list[list[float]]] = {name: [] for name in shop.stations}
    above, rates = shop.tier_above_hours.tolist(), shop.tier_rate_increase.tolist()
    for at, *tier in zip(shop.tier_station.tolist(), above, rates, strict=True):
        tiers[shop.stations[at]].append(tier)

    def hours_above(station: str, extra_hours: float) -> Any:
        std = model.production_variance[station] ** 0.5
        threshold = model.capacity_hours[station] + extra_hours
        return eq.overtime_hours(model.workload_mean[station], std, threshold, _smooth_loss)

    def cost(m: Model, station: str) -> Any:
        return sum(
            rate * (hours_above(station, above) if above else m.overtime_hours[station])
            for above, rate in tiers[station]
        )

    # A fixed variable, so that its dual is right even when a user's constraint mentions it.
    model.capacity_hours = pyo.Var(model.stations, initialize=capacity, within=pyo.NonNegativeReals)
    model.capacity_hours.fix()
    model.production_variance = pyo.Expression(
        working, rule=lambda m, j: eq.smoothing_factor(m.tau[j], int(adjustments[j])) * m.workload_variance[j]
    )
    model.overtime_hours = pyo.Expression(working, rule=lambda _, station: hours_above(station, 0.0))
    model.station_overtime_cost = pyo.Expression(working, rule=cost)


def _add_costs(model: Model, shop: ShopArrays) -> None:
    """(5), (6), (7) and the objective of (14)."""
    raw, finished, in_process = [], [], []
    columns = (
        shop.demand_mean,
        shop.demand_std,
        shop.raw_holding_cost,
        shop.finished_holding_cost,
        shop.raw_lead_days + shop.raw_review_days,
        shop.finished_safety_factor,
    )
    for part, (mean, std, raw_cost, finished_cost, raw_days, factor) in _by_name(shop.parts, *columns).items():
        lot, days = model.q[part], model.lead_time[part]
        raw_safety = eq.raw_safety_stock(mean, lot, shop.raw_safety_factor, raw_days)
        raw.append(eq.raw_material_cost(raw_cost, mean, shop.raw_review_days, raw_safety))
        finished.append(eq.finished_goods_cost(finished_cost, lot, eq.finished_safety_stock(std, factor, days)))
        in_process.append(eq.work_in_process_cost(raw_cost, finished_cost, mean, days))
    model.raw_material_cost = pyo.Expression(expr=pyo.quicksum(raw))
    model.finished_goods_cost = pyo.Expression(expr=pyo.quicksum(finished))
    model.work_in_process_cost = pyo.Expression(expr=pyo.quicksum(in_process))
    model.overtime_cost = pyo.Expression(expr=pyo.quicksum(model.station_overtime_cost.values()))
    costs = model.raw_material_cost, model.finished_goods_cost, model.work_in_process_cost, model.overtime_cost
    model.total_cost = pyo.Objective(expr=pyo.quicksum(costs))


def _add_whole_lots(model: Model, shop: ShopArrays) -> None:
    multiple = _by_name(shop.parts, shop.lot_multiple)
    bounds = _by_name(shop.parts, shop.min_lot / shop.lot_multiple, shop.max_lot / shop.lot_multiple)
    model.multiples = pyo.Var(model.parts, within=pyo.Integers, bounds=bounds)
    model.define_lot = pyo.Constraint(model.parts, rule=lambda m, part: m.q[part] == multiple[part] * m.multiples[part])
