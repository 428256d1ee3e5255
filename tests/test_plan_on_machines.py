"""What `plan` does on the machines floor: tuning, raw service, loads that cannot be worked, caps and shortages."""

import numpy as np
import pytest
from helpers import edited
from plain_simulator import experiment_on, one_station, with_arrays
from test_plan import QUICK, TARGETS, simulated

from lotlead.analysis import plan_shop, simulate
from lotlead.analysis.simulation.floors import MachinesFloor
from lotlead.analysis.simulation.runner import Runner
from lotlead.analysis.simulation.targets import at_service
from lotlead.analysis.simulation.trial import Trial
from lotlead.data import InputError, Policy, generate_shop, shop_from_frames, write_shop
from lotlead.model import costs
from lotlead.reports.decision import lead
from lotlead.solvers import optimize

LONGER = {"days": 600, "starts": 1}


@pytest.fixture(scope="module")
def shop():
    """Raw service is left open, and so is adjustments_per_day."""
    settings = TARGETS | {"raw_safety_factor": None, "adjustments_per_day": None, "raw_lead_days": 30}
    return edited(generate_shop(12, 5, seed=1), settings, parts={"demand_std": lambda parts: parts["demand_mean"]})


@pytest.fixture(scope="module")
def plan(shop):
    return plan_shop(shop, **LONGER)


def test_tuning_saves_on_other_demand_too_and_service_holds(shop, plan):
    untuned = plan_shop(shop, floor="paced", **QUICK).policy
    before = simulate(shop, untuned, floor="machines", stock_targets="service", days=3000, seed=5)
    after = simulate(shop, plan.policy, days=3000, seed=5)
    assert (plan.floor, plan.policy.floor, after.floor, untuned.floor) == ("machines",) * 3 + ("paced",)
    assert after.cost["simulated"]["total"] < 0.98 * before.cost["simulated"]["total"]
    assert after.service["cycle_service"] == pytest.approx(0.95, abs=0.015)
    assert plan.service["raw_target"] == plan.tuning["raw_service"] < 0.95


def test_a_given_raw_service_is_met(shop):
    plan = plan_shop(edited(shop, {"raw_service_level": 0.98}), **QUICK)
    assert plan.tuning["raw_service"] is None
    assert plan.service["raw_cycle_service"] > 0.965


def test_values_are_as_keyed_and_lead_times_as_simulated(plan):
    days, stations = plan.stations["planned_lead_time_days"], plan.stations
    assert days.tolist() == days.round(2).tolist()
    assert plan.parts["lead_time_days"].tolist() == plan.parts["simulated_lead_time_days"].tolist()
    assert stations["overtime_queue_hours"].tolist() == pytest.approx((days * stations["capacity_hours"]).tolist())


def test_the_order_of_the_rows_changes_nothing(shop, plan):
    tables = shop.tables()
    other = plan_shop(
        shop_from_frames(**tables | {each: tables[each][::-1] for each in ("parts", "stations")}), **LONGER
    )
    assert vars(other.policy) == vars(plan.policy)


def test_keying_the_plan_in_and_planning_again_changes_nothing(shop, plan):
    parts = {"current_lot": "lot_size", "current_reorder_point": "reorder_point"}
    parts |= {"current_raw_order_up_to": "raw_order_up_to"}
    keyed = edited(
        shop,
        parts={column: plan.parts[name] for column, name in parts.items()},
        stations={"current_lead_time_days": plan.stations["planned_lead_time_days"]},
    )
    assert vars(plan_shop(keyed, **LONGER).policy) == vars(plan.policy)


def test_next_month_keeps_the_tuning_and_most_values(shop, plan):
    factors = np.random.default_rng(0).uniform(0.98, 1.02, 12)
    moved = edited(shop, parts={name: shop.parts[name] * factors for name in ("demand_mean", "demand_std")})
    since = plan_shop(moved, since=plan.policy, seed=3, **LONGER).since
    assert since["changed_lots"] == since["changed_lead_times"] == 0
    assert since["changed_reorder_points"] + since["changed_raw_levels"] <= 6


def test_what_starting_early_saves_is_what_a_shop_that_does_gets(shop, plan):
    def cost(start_early):
        plant = edited(shop, {"start_early": start_early, "raw_service_level": plan.tuning["raw_service"]})
        return simulate(plant, plan.policy, stock_targets="service", days=2000).cost["simulated"]["total"]

    stated = plan.tuning["start_early_saving"]
    assert stated["per_day"] == pytest.approx(cost("no") - cost("yes"), abs=2 * stated["half_width"])
    assert stated["half_width"] < stated["per_day"] / 5


def cheap_overtime(**parts):
    """Run times take 5 of the 10 hours that can be worked, and overtime is so cheap that the model wants tiny lots."""
    return edited(one_station(setup_hours=3), parts=parts, stations={"overtime_cost": 0.1})


def test_larger_lots_mend_a_load_that_cannot_be_worked():
    assert plan_shop(cheap_overtime(), floor="paced", **QUICK).stations["workload_hours"].item() > 10
    plan = plan_shop(cheap_overtime(), **QUICK)
    assert (plan.floor, plan.lacking_hours, plan.baseline.floor) == ("machines", {}, "paced")
    assert 5 + 30 / plan.parts["lot_size"].item() <= 9.5
    assert not any("max_workload_hours" in each for each in plan.warnings)


def test_a_nearly_full_station_is_named():
    plan = plan_shop(cheap_overtime(max_lot=7), **QUICK)
    assert plan.tuning["nearly_full"] == {"A": pytest.approx((5 + 30 / 7) / 10)}
    assert any("Nearly full even with all overtime: A 93%" in line for line in lead(plan))


def test_where_nothing_can_the_report_opens_with_the_hours_that_are_lacking():
    plan = plan_shop(cheap_overtime(max_lot=4), **QUICK)
    assert (plan.floor, plan.policy.floor, plan.lacking_hours) == ("paced", "paced", {"A": pytest.approx(2.5)})
    assert "A 2.5 hours a day" in lead(plan)[0]
    assert "paced floor" in lead(plan)[0]


@pytest.mark.parametrize("floor", ["machines", "paced"])
def test_caps_hold_in_simulation_where_the_models_plan_breaks_them(shop, floor):
    """The model knows of no wait for material, and with lumpy demand expects shorter stays than the paced floor has."""
    shop = edited(shop, {"raw_service_level": 0.85, "raw_lead_days": 10})
    caps = 0.8 * optimize(shop, formulation="flow", starts=1).parts["lead_time_days"]
    capped = edited(shop, parts={"max_total_lead_time_days": caps})

    def longest(policy):
        run = simulate(capped, policy, floor=floor, stock_targets="service", days=2000, seed=9)
        return (simulated(run.parts)["lead_time_days"].to_numpy() / caps).max()

    assert longest(optimize(capped, formulation="flow", starts=1).policy) > 1.02
    assert longest(plan_shop(capped, floor=floor, **QUICK).policy) <= 1


@pytest.mark.parametrize("hours", [0, 0.02])
def test_a_cap_on_overtime_that_only_machines_can_meet(small, hours):
    shop = edited(small, {"max_total_overtime_hours": hours})
    with pytest.raises(InputError, match="max_total_overtime_hours"):
        plan_shop(shop, floor="paced", **QUICK)
    plan = plan_shop(shop, **QUICK)
    assert simulate(shop, plan.policy, days=3000, seed=3).stations["overtime_hours", "simulated"].sum() <= hours + 1e-6


def test_a_cap_that_machines_keep_anyway_costs_nothing(small):
    free = plan_shop(small, **QUICK)
    capped = plan_shop(edited(small, {"max_total_overtime_hours": 0.2}), **QUICK)
    assert vars(capped.policy) == vars(free.policy)
    assert capped.caps["value"].item() < 0.2 < capped.caps["model_value"].item()
    assert not any("outside" in each for each in capped.warnings)


def test_a_cap_that_nothing_can_meet_is_refused(small):
    with pytest.raises(InputError, match="max_stock_value is 1;"):
        plan_shop(edited(small, {"max_stock_value": 1}, parts={"unit_cost": 50, "raw_cost": 20}), **QUICK)


def test_a_dask_cluster_gives_the_same_plan(run, small):
    from distributed import LocalCluster

    write_shop(small, "shop")
    command = "plan", "shop", "--days", 50, "--starts", 1, "--json"
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert run(*command, "--scheduler", cluster.scheduler_address) == run(*command)
        assert cluster.scheduler.n_tasks > 20


@pytest.mark.parametrize(("cost", "fill_rate"), [(198, 0.99), (2, None)])
def test_a_shortage_cost_sets_stock_unless_the_target_needs_more(cost, fill_rate):
    plain, policy = with_arrays(one_station(12), finished_safety_factor=1.0), Policy({"x": 30}, {"A": 1})
    without, run = (
        simulate(each, policy, stock_targets="service", days=8000)
        for each in (plain, with_arrays(plain, shortage_cost=cost))
    )
    if fill_rate:
        assert run.service["fill_rate"] == pytest.approx(fill_rate, abs=0.004)
    else:
        assert run.service == without.service
    assert run.cost["simulated"]["shortage"] > 0
    assert "shortage" not in without.cost.index


def test_stock_less_backorders_is_the_position_less_what_is_in_process():
    shop = with_arrays(one_station(12), shortage_cost=7)
    trial = Trial(np.array([30.0]), np.ones(1), 5.0, floor=MachinesFloor)
    (outcome,) = Runner().run(experiment_on(shop, 50_000, warmup_days=50), [trial])
    stock, in_process = (outcome.parts[name].mean.item() for name in ("finished_units", "work_in_process_units"))
    assert stock - outcome.cost["shortage"].mean / 7 == pytest.approx(5 + 30 / 2 - in_process, abs=0.15)


def test_one_run_gives_the_cost_of_another_reorder_point():
    experiment = experiment_on(with_arrays(one_station(20), shortage_cost=9), 5000, 2, warmup_days=50)
    (found,) = at_service(Runner(), experiment, [Trial(np.array([30.0]), np.ones(1), 60.0, floor=MachinesFloor)])
    (again,) = Runner().run(experiment, [found.trial])
    assert abs(found.trial.reorder_points - 60) > 30
    assert found.cost == pytest.approx(again.cost["total"].mean, rel=0.02)


def test_a_cost_term_declared_once_reaches_the_model_the_simulator_and_the_report(small, monkeypatch):
    term = costs.CostTerm("insurance", "Insurance", "finished_units", lambda part: 0.1 * part.finished_holding_cost)
    monkeypatch.setattr(costs, "TERMS", (*costs.TERMS, term))
    plan = plan_shop(small, **QUICK)
    for cost in plan.cost, plan.model_cost, simulate(small, days=20).cost["simulated"]:
        assert cost["insurance"] == pytest.approx(0.1 * cost["finished_goods"])
    assert plan.cost.total == pytest.approx(sum(plan.cost.values()) / 2)
