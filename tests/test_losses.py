"""Setup costs, yields, availability and days outside, against hand calculations and enumeration."""

import pytest
import reference
from helpers import edited

from lotlead.data import Policy
from lotlead.model import evaluate
from lotlead.solvers import optimize


@pytest.mark.parametrize("formulation", ["paper", "flow"])
def test_with_only_a_setup_cost_and_a_holding_cost_the_lot_is_the_eoq(small, formulation):
    """√(2 K μ / h), with K = 75: 50 for the axle, 100 for the bracket and 20 for the gear."""
    parts = {"setup_cost": 75, "raw_holding_cost": 0, "demand_std": 0}
    shop = edited(small, parts=parts, routings={"run_hours": 0}, stations={"setup_hours": 0})
    plan = optimize(shop, formulation=formulation)
    assert dict(plan.policy.lot_size) == {"axle": 50, "bracket": 100, "gear": 20}
    assert plan.cost["setup"] == pytest.approx(15 + 15 + 15)
    assert list(plan.cost) == ["raw_material", "finished_goods", "work_in_process", "overtime", "setup", "total"]


@pytest.mark.parametrize("formulation", ["paper", "flow"])
def test_yield_and_moves_by_hand(small, formulation):
    """The axle loses half its units at the saw and a fifth at the mill, so a lot of 10 starts as 25."""
    shop = edited(small, routings={"yield": [0.5, 0.8, 1, 1, 1], "move_days": [2, 0, 0, 0, 0]})
    before, after = (evaluate(each, formulation=formulation) for each in (small, shop))
    axle, plain = after.parts.iloc[0], before.parts.iloc[0]
    assert axle["start_quantity"] == pytest.approx(25)
    assert (after.stations["workload_hours"] - before.stations["workload_hours"]).tolist() == pytest.approx(
        [15 * 0.1, 2.5 * 0.4]
    )
    assert axle["raw_order_up_to"] == pytest.approx(2.5 * plain["raw_order_up_to"])
    assert axle["raw_material_cost"] == pytest.approx(2.5 * plain["raw_material_cost"])
    moved = evaluate(edited(small, routings={"move_days": [2, 0, 0, 0, 0]}), formulation=formulation)
    assert (moved.parts["lead_time_days"] - before.parts["lead_time_days"]).tolist() == pytest.approx([2, 0, 0])


@pytest.mark.parametrize("seed", range(40))
def test_plan_and_bound_against_enumeration(seed):
    spec = reference.with_losses(reference.random_spec(seed, cheap_overtime=seed % 2), seed)
    shop, (best, _) = reference.shop_of(spec), reference.enumerate_optimum(spec)
    plan = optimize(shop)
    assert plan.lower_bound <= best
    assert plan.cost.total == pytest.approx(best, rel=1e-7)
    assert plan.gap <= 1e-3
    policy = plan.policy
    assert plan.cost.total == pytest.approx(
        reference.total_cost(spec, policy.lot_size, policy.planned_lead_time_days), rel=1e-11
    )


def test_impossible_overtime_is_named(small):
    shop = edited(small, stations={"capacity_hours": [8, 3]})
    for result in (
        optimize(shop),
        evaluate(shop, Policy(shop.baseline.lot_size, {"saw": 1, "mill": 3}), formulation="flow"),
    ):
        (warning,) = [each for each in result.warnings if "may be impossible" in each]
        assert f"1 station (mill): mill needs {result.stations['overtime_hours'][1]:.1f} hours a day" in warning
    assert not any("may be impossible" in each for each in optimize(small).warnings)
