"""Scenarios against shops edited directly."""

import pandas as pd
import pytest
import reference
from helpers import edited

from lotlead.analysis import compare, sweep
from lotlead.analysis.scenarios.changes import changed_shop, read_scenarios
from lotlead.data import InputError
from lotlead.model import evaluate
from lotlead.solvers import optimize

HEADER = "scenario,table,name,column,set,scale\n"


@pytest.fixture
def table(tmp_path):
    def save(*rows):
        (tmp_path / "scenarios.csv").write_text(HEADER + "\n".join(rows))
        return tmp_path / "scenarios.csv"

    return save


@pytest.mark.parametrize(
    ("rows", "changes"),
    [
        (["parts,*,demand_mean,,120%"], {"parts": {"demand_mean": [12, 24, 4.8]}}),
        (["Stations,MILL,Setup (min),30,"], {"stations": {"setup_hours": [0.25, 0.5]}}),
        (["routings,mill,setup_hours,,0.5"], {"routings": {"setup_hours": [None, 0.5, None, 0.5, 0.5]}}),
        (
            ["routings,gear,run_hours,1,", "routings,gear,run_hours,,2"],
            {"routings": {"run_hours": [0.1, 0.4, 0.15, 0.1, 2]}},
        ),
        (["parts,gear,raw_lead_days,,0.5"], {"parts": {"raw_lead_days": [None, None, 10]}}),
        (["settings,,max_lead_time_days,,2"], {"settings": {"max_lead_time_days": 6}}),
        (["settings,hours_per_day,value,16,"], {"settings": {"hours_per_day": 16}}),
        (["settings,*,raw_service_level,50%,"], {"settings": {"raw_safety_factor": 0}}),
    ],
)
def test_a_scenario_is_the_shop_edited_by_hand(small, table, rows, changes):
    (scenario,), _ = read_scenarios(table(*(f"s,{row}" for row in rows)), small)
    assert changed_shop(small, scenario) == edited(small, **changes) != small


def test_figures(small, table):
    comparison = compare(small, table("shift,stations,mill,capacity_hours,20,"))
    changed, base, row = (
        edited(small, stations={"capacity_hours": [8, 20]}),
        optimize(small),
        comparison.scenarios.iloc[0],
    )
    best, kept = optimize(changed).cost.total, evaluate(changed, base.policy).cost.total
    figures = row[["total", "change_from_base", "base_plan_cost", "replanning_saves"]].tolist()
    assert figures == [best, best - base.cost.total, kept, kept - best]
    assert comparison.sweep is None


def test_levers_against_enumeration():
    spec = reference.random_spec(8)
    shop = reference.shop_of(spec)
    lots, days = shop.baseline.lot_size, shop.baseline.planned_lead_time_days
    held = [
        row | dict.fromkeys(["min_lead_time_days", "max_lead_time_days"], days[row["station"]])
        for row in spec["stations"]
    ]
    assert compare(shop, sweep("parts", "*", "demand_std", [2], scale=True)).levers == pytest.approx(
        {
            "baseline": reference.total_cost(spec, lots, days),
            "lots_only": reference.enumerate_optimum(spec | {"stations": held})[0],
            "lead_times_only": reference.best_over_lead_times(spec, lots)[0],
            "joint": reference.enumerate_optimum(spec)[0],
        },
        rel=1e-7,
    )


def test_a_sweep_gives_a_curve_and_any_jobs_the_same_result(small):
    table = sweep("stations", "mill", "capacity_hours", [8, 12, 16])
    comparison = compare(small, table)
    assert comparison.sweep["values"] == [8, 12, 16]
    assert comparison.scenarios["total"].is_monotonic_decreasing
    assert compare(small, table, jobs=2).to_dict() == comparison.to_dict()


@pytest.mark.parametrize(
    ("row", "column", "cause"),
    [
        ("station,mil,capacity_hours,9,", "name", "did you mean 'mill'"),
        ("machines,mill,capacity_hours,9,", "table", "unknown table"),
        ("stations,mill,capacity,9,", "column", "did you mean capacity_hours"),
        ("stations,mill,capacity_hours,9,2", "set", "exactly one"),
        ("stations,mill,capacity_hours,-9,", "set", "negative"),
        ("stations,mill,capacity_hours,120%,", "set", "use scale"),
        ("parts,*,max_lot,,2", "scale", "nothing to scale"),
        ("overtime_tiers,*,overtime_cost,,2", "scale", "no row"),
        ("stations,mill,max_lead_time_days,0.1,", "set", "station 'mill'"),
    ],
)
def test_a_bad_scenario_is_located_and_loses_no_other(small, table, row, column, cause):
    scenarios = compare(small, table("good,parts,*,demand_std,,2", f"bad,{row}")).scenarios
    assert scenarios["total"].notna().tolist() == [True, False]
    assert scenarios["error"][1].startswith(f"scenarios.csv, row 3, column {column}: ")
    assert cause in scenarios["error"][1]


def test_an_unreadable_table_lists_all_its_problems(small, table):
    with pytest.raises(InputError) as caught:
        compare(small, table("a,parts,*,demand_std,,twice", "b,parts,axel,demand_std,,2"))
    assert [problem.row for problem in caught.value.problems] == [2, 3]


def test_doubtful_scenarios_are_pointed_out(cell, table):
    rows = "new,parts,spare,demand_mean,1,", "idle,parts,spare,raw_holding_cost,9,", "up,parts,*,demand_std,,20%"
    comparison = compare(cell, table(*rows))
    assert pd.isna(comparison.scenarios["base_plan_cost"][0])
    for words in "'new': the base plan cannot be kept", "'idle': it changes nothing", "for a rise write 120%":
        assert any(words in warning for warning in comparison.warnings)
