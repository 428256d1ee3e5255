"""Setup costs, losses, machines, outside operations, service targets and caps, against hand calculations."""

import numpy as np
import pytest
from helpers import TABLES, edited, problems_of, with_column, write_tables

from lotlead.analysis import sweep
from lotlead.analysis.scenarios.changes import changed_shop, read_scenarios
from lotlead.data import InputError, read_shop, shop_from_frames, write_shop

FULL = {
    "parts": "part,demand_mean,demand_std,raw_cost,unit_cost,price_unit,setup_cost,finished_service_level,"
    "demand_drift,current_reorder_point,max_total_lead_time_days\n"
    "idle,0,0,1,1,,,,,,\nshaft,6,1.8,4000,9000,100,10,0.975,0.3,-2,12\nflange,2.5,0.8,70,150,,,,,,\n",
    "stations": "station,capacity_hours,machines,hours_per_machine,availability,setup_hours,overtime_cost,setup_cost,"
    "max_overtime_hours\nlathe,,3,8,75%,1.5,90,100,0\ndrill,4,,,0.5,0.25,60,,\n",
    "routings": "part,step,station,run_hours,yield,scrap,move_days,setup_cost\n"
    "flange,1,,,,,4,\nflange,2,lathe,0.9,,,,7\nidle,1,,,,,9,\n"
    "shaft,4,drill,0.2,,20%,0.5,\nshaft,1,,,0.5,,2,\nshaft,2,lathe,0.6,,,1,\nshaft,3,,,0.625,,3,1000\n",
    "settings": TABLES["settings"].replace("finished_safety_factor,2", "finished_fill_rate,95%")
    + "annual_holding_rate,25%\nworking_days_per_year,250\ndemand_drift,10%\nmax_stock_value,90000\n"
    "max_total_overtime_hours,0\nlead_time_step_days,0.4\n",
}


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    return read_shop(write_tables(tmp_path_factory.mktemp("full"), **FULL))


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("visit_station", [0, 1, 0]),
        ("start_factor", [1 / (0.5 * 0.625 * 0.8), 1]),
        ("run_hours", [0.6 / (0.625 * 0.8), 0.2 / 0.8, 0.9]),
        ("setup_hours", [1.5, 0.25, 1.5]),
        ("move_days", [1 + 3, 0.5, 0]),
        ("days_before_first_visit", [2, 4]),
        ("setup_cost", [10 + 100 + 1000, 7]),
        ("capacity_hours", [18, 2]),
        ("raw_cost", [40, 70]),
        ("finished_holding_cost", [0.09, 0.15]),
        ("finished_fill_rate", [np.nan, 0.95]),
        ("finished_safety_factor", [1.959964, 1.644854]),
        ("demand_drift", [0.3, 0.1]),
        ("current_reorder_point", [-2, np.nan]),
        ("max_total_lead_time_days", [12, np.inf]),
        ("max_overtime_hours", [0, np.inf]),
        ("max_total_overtime_hours", 0),
        ("max_stock_value", 90000),
        ("min_lead_time_days", [0.8, 0.8]),
        ("max_lead_time_days", [2.8, 2.8]),
    ],
)
def test_arrays(full, field, value):
    assert getattr(full.arrays, field) == pytest.approx(value, nan_ok=True)


@pytest.mark.parametrize("name", ["shop", "shop.xlsx"])
def test_round_trips(full, tmp_path, name):
    write_shop(full, tmp_path / name)
    again = read_shop(tmp_path / name)
    assert again == shop_from_frames(**full.tables()) == full
    assert again.warnings == full.warnings == ()


def test_a_parts_fill_rate_beats_the_settings_safety_factor(small):
    arrays = edited(small, {"finished_safety_factor": 1}, parts={"finished_fill_rate": [0.975, None, None]}).arrays
    assert arrays.finished_safety_factor == pytest.approx([1.959964, 1, 1])


def test_rounding_noise_does_not_move_a_lead_time_limit(small):
    limits = {"min_lead_time_days": [0.7, 0.6], "max_lead_time_days": [0.7, 1.2]}
    arrays = edited(small, {"lead_time_step_days": 0.1}, stations=limits).arrays
    assert [*arrays.min_lead_time_days, *arrays.max_lead_time_days] == pytest.approx([0.7, 0.6, 0.7, 1.2])


def test_a_number_of_one_or_more_shows_that_a_column_is_in_percent(tmp_path):
    shop = read_shop(write_tables(tmp_path, routings=with_column("routings", "Scrap %", 0.5, 0, 2)))
    assert shop.arrays.start_factor == pytest.approx([1 / 0.995, 1 / 0.98])


@pytest.mark.parametrize(
    ("table", "old", "new", "column", "cause"),
    [
        ("parts", "70,150,,,,,,", "70,150,,,,,,0", "max_total_lead_time_days", "for no cap, leave it empty"),
        ("parts", "demand_drift", "finished_fill_rate", "finished_fill_rate", "at least 0.5"),
        ("stations", ",3,8,", ",,8,", "machines", "is empty"),
        ("stations", "drill,4", "drill,", "capacity_hours", "machines and hours_per_machine"),
        ("stations", "75%", "75", "availability", "write 0.75"),
        ("routings", "flange,2,lathe,0.9,,,,7\n", "", "station", "at least one station"),
        ("routings", "flange,1,,,", "flange,1,,0.3,", "station", "no hours"),
        ("routings", "lathe,0.9", "lathe,", "run_hours", "is empty"),
        ("routings", ",,20%", ",0.9,20%", "scrap", "contradicts"),
        ("routings", "20%", "100%", "scrap", "under 100%"),
        ("routings", "0.625", "0", "yield", "more than 0"),
        ("routings", "0.625", "1e-300", "yield", "next to no good units"),
        ("settings", "step_days,0.4", "step_days,4", "station", "no multiple of 4"),
        ("settings", "demand_drift,10%", "finished_service_level,0.9", "value", "not both"),
    ],
)
def test_faults(tmp_path, table, old, new, column, cause):
    problems = problems_of(write_tables(tmp_path, **FULL | {table: FULL[table].replace(old, new)}))
    assert any(problem.column == column and cause in problem.message for problem in problems)


def test_two_targets_for_one_part_and_a_cap_without_values_are_refused(small):
    with pytest.raises(InputError, match="not both"):
        edited(small, parts={"finished_fill_rate": 0.9, "finished_service_level": 0.9})
    with pytest.raises(InputError, match=r"unit_cost.*max_stock_value"):
        edited(small, {"max_stock_value": 1000}, parts={"raw_cost": 1})


def swept(shop, table, name, column, amount, scale):
    (scenario,), _ = read_scenarios(sweep(table, name, column, [amount], scale=scale), shop)
    return changed_shop(shop, scenario)


@pytest.mark.parametrize(
    ("change", "field", "value"),
    [
        (("stations", "lathe", "machines", 4, False), "capacity_hours", [24, 2]),
        (("stations", "*", "capacity_hours", 2, True), "capacity_hours", [36, 4]),
        (("stations", "drill", "max_overtime_hours", 0, False), "max_overtime_hours", [0, 0]),
        (("routings", "drill", "yield", 1, False), "start_factor", [3.2, 1]),
        (("routings", "*", "scrap", 0, True), "start_factor", [1, 1]),
        (("routings", "flange", "yield", 0.5, True), "start_factor", [4, 4]),
        (("routings", "*", "setup_cost", 2, True), "setup_cost", [2210, 14]),
        (("routings", "*", "setup_hours", 1, False), "setup_hours", [1, 1, 1]),
        (("routings", "*", "move_days", 0, False), "move_days", [0, 0, 0]),
        (("parts", "*", "finished_holding_cost", 2, True), "finished_holding_cost", [0.18, 0.3]),
        (("parts", "shaft", "finished_fill_rate", 0.9, False), "finished_fill_rate", [0.9, 0.95]),
        (("parts", "*", "finished_fill_rate", 1.02, True), "finished_fill_rate", [np.nan, 0.969]),
        (("parts", "*", "demand_drift", 2, True), "demand_drift", [0.6, 0.2]),
        (("settings", "*", "finished_safety_factor", 2, False), "finished_fill_rate", [np.nan, np.nan]),
        (("settings", "*", "max_stock_value", 0.5, True), "max_stock_value", 45000),
        (("settings", "*", "lead_time_step_days", 0, False), "max_lead_time_days", [3, 3]),
    ],
)
def test_sweeps(full, change, field, value):
    shop = swept(full, *change)
    assert getattr(shop.arrays, field) == pytest.approx(value, nan_ok=True)
    assert not any("machine" in warning for warning in shop.warnings)


@pytest.mark.parametrize(
    ("change", "hours"), [(("lathe", "machines", 3, False), [12, 4]), (("*", "hours_per_machine", 2, True), [16, 8])]
)
def test_sweeps_of_machines_beside_a_total_capacity(tmp_path, change, hours):
    shop = read_shop(write_tables(tmp_path, stations=with_column("stations", "machines", 2, 1)))
    assert swept(shop, "stations", *change).arrays.capacity_hours == pytest.approx(hours)


def mapped(folder, table, header, column, cells, unit=""):
    columns = f"table,header,column,unit\n{table}.csv,{header},{column},{unit}\n"
    return write_tables(folder, **{table: with_column(table, header, *cells)}, columns=columns)


@pytest.mark.parametrize(
    ("table", "header", "column"),
    [
        ("routings", "Move (h)", "move_days"),
        ("routings", "Std h per 100", "run_hours"),
        ("routings", "Output/h", "run_hours"),
        ("routings", "Changeover days", "setup_hours"),
        ("parts", "Lead (weeks)", "raw_lead_days"),
        ("parts", "Monthly sales", "demand_mean"),
        ("parts", "Price per 1000", "unit_cost"),
        ("stations", "Hours a week", "capacity_hours"),
    ],
)
def test_a_mapped_header_that_names_another_unit_is_refused(tmp_path, table, header, column):
    problem = problems_of(mapped(tmp_path, table, header, column, [2] * (2 + (table == "routings"))))[0]
    assert (problem.file, problem.row, problem.column) == ("columns.csv", 2, "unit")


def test_a_mapped_header_keeps_its_percent_sign_and_its_unit_column(tmp_path):
    shop = read_shop(mapped(tmp_path / "loss", "routings", "Loss %", "scrap", [0.5, 0, 20]))
    assert shop.arrays.start_factor == pytest.approx([1 / 0.995, 1.25])
    routings = "part,station,VGW02,VGE02\nshaft,lathe,36,MIN\nflange,lathe,0.9,STD\n"
    shop = read_shop(write_tables(tmp_path, routings=routings, columns="table,header,column\nroutes,VGW02,run_hours\n"))
    assert shop.arrays.run_hours == pytest.approx([0.6, 0.9])


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("Umbau", ["1 h", "2 h", "30 min"], "not read"),
        ("Basis", ["Lot", "Item", "Item"], "for one unit"),
        ("Time basis", ["per piece", "per lot", "per piece"], "for one unit"),
        ("Scrap", [0, 0.5, 0], "0.5 is read as 50%"),
    ],
)
def test_a_column_that_is_easily_misread_is_named(tmp_path, header, cells, words):
    (warning,) = read_shop(write_tables(tmp_path, routings=with_column("routings", header, *cells))).warnings
    assert header in warning
    assert words in warning


def test_a_sweep_that_would_change_nothing_is_refused(full):
    with pytest.raises(InputError, match="without hours_per_machine"):
        swept(full, "stations", "drill", "machines", 2, False)
