"""What reports say: why a lot is what it is, which advice comes first, and whose figure each one is."""

import datetime as dt
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import CASES, edited

from lotlead.analysis import plan_shop
from lotlead.analysis.sensitivity import sensitivity
from lotlead.data import Policy, write_shop
from lotlead.model import evaluate
from lotlead.reports import advice, decision, figures, read_result, write_result
from lotlead.solvers import optimize

CELL = CASES / "cell"


def moved(shop, plan, kind, name, value):
    """The whole shop, costed anew with one decision changed."""
    lots, days = dict(plan.policy.lot_size), dict(plan.policy.planned_lead_time_days)
    (lots if kind == "part" else days)[name] = value
    return evaluate(shop, Policy(lots, days), formulation=plan.formulation)


@pytest.mark.parametrize(
    ("formulation", "cap", "kind", "name"),
    [
        ("paper", None, "part", "gear"),
        ("paper", 0.85, "part", "axle"),
        ("flow", None, "part", "bracket"),
        ("flow", None, "station", "mill"),
    ],
)
def test_the_range_near_the_best_is_that_of_enumeration(small, formulation, cap, kind, name):
    shop = edited(small, parts={"max_lot": 40}, stations={"max_lead_time_days": 1.2 if kind == "station" else 3})
    if cap:
        hours = optimize(shop).stations["overtime_hours"].sum()
        shop = edited(shop, {"max_total_overtime_hours": cap * hours})
    plan = optimize(shop, formulation=formulation)
    found = sensitivity(shop, plan.policy, shop.baseline, kind, name)
    arrays = shop.arrays
    if kind == "part":
        at = arrays.parts.index(name)
        values = np.arange(arrays.min_lot[at], 41, arrays.lot_multiple[at])
    else:
        values = [found.planned, *np.arange(round(100 * arrays.min_lead_time_days.max()), 121) / 100]
    results = {value: moved(shop, plan, kind, name, value) for value in values}
    costs = {
        value: each.cost.total
        for value, each in results.items()
        if (each.caps["value"] <= each.caps["limit"] * (1 + 1e-12)).all()
    }
    near = [value for value, cost in costs.items() if cost <= min(costs.values()) + found.tolerance]
    assert (found.low, found.best, found.high) == pytest.approx((min(near), min(costs, key=costs.get), max(near)))
    assert 0 < found.tolerance < 0.01 * plan.cost.total

    rows = found.costs.set_index("value")
    assert {found.baseline, found.planned} < set(rows.index)
    for value, row in rows.iterrows():
        whole = moved(shop, plan, kind, name, value).cost
        change = {key: row[key] - rows.loc[found.planned, key] for key in whole}
        assert change == pytest.approx({key: whole[key] - plan.cost[key] for key in whole}, abs=1e-8)


def test_a_lone_part_owns_the_whole_cost(small):
    shop = edited(small, parts={"demand_mean": [9, 0, 0], "demand_std": [2, 0, 0]})
    plan = optimize(shop)
    assert sensitivity(shop, plan.policy, shop.baseline, "part", "axle").tolerance == pytest.approx(
        plan.cost.total / 100
    )
    assert sensitivity(shop, plan.policy, shop.baseline, "part", "gear") is None


def test_inspect_needs_only_the_folder_and_says_what_it_lacks(run):
    shutil.copytree(CELL, "shop")
    run("solve", "shop", "--out", "plan")
    shutil.rmtree("shop")
    assert "Why a lot of 8 for 007?" in run("inspect", "plan", "--part", "007").stdout
    (found,) = run("inspect", "plan", "--station", "mill", "--json")["decisions"]
    assert found["low"] < found["planned"] <= found["high"]
    old = Path(__file__).with_name("format_1") / "result"
    shutil.copy(old / "result.json", "plan")  # the shop's tables now belong to another result
    for folder in "plan", old:
        result = run("inspect", folder, "--part", "007")
        assert "saved without its shop's tables" in result.stderr
        assert "a day less lead time for 007" in result.stdout


def test_setups_are_ranked_by_a_cut_of_a_tenth(small):
    """The mill's setups are dear by the hour, but take next to no time."""
    hours = np.where(small.routings["station"] == "mill", 0.02, 1.5)
    shop = edited(small, routings={"setup_hours": hours}, stations={"capacity_hours": [9, 7]})
    plan = optimize(shop)
    per_hour = plan.duals.query("kind == 'setup'").set_index("name")["dual"]
    assert per_hour["mill"] > per_hour["saw"]
    first = advice.by_topic(plan, plan.duals)["Setups"][0]
    assert first.startswith("setups 10% shorter at saw save")
    cut = edited(shop, routings={"setup_hours": np.minimum(hours, 0.99 * 1.5)})
    tenfold = 10 * (plan.continuous_cost - optimize(cut).continuous_cost)
    assert float(first.split()[6]) == pytest.approx(tenfold, rel=0.03)


def test_nobody_is_told_to_run_lots_under_one(small):
    plan = optimize(edited(small, parts={"demand_mean": [9, 4, 0.01], "demand_std": [2, 1, 0.01]}))
    assert plan.duals.query("kind == 'min_lot' and limit == 1")["dual"].max() > 0.01
    assert "Limits on lots" not in advice.by_topic(plan, plan.duals.query("name == 'gear'"))


def test_the_note_counts_what_was_assumed(small):
    shop = edited(small, parts={"current_lot": [5, None, 5]}, stations={"current_lead_time_days": 2})
    assert "It assumes a lot of 4 for 1 of 3 parts (no current_lot), or" in decision.baseline_note(evaluate(shop))


def summary(folder):
    return {row[0]: row[1:] for row in openpyxl.load_workbook(folder / "plan.xlsx")["summary"].values if row[0]}


def test_a_flow_plan_claims_no_bound(small, tmp_path):
    write_result(optimize(small, formulation="flow", starts=2), tmp_path)
    page, rows = (tmp_path / "report.html").read_text(encoding="utf-8"), summary(tmp_path)
    assert "local optimum, which 2 of 2 starts" in page
    assert "flow formulation, which builds on" in page
    assert not [text for text in (page, *rows) if "Proven" in text or "Lower bound" in text]


@pytest.fixture(scope="module")
def tried(small):
    costs = {"raw_cost": 100, "unit_cost": 300}
    return plan_shop(edited(small, {"working_days_per_year": 240, "max_stock_value": 1e6}, parts=costs), days=400)


def test_a_tried_plan_leads_with_the_simulated_saving(tried, tmp_path):
    write_result(tried, tmp_path, source="my <shop>")
    saved, spread = tried.saving["per_day"], tried.saving["half_width"]
    page, rows = (tmp_path / "report.html").read_text(encoding="utf-8"), summary(tmp_path)
    for text in page, "\n".join(rows):
        assert f"In simulation the plan saves {saved:,.2f} ± {spread:,.2f} a day" in text
        assert f"That is {240 * saved:,.0f} ± {240 * spread:,.0f} a year (240 working days)" in text
        assert f"Made on {dt.date.today()} at " in text
    assert "from my &lt;shop&gt; by lotlead" in page
    assert "Saves a day" not in page
    values = tried.parts["stock_value"].sum(), tried.baseline.parts["stock_value"].sum()
    assert rows["Simulated value of all stock"] == pytest.approx(values)
    assert rows["Simulated use of max_stock_value (the cap is 1,000,000)"] == pytest.approx(values)
    assert rows["Total by the flow model (cost/day)"][0] == pytest.approx(evaluate(tried.shop, tried.policy).cost.total)
    parts = pd.read_excel(tmp_path / "plan.xlsx", "parts", engine="openpyxl")
    assert parts["Demand deviation (units/day)"].tolist() == tried.shop.parts["demand_std"].tolist()
    assert read_result(tmp_path).to_dict() == tried.to_dict()


def test_the_figures_of_a_tried_plan(tried):
    drawn = figures(tried)
    position, point, shelf, _ = drawn["stock"].axes[0].lines
    assert point.get_ydata()[0] == tried.policy.reorder_point[tried.watched_part["part"]]
    assert (np.asarray(position.get_ydata()) >= shelf.get_ydata()).all()
    assert list(drawn["service"].axes[0].lines[0].get_ydata()) == sorted(tried.parts["cycle_service"])


def test_every_command_takes_a_tried_plan(run, tried):
    write_shop(tried.shop, "shop")
    write_result(tried, "plan")
    assert "Why a lot of" in run("inspect", "plan", "--part", "gear").stdout
    assert run("evaluate", "shop", "--policy", "plan", "--json")["cost"] == pytest.approx(dict(tried.model_cost))
    again = run("simulate", "shop", "--policy", "plan/plan.xlsx", "--days", 400, "--json")
    assert [part["reorder_point"]["simulated"] for part in again["parts"]] == tried.parts["reorder_point"].tolist()
    screen = run("plan", "shop", "--since", "plan", "--days", 400).stdout
    assert "Changed since the last plan: nothing" in screen
    assert f"Made on {dt.date.today()} from shop by lotlead" in screen
