"""The methods that lotlead is measured against. Each takes a shop's arrays and returns an exact daily cost."""

from __future__ import annotations

from typing import Any

import casadi as ca
import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from lotlead.data.shop import ShopArrays
from lotlead.model import equations as eq
from lotlead.model.assembly import Assembly
from lotlead.model.normal import loss_from, smooth_upper_tail
from lotlead.model.state import State
from lotlead.runtime.deadline import Deadline
from lotlead.solvers.backends import find_backend
from lotlead.solvers.proof.relaxation import relax
from lotlead.solvers.search.descent import Descent
from lotlead.solvers.search.integer_search import search_integers
from lotlead.solvers.search.penalty import Penalty
from lotlead.solvers.session import Session

BONMIN_SECONDS = 60


def _inventory_costs(shop: ShopArrays, at: Any, lots: Any, lead_times: Any) -> Any:
    mean, raw, finished = shop.demand_mean[at], shop.raw_holding_cost[at], shop.finished_holding_cost[at]
    raw_safety = eq.raw_safety_stock(mean, lots, shop.raw_safety_factor, shop.raw_lead_days[at] + shop.raw_review_days)
    safety = eq.finished_safety_stock(shop.demand_std[at], shop.finished_safety_factor[at], lead_times)
    return (
        raw * eq.raw_stock(mean, shop.raw_review_days, raw_safety)
        + finished * eq.finished_stock(lots, safety)
        + eq.work_in_process_cost(raw, finished, mean, lead_times)
    )


def textbook(shop: ShopArrays) -> float:
    """Pyomo with plain expressions and only q and τ as variables, through an .nl file to POUNCE."""
    lots, days = shop.baseline()
    parts, stations = range(len(lots)), range(len(days))
    m: Any = pyo.ConcreteModel()
    m.q = pyo.Var(parts, initialize=dict(enumerate(lots)), bounds=lambda _, i: (shop.min_lot[i], shop.max_lot[i]))
    limits = shop.min_lead_time_days, shop.max_lead_time_days
    m.tau = pyo.Var(stations, initialize=dict(enumerate(days)), bounds=lambda _, j: (limits[0][j], limits[1][j]))
    lead, mean, variance = [0] * len(parts), [0] * len(stations), [0] * len(stations)
    visits = shop.visit_part, shop.visit_station, shop.run_hours, shop.setup_hours
    for i, j, run, setup in zip(*(column.tolist() for column in visits), strict=True):
        hours, rate = eq.lot_hours(run, setup, m.q[i]), eq.lots_per_day(float(shop.demand_mean[i]), m.q[i])
        lead[i] += eq.visit_lead_time(m.tau[j], hours, shop.hours_per_day)
        mean[j] += rate * hours
        variance[j] += rate * hours**2
    loaded = np.flatnonzero(shop.visited).tolist()
    m.mean = pyo.Expression(loaded, rule=lambda _, j: mean[j])
    factor = [eq.smoothing_factor(m.tau[j], int(shop.adjustments_per_day[j])) for j in stations]
    m.std = pyo.Expression(loaded, rule=lambda _, j: (factor[j] * variance[j]) ** 0.5)

    def loss(rho: Any) -> Any:
        return loss_from(rho, smooth_upper_tail(rho, pyo.tanh), pyo.exp)

    overtime = (
        shop.tier_rate_increase[j] * eq.overtime_hours(m.mean[j], m.std[j], shop.capacity_hours[j], loss)
        for j in loaded
    )
    m.cost = pyo.Objective(expr=sum(_inventory_costs(shop, i, m.q[i], lead[i]) for i in parts) + sum(overtime))
    pyo.assert_optimal_termination(find_backend("pounce")._solver.solve(m))
    return Assembly(shop).state(*(np.array([each.value for each in var.values()]) for var in (m.q, m.tau))).total


def floor(shop: ShopArrays) -> float:
    """Hand-vectorised CasADi MX to Ipopt: rows A x + B (1/q) + c = 0, with their Jacobian supplied.

    It has lotlead's MUMPS options, and the exact normal loss, since CasADi has erf.
    """
    n, k = len(shop.parts), len(shop.stations)
    demand, run, setup = shop.demand_mean[shop.visit_part], shop.run_hours, shop.setup_hours

    def by_visit(values: np.ndarray) -> Any:
        return sparse.csc_matrix((values, (shop.visit_station, shop.visit_part)), shape=(k, n))

    run_days = sparse.diags(shop.sum_by_part(run) / shop.hours_per_day)
    blocks = [
        [run_days, by_visit(np.ones(len(run))).T, -sparse.eye(n), None, None],
        [None, None, None, -sparse.eye(k), None],
        [by_visit(demand * run**2), None, None, None, -sparse.eye(k)],
    ]
    linear = ca.DM(sparse.csc_matrix(sparse.bmat(blocks)))
    inverse = sparse.vstack([sparse.csc_matrix((n, n)), by_visit(demand * setup), by_visit(demand * setup**2)])
    inverse = ca.DM(sparse.csc_matrix(inverse))
    constants = (
        shop.sum_by_part(setup) / shop.hours_per_day,
        *map(shop.sum_by_station, (demand * run, 2 * demand * run * setup)),
    )

    x, none = ca.MX.sym("x", 2 * n + 3 * k), ca.MX.sym("p", 0)
    lots, days, lead, mean, variance = ca.vertsplit(x, np.cumsum([0, n, k, n, k, k]).tolist())
    std = ca.sqrt(eq.smoothing_factor(days, int(shop.adjustments_per_day[0])) * variance)

    def loss(rho: Any) -> Any:
        return ca.exp(-(rho**2) / 2) / np.sqrt(2 * np.pi) - rho * (1 - ca.erf(rho / np.sqrt(2))) / 2

    overtime = ca.dot(shop.tier_rate_increase, eq.overtime_hours(mean, std, ca.DM(shop.capacity_hours), loss))
    cost = ca.sum1(_inventory_costs(shop, slice(None), lots, lead)) + overtime
    rows = linear @ x + inverse @ (1 / lots) + np.concatenate(constants)
    jacobian = linear + ca.horzcat(inverse @ ca.diag(-1 / lots**2), ca.MX(n + 2 * k, n + 3 * k))
    ipopt = {"print_level": 0, "sb": "yes", "mumps_pivot_order": 6, "mumps_permuting_scaling": 0, "mumps_scaling": 0}
    options = {"jac_g": ca.Function("jac_g", [x, none], [rows, jacobian]), "print_time": False, "ipopt": ipopt}
    solver = ca.nlpsol(
        "floor",
        "ipopt",
        {"x": x, "p": none, "f": cost, "g": rows},
        options | {"no_nlp_grad": True, "calc_lam_p": False},
    )
    at = Assembly(shop).state(*shop.baseline())
    found = solver(
        x0=np.concatenate(
            [
                at.lots,
                at.planned_lead_time_days,
                at.lead_time_days,
                at.workload_hours,
                at.stations.sums["workload_variance"],
            ]
        ),
        lbx=np.concatenate([shop.min_lot, shop.min_lead_time_days, np.full(n + 2 * k, 1e-6)]),
        ubx=np.concatenate([shop.max_lot, shop.max_lead_time_days, np.full(n + 2 * k, np.inf)]),
        lbg=0,
        ubg=0,
    )["x"].full()
    if not solver.stats()["success"]:
        raise RuntimeError(solver.stats()["return_status"])
    return Assembly(shop).state(found[:n, 0], found[n : n + k, 0]).total


def _continuous(shop: ShopArrays) -> State:
    relaxed, no_penalty = relax(assembly := Assembly(shop))
    return Descent(assembly).run(relaxed.decisions, assembly.in_use, no_penalty)


def _rounded_cost(shop: ShopArrays, lots: np.ndarray, days: np.ndarray) -> float:
    assembly = Assembly(shop)
    rounded = assembly.at(assembly.nearest_allowed(np.concatenate([lots, days])))
    return Descent(assembly).run(rounded.decisions, ~assembly.is_lot, Penalty.soft(assembly.caps, rounded)).total


def nearest(shop: ShopArrays) -> float:
    """The continuous optimum's nearest lots, with τ solved again."""
    continuous = _continuous(shop)
    return _rounded_cost(shop, continuous.lots, continuous.planned_lead_time_days)


def eoq(shop: ShopArrays) -> float:
    """The economic order quantity with setups priced at the overtime rate, inside the limits, with the best τ."""
    setup_cost = shop.sum_by_part(shop.setup_hours * shop.tier_rate_increase[shop.visit_station])
    lots = np.sqrt(2 * shop.demand_mean * setup_cost / shop.finished_holding_cost)
    return _rounded_cost(shop, lots, shop.baseline()[1])


def bonmin(shop: ShopArrays) -> float:
    session = Session(find_backend("bonmin"), {}, False, Deadline.after(BONMIN_SECONDS))
    found = search_integers(Assembly(shop), _continuous(shop), session)[1]
    return found.total if found else float("nan")
