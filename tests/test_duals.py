"""Duals against known answers, and against finite differences of optima solved again."""

from dataclasses import replace

import numpy as np
import pytest
import reference
from helpers import CASES, expected

from lotlead.data import read_shop
from lotlead.model import build_model
from lotlead.solvers import optimize, solve_model

STEP = 1e-4


@pytest.mark.parametrize("case", ["two_parts", "cell"])
def test_known_duals(case):
    duals, known = optimize(read_shop(CASES / case)).duals, expected(case)["continuous_optimum"]
    for key, kinds in ("lot_size_dual", "m.._lot"), ("lead_time_dual", "m.._lead_time"), ("capacity_dual", "capacity"):
        found = duals[duals["kind"].str.fullmatch(kinds)].groupby("name")["dual"].sum()
        assert found.to_dict() == pytest.approx(known[key], abs=1e-3)
    for key, kind in ("lot_size", "min_lot"), ("planned_lead_time_days", "min_lead_time"):
        assert duals[duals["kind"] == kind].set_index("name")["value"].to_dict() == pytest.approx(known[key], abs=1e-3)


def moved(shop, row, step):
    """The optimum with one limit moved. Each limit is relaxed, so a fixed variable stays feasible."""
    arrays = shop.arrays
    if row.kind == "setup":
        longer = arrays.setup_hours + step * (arrays.visit_station == arrays.stations.index(row.name))
        shop = replace(shop, arrays=replace(arrays, setup_hours=longer))
    model = build_model(shop)
    if row.kind == "capacity":
        model.capacity_hours[row.name].fix(row.limit + step)
    elif row.kind == "lead_time":
        left, right = model.define_lead_time[row.name].expr.args
        model.define_lead_time[row.name] = left == right + step
    elif row.kind != "setup":
        variable = (model.q if row.kind.endswith("lot") else model.tau)[row.name]
        (variable.setlb if row.kind.startswith("min") else variable.setub)(row.limit + step)
    return solve_model(model).cost


@pytest.mark.parametrize("seed", [None, 0, 2, 4, 6, 8])
def test_every_kind_against_finite_differences(seed, cell):
    shop = cell if seed is None else reference.shop_of(reference.random_spec(seed))
    solution = solve_model(build_model(shop))
    assert solution.duals["kind"].nunique() == 7
    for row in solution.duals.itertuples():
        step = -STEP if row.kind.startswith("min") else STEP
        # One-sided, of second order.
        slope = (4 * moved(shop, row, step) - moved(shop, row, 2 * step) - 3 * solution.cost) / (2 * step)
        assert row.dual == pytest.approx(slope, rel=1e-3, abs=5e-3), row


@pytest.mark.parametrize(("lot", "side"), [(3, "max_lot"), (20, "min_lot")])
def test_a_variable_fixed_in_pyomo_gives_its_gradient_to_one_side(small, lot, side):
    def solved(value):
        model = build_model(small)
        model.q["gear"].fix(value)
        return solve_model(model)

    rows = solved(lot).duals.query("name == 'gear' and kind in ('min_lot', 'max_lot')").set_index("kind")
    assert rows["dual"][side] == pytest.approx((solved(lot + 0.01).cost - solved(lot - 0.01).cost) / 0.02, rel=1e-3)
    assert rows["dual"].drop(side).item() == 0
    assert rows["limit"].tolist() == [lot, lot]


def test_one_sign_rule(factory_plan):
    duals = factory_plan.duals
    falls = duals["kind"].str.match("max|capacity")
    assert (duals["dual"][falls] <= 0).all()
    assert (duals["dual"][~falls] >= 0).all()
    limits = duals[duals["kind"].str.match("min|max")]
    assert (limits["slack"] >= 0).all()
    assert np.count_nonzero(limits["slack"] * limits["dual"]) == 0
    assert factory_plan.kkt_residual < 1e-8


def test_sources(cell_plan, factory_plan):
    source = cell_plan.duals.set_index(["kind", "name"])["source"]
    assert (source["min_lot", "007"], source["min_lot", "NA"], source["min_lead_time", "mill"]) == (
        "lots_per_day",
        "user",
        "1/m",
    )
    assert set(factory_plan.duals.query("kind == 'max_lot'")["source"]) == {"default"}
