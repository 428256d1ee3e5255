"""The forecast table: what is planned for, and what is said when it is odd."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from helpers import write_tables
from histories import gamma_days, shop_of

from lotlead.data import InputError, read_shop
from lotlead.data.outlook.coming import coming_demand

HISTORY = gamma_days([20, 10], [4, 3], 240)  # to Friday 5 December 2025


@pytest.fixture(autouse=True)
def in_june_2026(monkeypatch):
    today = np.array([dt.date(2026, 6, 1).toordinal()])
    monkeypatch.setattr("lotlead.data.assembly.forecast._today", lambda calendar: int(calendar.working_day(today)[0]))


def months(part, rates, first="2026-01"):
    """Monthly totals that come to these daily rates. None leaves a month out."""
    spans = pd.period_range(first, periods=len(rates), freq="M")
    return [
        (part, str(span), rate * len(pd.bdate_range(span.start_time, span.end_time)))
        for span, rate in zip(spans, rates, strict=True)
        if rate is not None
    ]


def planned(forecast, **arguments):
    shop = shop_of(HISTORY, forecast=forecast, **arguments)
    outlook = coming_demand(shop)
    arrays = outlook.shop.arrays
    return dict(zip(arrays.parts, arrays.demand_mean, strict=True)), " ".join([*shop.warnings, *outlook.warnings])


def test_the_plan_is_for_the_forecast_with_the_historys_variation():
    shop, plain = shop_of(HISTORY, forecast=months("A", [25, 25, 90])), shop_of(HISTORY)
    outlook, without = coming_demand(shop), coming_demand(plain).shop.arrays
    assert shop == plain  # what evaluate and solve see
    assert outlook.shop.arrays.demand_mean == pytest.approx([25, without.demand_mean[1]])
    assert outlook.shop.arrays.demand_std[0] == pytest.approx(
        HISTORY[:, 0].std(ddof=1) * (25 / HISTORY[:, 0].mean()) ** 0.5
    )
    assert shop.warnings == outlook.warnings == ()


def test_a_rise_counts_over_the_materials_delivery_and_a_fall_does_not():
    # 21 days of review and 1 in the shop are January's 22. With 10 for material, February has 10.
    assert planned(months("A", [20, 52]))[0]["A"] == pytest.approx((22 * 20 + 10 * 52) / 32)
    assert planned(months("A", [20, 0]))[0]["A"] == pytest.approx(20)


def test_a_wide_disagreement_and_the_month_of_an_overload_are_named():
    _, said = planned(months("A", [60, 60, 60, 95, 60, 99]), capacity=10)
    assert "disagree widely for 1 part (A: 60.0 a day against" in said
    assert "overloads saw in 2 months from April 2026, most in June 2026 (2026-06: 10.9 hours a day on a" in said


def test_a_launch_borrows_its_variation_and_a_run_out_is_not_planned():
    shop = shop_of(HISTORY, names="ABC", forecast=months("C", [5, 5, 5]) + months("B", [0, 0, 0]))
    outlook = coming_demand(shop)
    assert shop.arrays.parts == ("A", "B", "C")
    assert outlook.shop.arrays.parts == ("A", "C")
    variance_a_unit = HISTORY.var(axis=0, ddof=1) / HISTORY.mean(axis=0)
    assert outlook.shop.arrays.demand_std[1] == pytest.approx(np.sqrt(5 * variance_a_unit).mean())
    assert len(shop.warnings) == 1 and "(C), so the daily variation is borrowed" in shop.warnings[0]
    assert any("Nothing is planned for 1 part (B)" in each for each in outlook.warnings)
    assert np.isnan(outlook.shop.history.daily_demand()[:, 1]).all()


def test_without_a_history_the_forecast_starts_the_plan():
    forecast = months("A", [30, 30, 5], "2024-01") + months("B", [8, 8, 5], "2024-01")
    shop = shop_of(names="AB", forecast=forecast, parts={"demand_mean": [10, None], "demand_std": [2, 3]})
    arrays = coming_demand(shop).shop.arrays
    assert arrays.demand_mean == pytest.approx([30, 8])
    assert arrays.demand_std == pytest.approx([2 * 3**0.5, 3])
    assert "begins in the past" in shop.warnings[0]
    alone = shop_of(names="AB", forecast=forecast)
    assert alone.arrays.demand_std == pytest.approx(alone.arrays.demand_mean)
    assert "assumed to equal the mean" in alone.warnings[-1]


@pytest.mark.parametrize(
    ("forecast", "words"),
    [
        (months("A", [25, None, 25]), "has gaps for 1 part (A from 2026-02-02). A missing month is skipped"),
        (months("A", [99, 99, 25, 25, 25], "2025-10"), "left out 2 lines dated in the past (from row 2)"),
        (months("A", [25, 25]) + months("Z", [1]), "not in the parts table (Z)"),
        (months("A", [25]), "ends before the coming review and lead time do for 1 part (A)"),
        (months("A", [25, 25], "2026-04"), "gap between the last order, on 2025-12-05, and the forecast's start"),
        (months("A", [12.5, 12.5]) * 2, "several lines for one month are added up"),
        ([("A", f"{date}-01", units) for _, date, units in months("A", [25, None, 25])], "read as monthly totals"),
        ([("A", day, 125) for day in pd.date_range("2025-12-08", periods=8, freq="7D")], "read as weekly totals"),
        ([("A", day, 25) for day in pd.bdate_range("2025-12-08", periods=40)], "the demand of single days"),
    ],
)
def test_an_odd_forecast_is_read_and_named(forecast, words):
    means, said = planned(forecast)
    assert means["A"] == pytest.approx(25)
    assert words in said


def test_a_forecast_for_later_in_the_year_is_not_planned_for_yet():
    means, said = planned(months("A", [99, 99], "2026-11"))
    assert means == pytest.approx(planned(None)[0])
    assert "The plan is for the days from 2026-06-01" in said


def test_a_forecast_that_is_over_is_not_used():
    means, said = planned(months("A", [99, 99], "2025-03"))
    assert means == planned(None)[0]
    assert "is not used, as all its dates are in the past" in said


@pytest.mark.parametrize(
    ("forecast", "column", "words"),
    [
        ([("A", "2026-01", -5), ("A", "2026-02", 5)], "quantity", "cannot be negative"),
        ([("A", "2026-01-14", 5)], "date", "do not show what period"),
        ([("A", "2096-01", 5)], "date", "years ahead"),
        ([("Z", "2026-01", 5)], "part", "Z"),
    ],
)
def test_a_wrong_forecast_is_refused(forecast, column, words):
    with pytest.raises(InputError) as caught:
        shop_of(HISTORY, forecast=forecast)
    (problem,) = caught.value.problems
    assert (problem.row, problem.column) == (2, column)
    assert words in problem.message


def test_a_file_of_weeks(tmp_path):
    lines = "".join(f"shaft,2026-W{week:02},40\n" for week in range(2, 14))
    shop = read_shop(write_tables(tmp_path, forecast=f"part,date,quantity\n{lines}"))
    assert coming_demand(shop).shop.arrays.demand_mean == pytest.approx([8, 2.5])
