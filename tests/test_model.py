"""The equations against known answers, quadrature, finite differences and a second implementation."""

import doctest
from dataclasses import replace

import casadi as ca
import numpy as np
import pyomo.core as pyo
import pytest
import reference
from helpers import CASES, edited, expected
from scipy import integrate, stats

from lotlead.data import Policy, read_shop
from lotlead.model import build_model, equations, evaluate
from lotlead.model.normal import exact_loss, loss_from, smooth_upper_tail

ALL_RHO = np.concatenate([np.linspace(-12, 12, 4801), np.geomspace(12, 1e30, 300), -np.geomspace(12, 1e6, 300)])


@pytest.mark.parametrize("case", ["two_parts", "cell"])
def test_known_baselines(case):
    result, known = evaluate(read_shop(CASES / case)), expected(case)["baseline"]
    assert dict(result.cost) == pytest.approx(known.pop("cost"), rel=1e-8)
    for column, values in known.items():
        table = result.parts.set_index("part") if column in result.parts else result.stations.set_index("station")
        assert table[column].dropna().to_dict() == pytest.approx(values, rel=1e-8, abs=0)


def test_the_small_example_by_hand(small):
    """The figures that docs/model.md works out."""
    result = evaluate(small)
    mill, axle = result.stations.iloc[1], result.parts.iloc[0]
    assert mill["workload_hours"] == pytest.approx(1 * 5 + 0.5 * 5 + 1 * 4)
    assert mill["production_std_hours"] ** 2 == pytest.approx(0.475 * (1 * 25 + 0.5 * 25 + 1 * 16))
    assert mill["overtime_hours"] == pytest.approx(1.771, abs=5e-4)
    assert axle["lead_time_days"] == pytest.approx(0.5 + 1 + (1.25 + 5) / 8)
    assert axle["raw_material_cost"] == pytest.approx(0.2 * (25 + 2 * 50))


def test_docstring_examples():
    failed, tried = doctest.testmod(equations)
    assert (failed, tried > 5) == (0, True)


@pytest.mark.parametrize("seed", range(25))
def test_random_policies_against_the_second_implementation(seed):
    spec, rng = reference.random_spec(seed), np.random.default_rng(seed)
    lots = {part["part"]: rng.uniform(part["min_lot"], part["max_lot"]) for part in spec["parts"]}
    days = {station["station"]: rng.uniform(*reference.lead_time_range(station)) for station in spec["stations"]}
    shop, policy, total = reference.shop_of(spec), Policy(lots, days), reference.total_cost(spec, lots, days)
    assert evaluate(shop, policy).cost.total == pytest.approx(total, rel=1e-11)
    model = build_model(shop, start=policy)
    assert pyo.value(model.total_cost) == pytest.approx(total, rel=1e-7)
    for constraint in model.component_data_objects(pyo.Constraint):
        assert pyo.value(constraint.body) == pytest.approx(pyo.value(constraint.upper), abs=1e-9)


@pytest.mark.parametrize(("tau", "m"), [(1, 1), (2.5, 1), (0.5, 2), (0.6, 2), (0.3, 4), (3, 4), (1.7, 24)])
def test_smoothing_factor_against_the_response_to_one_days_work(tau, m):
    queue, squares = 0.0, 0.0
    for day in range(400):
        produced = 0.0
        for _ in range(m):
            queue += (day == 0) / m
            produced, queue = produced + queue / (tau * m), queue - queue / (tau * m)
        squares += produced**2
    assert equations.smoothing_factor(tau, m) == pytest.approx(squares, rel=1e-12)


def test_tiered_overtime_against_quadrature(cell):
    mill = evaluate(cell).stations.iloc[0]
    density = stats.norm(mill["workload_hours"], mill["production_std_hours"]).pdf

    def cost(hours):
        return np.interp(hours - 16, [0, 2, 4, 104], [0, 240, 600, 30_600]) * density(hours)

    assert mill["overtime_cost_per_day"] == pytest.approx(integrate.quad(cost, 16, 120, points=[18, 20])[0], rel=1e-9)


@pytest.mark.parametrize("rho", [-5, -1, 0, 0.3, 2, 6])
def test_exact_loss_against_quadrature(rho):
    integral = integrate.quad(lambda z: (z - rho) * stats.norm.pdf(z), rho, np.inf, epsabs=0)[0]
    assert exact_loss(np.array([rho]))[0] == pytest.approx(integral, rel=1e-8, abs=0)


def test_smooth_loss_is_accurate_with_finite_derivatives_everywhere():
    rho, arguments = ca.SX.sym("rho"), []
    loss = loss_from(rho, tail := smooth_upper_tail(rho, lambda each: arguments.append(each) or ca.tanh(each)), ca.exp)
    outputs = [loss, *ca.hessian(loss, rho), *arguments]
    value, second, first, inner = (each.full().ravel() for each in ca.Function("f", [rho], outputs)(ALL_RHO[None]))
    assert value == pytest.approx(exact_loss(ALL_RHO), abs=1e-9)
    assert ca.Function("tail", [rho], [tail])(ALL_RHO[None]).full().ravel() == pytest.approx(
        stats.norm.sf(ALL_RHO), abs=1e-10
    )
    assert first == pytest.approx(-stats.norm.sf(ALL_RHO), abs=1e-7)
    assert second == pytest.approx(stats.norm.pdf(ALL_RHO), abs=1e-6)
    assert np.isfinite(np.cosh(inner) ** 3).all()  # how an .nl solver differentiates tanh


def test_the_models_named_costs_are_the_evaluated_ones(cell):
    model, cost = build_model(cell), evaluate(cell).cost
    assert {name: pyo.value(model.component(f"{name}_cost")) for name in cost} == pytest.approx(dict(cost), rel=1e-7)
    assert list(model.q) == ["007", "7", "NA", "1E3"]
    assert model.q["7"].bounds == (5, 30)


def test_no_demand_and_no_work(cell):
    result = evaluate(cell, replace(cell.baseline, planned_lead_time_days={"mill": 1, "grind": 1, "wash": 1}))
    assert result.to_dict()["parts"][-1]["lot_size"] is None
    assert result.stations.iloc[-1][["planned_lead_time_days", "overtime_hours"]].tolist() == [0.25, 0]


def test_utilization_without_capacity_is_null(small):
    assert evaluate(edited(small, stations={"capacity_hours": 0})).to_dict()["stations"][0]["utilization"] is None
