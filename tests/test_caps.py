"""Caps and stepped lead times, against enumeration, finite differences and the second implementation."""

import re

import numpy as np
import pytest
import reference
from helpers import edited

from lotlead.analysis import compare, sweep
from lotlead.data import InputError, generate_shop, write_shop
from lotlead.model import build_model, evaluate
from lotlead.model.assembly import Assembly
from lotlead.reports import read_result
from lotlead.solvers import optimize, solve_model
from lotlead.solvers.search.descent import Descent
from lotlead.solvers.search.nearest_plan import nearest_plan
from lotlead.solvers.search.rounding import Rounding

every_formulation = pytest.mark.parametrize("formulation", ["paper", "flow"])


def capped_spec(seed, step=None):
    """Some caps at a little over a random policy's usage, so that they can be met and often bind."""
    spec, rng = reference.random_spec(seed, cheap_overtime=seed % 2), np.random.default_rng([seed, 2])
    spec["parts"] = [part | {"raw_cost": rng.uniform(1, 9), "unit_cost": rng.uniform(9, 30)} for part in spec["parts"]]
    days = {row["station"]: rng.uniform(*reference.lead_time_range(row)) for row in spec["stations"]}
    if step:
        spec["settings"]["lead_time_step_days"] = step
        spec["stations"] = [
            row | {"min_lead_time_days": 1 / row["adjustments_per_day"], "max_lead_time_days": 3.2}
            for row in spec["stations"]
        ]
        days = {name: rng.integers(1, 4) for name in days}
    lots = {part["part"]: rng.choice(reference.allowed_lots(part)) for part in spec["parts"]}
    usage = reference.figures(spec, lots, days)[1]
    for cap in "max_total_overtime_hours", "max_stock_value":
        if rng.random() < 0.5:
            spec["settings"][cap] = 1.01 * usage[cap] + 1e-3
    for key, cap in ("station", "max_overtime_hours"), ("part", "max_total_lead_time_days"):
        for row in spec[f"{key}s"]:
            if rng.random() < 0.5:
                row[cap] = 1.01 * usage[cap][row[key]] + 1e-3
    return spec


@pytest.mark.parametrize(
    ("seed", "step"), [*((seed, None) for seed in range(40)), *((seed, 0.5) for seed in range(20))]
)
def test_plan_and_bound_against_enumeration(seed, step):
    spec = capped_spec(seed, step)
    plan, (best, _) = optimize(reference.shop_of(spec)), reference.enumerate_optimum(spec)
    lots, days = plan.policy.lot_size, plan.policy.planned_lead_time_days
    assert reference.total_cost(spec, lots, days) == pytest.approx(plan.cost.total, rel=1e-10)  # so within the caps
    assert plan.lower_bound <= best
    assert plan.cost.total <= best * (1 + 1e-6)
    assert plan.gap <= 5e-3
    assert not step or all(each % step == 0 for each in days.values())


@pytest.fixture(scope="module")
def valued(factory):
    values = {"raw_cost": lambda table: 900 * table["raw_holding_cost"], "unit_cost": 1_000}
    return edited(factory, parts=values)


@every_formulation
def test_several_caps_bind_on_the_factory(valued, formulation):
    free = optimize(valued, formulation=formulation, starts=1)
    total, station = 0.95 * free.stations["overtime_hours"].sum(), 0.95 * free.stations["overtime_hours"].max()
    days, value = free.parts["lead_time_days"].quantile(0.95), 1.1 * free.parts["stock_value"].sum()
    settings = {"max_total_overtime_hours": total, "max_stock_value": value}
    shop = edited(valued, settings, stations={"max_overtime_hours": station}, parts={"max_total_lead_time_days": days})
    plan = optimize(shop, formulation=formulation, starts=1)
    again = evaluate(shop, plan.policy)
    assert again.stations["overtime_hours"].max() <= station
    assert again.stations["overtime_hours"].sum() <= total
    assert again.parts["lead_time_days"].max() <= days
    assert again.parts["stock_value"].sum() <= value
    assert (again.parts["lot_size"] % 1 == 0).all()
    assert plan.duals.query("dual != 0 and kind in @plan.caps.kind")["kind"].nunique() >= 2
    assert plan.gap is None if formulation == "flow" else plan.gap <= 5e-3
    assert plan.cost.total <= 1.005 * plan.continuous_cost


CAPS = {
    "max_overtime_hours": lambda limit: {"stations": {"max_overtime_hours": [None, limit]}},
    "max_total_overtime_hours": lambda limit: {"settings": {"max_total_overtime_hours": limit}},
    "max_total_lead_time_days": lambda limit: {"parts": {"max_total_lead_time_days": [limit, None, None]}},
    "max_stock_value": lambda limit: {"settings": {"max_stock_value": limit}},
}


@every_formulation
@pytest.mark.parametrize("kind", CAPS)
def test_each_dual_against_finite_differences(small, kind, formulation):
    shop = edited(small, parts={"raw_cost": [5, 3, 9], "unit_cost": [15, 8, 30]})
    free = optimize(edited(shop, **CAPS[kind](1e6)), formulation=formulation, starts=1)
    limit = 0.97 * free.caps["value"].item()
    plan = optimize(edited(shop, **CAPS[kind](limit)), formulation=formulation, starts=1)
    models = (build_model(edited(shop, **CAPS[kind](limit * share)), start=plan.policy) for share in (1.0001, 0.9999))
    up, down = (solve_model(model).cost for model in models)
    (row,) = plan.duals.query("kind == @kind").itertuples()
    assert row.dual == pytest.approx((up - down) / (2e-4 * limit), rel=1e-3)
    assert (row.dual < 0, row.limit, row.slack) == (True, limit, pytest.approx(0, abs=1e-6 * limit))
    assert free.duals.query("kind == @kind")["dual"].item() == 0


@every_formulation
def test_caps_in_conflict_are_named_with_values_that_can_be_met(small, formulation, run):
    def shop(overtime, days):
        stations = {"max_overtime_hours": [5, overtime]}
        return edited(small, stations=stations, parts={"max_total_lead_time_days": [30, 30, days]})

    usual = round(1.05 * optimize(small, formulation=formulation, starts=1).stations["overtime_hours"][1], 2)
    for alone in shop(usual, 30), shop(50, 1.1):
        assert optimize(alone, formulation=formulation, starts=1).status != "time_limit"
    write_shop(shop(usual, 1.1), "shop")
    message = run("solve", "shop", "--model", formulation, status=2).stderr
    named = dict(re.findall(r"- (\w+ of \w+) is [\d.]+; ([\d.]+) can be met", message))
    assert list(named) == ["max_overtime_hours of mill", "max_total_lead_time_days of gear"]
    assert "saw" not in message
    caps = optimize(shop(*map(float, named.values())), formulation=formulation, starts=1).caps
    assert (caps["value"] <= caps["limit"]).all()


def test_many_nearest_values_can_be_typed_in():
    """They leave whole lots very little room."""
    shop, rng = generate_shop(30, 6, seed=5), np.random.default_rng(5)
    free = optimize(shop, formulation="flow", starts=1)
    hours = free.stations.set_index("station")["overtime_hours"] * rng.choice([0, 0.7, 2], 6)
    days = free.parts.set_index("part")["lead_time_days"] * rng.uniform(0.6, 1.5, 30)

    def solve():
        caps = {"stations": {"max_overtime_hours": list(hours)}, "parts": {"max_total_lead_time_days": list(days)}}
        return optimize(edited(shop, **caps), formulation="flow", starts=1)

    with pytest.raises(InputError) as caught:
        solve()
    for kind, name, value in re.findall(r"- (\w+) of (\w+) is \S+; (\S+) can be met", str(caught.value)):
        (hours if kind == "max_overtime_hours" else days)[name] = float(value)
    plan = solve()
    assert (plan.stations["overtime_hours"] <= list(hours.clip(lower=1e-6))).all()
    assert (plan.parts["lead_time_days"] <= list(days)).all()


def test_the_nearest_value_of_one_cap_is_its_least(small):
    """The gear's shortest lead time is half a day of waiting, and a lot of 2 that takes 2.5 of 8 hours."""
    with pytest.raises(InputError, match=r"meets this cap.*\n- max_total_lead_time_days of gear is 0.5; 0.81\d can"):
        optimize(edited(small, parts={"max_total_lead_time_days": [None, None, 0.5]}))
    plan = optimize(edited(small, parts={"max_total_lead_time_days": [None, None, 0.8125]}))
    assert (plan.policy.lot_size["gear"], plan.policy.planned_lead_time_days["mill"]) == (2, 0.5)


@every_formulation
def test_a_cap_of_no_overtime(small, formulation):
    shop = edited(small, stations={"max_overtime_hours": [0, None], "capacity_hours": [12, 12]})
    assert optimize(shop, formulation=formulation, starts=1).stations["overtime_hours"][0] <= 1e-6


def test_an_unreachable_cap_of_no_overtime_is_named_as_given(small):
    with pytest.raises(InputError, match="max_total_overtime_hours is 0; "):
        optimize(edited(small, {"max_total_overtime_hours": 0}))


@pytest.mark.parametrize("cap", [0, 1e-5])
def test_the_last_resort_meets_a_cap_near_zero(small, cap):
    """The cost pulls hard against such a cap."""
    shop = edited(small, {"max_total_overtime_hours": cap}, stations={"capacity_hours": 20, "max_lead_time_days": 10})
    assembly = Assembly(shop.arrays)
    plan = nearest_plan(Rounding(Descent(assembly)), assembly.at(assembly.baseline), assembly.in_use)
    assert plan.stations.overtime_hours.sum() <= max(cap, 1e-6)


def test_a_sweep_over_a_cap_gives_the_trade_off(small):
    comparison = compare(small, sweep("settings", "*", "max_total_overtime_hours", [0.1, 0.8, 0.81, 0.82, 9]))
    table = comparison.scenarios
    assert table["status"].eq("invalid").tolist() == [True, False, False, False, False]
    assert (np.diff(table["total"].dropna()) < 0).all()
    assert table["total"].iloc[-1] == pytest.approx(comparison.base.cost.total, rel=1e-9)
    assert "outside 1 cap (max_total_overtime_hours)" in " ".join(comparison.warnings)


def test_a_lever_that_cannot_meet_the_caps_alone_has_no_cost(small, run):
    write_shop(edited(small, parts={"max_total_lead_time_days": [None, None, 1]}), "shop")
    arguments = "compare", "shop", "--sweep", "stations.mill.capacity_hours=12:14:2"
    assert run(*arguments, "--json", "--out", "out")["levers"]["lots_only"] is None
    assert "cannot meet the caps" in run(*arguments).stdout


def test_stepped_lead_times_are_searched_and_their_cost_is_said(factory, factory_plan, run):
    shop = edited(factory, {"lead_time_step_days": 1})
    write_shop(shop, "shop")
    screen, plan = run("solve", "shop", "--out", "plan").stdout, read_result("plan")
    assert set(plan.policy.planned_lead_time_days.values()) == {1, 2, 3}
    assert plan.lead_time_step_cost == pytest.approx(plan.cost.total - factory_plan.cost.total, rel=1e-9)
    assert f"{plan.lead_time_step_cost:,.2f} a day" in screen
    policy = factory_plan.policy
    rounded = {name: max(round(days), 1) for name, days in policy.planned_lead_time_days.items()}
    assert plan.cost.total < evaluate(shop, type(policy)(policy.lot_size, rounded)).cost.total


def test_bonmin_keeps_caps_and_steps(small):
    shop = edited(small, {"lead_time_step_days": 0.5, "max_total_overtime_hours": 0.81})
    check = optimize(shop, "bonmin").cross_check
    assert check["cost"] == pytest.approx(check["rounding_cost"], rel=1e-7)
