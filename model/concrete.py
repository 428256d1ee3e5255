"""The assembly as a Pyomo ConcreteModel. With the paper's formulation it is problem (14)."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import compress, product
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr import SumExpression

from ..data.policy import Policy
from ..data.policy_tables import decisions_of
from ..data.shop import Shop
from ..data.vectors import Floats, Ints
from .algebra import Algebra, Rows, Vector
from .assembly import Assembly
from .caps import WHOLE_SHOP
from .formulations import Choice, find_formulation
from .normal import loss_from, smooth_upper_tail
from .state import State

Model = Any  # a ConcreteModel gets its attributes at run time
Component = Any

# A defined variable's lower bound, as a share of its least value at the corners of the limits. No policy comes near
# it; it keeps roots and logarithms defined while a solver searches.
_FLOOR = 1e-5


def build_model(
    shop: Shop, *, start: Policy | None = None, whole_lots: bool = False, formulation: Choice | None = None
) -> Model:
    """A ConcreteModel with `q[part]` and `tau[station]`, set to `start` or else the baseline, inside the limits.

    Limits are the variables' bounds. With `whole_lots`, each lot is an integer `multiples[part]` times its
    `lot_multiple`, for a solver such as Bonmin. docs/pyomo.md lists every component.
    """
    return model_of(
        Assembly(shop.arrays, find_formulation(formulation, start)),
        np.concatenate(decisions_of(shop, start)),
        whole_lots=whole_lots,
    )


def model_of(assembly: Assembly, start: Floats, whole_lots: bool = False) -> Model:
    shop = assembly.shop
    model: Model = pyo.ConcreteModel(name="lotlead")
    # These let a solve name the source of each limit, and price setups.
    model.shop_arrays, model.formulation = shop, type(assembly.formulation)
    model.intermediates = []  # each defined by those before it
    with PauseGC():
        _add_decisions(model, assembly)
        decisions, capacity = (_vector(model.q.values()), _vector(model.tau.values())), model.capacity_hours.values()
        algebra = _Expressions(model, assembly)
        state = assembly.state(*decisions, algebra, capacity_hours=_vector(capacity))
        costs = {**state.parts.costs, **state.stations.costs}
        for name, terms in costs.items():
            model.add_component(f"{name}_cost", pyo.Expression(expr=_sum(terms.tolist())))
        model.total_cost = pyo.Objective(expr=_sum([model.component(f"{name}_cost") for name in costs]))
        for cap in assembly.caps.each:
            rows = _by_name(cap.names, cap.usage(state, algebra), assembly.caps.limits[cap.place])
            rows = {name: usage <= limit for name, (usage, limit) in rows.items()}
            rule = {"expr": rows[WHOLE_SHOP]} if cap.is_total else {"rule": rows}
            model.add_component(cap.name, pyo.Constraint(*([] if cap.is_total else [cap.names]), **rule))
        if whole_lots:
            _add_whole_lots(model)
        model.own_constraints = tuple(each.name for each in model.component_objects(pyo.Constraint))
        set_start(model, assembly.at(np.clip(start, *assembly.limits)))
    return model


def set_start(model: Model, state: State) -> None:
    """Gives every free variable its value under one policy, so that a solver starts feasible."""
    shop = model.shop_arrays
    by_part = {"q": state.lots, "multiples": state.lots / shop.lot_multiple, **state.parts.sums}
    by_station = {"tau": state.planned_lead_time_days, "smoothing": state.stations.smoothing, **state.stations.sums}
    by_station["lead_time_steps"] = state.planned_lead_time_days / (shop.lead_time_step_days or 1.0)
    for names, values in (shop.parts, by_part), (shop.stations, by_station):
        for name, numbers in values.items():
            variables: Component = model.component(name)
            if variables is not None and variables.ctype is pyo.Var:
                by_name = _by_name(names, numbers)
                for key, variable in variables.items():
                    if not variable.fixed:
                        variable.set_value(by_name[key], skip_validation=True)
    for name in model.intermediates:
        for definition in model.component(f"define_{name}").values():
            variable, expression = definition.expr.args
            variable.set_value(pyo.value(expression))


def _vector(members: Iterable[Component]) -> Vector:
    return np.fromiter(members, dtype=object)


def _sum(terms: list[Component]) -> Component:
    return SumExpression(terms) if terms else 0.0


def _by_name(names: Iterable[str], first: Vector, *more: Vector) -> dict[str, Component]:
    """An entry for each name, or with several columns a tuple."""
    rows = zip(first.tolist(), *(column.tolist() for column in more), strict=True) if more else first.tolist()
    return dict(zip(names, rows, strict=True))


def _add_decisions(model: Model, assembly: Assembly) -> None:
    shop = assembly.shop
    model.parts = pyo.Set(initialize=shop.parts, dimen=1)
    model.stations = pyo.Set(initialize=shop.stations, dimen=1)
    model.working_stations = pyo.Set(initialize=list(compress(shop.stations, assembly.stations.works)), dimen=1)
    model.q = pyo.Var(model.parts, bounds=_by_name(shop.parts, shop.min_lot, shop.max_lot))
    limits = _by_name(shop.stations, shop.min_lead_time_days, shop.max_lead_time_days)
    model.tau = pyo.Var(model.stations, bounds=limits)
    for station in compress(shop.stations, ~shop.visited):
        idle: Component = model.tau[station]
        idle.fix(idle.lb)
    # A fixed variable, so that its dual is right even when a user's constraint mentions it.
    capacity = _by_name(shop.stations, shop.capacity_hours)
    model.capacity_hours = pyo.Var(model.stations, initialize=capacity, within=pyo.NonNegativeReals)
    model.capacity_hours.fix()


def _add_whole_lots(model: Model) -> None:
    shop = model.shop_arrays
    bounds = _by_name(shop.parts, shop.min_lot / shop.lot_multiple, shop.max_lot / shop.lot_multiple)
    model.multiples = pyo.Var(model.parts, within=pyo.Integers, bounds=bounds)
    lots = _by_name(shop.parts, shop.lot_multiple * _vector(model.multiples.values()))
    model.define_lot = pyo.Constraint(model.parts, rule={part: model.q[part] == lot for part, lot in lots.items()})
    if step := shop.lead_time_step_days:
        bounds = _by_name(
            shop.stations, *(np.rint(days / step) for days in (shop.min_lead_time_days, shop.max_lead_time_days))
        )
        model.lead_time_steps = pyo.Var(model.stations, within=pyo.Integers, bounds=bounds)
        equalities = {station: days == step * model.lead_time_steps[station] for station, days in model.tau.items()}
        model.define_tau = pyo.Constraint(model.stations, rule=equalities)


class _Expressions(Algebra):
    """Vectors of Pyomo expressions. A named sum becomes a variable with an equality, which keeps the Hessian sparse."""

    def __init__(self, model: Model, assembly: Assembly) -> None:
        self._model, shop = model, assembly.shop
        limits = product((shop.min_lot, shop.max_lot), (shop.min_lead_time_days, shop.max_lead_time_days))
        corners = [assembly.state(*corner) for corner in limits]
        values = [{**each.parts.sums, **each.stations.sums, "smoothing": each.stations.smoothing} for each in corners]
        self._floors = {name: _FLOOR * np.min([each[name] for each in values], axis=0) for name in values[0]}
        if not assembly.formulation.smoothing_is_variable:
            del self._floors["smoothing"]

    def exp(self, values: Vector) -> Vector:
        return _vector(map(pyo.exp, values.tolist()))

    def log(self, values: Vector) -> Vector:
        return _vector(map(pyo.log, values.tolist()))

    def upper_tail(self, rho: Vector) -> Vector:
        return smooth_upper_tail(rho, lambda values: _vector(map(pyo.tanh, values.tolist())))

    def normal_loss(self, rho: Vector) -> Vector:
        return loss_from(rho, self.upper_tail(rho), self.exp)

    def sum_by(self, values: Vector, owner: Ints, owners: int) -> Vector:
        terms: list[list[Component]] = [[] for _ in range(owners)]
        for at, term in zip(owner.tolist(), values.tolist(), strict=True):
            terms[at].append(term)
        return _vector(map(_sum, terms))

    def intermediate(self, name: str, by_part: Vector) -> Vector:
        model = self._model
        model.add_component(name, own := pyo.Var(model.parts))
        equalities = {key: own[key] == value for key, value in _by_name(model.shop_arrays.parts, by_part).items()}
        model.add_component(f"define_{name}", pyo.Constraint(model.parts, rule=equalities))
        model.intermediates.append(name)
        return _vector(own.values())

    def named(self, name: str, rows: Rows, values: Vector) -> Vector:
        """A station without work is in no component, and keeps its expression."""
        model = self._model
        if model.component(name) is not None:  # a sum that a formulation gives back as a figure
            return values
        names, index = getattr(model.shop_arrays, rows), model.parts if rows == "parts" else model.working_stations
        given = _by_name(names, values)
        if name in self._floors:
            floors = _by_name(names, self._floors[name])
            model.add_component(name, own := pyo.Var(index, bounds={key: (floors[key], None) for key in index}))
            equalities = {key: variable == given[key] for key, variable in own.items()}
            model.add_component(f"define_{name}", pyo.Constraint(index, rule=equalities))
        else:
            model.add_component(name, own := pyo.Expression(index, initialize={key: given[key] for key in index}))
        return _vector((given | dict(own.items())).values())
