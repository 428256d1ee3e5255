"""`lotlead plan --since` the last plan."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from helpers import CASES, edited
from test_plan import QUICK, TARGETS, warned

from lotlead.analysis import plan_shop
from lotlead.data import InputError, Policy, generate_shop, shop_from_frames, write_shop
from lotlead.model import evaluate
from lotlead.solvers import optimize


@pytest.fixture(scope="module")
def shop():
    return edited(generate_shop(15, 6, seed=2), TARGETS, parts={"demand_std": lambda parts: parts["demand_mean"]})


@pytest.fixture(scope="module")
def last(shop):
    return plan_shop(shop, days=1_000, starts=1)


def test_the_same_shop_keeps_its_plan(shop, last):
    plan = plan_shop(shop, since=last.policy, days=1_000, starts=1)
    assert vars(plan.policy) == vars(last.policy)
    assert [value for name, value in plan.since.items() if name.startswith("changed")] == [0] * 4
    assert plan.parts["current_reorder_point"].tolist() == last.parts["reorder_point"].tolist()


def test_only_worthwhile_changes_are_made(shop):
    factors = np.random.default_rng(0).uniform(0.98, 1.02, 15)
    factors[shop.arrays.demand_mean.argsort()[7]] = 10
    moved = edited(shop, parts={name: shop.parts[name] * factors for name in ("demand_mean", "demand_std")})
    last = plan_shop(shop, floor="paced", days=1_000, starts=1)  # untuned, so that the model can judge what is forgone
    plan = plan_shop(moved, since=last.policy, floor="paced", days=2_000, starts=1)
    afresh = optimize(moved, formulation="flow", starts=1)

    def differences(policy):
        pairs = (
            (getattr(each, name) for each in (policy, last.policy)) for name in ("lot_size", "planned_lead_time_days")
        )
        return {name for new, old in pairs for name in new if new[name] != old[name]}

    assert plan.baseline.policy == last.policy
    assert set(plan.changes["name"]) == differences(plan.policy) < differences(afresh.policy)
    assert shop.part_names[factors.argmax()] in differences(plan.policy)
    forgone = evaluate(moved, plan.policy).cost.total - afresh.cost.total
    assert 0 < forgone <= 0.01 * afresh.cost.total
    assert plan.since["forgone_saving"] == pytest.approx(forgone, abs=0.05)  # as lead times are rounded
    assert plan.since["changed_reorder_points"] < 15


def test_what_stays_keeps_to_new_limits_and_caps(shop, last):
    cap = 0.95 * evaluate(shop, last.policy).stations["overtime_hours"].sum()
    tighter = edited(shop, {"max_total_overtime_hours": cap, "lead_time_step_days": 0.25}, parts={"lot_multiple": 2})
    plan = plan_shop(tighter, since=last.policy, floor="paced", **QUICK)
    assert evaluate(tighter, plan.policy).stations["overtime_hours"].sum() <= cap
    assert (plan.parts["lot_size"] % 2 == 0).all()
    assert (plan.stations["planned_lead_time_days"] % 0.25 == 0).all()


@pytest.mark.parametrize(
    ("change", "is_kept"),
    [
        ({"settings": {"lead_time_step_days": 0.25}}, False),
        ({"settings": {"max_lead_time_days": 2}}, False),
        ({"parts": {"max_lot": [12, None, None]}}, False),
        ({"parts": {"min_lot": [14, None, None]}}, False),
        ({"parts": {"lot_multiple": [2, None, None]}}, False),
        ({"parts": {"max_lot": [13, None, None]}}, True),
    ],
)
def test_the_last_plan_is_not_kept_against_a_new_limit(small, change, is_kept):
    """It is near the best, so no plan within the limit beats it."""
    last = Policy({"axle": 13, "bracket": 27, "gear": 6}, {"saw": 0.79, "mill": 2.06})
    plan = plan_shop(shop := edited(small, **change), since=last, **QUICK)
    assert (plan.policy == last) == is_kept
    assert not warned(evaluate(shop, plan.policy), "outside")


def test_a_last_plan_that_is_not_in_use_is_pointed_out(small):
    lots, days = small.baseline.lot_size, small.baseline.planned_lead_time_days
    plan = plan_shop(small, since=Policy({**lots, "gear": 6}, {**days, "mill": 1.004}), **QUICK)
    assert warned(plan, "differ from the last plan in current_lot for 1 part (gear). The saving")


def test_a_stock_target_that_no_longer_serves_is_replaced(shop, last):
    nothing = dict.fromkeys(shop.part_names, 0.0)
    plan = plan_shop(shop, since=replace(last.policy, reorder_point=nothing, raw_order_up_to=nothing), **QUICK)
    assert (plan.since["changed_reorder_points"], plan.since["changed_raw_levels"]) == (15, 15)


def test_added_and_removed_parts_and_stations(run, small):
    write_shop(small, "before")
    run("plan", "before", "--days", 100, "--out", "plan")
    (part, *_), (station, *_) = small.part_names, small.station_names
    names = {"part": {part: "new part"}, "station": {station: "new station"}}
    write_shop(shop_from_frames(**{name: table.replace(names) for name, table in small.tables().items()}), "after")
    since = run("plan", "after", "--days", 100, "--since", "plan", "--out", "plan", "--json")["since"]
    assert (since["added_parts"], since["removed_parts"]) == (["new part"], [part])
    assert (since["added_stations"], since["removed_stations"]) == (["new station"], [station])


def test_the_last_plan_is_read_as_it_was_edited(run, small):
    write_shop(small, "shop")
    run("plan", "shop", "--days", 100, "--starts", 1, "--out", "plan")
    book = openpyxl.load_workbook("plan/plan.xlsx")
    next(row for row in book["parts"].iter_rows() if row[0].value == "axle")[1].value = 77
    book.save("plan/plan.xlsx")
    document = run("plan", "shop", "--days", 100, "--starts", 1, "--since", "plan", "--json")
    assert document["baseline"]["parts"][0]["lot_size"] == 77
    assert "with edits to 1 value (lot_size of axle)" in document["warnings"][0]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("part,lot_size\nA,0\n", "row 2, column lot_size: the lot of 'A' must be more than 0"),
        ("part,lot_size\nA,3\nA,4\n", "row 3, column part: duplicate"),
        ("part,lot_size\nA,many\n", "row 2, column lot_size"),
        ("part,lot_size,reorder_point\nA,,3\n", "row 2, column lot_size: is empty, but 'A' needs a value"),
        ("part,reorder_point\nA,3\n", "column lot_size: this column is missing"),
        ("part,lot_size\nNA,3\n1000,10\n", "in the last plan, "),
        ("part,lot_size\nstranger,3\n", "none of this shop's parts"),
    ],
)
def test_a_bad_last_plan(run, rows, words):
    Path("last").mkdir()
    Path("last/part_plan.csv").write_text(rows)
    Path("last/station_plan.csv").write_text("station,planned_lead_time_days\nsaw,1\n")
    assert words in run("plan", CASES / "cell", "--since", "last", status=2).stderr


def test_a_last_lead_time_under_the_new_adjustment_period_is_raised(small):
    last = Policy(small.baseline.lot_size, dict.fromkeys(small.station_names, 0.25))
    plan = plan_shop(edited(small, {"adjustments_per_day": 1}), since=last, **QUICK)
    assert (plan.stations["planned_lead_time_days"] >= 1).all()
    assert warned(plan, "under one adjustment period at 2 stations")
    with pytest.raises(InputError, match="must be more than 0"):
        plan_shop(small, since=replace(last, lot_size=dict.fromkeys(small.part_names, 0)))
