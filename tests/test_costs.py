"""The declared cost terms, and the cost of shortages."""

import numpy as np
import pyomo.core as pyo
import pytest
from helpers import edited
from test_flow_terms import one_part
from test_formulations import Bent, Toy

from lotlead.model import build_model, evaluate
from lotlead.model.assembly import Assembly
from lotlead.model.costs import PartUsage, part_costs, shortage_fill_rate
from lotlead.solvers import optimize


def test_terms_apply_only_where_priced(small):
    usage = PartUsage(*np.ones((5, 2, 3)))
    assert list(part_costs(small.arrays, usage)) == ["raw_material", "finished_goods", "work_in_process"]
    shop = edited(small, parts={"shortage_cost": [3, None, 0], "finished_holding_cost": 1}).arrays
    assert part_costs(shop, usage)["shortage"].tolist() == [[3, 0, 0]] * 2
    assert shortage_fill_rate(shop) == pytest.approx([0.75, np.nan, np.nan], nan_ok=True)


def test_a_formulations_own_costs_are_named(small):
    names = [Assembly(small.arrays, each).own_cost_names() for each in ("flow", Toy, Bent)]
    assert names == [[], ["paperwork"], ["floor_space"]]


def test_the_paper_says_that_it_leaves_shortages_out(small):
    result = evaluate(edited(small, {"shortage_cost": 50}))
    assert result.cost == evaluate(small).cost
    assert any("leaves out the shortage cost" in line for line in result.warnings)


@pytest.mark.parametrize("std,lot", [(4, 20), (4, 200), (10, 50), (30, 50), (30, 400), (60, 100)])
@pytest.mark.parametrize("cost", [9, 49])
def test_fill_rate_and_backorders_against_sampled_days(std, lot, cost):
    shop, policy = one_part(std, lot, 1, run_hours=0)
    shop = edited(shop, parts={"shortage_cost": cost, "finished_fill_rate": 0.6}, routings={"move_days": 4})
    part = evaluate(shop, policy).parts.iloc[0]
    rng, size, days = np.random.default_rng(1), 400_000, part["lead_time_days"]
    position = part["reorder_point"] + rng.uniform(0, lot, size)

    def demand(days):
        return rng.gamma(days * 100 / std**2, std**2 / 10, size)

    backorders = np.maximum(demand(np.floor(days + rng.random(size))) - position, 0).mean()
    today = demand(1)
    served = np.clip(position - demand(np.floor(days)), 0, today)
    assert served.sum() / today.sum() == pytest.approx(cost / (cost + 1), abs=0.015)
    assert part["shortage_cost_per_day"] == pytest.approx(cost * backorders, rel=0.25)


def test_a_cheap_shortage_leaves_the_service_target_in_force(small):
    plain, cheap = (evaluate(each, formulation="flow") for each in (small, edited(small, {"shortage_cost": 0.01})))
    assert cheap.parts["reorder_point"].tolist() == pytest.approx(plain.parts["reorder_point"].tolist(), rel=1e-3)


def test_a_shop_with_shortages_is_solved(small):
    shop = edited(small, parts={"shortage_cost": [200, 5, None]})
    plan = optimize(shop, formulation="flow")
    model = build_model(shop, start=plan.policy)
    assert plan.cost["shortage"] > 0
    assert pyo.value(model.shortage_cost) == pytest.approx(plan.cost["shortage"])
    assert pyo.value(model.total_cost) == pytest.approx(plan.cost.total)


def test_a_part_made_to_order_holds_no_stock_but_keeps_its_work(small):
    stocked = edited(small, {"shortage_cost": 5})
    shops = stocked, edited(stocked, parts={"made_to_order": [0, 1, 0]})
    before, after = (evaluate(shop, formulation="flow") for shop in shops)
    gone = ["reorder_point", "raw_order_up_to", "raw_material_cost", "finished_goods_cost", "shortage_cost_per_day"]
    assert after.parts[gone].to_numpy() == pytest.approx(before.parts[gone].to_numpy() * [[1], [0], [1]])
    assert (after.cost.overtime, after.cost.work_in_process) == (before.cost.overtime, before.cost.work_in_process)
