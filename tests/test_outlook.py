"""The level, the common factor, rare orders, uneven days and calibration, against figures worked out another way."""

import json

import numpy as np
import pytest
from histories import gamma_days, shop_of
from scipy.special import ndtr

from lotlead.data.outlook.calibration import reorder_points
from lotlead.data.outlook.coming import coming_demand

DAYS = 240


def doubled():
    return gamma_days(np.where(np.arange(DAYS)[:, None] < 180, [20, 10], [40, 10]), [4, 3], DAYS)


def test_a_shop_without_history_or_forecast_is_left_as_it_is(small):
    outlook = coming_demand(small)
    assert (outlook.shop is small, outlook.warnings, outlook.figures) == (True, (), None)


@pytest.mark.parametrize("every", [1, 5])
def test_the_level_is_the_formula_worked_out_period_by_period(every):
    shop = shop_of(doubled(), every=every)
    rates = doubled().reshape(-1, every, 2).mean(axis=1)
    short, long = (0.5 ** (every * np.arange(len(rates))[::-1] / half_life) for half_life in (10, 250))
    mean, std = shop.arrays.demand_mean, shop.arrays.demand_std
    drift = np.hypot(shop.arrays.demand_drift, np.median(shop.arrays.demand_drift)) / 2**0.5
    move = np.minimum(drift, 0.3) ** 2
    trust = move / (move + (std / mean) ** 2 / (every * short.sum() ** 2 / (short**2).sum()))
    recent = np.average(rates, 0, short)
    squared_error = np.average((rates - recent) ** 2, 0, short) / (short.sum() ** 2 / (short**2).sum() - 1)
    rise = recent - np.average(rates, 0, long)
    trust = np.maximum(trust, (rise > 0) * (1 - 4 * squared_error / rise**2))
    level = trust * np.average(rates, 0, short) + (1 - trust) * np.average(rates, 0, long)

    outlook = coming_demand(shop)
    assert outlook.shop.arrays.demand_mean == pytest.approx(level)
    assert outlook.shop.arrays.demand_std == pytest.approx(std * np.sqrt(level / mean))
    assert outlook.shop.arrays.demand_drift == pytest.approx(drift)
    assert level == pytest.approx([40, 10], rel=0.1)
    assert mean == pytest.approx(doubled().mean(axis=0))
    assert outlook.shop.arrays.min_lot[0] == np.ceil(level[0] / 3)  # the limits follow
    assert (outlook.shop.warnings, outlook.shop.history.last_date) == (shop.warnings, shop.history.last_date)
    figures = json.loads(json.dumps(outlook.figures, allow_nan=False))
    assert [each["part"] for each in figures["moved_most"]] == ["A"]
    assert figures["moved_most"][0]["demand"] == pytest.approx(doubled()[:, 0].reshape(-1, 5).mean(axis=1))


def test_a_steep_rise_is_followed_and_one_large_order_is_not():
    units = gamma_days(np.where(np.arange(DAYS)[:, None] < 180, [2, 10], [40, 10]), [1, 3], DAYS)
    units[-1, 1] = 1000
    assert coming_demand(shop_of(units)).shop.arrays.demand_mean == pytest.approx([40, 22], abs=3)


def test_a_level_that_never_moved_is_not_chased():
    levels = coming_demand(shop_of(gamma_days([10] * 20, [10] * 20, 500))).shop.arrays.demand_mean
    assert levels.std() < 10 / 29**0.5 / 2  # half the noise of the last weeks' mean


def test_given_figures_win():
    given = {"demand_mean": [None, None, 7], "demand_std": [None, None, 2], "demand_drift": [0.05, None, None]}
    arrays = coming_demand(shop_of(doubled(), names="ABC", parts=given)).shop.arrays
    assert (arrays.demand_mean[2], arrays.demand_std[2]) == (7, 2)
    assert arrays.demand_drift[[0, 2]].tolist() == [0.05, 0]
    assert ndtr(arrays.finished_safety_factor[2]) == pytest.approx(0.95)
    assert ndtr(arrays.finished_safety_factor[0]) > 0.955


def test_an_unfinished_last_week_is_asked_about():
    units = gamma_days([20, 10], [4, 3], DAYS)
    assert not coming_demand(shop_of(units, every=5)).warnings
    units[-3:] = 0
    assert "last week" in coming_demand(shop_of(units, every=5)).warnings[0]


def with_orders(*orders):
    units = np.column_stack([gamma_days([20, 10], [4, 3], DAYS), np.zeros(DAYS)])
    for day, quantity in orders:
        units[day, 2] = quantity
    return units


@pytest.mark.parametrize("orders", [[(100, 500)], [(239, 500)], [(10, 5), (200, 500)]])
def test_a_part_with_an_order_or_two_is_made_to_order_and_changes_no_other(orders):
    units = with_orders(*orders)
    outlook, without = coming_demand(shop_of(units)), coming_demand(shop_of(units[:, :2])).shop.arrays
    arrays = outlook.shop.arrays
    assert arrays.made_to_order.tolist() == [False, False, True]
    assert arrays.demand_mean[2] == pytest.approx(units[:, 2].mean())  # its work stays
    assert outlook.figures["made_to_order"] == ["C"]
    assert "(C)" in outlook.warnings[0]
    for name in ("demand_mean", "demand_std", "demand_drift", "demand_common_share", "finished_safety_factor"):
        assert getattr(arrays, name)[:2] == pytest.approx(getattr(without, name))


def test_the_planner_and_a_launch_overrule_made_to_order():
    overruled = shop_of(with_orders((100, 500)), parts={"made_to_order": [1, None, 0]})
    assert coming_demand(overruled).shop.arrays.made_to_order.tolist() == [True, False, False]
    assert not coming_demand(shop_of(with_orders((235, 5), (238, 6)))).shop.arrays.made_to_order.any()


def test_an_order_that_dominates_a_deviation_is_named():
    units = gamma_days([20, 10], [4, 3], DAYS)
    units[5, 1] = 300
    outlook = coming_demand(shop_of(units))
    squares = (units[:, 1] - units[:, 1].mean()) ** 2
    share = pytest.approx(squares[5] / squares.sum())
    assert outlook.figures["dominant_orders"] == [
        {"part": "B", "date": "2025-01-13", "quantity": 300, "share_of_variance": share}
    ]
    assert "B: 300 on 2025-01-13" in outlook.warnings[0]


@pytest.mark.parametrize("shares", [[0.0] * 12, [0.3] * 12, [0.6] * 6 + [0.0] * 6])
def test_the_common_share_is_that_of_the_factor_that_made_the_history(shares):
    random, shares = np.random.default_rng(1), np.array(shares)
    scores = np.sqrt(shares) * random.normal(size=(1000, 1)) + np.sqrt(1 - shares) * random.normal(size=(1000, 12))
    found = shop_of((50 + 8 * scores) * np.arange(1, 13)).arrays.demand_common_share
    assert found == pytest.approx(shares, abs=0.1 * shares.any())


def test_a_given_common_share_wins():
    together = np.tile(gamma_days([20], [4], DAYS), 2)
    found = shop_of(together, parts={"demand_common_share": [0.2, None]}).arrays.demand_common_share
    assert found == pytest.approx([0.2, 1])


def test_weeks_are_split_as_unevenly_as_their_days_were():
    units = gamma_days([20, 10, 1], [4, 10, 5], 2500)
    days = shop_of(units, every=5).history.daily_demand()
    assert days.reshape(-1, 5, 3).sum(axis=1) == pytest.approx(units.reshape(-1, 5, 3).sum(axis=1))
    assert days.std(axis=0) == pytest.approx(units.std(axis=0), rel=0.1)


def test_the_split_follows_the_name_and_not_the_row_or_the_future():
    units = gamma_days([20, 10], [20, 10], DAYS)
    days = shop_of(units, every=5).history.daily_demand()
    swapped = shop_of(units[:, ::-1], names="BA", every=5).history.daily_demand()
    assert swapped[:, ::-1] == pytest.approx(days)
    units[100:] *= 9
    assert shop_of(units, every=5).history.daily_demand()[:100] == pytest.approx(days[:100])


@pytest.mark.parametrize(("std", "drift"), [(3, 1e-3), (40, 1e-3), (10, 0.5)])
def test_the_formula_covers_its_share_of_gamma_demand(std, drift):
    levels = np.repeat(np.random.default_rng(1).gamma(drift**-2, drift**2, 10_000), 60)
    units = np.random.default_rng(2).gamma(levels * (10 / std) ** 2, std**2 / 10)
    point = reorder_points(*(np.array([each]) for each in (10.0, std, drift, 8, 0.95)))
    following = np.convolve(units, np.ones(8), "valid")[1:]
    assert np.clip(point - following, 0, units[:-8]).sum() / units[:-8].sum() == pytest.approx(0.95, abs=0.008)


def test_safety_rises_where_the_past_fell_short_and_not_where_it_held():
    steady = coming_demand(shop_of(gamma_days([10] * 20, [10] * 20, 500))).figures["calibration"]
    assert steady["planned_for"] == pytest.approx(0.95, abs=0.015)

    growing = gamma_days(np.where(np.arange(DAYS)[:, None] < np.arange(120, 220, 5), 10, 25), [5] * 20, DAYS)
    outlook = coming_demand(shop_of(growing, finished_service_level=None, finished_fill_rate=0.95))
    figures = outlook.figures["calibration"]
    assert figures["achieved"] < 0.94 and figures["planned_for"] > 0.96
    assert outlook.shop.arrays.finished_fill_rate == pytest.approx(figures["planned_for"])
    assert outlook.as_asked.finished_fill_rate == pytest.approx(0.95)


def test_a_short_history_is_not_calibrated():
    outlook = coming_demand(shop_of(doubled()[:30]))
    assert outlook.figures["calibration"] is None
    assert ndtr(outlook.shop.arrays.finished_safety_factor) == pytest.approx(0.95)
