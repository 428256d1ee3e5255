"""Multistart, rounding, time limits, and shops at the edges."""

import itertools
import signal
import time
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from helpers import CASES, edited, expected

from lotlead.data import InputError, Policy, generate_shop, read_shop, shop_from_frames, write_shop
from lotlead.model import evaluate
from lotlead.model.assembly import Assembly
from lotlead.runtime import deadline as clock
from lotlead.solvers import SolverError, optimize
from lotlead.solvers.backends.base import SolverOutcome
from lotlead.solvers.backends.ipopt import Ipopt


@pytest.mark.parametrize("case", ["two_parts", "cell"])
def test_known_optima(case):
    plan, known = optimize(read_shop(CASES / case)), expected(case)
    assert plan.continuous_cost == pytest.approx(known["continuous_optimum"]["total"], rel=1e-6)
    whole = known["whole_lot_optimum"]
    assert plan.cost.total == pytest.approx(whole["total"], rel=1e-6)
    assert dict(plan.policy.lot_size) == whole["lot_size"]
    assert dict(plan.policy.planned_lead_time_days) == pytest.approx(whole["planned_lead_time_days"], abs=1e-3)


def test_no_single_step_improves_the_plan(factory, factory_plan):
    shop, total = factory.arrays, factory_plan.cost.total
    lots, days = factory_plan.parts["lot_size"].to_numpy(), factory_plan.stations["planned_lead_time_days"].to_numpy()
    assert evaluate(factory, factory_plan.policy).cost.total == total
    for sign in 1, -1:
        for step in sign * np.eye(len(lots)):
            assert Assembly(shop).state(np.clip(lots + step, shop.min_lot, shop.max_lot), days).total >= total
        for step in sign * 0.01 * np.eye(len(days)):
            assert Assembly(shop).state(lots, np.clip(days + step, 0.25, 3)).total >= total


def test_change_worth_is_the_cost_of_leaving_one_change_out(cell, cell_plan):
    policy = cell_plan.policy
    lots = Policy({**policy.lot_size, "007": 4}, policy.planned_lead_time_days)
    days = Policy(policy.lot_size, {**policy.planned_lead_time_days, "mill": 1})
    for table, undone in (cell_plan.parts, lots), (cell_plan.stations, days):
        assert table["change_worth"][0] == pytest.approx(evaluate(cell, undone).cost.total - cell_plan.cost.total)


def test_twenty_starts_agree_on_the_factory(factory):
    plan = optimize(factory, starts=20)
    assert plan.starts["origin"].tolist() == ["relaxation", "baseline", *["random"] * 18]
    assert plan.starts_at_best == 20


def test_more_starts_never_cost_more_and_the_seed_decides_them():
    shop = generate_shop(30, 10, seed=4)
    plans = [optimize(shop, starts=starts, seed=1) for starts in (1, 3, 6)]
    assert all(more.cost.total <= fewer.cost.total for fewer, more in itertools.pairwise(plans))
    assert plans[2].starts[:3].equals(plans[1].starts)
    assert not optimize(shop, starts=6, seed=2).starts.equals(plans[2].starts)


def test_any_number_of_jobs_gives_the_same_result(factory):
    assert optimize(factory, starts=5, jobs=3).to_dict() == optimize(factory, starts=5).to_dict()


def test_failed_and_worse_starts_do_not_spoil_the_best(cell, cell_plan, monkeypatch):
    real, calls = Ipopt.solve, itertools.count(1)

    def flaky(self, nlp, request):
        call = next(calls)
        if call == 3:  # claims success at a point that is feasible but poor
            return SolverOutcome("converged", "pretended", request.start)
        if call == 4:  # claims success at a point that is not even feasible
            return SolverOutcome("converged", "pretended", request.start * 2)
        return SolverOutcome("failed", "gave up") if call == 1 else real(self, nlp, request)

    monkeypatch.setattr(Ipopt, "solve", flaky)
    plan = optimize(cell, starts=4)
    assert plan.starts["status"].tolist() == ["failed", "converged", "failed", "failed"]
    assert plan.starts_at_best == 1
    assert plan.duals["dual"].tolist() == pytest.approx(cell_plan.duals["dual"].tolist(), abs=1e-4)


def test_no_start_converges(factory):
    with pytest.raises(SolverError, match=r"no start \(3 tried\): maximum iterations"):
        optimize(factory, starts=3, options={"max_iter": 0})


@pytest.mark.parametrize("ticks", [1, 3, 8, 15, 22, 30, 45, 70])
def test_a_time_limit_at_any_moment_leaves_a_valid_plan_and_bound(factory, factory_plan, monkeypatch, ticks):
    """The clock moves a second each time it is read, so the machine's speed plays no part."""
    fake = itertools.count(time.time())
    monkeypatch.setattr(clock, "time", type("time", (), {"time": staticmethod(lambda: next(fake))}))
    plan = optimize(factory, starts=50, time_limit=ticks)
    assert plan.status == "time_limit"
    assert "time limit" in plan.warnings[-1]
    assert plan.lower_bound <= factory_plan.cost.total
    again = evaluate(factory, plan.policy)
    assert (again.cost.total, again.warnings) == (plan.cost.total, ())


def test_a_generous_time_limit_changes_nothing(factory, factory_plan):
    assert optimize(factory, time_limit=1e4).to_dict() == factory_plan.to_dict()


@pytest.mark.parametrize("arguments", [{"starts": 0}, {"jobs": 1.5}, {"seed": -1}, {"time_limit": float("nan")}])
def test_bad_arguments(small, arguments):
    with pytest.raises(InputError):
        optimize(small, **arguments)


def times(factor, *columns):
    return {column: (lambda table, column=column: table[column] * factor) for column in columns}


def holding(factor):
    return times(factor, "raw_holding_cost", "finished_holding_cost")


@pytest.mark.parametrize("rate", [1e-5, 1e7])
def test_currency_does_not_change_the_plan(factory, factory_plan, rate):
    plan = optimize(edited(factory, parts=holding(rate), stations=times(rate, "overtime_cost")))
    assert plan.policy.lot_size == factory_plan.policy.lot_size
    assert dict(plan.policy.planned_lead_time_days) == pytest.approx(
        dict(factory_plan.policy.planned_lead_time_days), abs=1e-5
    )
    assert (plan.duals["dual"] / rate).tolist() == pytest.approx(
        factory_plan.duals["dual"].tolist(), rel=1e-6, abs=1e-6
    )


EDGES = {
    "all fixed": {
        "parts": {"min_lot": 12, "max_lot": 12},
        "stations": {"min_lead_time_days": 1, "max_lead_time_days": 1},
    },
    "no setups": {"stations": {"setup_hours": 0}},
    "no run time": {"routings": {"run_hours": 0}},
    "no time at all": {"routings": {"run_hours": 0}, "stations": {"setup_hours": 0}},
    "no deviation": {"parts": {"demand_std": 0}},
    "free overtime": {"stations": {"overtime_cost": 0}},
    "free stock": {"parts": holding(0)},
    "everything free": {"parts": holding(0), "stations": {"overtime_cost": 0}},
    "no capacity": {"stations": {"capacity_hours": 0}},
    "endless capacity": {"stations": {"capacity_hours": 1e9}},
    "one adjustment": {"settings": {"adjustments_per_day": 1}},
    "no demand": {"parts": {"demand_mean": 0, "demand_std": 0}},
    "huge lots": {
        "parts": times(1e4, "demand_mean", "demand_std") | holding(1e-4),
        "routings": times(1e-4, "run_hours"),
    },
}


def assert_sound(shop):
    plan = optimize(shop)
    assert plan.starts["status"].tolist() == ["converged"] * len(plan.starts)
    assert plan.cold_start_agreed is (True if len(shop.arrays.visit_part) <= 5_000 else None)
    assert 0 <= plan.gap <= 1e-3
    assert plan.kkt_residual < 1e-6
    assert evaluate(shop, plan.policy).cost == plan.cost


@pytest.mark.parametrize("edge", EDGES)
def test_edge_shops_simply_solve(small, edge, run):
    shop = edited(small, **EDGES[edge])
    assert_sound(shop)
    write_shop(shop, "shop")
    total = run("solve", "shop", "--json", "--out", "plan")["cost"]["total"]
    assert run("evaluate", "shop", "--policy", "plan", "--json")["cost"]["total"] == total
    assert "KKT" in run("inspect", "plan").stdout
    assert run("simulate", "shop", "--policy", "plan", "--days", 20, "--replications", 2, "--json")["verdict"]


@pytest.mark.parametrize("size", [(1, 1, (1, 1)), (10, 59, (500, 500)), (1330, 200, (3, 10))])
def test_other_shapes(size):
    assert_sound(generate_shop(*size[:2], operations=size[2]))


def test_one_station_shared_by_every_part():
    tables = generate_shop(400, 60).tables()
    tables["stations"].loc[60] = ["paint", 0.12 * tables["parts"]["demand_mean"].sum(), 0.2, 100]
    painting = tables["parts"][["part"]].assign(station="paint", run_hours=0.05)
    assert_sound(shop_from_frames(**tables | {"routings": pd.concat([tables["routings"], painting])}))


def test_an_interrupt_that_casadi_swallows_still_stops_the_starts(small, monkeypatch):
    calls = []

    def swallowing(self, nlp, request):
        calls.append(request)
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        return SolverOutcome("failed", "interrupted")

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Ipopt, "solve", swallowing)
        optimize(small, starts=5)
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler
    assert len(calls) == 1
    assert optimize(small).status == "optimal"
