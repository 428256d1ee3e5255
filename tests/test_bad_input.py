"""What cannot be read for certain is refused, with its file, row and column."""

import zipfile

import pytest
from helpers import TABLES, problems_of, with_column, write_tables

from lotlead.data import read_shop
from lotlead.data.tables import grid
from lotlead.model import evaluate


def swapped(table, old, new):
    assert old in TABLES[table]
    return {table: TABLES[table].replace(old, new, 1)}


def added(table, header, *cells):
    return {table: with_column(table, header, *cells)}


def setting(line):
    return {"settings": TABLES["settings"] + line + "\n"}


TIERS = "station,above_hours,overtime_cost\n"
ORDERS = "part,date,quantity\nshaft,2025-01-06,1\nshaft,2025-01-07,1\n"
SEMICOLONS = "station;capacity_hours;setup_hours;overtime_cost\nlathe;8;{};90\ndrill;4;{};60\n"

# fmt: off
FAULTS = [
    (swapped("parts", "1.8", "-1.8"), "parts.csv", 2, "demand_std", "negative"),
    (swapped("parts", "1.8", "(1.8)"), "parts.csv", 2, "demand_std", "negative"),
    (swapped("parts", "1.8", "1.8-"), "parts.csv", 2, "demand_std", "negative"),
    (swapped("parts", "1.8", ""), "parts.csv", 2, "demand_std", "empty"),
    (swapped("parts", "1.8", "nan"), "parts.csv", 2, "demand_std", "not a number"),
    (swapped("parts", "1.8", "1e999"), "parts.csv", 2, "demand_std", "finite"),
    (swapped("parts", "1.8", "1½"), "parts.csv", 2, "demand_std", "not a number"),
    (swapped("parts", "1.8", "1_8"), "parts.csv", 2, "demand_std", "not a number"),
    (swapped("parts", "1.8", "1 8"), "parts.csv", 2, "demand_std", "not a number"),
    (swapped("parts", "1.8", "30%"), "parts.csv", 2, "demand_std", "percentage"),
    (swapped("parts", "1.8", "$1.8"), "parts.csv", 2, "demand_std", "money"),
    (swapped("parts", "1.8", "#N/A"), "parts.csv", 2, "demand_std", "#N/A"),
    (swapped("parts", "0.4,0.9", "$0.4,€0.9"), "parts.csv", 2, "finished_holding_cost", "one currency"),
    (swapped("parts", "1.8", "1,8"), "parts.csv", 2, None, "more cells"),
    ({"parts": with_column("parts", "min_lot", "", "").replace("1.8", "1,8")}, "parts.csv", 2, None, "more cells"),
    (swapped("parts", "flange", '"flange'), "parts.csv", 3, None, "quotation mark"),
    ({"parts": TABLES["parts"] + "\n shaft ,1,1,1,1\n"}, "parts.csv", 5, "part", "already in row 2"),
    ({"parts": "Title\n\n" + TABLES["parts"] + "gear,1,1,1,1\n"}, "parts.csv", 6, "part", "no route"),
    ({"parts": "sep=,\n" + TABLES["parts"] + "gear,1,1,1,1\n"}, "parts.csv", 4, "part", "no route"),
    (swapped("parts", "demand_mean", "demand_mean (per min)"), "parts.csv", 1, "demand_mean (per min)", "units/day"),
    (added("parts", "max_lots", 9, 9), "parts.csv", 1, "max_lots", "max_lot"),
    (added("parts", "curent_lot", 9, 9), "parts.csv", 1, "curent_lot", "current_lot"),
    (added("parts", "raw_lead_ms", 9, 9), "parts.csv", 1, "raw_lead_ms", "raw_lead_days"),
    (added("parts", "Demand Mean", 9, 9), "parts.csv", 1, "Demand Mean", "both mean"),
    (added("parts", "min_lot,max_lot", "9,8", ","), "parts.csv", 2, "max_lot", "below min_lot"),
    (added("parts", "min_lot,max_lot,lot_multiple", ",,", "6,9,5"), "parts.csv", 3, "max_lot", "no multiple of 5"),
    (added("parts", "lot_multiple", 2.5, 1), "parts.csv", 2, "lot_multiple", "whole"),
    (added("parts", "current_lot", 0, 1), "parts.csv", 2, "current_lot", "more than 0"),
    (added("parts", "finished_service_level", 95, ""), "parts.csv", 2, "finished_service_level", "95%"),
    (added("parts", "finished_service_level", "100%", ""), "parts.csv", 2, "finished_service_level", "endless"),
    (swapped("routings", "lathe", "lahte"), "routings.csv", 2, "station", "did you mean 'lathe'"),
    (swapped("routings", "run_hours", "Run Time"), "routings.csv", 1, "Run Time", "no unit"),
    (swapped("routings", "run_hours", "run_days"), "routings.csv", 1, "run_days", "run_hours"),
    (added("routings", "Setup Time", 1, 1, 1), "routings.csv", 1, "Setup Time", "no unit"),
    (added("routings", "run_minutes", 1, 1, 1), "routings.csv", 1, "run_minutes", "both mean"),
    (added("routings", "step", 1, "", ""), "routings.csv", 3, "step", "all of them or none"),
    (swapped("routings", "hours\nshaft,lathe,0.6", "min\nshaft,lathe,1:30"), "routings.csv", 2, "run_min", "seconds"),
    (swapped("routings", "run_hours\nshaft,lathe,0.6", "pcs/h\nshaft,lathe,0"), "routings.csv", 2, "pcs/h", "rate"),
    ({"stations": SEMICOLONS.format("1,250", "1")}, "stations.csv", 2, "setup_hours", "1.25 or 1250"),
    ({"stations": SEMICOLONS.format("1.250", "1")}, "stations.csv", 2, "setup_hours", "1.25 or 1250"),
    ({"stations": SEMICOLONS.format("1.5", "0,25")}, "stations.csv", 3, "setup_hours", "different decimal marks"),
    (added("stations", "max_lead_time_days", 0.2, ""), "stations.csv", 2, "max_lead_time_days", "adjustment period"),
    (added("stations", "min_lead_time_days", "", 4), "stations.csv", 3, "min_lead_time_days", "higher maximum"),
    (swapped("settings", "day,2", "day,2.5"), "settings.csv", 3, "value", "whole"),
    (setting("max_lot_per_day,2"), "settings.csv", 8, "setting", "max_lots_per_day"),
    (setting("Hours per day,9"), "settings.csv", 8, "setting", "both mean"),
    (setting("raw_service_level,0.9"), "settings.csv", 8, "value", "not both"),
    (setting("annual_holding_rate,25"), "settings.csv", 8, "value", "25%"),
    ({"overtime_tiers": TIERS + "lathe,4,100\nlathe,2,120\n"}, "overtime_tiers.csv", 2, "overtime_cost", "not fall"),
    ({"overtime_tiers": TIERS + "lathe,2,100\nlathe,2,120\n"}, "overtime_tiers.csv", 3, "above_hours", "duplicate"),
    ({"demand": ORDERS}, "parts.csv", 2, "demand_mean", "one place"),
    ({"stations": ""}, "stations.csv", None, None, "is empty"),
    ({"stations": b"\x89PNG\0\0\0\rIHDR\x81"}, "stations.csv", None, None, "CSV UTF-8"),
    ({"stations": b"PK\x03\x04 and no more"}, "stations.csv", None, None, "damaged"),
]
# fmt: on


@pytest.mark.parametrize(("tables", "file", "row", "column", "cause"), FAULTS, ids=[each[-1] for each in FAULTS])
def test_one_fault_gives_one_problem(tmp_path, tables, file, row, column, cause):
    (problem,) = problems_of(write_tables(tmp_path, **tables))
    assert (problem.file, problem.row, problem.column) == (file, row, column)
    assert cause in problem.message


def test_all_problems_come_at_once(tmp_path):
    tables = swapped("parts", "1.8", "x") | swapped("settings", "day,8", "day,80") | {"routings": None}
    problems = problems_of(write_tables(tmp_path, **tables, **swapped("stations", "90", "-9")))
    assert [problem.file for problem in problems[1:]] == ["parts.csv", "settings.csv", "stations.csv"]
    assert "routings.csv" in problems[0].message


def test_a_fault_in_every_row_is_summarised(tmp_path):
    problems = problems_of(write_tables(tmp_path, routings=TABLES["routings"] + "shaft,lathe,?\n" * 500))
    assert len(problems) == 11
    assert "489 more rows" in problems[-1].message


@pytest.mark.parametrize(("in_parts", "in_routings"), [("007", "7"), ("7", "007"), ("123456789012", "1.23457E+11")])
def test_a_name_that_excel_changed_is_explained(tmp_path, in_parts, in_routings):
    tables = {
        "parts": TABLES["parts"].replace("shaft", in_parts),
        "routings": TABLES["routings"].replace("shaft", in_routings),
    }
    kept = max(in_parts, in_routings, key=lambda name: (name.isdigit(), len(name)))
    assert f"Excel may have turned '{kept}'" in str(problems_of(write_tables(tmp_path, **tables))[-1])


def test_a_name_that_fits_two_parts_is_refused(tmp_path):
    tables = swapped("parts", "flange", "SHAFT") | swapped("routings", "flange", "Shaft")
    assert "'SHAFT' or 'shaft'" in problems_of(write_tables(tmp_path, **tables))[-1].message


def test_a_misnamed_optional_table_is_not_skipped(tmp_path):
    assert "overtime_teirs.csv" in str(problems_of(write_tables(tmp_path, overtime_teirs=TIERS))[0])


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (added("parts", "max_lto", 9, 9), "max_lot"),
        (added("parts", "Lot Size", 9, 9), "is not read"),
        (added("parts", "max_lots_per_day", 9, 9), "belongs in the settings"),
        (added("parts", "max_lot,max_lots", "9,9", "9,9"), "is taken from 'max_lot'"),
        ({"routings": TABLES["routings"] + "shaft,drill,0.2\n"}, "repeated routing rows"),
        ({"stations": TABLES["stations"] + "Total,12,1.75,150\n"}, "row of totals"),
        ({"overtime_tiers": ""}, "is empty"),
        (added("routings", "UoM", "H", "MIN", "H"), "The row's unit is used"),
        (added("routings", "Queue,UoM", "1,H", "2,MIN", "1,H"), "holds time units"),
        (swapped("stations", "lathe,8", "lathe,5"), "Overloaded at any allowed lot size: 1 station (lathe)"),
        (swapped("routings", "0.6", "36"), "run_minutes"),
        (swapped("parts", "1.8", "18"), "too lumpy for the normal approximation for 1 part (shaft)"),
        ({}, "Too few lots a day"),
        (added("parts", "current_lot", 1, 4), "The baseline is outside"),
    ],
)
def test_warnings(tmp_path, tables, words):
    assert any(words in warning for warning in evaluate(read_shop(write_tables(tmp_path, **tables))).warnings)


def test_a_sound_shop_has_no_warnings(factory):
    assert evaluate(factory).warnings == ()


def test_too_large_a_file(tmp_path):
    with (write_tables(tmp_path) / "parts.csv").open("r+b") as file:
        file.truncate(grid.MOST_FILE_BYTES + 1)
    assert "limit of 100 MB" in problems_of(tmp_path)[0].message


@pytest.mark.parametrize(
    ("tail", "limit"), [("a,b,1\n" * grid.MOST_ROWS, "rows"), ("a," * 20_000, "columns")], ids=["rows", "columns"]
)
def test_too_large_a_table(tmp_path, tail, limit):
    (problem,) = problems_of(write_tables(tmp_path, routings=TABLES["routings"] + tail))
    assert problem.message.startswith("has more than the limit")
    assert limit in problem.message


def test_a_workbook_that_unpacks_too_large(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "shop.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/a.xml", "w") as member,
    ):
        for _ in range(grid.MOST_UNPACKED_BYTES // 2**20 + 1):
            member.write(bytes(2**20))
    assert "unpacks to more" in problems_of(tmp_path / "shop.xlsx")[0].message
