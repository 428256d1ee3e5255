"""Both formulations with a bill of material. A tolerance against samples is the accuracy that docs/bom.md states."""

import numpy as np
import pandas as pd
import pyomo.core as pyo
import pytest
from bills import random_bill, shop_with
from helpers import edited

from lotlead.analysis import compare
from lotlead.data import Policy, example_shop, shop_from_frames
from lotlead.model import build_model, evaluate
from lotlead.model.assembly import Assembly
from lotlead.model.changes import SingleChanges
from lotlead.model.stocks import component_stock
from lotlead.reports import read_result, write_result
from lotlead.solvers import optimize


@pytest.fixture(scope="module")
def assemblies():
    return example_shop("assemblies")


def test_the_paper_solves_the_exploded_shop_and_proves_it(assemblies):
    arrays, tables = assemblies.arrays, assemblies.tables()
    columns = ("demand_mean", "demand_std", "raw_holding_cost", "finished_holding_cost")
    parts = pd.DataFrame({"part": arrays.parts} | {name: getattr(arrays, name) for name in columns})
    flat = optimize(shop_from_frames(parts, tables["stations"], tables["routings"], tables["settings"]))
    plan = optimize(assemblies)
    assert dict(plan.cost) == pytest.approx(dict(flat.cost))
    assert plan.gap < 1e-3
    assert any("a raw stock of its own" in line for line in plan.warnings)


@pytest.mark.parametrize("formulation", ["paper", "flow"])
@pytest.mark.parametrize("seed", range(4))
def test_the_table_pyomo_and_single_changes_agree_with_the_total(formulation, seed):
    shop = shop_with(*random_bill(seed), max_stock_value=1e9, shortage_cost=seed % 2)
    result = evaluate(shop, formulation=formulation)
    for name in ("raw_material", "finished_goods", "work_in_process"):
        assert result.parts[f"{name}_cost"].sum() == pytest.approx(result.cost[name])
    assert result.parts["stock_value"].sum() == pytest.approx(result.caps["value"].item())
    model = build_model(shop, formulation=formulation)
    assert pyo.value(model.total_cost) == pytest.approx(result.cost.total)
    assert pyo.value(model.max_stock_value.body) == pytest.approx(result.caps["value"].item())
    assembly = Assembly(shop.arrays, formulation)
    state, units = assembly.at(assembly.baseline), np.eye(len(assembly.baseline))
    changes = [assembly.at(assembly.baseline + unit).total - state.total for unit in units]
    assert SingleChanges(assembly).to(state, assembly.baseline + 1) == pytest.approx(changes, abs=1e-8)


def parents_of_one(parents, is_made, lot, std=5):
    """Each parent sells 10 a day, and takes two of the component. Only that costs anything to hold: 1 a unit."""
    names, free = [f"p{at}" for at in range(parents)], {"raw_holding_cost": 0, "finished_holding_cost": 0}
    parts = [{"part": name, "demand_mean": 10, "demand_std": std, **free} for name in names]
    parts.append({"part": "c", "raw_holding_cost": 0, "finished_holding_cost": 1})
    routings = [{"part": name, "station": "A", "run_hours": 0} for name in names]
    routings += [{"part": "c", "station": "A", "run_hours": 0, "move_days": 3.5}] * is_made
    shop = shop_with(parts, routings, [(name, "c", 2) for name in names], max_lots_per_day=99)
    lots = dict.fromkeys(names, lot) | ({"c": 150 * parents} if is_made else {})
    return evaluate(shop, Policy(lots, {"A": 1.2}, formulation="flow"))


def taken_daily(parents, lot, std=5, days=60_000):
    rng = np.random.default_rng(parents)
    demand = rng.gamma((10 / std) ** 2, std**2 / 10, (parents, days)).cumsum(axis=1)
    return 2 * lot * np.diff(np.floor(demand / lot + rng.random((parents, 1)))).sum(axis=0)


@pytest.mark.parametrize("parents", [1, 3, 10])
@pytest.mark.parametrize("lots,accuracy", [((7, 13), 0.06), ((40, 90), 0.2), ((160, 320), 0.35)])
def test_a_materials_margin_against_sampled_releases(parents, lots, accuracy):
    """The true level jumps by whole lots, so both are averaged over a range of lots."""
    modelled, sampled = [], []
    for lot in np.linspace(*lots, 7):
        modelled.append(parents_of_one(parents, False, lot).parts["raw_order_up_to"].iloc[-1])
        sampled.append(np.quantile(np.convolve(taken_daily(parents, lot), np.ones(15), "valid"), 0.95))
    assert np.mean(modelled) - 300 * parents == pytest.approx(np.mean(sampled) - 300 * parents, rel=accuracy)


@pytest.mark.parametrize("parents", [1, 3, 10])
@pytest.mark.parametrize("lots", [(7, 13), (30, 60), (110, 230)])
def test_a_components_reorder_point_against_sampled_releases(parents, lots):
    modelled, sampled = [], []
    for lot in np.linspace(*lots, 7) + 0.37:
        modelled.append(parents_of_one(parents, True, lot).parts["reorder_point"].iloc[-1])
        taken = taken_daily(parents, lot).cumsum()
        triggers = np.arange(0, taken[-10], 150 * parents)
        # A lot arrives after 4.5 days, and so after the fourth demand from its release.
        sampled.append(np.quantile(taken[np.searchsorted(taken, triggers) + 4] - triggers, 0.95))
    assert np.mean(modelled) == pytest.approx(np.mean(sampled), rel=0.15)


@pytest.mark.parametrize("parents", [1, 4])
@pytest.mark.parametrize("is_made", [False, True])
def test_parents_pay_for_the_stock_that_their_lots_add(parents, is_made):
    small, large = (parents_of_one(parents, is_made, lot) for lot in (20, 200))
    target = "reorder_point" if is_made else "raw_order_up_to"
    added = large.parts[target].iloc[-1] - small.parts[target].iloc[-1]
    assert large.cost.total - large.cost.overtime - small.cost.total + small.cost.overtime == pytest.approx(added)
    assert added > 100


def test_separate_charges_stay_near_the_pooled_stock_at_a_plan(assemblies):
    lots = optimize(assemblies, formulation="flow").parts["lot_size"].dropna().to_numpy()
    arrays, assembly = assemblies.arrays, Assembly(assemblies.arrays, "flow")
    none, planned = (component_stock(assembly.state(each, np.ones(4))) for each in (1e-6 * lots, lots))
    pooled = arrays.finished_holding_cost @ planned.more_reorder_point
    pooled += arrays.bill.materials.holding_cost @ (planned.order_up_to - none.order_up_to)
    before, after = (sum(assembly.formulation.shared_costs(arrays, each).values()).sum() for each in (0 * lots, lots))
    assert after - before == pytest.approx(pooled, rel=0.1)


def test_a_dear_component_shrinks_its_parents_lot(assemblies):
    dear = edited(assemblies, parts={"unit_cost": lambda parts: parts["unit_cost"].mask(parts["part"] == "hub", 300)})
    shops = (edited(shop, parts={"raw_cost": 1}) for shop in (assemblies, dear))
    before, after = (optimize(shop, formulation="flow").policy.lot_size["wheel set"] for shop in shops)
    assert after < 0.8 * before


def test_an_assembly_has_no_raw_stock_and_a_material_no_lot(assemblies, tmp_path):
    plan = optimize(assemblies, formulation="flow")
    parts = plan.parts.set_index("part")
    assert set(parts.index[parts["raw_order_up_to"] > 0]) == {"nose plate", "hub", "tube", "bar", "tyre", "bolt"}
    assert parts.loc["tube", ["kind", "level", "demand_mean"]].tolist() == ["bought material", 2, pytest.approx(94.5)]
    assert "tube" not in plan.policy.lot_size
    write_result(plan, tmp_path / "plan")
    stored = read_result(tmp_path / "plan")
    assert stored.shop == assemblies
    assert stored.parts["kind"].tolist() == parts["kind"].tolist()


def test_a_cap_on_stock_value_counts_the_materials(assemblies):
    free = optimize(assemblies, formulation="flow")
    cap = 0.9 * free.parts["stock_value"].sum()
    capped = optimize(edited(assemblies, {"max_stock_value": cap}), formulation="flow")
    assert 0.98 * cap < capped.parts["stock_value"].sum() <= cap * (1 + 1e-9)


def test_scenarios_pass_down_the_bill(assemblies):
    rows = [
        ("more carts", "parts", "cart", "demand_mean", 2),
        ("fewer hubs", "bom", "hub", "quantity", 0.5),
        ("dear steel", "parts", "tube", "raw_cost", 3),
        ("dear to hold", "parts", "tube", "raw_holding_cost", 3),
        ("less overtime", "stations", "*", "max_daily_overtime_hours", 0.5),
        ("no such number", "bom", "*", "scrap", 2),
    ]
    scenarios = pd.DataFrame(rows, columns=["scenario", "table", "name", "column", "scale"])
    result = compare(assemblies, scenarios)
    hubs = {name: plan.parts.set_index("part")["demand_mean"]["hub"] for name, plan in result.plans.items()}
    assert (hubs["more carts"], hubs["fewer hubs"]) == (76, 26)
    for name in ("dear steel", "dear to hold"):
        assert result.plans[name].shop.arrays.bill.materials.holding_cost[0] == pytest.approx(0.012)
    assert result.plans["less overtime"].shop.arrays.max_daily_overtime_hours.tolist() == [9 / 8, 10 / 8, 10 / 8, 9 / 8]
    assert result.scenarios["status"].iloc[-1] == "invalid"
