"""The kinds of result that the first release did not have still open whole. Never edit their samples."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, edited
from test_history import shop_with, working_days
from test_plan import QUICK
from test_results import key_paths

from lotlead.analysis import plan_shop, simulate
from lotlead.data import Policy, example_shop, read_policy, read_shop
from lotlead.reports import read_result
from lotlead.reports.stored import shop_bytes
from lotlead.runtime.record import is_as_written
from lotlead.solvers import optimize

FROZEN = ROOT / "tests/format_1_additions"


def plan():
    random = np.random.default_rng(0)
    orders = [(part, day, 1 + int(random.poisson(5))) for part in "AB" for day in working_days(240)]
    shop = shop_with(orders, max_total_overtime_hours=1, working_days_per_year=240)
    return plan_shop(shop, since=Policy({"A": 30, "gone": 2}, {"saw": 2}, reorder_point={"A": 9}), **QUICK)


def flow_solve():
    parts = {"finished_fill_rate": [0.99, None, None], "demand_drift": 0.1, "setup_cost": 5}
    shop = edited(example_shop("small"), parts=parts, routings={"yield": 0.98, "move_days": 0.25})
    return optimize(shop, formulation="flow", starts=1)


def capped_solve():
    settings = {"annual_holding_rate": 0.25, "working_days_per_year": 240, "lead_time_step_days": 0.5}
    settings |= {"max_total_overtime_hours": 2, "max_stock_value": 20_000}
    parts = {"unit_cost": 50, "raw_cost": 20, "max_total_lead_time_days": [None, None, 3]}
    shop = edited(example_shop("small"), settings, parts=parts, stations={"max_overtime_hours": [None, 1.5]})
    return optimize(shop, max_changes=3, starts=1)


def plan_from_today():
    return plan_shop(read_shop(FROZEN / "plant"), days=60, starts=1)


def overloaded_plan():
    return plan_shop(edited(example_shop("small"), stations={"capacity_hours": 2}), **QUICK)


def simulation_on_machines():
    shop = example_shop("assemblies")
    return simulate(shop, shop.baseline, floor="machines", days=20, against_baseline=True)


def fixed_keys(document):
    """Without those that are names of parts and stations, which chance may pick."""
    by_name = {"lowest_service", "station_wait_days", "nearly_full", "lacking_hours_with_higher_demand"}
    return {path for path in key_paths(document) if not by_name.intersection(path[:-1])}


def holds(now, stored):
    """Later releases may add keys at any depth."""
    if isinstance(stored, dict):
        return all(key in now and holds(now[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(now) == len(stored) and all(map(holds, now, stored))
    return now == stored


@pytest.mark.parametrize("make", [plan, flow_solve, capped_solve, plan_from_today, overloaded_plan])
def test_a_stored_result_opens_whole_and_its_keys_are_kept(run, tmp_path, make):
    folder, today = shutil.copytree(FROZEN / make.__name__, tmp_path / "stored"), make()
    stored, opened = json.loads((folder / "result.json").read_text()), read_result(folder)
    assert fixed_keys(stored) <= fixed_keys(today.to_dict())
    assert holds(opened.to_dict(), stored)
    tables = json.loads((folder / "shop.json").read_text())
    assert holds(json.loads(shop_bytes(opened.shop)), tables)

    targets = "given" if stored["command"] == "plan" else None
    for path in folder, shutil.copy(folder / "plan.xlsx", tmp_path):
        policy = read_policy(path, opened.shop)
        assert policy.lot_size == opened.policy.lot_size
        assert policy.planned_lead_time_days == pytest.approx(opened.policy.planned_lead_time_days)
        assert (policy.formulation, policy.stock_targets, policy.warnings) == (stored["formulation"], targets, ())

    part = next(each for each in stored["parts"] if each["lot_size"])
    (decision,) = run("inspect", folder, "--part", part["part"], "--json")["decisions"]
    assert decision["planned"] == part["lot_size"]
    assert all(is_as_written(file) for file in folder.glob("*.*") if file.name != "made.json")


def test_a_stored_shop_with_every_kind_of_table_is_read_as_it_was():
    shop, stored = read_shop(FROZEN / "plant"), json.loads((FROZEN / "plant_as_read.json").read_text())
    for name, table in shop.tables().items():
        then = pd.DataFrame(stored.pop(name))
        pd.testing.assert_frame_equal(table[then.columns], then.fillna(np.nan), check_dtype=False)
    assert not stored
    assert (shop.history.working_days, len(shop.work_orders.part), shop.forecast is None) == (125, 28, False)


def test_a_stored_simulation_on_machines_keeps_its_keys():
    stored = json.loads((FROZEN / "simulation_on_machines.json").read_text())
    assert key_paths(stored) <= key_paths(simulation_on_machines().to_dict())
