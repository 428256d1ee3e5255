"""The flow formulation as a whole: solved, rounded and priced, and held against the simulator."""

import itertools
from pathlib import Path

import numpy as np
import pytest
import reference
from helpers import edited
from scipy.optimize import minimize
from test_optimize import EDGES

from lotlead.analysis import simulate
from lotlead.data import generate_shop, write_shop
from lotlead.model import build_model, evaluate
from lotlead.model.assembly import Assembly
from lotlead.solvers import optimize, solve_model


def varying(shop, variation):
    return edited(shop, parts={"demand_std": lambda table: variation * table["demand_mean"]})


@pytest.mark.parametrize("seed", range(12))
def test_the_plan_against_enumeration(seed):
    spec = reference.with_losses(reference.random_spec(seed, cheap_overtime=seed % 2), seed)
    shop = reference.shop_of(spec)
    assembly, limits = Assembly(shop.arrays, "flow"), list(map(reference.lead_time_range, spec["stations"]))
    least = min(
        minimize(
            lambda days, lots: assembly.state(lots, days).total, start, (np.array(lots, float),), bounds=limits
        ).fun
        for lots in itertools.product(*map(reference.allowed_lots, spec["parts"]))
        for start in np.array(limits).T
    )
    assert optimize(shop, formulation="flow").cost.total == pytest.approx(least, rel=1e-6)


@pytest.mark.parametrize("solver", ["uno", "bonmin", "scipy", "pounce"])
def test_every_solver_from_a_cold_start(cell, solver):
    shop = varying(cell, 2)
    plan, solution = optimize(shop, formulation="flow"), solve_model(build_model(shop, formulation="flow"), solver)
    assert solution.cost == pytest.approx(plan.continuous_cost, rel=1e-6)
    assert solution.duals["dual"].tolist() == pytest.approx(plan.duals["dual"].tolist(), abs=2e-3)


def test_duals_against_finite_differences(small):
    """Every setup is the station's, so the table's column moves them all."""
    shop = edited(small, parts={"min_lot": [30, 1, 1]}, stations={"max_lead_time_days": [3, 1]})
    duals = optimize(shop, formulation="flow").duals.set_index(["kind", "name"])["dual"]
    for kind, column in (
        ("capacity", "capacity_hours"),
        ("setup", "setup_hours"),
        ("max_lead_time", "max_lead_time_days"),
    ):
        moved = (edited(shop, stations={column: shop.stations[column] + [0, step]}) for step in (1e-3, -1e-3))
        up, down = (solve_model(build_model(each, formulation="flow")).cost for each in moved)
        assert duals[kind, "mill"] == pytest.approx((up - down) / 2e-3, rel=2e-3)
        assert duals[kind, "mill"] != 0


FLOW_EDGES = EDGES | {
    "very lumpy": {"parts": {"demand_std": lambda table: 20 * table["demand_mean"]}},
    "no safety": {"settings": {"raw_safety_factor": 0, "finished_safety_factor": 0}, "parts": {"demand_std": 90}},
    "great safety": {"settings": {"raw_safety_factor": 10, "finished_safety_factor": 10}},
    "no raw wait": {"settings": {"raw_review_days": 0, "raw_lead_days": 0}, "parts": {"demand_std": 90}},
    "fill rates": {"parts": {"finished_fill_rate": [0.5, None, 0.9999]}},
    "drift": {"parts": {"demand_drift": [0, 0.3, 2]}},
}


@pytest.mark.parametrize("edge", FLOW_EDGES)
def test_edge_shops_stay_finite(small, edge):
    plan = optimize(edited(small, **FLOW_EDGES[edge]), formulation="flow", starts=2)
    assert plan.starts["status"].tolist() == ["converged"] * 2
    assert all(0 <= cost < np.inf for cost in plan.cost.values())
    assert plan.kkt_residual < 1e-6
    assert np.isfinite(plan.duals["dual"]).all()


@pytest.mark.parametrize("variation", [0.3, 3])
def test_the_predicted_cost_against_the_simulator(variation):
    shop = varying(generate_shop(30, 12, seed=5), variation)
    plan = optimize(shop, formulation="flow", starts=1)
    total = simulate(shop, plan.policy, stock_targets="service", days=2_000, replications=3).cost.loc["total"]
    assert plan.cost.total == pytest.approx(total["simulated"], rel=0.09)


def test_the_commands(run, cell):
    write_shop(cell, "shop")
    plan = run("solve", "shop", "--model", "flow", "--out", "plan", "--json")
    assert [plan[key] for key in ("formulation", "status", "lower_bound", "gap")] == [
        "flow",
        "locally_optimal",
        None,
        None,
    ]
    screen = run("inspect", "plan").stdout
    assert "5 of 5 starts" in screen
    assert "Proven" not in screen
    assert run("evaluate", "shop", "--policy", "plan", "--json")["cost"] == plan["cost"]
    assert run("evaluate", "shop", "--policy", "plan", "--model", "paper", "--json")["formulation"] == "paper"
    compared = run("compare", "shop", "--model", "flow", "--sweep", "parts.*.demand_std=1x:2x:2", "--json")
    assert compared["scenarios"][0]["cost"] == pytest.approx(plan["cost"])
    run("export", "shop", "flow.nl", "--model", "flow")
    assert "define_smoothing" in Path("flow.row").read_text(encoding="utf-8")


def test_solve_says_when_the_formulations_disagree(small):
    for variation in 0.3, 1, 1.2, 6:
        plan = optimize(shop := varying(small, variation))
        change = evaluate(shop, plan.policy, formulation="flow").cost.total / plan.cost.total - 1
        said = [line for line in plan.warnings if "lotlead plan" in line]
        assert [f"{abs(change):.0%}" in line for line in said] == [True] * (abs(change) > 0.1)
