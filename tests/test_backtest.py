"""The rolling backtest, the quiet next month, and what the report says of demand."""

import json

import numpy as np
import pandas as pd
import pytest
from histories import MONDAY, gamma_days, lines_of, shop_of

from lotlead.analysis import plan_shop
from lotlead.data import example_shop, shop_from_frames
from lotlead.reports import figures, read_result, write_result

DAYS, CUT = 240, 160
DATES = [day.date().isoformat() for day in pd.bdate_range(MONDAY, periods=DAYS)]
QUICK = {"days": 200, "starts": 1, "floor": "paced"}  # which needs no tuning
CALM = gamma_days([20, 10], [6, 4], DAYS).round()
DECISIONS = ["part", "lot_size", "reorder_point", "raw_order_up_to"]


def times(factor, since):
    return CALM * np.where(np.arange(DAYS)[:, None] < since, 1, factor)


def warned(plan, words):
    return any(words in each for each in plan.warnings)


@pytest.fixture(scope="module")
def calm():
    return plan_shop(shop_of(CALM), **QUICK)


@pytest.fixture(scope="module")
def doubled():
    """From the cut on, when C starts too. D has one order."""
    units = np.column_stack([times(2, CUT), 5.0 * (np.arange(DAYS) >= CUT), 500.0 * (np.arange(DAYS) == 50)])
    return plan_shop(shop_of(units), **QUICK | {"floor": "machines"})


def test_the_first_month_is_the_plan_of_the_orders_before_it(calm):
    alone = plan_shop(shop_of(CALM[:CUT]), **QUICK)
    pd.testing.assert_frame_equal(pd.DataFrame(calm.backtest["parts"])[DECISIONS], alone.parts[DECISIONS])
    assert [each["first_date"] for each in calm.backtest["months"]] == DATES[CUT::21]
    assert (calm.backtest["cut_date"], calm.backtest["days"]) == (DATES[CUT], DAYS - CUT)
    assert calm.backtest["finished"] > 0.9
    assert calm.backtest["finished_target"] == pytest.approx(0.95)


@pytest.mark.parametrize("every", [1, 5])
def test_altering_the_future_changes_no_earlier_month(calm, every):
    same = calm if every == 1 else plan_shop(shop_of(CALM, every=every), **QUICK)
    third = DATES.index(same.backtest["months"][2]["first_date"])
    altered = plan_shop(shop_of(times(3, third), every=every), since=calm.policy, **QUICK)
    before, after = same.backtest["months"], altered.backtest["months"]
    assert after[:2] == before[:2]
    for key in ("planned_for", "changed_reorder_points", "changed_raw_levels"):
        assert after[2][key] == before[2][key]
    assert after[2]["demand_ratio"] == pytest.approx(3 * before[2]["demand_ratio"])
    assert after[3]["planned_for"] > before[3]["planned_for"]


def test_planning_again_catches_up_with_demand_that_has_doubled(doubled):
    test = doubled.backtest
    first, second, *_, last = test["months"]
    assert first["finished"] < 0.6 and last["finished"] > 0.95
    assert (first["changed_reorder_points"], second["changed_reorder_points"]) == (None, 2)
    assert (test["new_parts"], test["made_to_order"]) == (["C"], ["D"])
    assert test["demand_ratio"] == pytest.approx(2 * CALM[CUT:].sum() / (DAYS - CUT) / (CALM[:CUT].sum() + 500) * CUT)
    served = {each["part"]: each["cycle_service"] for each in test["parts"][:2]}
    assert [each["part"] for each in test["worst_parts"]] == sorted(served, key=served.get)
    assert warned(doubled, "The backtest falls short")


def test_lots_are_set_again_once_when_demand_outgrows_them(calm):
    months = plan_shop(shop_of(times(2, CUT), capacity=5), **QUICK).backtest["months"]
    assert [each["changed_lots"] for each in months] == [None, 2, 0, 0]
    assert [each["changed_lots"] for each in calm.backtest["months"]] == [None, 0, 0, 0]


def test_a_part_made_to_order_holds_no_stock(doubled):
    part = doubled.parts.set_index("part").loc["D"]
    assert (part["reorder_point"], part["raw_order_up_to"], part["finished_units"]) == (0, 0, 0)


def test_steady_demand_changes_few_targets_and_keeps_its_service():
    test = plan_shop(shop_of(gamma_days([5] * 12, [8] * 12, 360)), **QUICK).backtest
    assert test["changed_share"] < test["keyed_in_full"]["changed_share"] / 2
    assert test["finished"] > test["keyed_in_full"]["finished"] - 0.02


def test_unchanged_orders_change_nothing(calm):
    since = plan_shop(shop_of(CALM), since=calm.policy, **QUICK).since
    assert [value for key, value in since.items() if key.startswith("changed_")] == [0, 0, 0, 0]


def test_a_plan_without_a_backtest_says_why():
    assert warned(plan_shop(shop_of(CALM[:100]), **QUICK), "too short for a backtest")
    assert warned(plan_shop(shop_of(CALM), time_limit=1e-6, **QUICK), "no time for the backtest")
    # The earlier orders alone take 30 hours a day of the saw's 8.
    plan = plan_shop(shop_of(10 * times(0.05, CUT), capacity=8, max_total_overtime_hours=11), **QUICK)
    assert plan.backtest is None
    assert warned(plan, "on the earlier orders alone failed")


def test_a_bill_of_material_is_backtested_on_what_it_sells():
    shop = example_shop("assemblies")
    sold, tables = shop.arrays.bill.sold, shop.tables()
    tables["parts"] = tables["parts"].drop(columns=["demand_mean", "demand_std"])
    orders = lines_of(gamma_days(sold.demand_mean, sold.demand_std, DAYS), list(sold.names))
    test = plan_shop(shop_from_frames(**tables, demand=orders), **QUICK).backtest
    assert len(test["months"]) == 4
    assert test["finished"] > 0.85
    assert {each["part"] for each in test["worst_parts"]} <= set(sold.names)


def test_the_report_says_it_all_and_is_read_back(doubled, tmp_path):
    write_result(doubled, tmp_path)
    page, calibration = (tmp_path / "report.html").read_text(encoding="utf-8"), doubled.outlook["calibration"]
    assert calibration["cost_per_day"] > 0
    assert f"so it is set for {calibration['planned_for']:.1%}, which costs" in page
    assert "with the work in the load: D." in page
    assert "Left out, as they began later: C." in page
    back = read_result(tmp_path)
    assert (back.outlook, back.backtest) == tuple(json.loads(json.dumps([doubled.outlook, doubled.backtest])))
    assert {"coming_demand", "backtest"} <= set(figures(back))
