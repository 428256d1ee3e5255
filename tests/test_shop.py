"""Defaults, limits, and the other ways to give an input."""

import dataclasses
import datetime as dt
import pickle
import statistics

import numpy as np
import pandas as pd
import pytest
from helpers import TABLES, edited, problems_of, with_column, write_tables

from lotlead.data import InputError, Policy, generate_shop, read_shop, shop_from_frames, write_shop
from lotlead.model import evaluate

NO_DEMAND = "part,raw_holding_cost,finished_holding_cost\nshaft,0.4,0.9\nflange,0.7,1.5\n"


@pytest.mark.parametrize(
    ("columns", "lower", "upper", "source"),
    [
        ({"demand_mean": 10}, 4, 2500, "lots_per_day"),
        ({"demand_mean": 9}, 3, 2250, "lots_per_day"),
        ({"demand_mean": 0.001}, 1, 1, "default"),
        ({"demand_mean": 0.01, "min_lot": 7}, 7, 7, "user"),
        ({"demand_mean": 1.1, "min_lot": 6, "lot_multiple": 4}, 8, 276, "user"),
        ({"demand_mean": 10, "lot_multiple": 5, "max_lot": 23}, 5, 20, "user"),
        ({"demand_mean": 30, "max_lot": 6}, 6, 6, "lots_per_day"),
    ],
)
def test_lot_limits(small, columns, lower, upper, source):
    shop = edited(small, parts=columns)
    assert (shop.arrays.min_lot[0], shop.arrays.max_lot[0]) == (lower, upper)
    assert shop.arrays.limit_sources["min_lot"][0] == source
    assert any("max_lot forces" in warning for warning in shop.warnings) == (columns["demand_mean"] == 30)


def test_rounding_noise_does_not_raise_a_limit(small):
    assert edited(small, {"max_lots_per_day": 0.7}, parts={"demand_mean": 2.1}).arrays.min_lot[0] == 3


def test_lead_times_under_one_period_are_raised_with_a_warning(small):
    shop = edited(small, stations={"min_lead_time_days": [0.1, 0.75], "current_lead_time_days": [0.2, 9]})
    assert shop.arrays.min_lead_time_days.tolist() == [0.5, 0.75]
    assert dict(shop.baseline.planned_lead_time_days) == {"saw": 0.5, "mill": 9}
    assert len(shop.warnings) == 2


@pytest.mark.parametrize(
    ("lots", "days", "kind", "baseline"),
    [
        ([10, 40, 4], 1, "current", [10, 40, 4]),
        (None, None, "reference", [4, 7, 4]),
        ([1, None, 4], 1, "mixed", [1, 7, 4]),
    ],
)
def test_baseline(small, lots, days, kind, baseline):
    shop = edited(small, parts={"current_lot": lots}, stations={"current_lead_time_days": days})
    assert evaluate(shop).policy_kind == kind
    assert list(shop.baseline.lot_size.values()) == baseline


def test_service_levels_become_safety_factors(tmp_path):
    settings = TABLES["settings"].replace("raw_safety_factor,2", "raw_service_level,97.5%")
    shop = read_shop(
        write_tables(tmp_path, settings=settings, parts=with_column("parts", "finished_service_level", 0.95, ""))
    )
    assert shop.arrays.raw_safety_factor == pytest.approx(1.959964)
    assert shop.arrays.finished_safety_factor == pytest.approx([1.644854, 2])


def test_steps_order_a_route(tmp_path):
    shop = read_shop(write_tables(tmp_path, routings=with_column("routings", "step", 20, 10, "")))
    assert [shop.station_names[at] for at in shop.arrays.visit_station] == ["drill", "lathe", "lathe"]


def test_holding_costs_from_values(tmp_path):
    parts = 'part,demand_mean,demand_std,raw_cost,Unit Cost ($)\nshaft,6,1.8,$400,$900\nflange,2.5,0.8,700,"1,500.00"\n'
    settings = TABLES["settings"] + "annual_holding_rate,25%\nworking_days_per_year,250\n"
    shop = read_shop(write_tables(tmp_path, parts=parts, settings=settings))
    assert shop.arrays.raw_holding_cost == pytest.approx([0.4, 0.7])
    assert shop.arrays.finished_holding_cost == pytest.approx([0.9, 1.5])


@pytest.mark.parametrize(
    ("week", "setting"), [(5, ""), (6, "working_days_per_week,6\n"), (7, "working_days_per_year,360\n")]
)
def test_demand_history_against_a_calendar(tmp_path, week, setting):
    rng = np.random.default_rng(week)
    days = [day for at in range(60) if (day := dt.date(2025, 3, 3) + dt.timedelta(at)).weekday() < week]
    orders = [("shaft", days[0], 4), ("flange", days[-1], 1)]
    orders += [(rng.choice(["shaft", "flange"]), rng.choice(days), int(rng.integers(1, 30))) for _ in range(50)]
    demand = "part,date,quantity\n" + "".join(f"{part},{day},{units}\n" for part, day, units in orders)
    shop = read_shop(write_tables(tmp_path, parts=NO_DEMAND, demand=demand, settings=TABLES["settings"] + setting))
    for at, name in enumerate(shop.part_names):
        daily = [sum(units for part, date, units in orders if (part, date) == (name, day)) for day in days]
        assert shop.arrays.demand_mean[at] == pytest.approx(statistics.mean(daily))
        assert shop.arrays.demand_std[at] == pytest.approx(statistics.stdev(daily))


def history(first, last):
    return f'part,date,quantity\nshaft,"{first}",20\nflange,"{last}",10\n'


@pytest.mark.parametrize(
    "dates",
    [
        ("03/03/2025", "14/03/2025"),
        ("3/3/25", "3/14/25 10:30 AM"),
        ("03.03.2025", "14.03.2025"),
        ("20250303", "2025-03-14T08:00:00"),
        ("3-Mar-25", "March 14, 2025"),
        ("2025-03-03 10:30:00+00", "2025-03-14 23:59:59.123 -0500"),
        ("45719", "45730.75"),
        ("3. März 2025", "14 de marzo de 2025"),
        ("Mon, 3rd Mar 2025", "Friday, March 14, 2025 4:30 PM EST"),
        ("2025年3月3日", "20250314083000"),
    ],
)
def test_date_styles(tmp_path, dates):
    shop = read_shop(write_tables(tmp_path, parts=NO_DEMAND, demand=history(*dates)))
    assert shop.arrays.demand_mean.tolist() == [2, 1]


@pytest.mark.parametrize(
    ("dates", "cause"),
    [
        (("01/02/2025", "03/04/2025"), "ambiguous"),
        (("13/02/2025", "02/14/2025"), "day first"),
        (("25-03-03", "25-03-14"), "could start with the year"),
        (("2025-02-30", "2025-03-14"), "not a date"),
        (("2025-03-14", "2025-03-14"), "one working day"),
    ],
)
def test_doubtful_dates_are_refused(tmp_path, dates, cause):
    problem = problems_of(write_tables(tmp_path, parts=NO_DEMAND, demand=history(*dates)))[0]
    assert (problem.file, problem.row, problem.column) == ("demand.csv", 2, "date")
    assert cause in problem.message


def test_weekend_orders_and_long_silences_are_pointed_out(tmp_path):
    weekend = read_shop(write_tables(tmp_path, parts=NO_DEMAND, demand=history("2025-03-04", "2025-03-08")))
    assert weekend.arrays.demand_mean.tolist() == [4, 2]  # Tuesday to Monday
    assert "outside the 5-day week" in weekend.warnings[0]
    typo = read_shop(write_tables(tmp_path, parts=NO_DEMAND, demand=history("2015-03-04", "2025-03-04")))
    assert "mistyped date" in typo.warnings[0]


def test_a_shop_cannot_be_changed(small):
    copy = small.parts
    copy.loc[0, "demand_mean"] = 99
    assert small.parts.loc[0, "demand_mean"] == 10
    with pytest.raises(ValueError, match="read-only"):
        small.arrays.demand_mean[0] = 99
    with pytest.raises(dataclasses.FrozenInstanceError):
        small.warnings = ()
    with pytest.raises(TypeError):
        small.baseline.lot_size["axle"] = 1


@pytest.mark.parametrize("name", ["shop", "shop.xlsx"])
def test_a_shop_survives_every_round_trip(cell, small, tmp_path, name):
    write_shop(cell, tmp_path / name)
    assert read_shop(tmp_path / name) == cell != small
    assert read_shop(tmp_path / name).warnings == ()
    assert shop_from_frames(**cell.tables()) == pickle.loads(pickle.dumps(cell)) == cell


def test_frames_may_be_indexed_by_name_and_hold_numbers_as_names(small):
    tables = {name: table.replace({"axle": "1001"}) for name, table in small.tables().items()}
    tables["routings"]["part"] = [1001.0, 1001, "bracket", "bracket", "gear"]
    shop = shop_from_frames(**tables | {"parts": tables["parts"].set_index("part")})
    assert shop.part_names[0] == "1001"
    assert shop.arrays.visit_part.tolist() == [0, 0, 1, 1, 2]


def test_frames_get_the_same_checks(small):
    with pytest.raises(InputError, match="parts table, row 3, column demand_std: must be a finite"):
        edited(small, parts={"demand_std": [1, np.inf, 1]})
    with pytest.raises(InputError, match="must be a DataFrame"):
        shop_from_frames(**small.tables() | {"parts": "parts.csv"})


def test_a_policy_is_checked_against_its_shop(small):
    policy = Policy({"axle": 0, "brackt": 5, "gear": None}, pd.Series({"saw": 0.1, "mill": 1}))
    with pytest.raises(InputError) as caught:
        evaluate(small, policy)
    for words in "more than 0", "did you mean 'bracket'", "'gear' needs a value", "under one adjustment period":
        assert words in str(caught.value)


def test_the_generator_is_seeded():
    assert generate_shop(20, 5, seed=1) == generate_shop(20, 5, seed=1) != generate_shop(20, 5, seed=2)


def test_the_factory_has_the_papers_statistics(factory):
    parts, baseline = factory.parts, evaluate(factory)
    assert (len(parts), len(factory.stations)) == (133, 59)
    assert (baseline.stations["utilization"] > 0.5).sum() == 23
    assert (parts["demand_mean"] * 20 > 150).sum() == 13
    assert (parts["demand_std"] / parts["demand_mean"]).mean() == pytest.approx(0.3, abs=0.01)
    assert (factory.routings["run_hours"] * 60).round().between(5, 110).all()
    assert (factory.stations["setup_hours"] > 1).sum() == 4
    assert set(factory.arrays.min_lead_time_days) == {0.25}
    assert set(factory.arrays.max_lead_time_days) == {3}
