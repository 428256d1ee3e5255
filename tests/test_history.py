"""Order histories as they really come, against figures worked out day by day."""

import datetime as dt
import pickle
import statistics

import numpy as np
import pandas as pd
import pytest

from lotlead.analysis import sweep
from lotlead.analysis.scenarios.changes import changed_shop, read_scenarios
from lotlead.data import InputError, shop_from_frames
from lotlead.data.history.split import split_history

MONDAY = dt.date(2025, 1, 6)
MONTHS = ["janv.", "févr.", "März", "abril", "mei", "giugno", "juil.", "août"]
SETTINGS = {
    "hours_per_day": 8,
    "adjustments_per_day": 2,
    "raw_review_days": 5,
    "raw_lead_days": 10,
    "raw_safety_factor": 2,
    "finished_safety_factor": 2,
}


def working_days(number, start=MONDAY):
    return [day.date() for day in pd.bdate_range(start, periods=number)]


DAYS = working_days(120)
STEADY = [(part, day, units) for day in DAYS for part, units in (("A", 20), ("B", 10))]


def shop_with(lines, names="AB", parts=None, extra=None, **settings):
    names = list(names)
    return shop_from_frames(
        pd.DataFrame({"part": names, "raw_holding_cost": 0.1, "finished_holding_cost": 0.3, **(parts or {})}),
        pd.DataFrame({"station": ["saw"], "capacity_hours": 8, "setup_hours": 0.25, "overtime_cost": 40}),
        pd.DataFrame({"part": names, "station": "saw", "run_hours": 0.1}),
        SETTINGS | settings,
        demand=pd.DataFrame(lines, columns=["part", "date", "quantity", *([extra] if extra else [])]),
    )


def assert_steady(shop, *words):
    assert shop.arrays.demand_mean == pytest.approx([20, 10])
    assert shop.arrays.demand_std == pytest.approx([0, 0], abs=1e-9)
    assert len(shop.warnings) == bool(words)
    assert all(word in shop.warnings[0] for word in words)


def totals(frequency, label):
    spans = pd.period_range("2025-01-01", periods=8, freq=frequency)
    days = {span: len(pd.bdate_range(span.start_time, span.end_time)) for span in spans}
    return [(part, label(span), units * days[span]) for span in spans for part, units in (("A", 20), ("B", 10))]


@pytest.mark.parametrize(
    ("frequency", "label", "adjective"),
    [
        ("W", lambda span: span.start_time, "weekly"),
        ("W", lambda span: span.end_time, "weekly"),
        ("W", lambda span: span.start_time + pd.Timedelta(days=1 if span.week == 3 else 0), "weekly"),
        ("W", lambda span: f"2025-W{span.week:02d}", "weekly"),
        ("W", lambda span: f"KW {span.week}/2025", "weekly"),
        ("2W", lambda span: span.start_time, "two-weekly"),
        ("M", lambda span: span.start_time, "monthly"),
        ("M", lambda span: span.end_time, "monthly"),
        ("M", lambda span: pd.bdate_range(span.start_time, span.end_time)[-1], "monthly"),
        ("M", lambda span: pd.bdate_range(span.start_time + pd.Timedelta(days=14), periods=1)[0], "monthly"),
        ("M", lambda span: min(span.end_time, pd.Timestamp("2025-08-12")), "monthly"),
        ("M", lambda span: span.strftime("01.%m.%Y"), "monthly"),
        ("M", lambda span: span.strftime("%Y-%m"), "monthly"),
        ("M", lambda span: span.strftime("%b-%y"), "monthly"),
        ("M", lambda span: int(span.strftime("%Y%m")), "monthly"),
        (
            "M",
            lambda span: f"{MONTHS[span.month - 1]} 2025",
            "monthly",
        ),
        ("Q", lambda span: span.start_time, "quarterly"),
        ("Q", lambda span: span.strftime("Q%q %Y"), "quarterly"),
    ],
)
def test_period_totals(frequency, label, adjective):
    shop = shop_with(totals(frequency, label))
    assert_steady(shop, f" {adjective} totals", "demand_period")
    assert shop.history.daily_demand() == pytest.approx(np.tile([20, 10], (shop.history.working_days, 1)))


@pytest.mark.parametrize(("frequency", "adjective"), [("W", "weekly"), ("M", "monthly")])
def test_one_odd_date_does_not_hide_totals(frequency, adjective):
    lines = totals(frequency, lambda span: span.start_time)
    lines[6] = ("A", lines[6][1] + pd.Timedelta(days=2), lines[6][2])
    assert_steady(shop_with(lines), f" {adjective} totals")


@pytest.mark.parametrize(
    ("lines", "gap"),
    [
        ([("A", day, 100) for day in DAYS[::5]] + [("B", day, 50) for day in DAYS[3::5]], 7),
        ([(part, dt.date(2025, month, day), 9) for part in "AB" for month in range(1, 9) for day in (1, 16)], 15),
    ],
)
def test_an_even_rhythm_that_is_no_period_is_named(lines, gap):
    shop = shop_with(lines, working_days_per_week=7)
    assert shop.history.period == "day"
    assert [f"about every {gap} days" in warning for warning in shop.warnings] == [True]
    assert shop_with(lines, working_days_per_week=7, demand_period="day").warnings == ()


def test_a_few_orders_early_in_their_months_are_orders():
    shop = shop_with([("A", "2025-01-06", 5), ("B", "2025-02-04", 5), ("A", "2025-03-05", 5)])
    assert shop.arrays.demand_mean == pytest.approx([10 / 43, 5 / 43])


@pytest.mark.parametrize("burst", [slice(60, 68), slice(8), slice(117, None)])
def test_a_burst_of_orders_is_no_launch_or_stop(burst):
    orders = STEADY[1::2][burst]
    shop = shop_with(STEADY[::2] + orders)
    assert shop.arrays.demand_mean == pytest.approx([20, 10 * len(orders) / 120])


@pytest.mark.parametrize(("no", "yes"), [("Nej", "Ja"), ("0.0", "1.0"), ("00.00.0000", "07.01.2025")])
def test_ways_to_mark_a_line_as_cancelled(no, yes):
    lines = [*((*line, no) for line in STEADY), ("A", DAYS[0], 99, yes)]
    assert_steady(shop_with(lines, extra="Cancelled"), "1 cancelled line")


def test_marks_that_are_not_understood_are_named():
    with pytest.raises(InputError, match="column Cancelled: marks every line"):
        shop_with([(*line, "Tidak") for line in STEADY], extra="Cancelled")
    assert_steady(shop_with([(*line, "Order cancelled") for line in STEADY], extra="Stage"), "'Stage'", "status")


@pytest.mark.parametrize(
    ("header", "kinds"),
    [("Key figure", ["Actual", "Forecast"]), ("state", ["sale", "draft"]), ("Status", ["Confirmed", "Unconfirmed"])],
)
def test_lines_that_may_be_no_orders_are_named(header, kinds):
    lines = [(part, day, units / 2, kind) for part, day, units in STEADY for kind in kinds]
    assert_steady(shop_with(lines, extra=header), header, kinds[1])


def test_months_of_zeros_at_the_end_are_named():
    lines = totals("M", str) + [(part, month, 0) for part in "AB" for month in ("2025-09", "2025-10")]
    assert "0 in the last 2 periods" in shop_with(lines).warnings[-1]
    assert_steady(shop_with(lines, history_end="2025-08"), "monthly")


@pytest.mark.parametrize("headers", ["jun maj apr mar feb jan", "Jan Feb Mar Q1 Apr May Jun Q2"])
def test_months_without_a_year_backwards_or_among_quarters(headers):
    tables = shop_with(STEADY).tables()
    tables["parts"] = tables["parts"].drop(columns=["demand_mean", "demand_std"])
    demand = pd.DataFrame({"part": ["A", "B"], **{header: [430, 215] for header in headers.split()}})
    assert shop_from_frames(**tables, demand=demand).arrays.demand_mean == pytest.approx([20, 10])  # 129 working days


def test_an_ambiguous_issue_from_stock_gets_advice_that_works():
    with pytest.raises(InputError, match="write 20,0000- for the one"):
        shop_with([(part, day, f"{units},000-") for part, day, units in STEADY])
    assert_steady(shop_with([(part, day, f"{units},0000-") for part, day, units in STEADY]), "issues from stock")


def test_the_period_can_be_set():
    weekly = totals("W", lambda span: span.start_time)
    assert_steady(shop_with(weekly, demand_period="Weekly"))
    assert shop_with(weekly, demand_period="day").arrays.demand_mean[0] == pytest.approx(800 / 36)
    with pytest.raises(InputError, match="none of day, week"):
        shop_with(weekly, demand_period="wek")
    with pytest.raises(InputError, match="holds monthly totals"):
        shop_with(totals("M", str), demand_period="day")


def test_two_months_are_enough():
    lines = totals("M", lambda span: span.start_time)[:4]
    assert_steady(shop_with(lines), "monthly")


def test_equal_monthly_totals_are_steady():
    shop = shop_with(
        [(part, f"2025-0{month}", units) for month in range(1, 7) for part, units in (("A", 430), ("B", 215))]
    )
    assert_steady(shop, "monthly")


@pytest.mark.parametrize("period", ["day", "week", "month"])
@pytest.mark.parametrize("drift", [0, 0.3])
def test_estimates_recover_the_law_of_demand(period, drift):
    rng = np.random.default_rng(1)
    names, days = [f"P{at}" for at in range(30)], working_days(1040, dt.date(2021, 2, 1))
    level = np.repeat(1 + drift * rng.choice([-1, 1], (30, 13)), 80, axis=1)
    demand = rng.gamma(4, 5 * level)
    lines = [
        (name, day, units)
        for name, row in zip(names, demand, strict=True)
        for day, units in zip(days, row, strict=True)
    ]
    arrays = shop_with(lines, names, demand_period=period).arrays
    assert arrays.demand_mean == pytest.approx(demand.mean(axis=1), rel=0.005)
    if not drift:
        assert arrays.demand_std.mean() == pytest.approx(10, rel=0.08)
    # Whatever the period, deviation and drift together must explain how far 40-day means stray from the true mean.
    explained = np.mean(arrays.demand_std**2 / 40 + (arrays.demand_drift * arrays.demand_mean) ** 2)
    assert explained == pytest.approx(np.mean((demand.reshape(30, -1, 40).mean(axis=2) - 20) ** 2), rel=0.2)


def test_drift_by_hand():
    a = [10] * 40 + [30] * 40 + [20] * 40
    shop = shop_with([*(("A", day, units) for day, units in zip(DAYS, a, strict=True)), *STEADY[1::2]])
    noise = statistics.variance(a) / 20**2
    own = statistics.variance([10, 30, 20]) / 20**2 - noise / 40
    squares = [(own + own / 2) / 2 * (1 + 1 / 3) + noise / 120, own / 4 * (1 + 1 / 3)]
    assert shop.arrays.demand_drift == pytest.approx(np.sqrt(squares))
    assert shop_from_frames(**shop.tables()) == shop
    (scenario,), _ = read_scenarios(sweep("settings", "*", "demand_drift", [0.05]), shop)
    assert changed_shop(shop, scenario).arrays.demand_drift.tolist() == [0.05, 0.05]
    (scenario,), _ = read_scenarios(sweep("settings", "*", "demand_drift", [2], scale=True), shop)
    assert changed_shop(shop, scenario).arrays.demand_drift == pytest.approx(2 * np.sqrt(squares))


def test_a_given_drift_beats_the_estimate():
    shop = shop_with(STEADY, parts={"demand_drift": [0.4, None]}, demand_drift=0.1)
    assert shop.arrays.demand_drift.tolist() == [0.4, 0.1]


@pytest.mark.parametrize(
    ("kept", "setting", "date", "words"),
    [(slice(90, None), "history_start", DAYS[0], "B from 2025-05-12"), (slice(30), "history_end", DAYS[-1], "B until")],
)
def test_a_part_that_starts_late_or_stops(kept, setting, date, words):
    lines = STEADY[::2] + STEADY[1::2][kept]
    shop = shop_with(lines)
    assert_steady(shop, words, setting)
    expected = np.full(120, np.nan)
    expected[kept] = 10
    np.testing.assert_array_equal(shop.history.daily_demand()[:, 1], expected)
    assert shop_with(lines, **{setting: date}).arrays.demand_mean[1] == 2.5
    own = shop_with(lines, parts={setting: [None, date]})
    assert (own.arrays.demand_mean[1], own.warnings) == (2.5, ())


def test_a_launch_in_monthly_totals():
    lines = [line for line in totals("M", str) if line[0] == "A" or line[1] >= "2025-04"]
    assert shop_with(lines).arrays.demand_mean == pytest.approx([20, 10])


def test_slow_movers_are_not_taken_for_launches_or_totals():
    rng = np.random.default_rng(2)
    names = [f"P{at}" for at in range(200)]
    lines = [(name, DAYS[at], 6) for name in names for at in rng.choice(120, rng.integers(1, 9), replace=False)]
    shop = shop_with(lines, names)
    assert shop.warnings == ()
    assert shop.arrays.demand_mean.sum() == pytest.approx(6 * len(lines) / 120)


@pytest.mark.parametrize(
    "dates",
    [
        ["2025-09-16"],
        ["2015-03-03", "2026-01-05", "2052-01-05"],
        ["9999-12-31"],
        ["2025-07-01", "2025-07-20", "2025-08-11"],
    ],
)
def test_stray_dates(dates):
    shop = shop_with(STEADY + [("A", date, 20) for date in dates])
    assert_steady(shop, dates[0], "row 242", "history_end")
    assert shop.history.left_out == {"far from the other dates": len(dates)}


def test_a_stray_date_does_not_hide_weekly_totals():
    shop = shop_with([*totals("W", lambda span: span.start_time), ("A", "2025-11-05", 3)])
    assert shop.arrays.demand_mean == pytest.approx([20, 10])


def test_the_window_can_be_set():
    lines = [*STEADY, ("A", "2025-07-04", 200)]
    assert_steady(shop_with(lines, history_start="2025-02-01", history_end="2025-05"))
    assert shop_with(STEADY, history_end="2025-07-06").arrays.demand_mean[0] == pytest.approx(2400 / 130)
    with pytest.raises(InputError, match="no order is left"):
        shop_with(STEADY, history_start="2026-01-01")


def test_returns_cancel_the_latest_earlier_orders():
    returns = [("A", DAYS[5], -50), ("B", DAYS[0], -13), ("B", "2025-08-01", -4)]
    shop = shop_with(returns + STEADY)
    expected = np.tile([20, 10], (120, 1))
    expected[3:6, 0], expected[0, 1], expected[-1, 1] = [10, 0, 0], 0, 6
    assert shop.history.daily_demand().tolist() == expected.tolist()
    assert shop.arrays.demand_std == pytest.approx(expected.std(axis=0, ddof=1))
    assert "3 negative lines" in shop.warnings[0]
    assert "3 of the units had no earlier order" in shop.warnings[0]
    assert_steady(shop_with(returns + STEADY, returns="ignore"))


def test_issues_booked_as_negative_numbers():
    assert_steady(shop_with([(part, day, -units) for part, day, units in STEADY]), "issues from stock")


@pytest.mark.parametrize(
    ("header", "live", "dead", "settings", "words"),
    [
        ("status", "closed", "canceled", {}, ["1 cancelled line", "cancelled_status"]),
        ("Auftragsstatus", "geliefert", "Storniert", {}, ["1 cancelled line"]),
        ("Line Status", "Partially cancelled", "Cancelled by customer", {}, ["1 cancelled line"]),
        ("Reason for rejection", None, "Z3", {}, ["1 cancelled line", "ignore"]),
        ("is_canceled", False, True, {}, ["1 cancelled line"]),
        ("status", 30, 90, {"cancelled_status": "80; 90"}, []),
    ],
)
def test_cancelled_lines(header, live, dead, settings, words):
    lines = [*((*line, live) for line in STEADY), ("A", None, 2400, dead)]
    assert_steady(shop_with(lines, extra=header, **settings), *words)


def test_a_status_code_is_pointed_out():
    lines = [(*line, "CX"[at % 2]) for at, line in enumerate(STEADY)]
    assert_steady(shop_with(lines, extra="status"), "C, X count as demand")


def test_a_rejected_quantity_is_no_flag():
    assert_steady(shop_with([(*line, at % 4) for at, line in enumerate(STEADY)], extra="Rejected"), "not read")


def test_a_return_that_is_not_negative_is_pointed_out():
    lines = [(*line, "Order" if at else "Credit note") for at, line in enumerate(STEADY)]
    assert_steady(shop_with(lines, extra="Type"), "only a negative quantity")


def test_mixed_units():
    def with_units(*units):
        return shop_with([(*line, units[at % 3]) for at, line in enumerate(STEADY)], extra="UoM")

    assert_steady(with_units("PC", "ea", None))
    assert_steady(with_units("KG", "TO", "KG"), "KG and TO")
    with pytest.raises(InputError, match="row 4, column UoM: 'A' is ordered in PC and BOX10"):
        with_units("PC", "PC", "BOX10")


def test_other_items_are_left_out_and_near_misses_named():
    lines = [({"A": "00417", "B": "bracket"}[part], day, units) for part, day, units in STEADY]
    lines += [("FREIGHT", "2024-01-01", 1), ("417", DAYS[3], 5), ("brackt", DAYS[3], 5), ("Total", None, 3611)]
    assert_steady(shop_with(lines, ["00417", "bracket"]), "3 lines", "'417' is like '00417'", "like 'bracket'")
    with pytest.raises(InputError, match="unknown part"):
        shop_with(STEADY, "CD")


def test_daily_demand_follows_the_parts_with_demand():
    figures = {"demand_mean": [None, 3, 0, None], "demand_std": [None, 1, 0, None]}
    history = pickle.loads(pickle.dumps(shop_with(STEADY, ["idle", "given", "A", "B"], figures))).history
    np.testing.assert_array_equal(history.daily_demand(), np.tile([np.nan, 10], (120, 1)))
    assert history.left_out == {"demand_mean is 0": 120}


@pytest.mark.parametrize("settings", [{}, {"demand_period": "week"}, {"history_end": "2025-12-12"}])
def test_nothing_held_out_reaches_the_earlier_shop(settings):
    rng = np.random.default_rng(3)
    days = working_days(240)

    def orders(part, span, most):
        return [(part, day, int(rng.integers(1, most))) for day in days[span]]

    before = orders("A", slice(160), 40) + orders("B", slice(100, 160), 9) + orders("C", slice(70), 5)
    later = [
        orders("A", slice(160, None), 40),
        [*orders("C", slice(160, None), 900), *orders("D", slice(200, None), 9), ("B", days[170], -200)],
    ]
    if "history_end" in settings:  # the planner's end moves the cut, so three more days come before it
        before += orders("A", slice(160, 163), 40)
        later = [[line for line in lines if line[1] >= days[163]] for lines in later]
    one, other = (split_history(shop_with(before + lines, "ABCD", **settings)) for lines in later)
    alone = shop_with(
        before, "ABCD", **{key: before[-1][1] if key == "history_end" else value for key, value in settings.items()}
    )
    assert one.earlier == other.earlier == alone
    assert one.earlier.warnings == other.earlier.warnings
    assert one.earlier.arrays.parts == ("A", "B", "C")
    assert one.later_demand.sum(axis=0) == pytest.approx([sum(line[2] for line in later[0]), 0, 0])


def test_a_split_needs_enough_history(small):
    split = split_history(shop_with(STEADY))
    assert (split.first_date, split.cut_date, split.last_date) == (DAYS[0], DAYS[80], DAYS[-1])
    assert split.later_demand.tolist() == [[20, 10]] * 40
    assert split_history(shop_with(STEADY[:-4])) is None
    assert split_history(small) is None
