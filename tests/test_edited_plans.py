"""A planner's edits are used or mentioned, and never lost. A plan outlives changes to its shop."""

import csv
import math
import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from helpers import CASES, edited, files_in

from lotlead.analysis import plan_shop
from lotlead.data import InputError, Policy, read_policy, read_shop, shop_from_frames
from lotlead.model import evaluate
from lotlead.reports import write_result
from lotlead.solvers import optimize

CELL, FROZEN = CASES / "cell", Path(__file__).with_name("format_1")


@pytest.fixture(scope="module")
def written(cell_plan, tmp_path_factory):
    write_result(cell_plan, folder := tmp_path_factory.mktemp("plan"))
    return folder


@pytest.fixture
def folder(written, tmp_path):
    return shutil.copytree(written, tmp_path / "plan")


def edit_workbook(folder, sheet, name, header, value):
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    headers, *rows = book[sheet].rows
    row = next(row for row in rows if row[0].value == name)
    row[[cell.value for cell in headers].index(header)].value = value
    book.save(folder / "plan.xlsx")


def edit_csv(folder, change):
    file = folder / "part_plan.csv"
    rows = change(list(csv.reader(file.read_text(encoding="utf-8-sig").splitlines())))
    file.write_text("".join(",".join(row) + "\n" for row in rows))


def with_lot(name, lot):
    return lambda rows: [[name, lot, *row[2:]] if row[0] == name else row for row in rows]


def test_untouched_or_merely_saved_files_give_the_plan_in_silence(cell, cell_plan, folder):
    edit_workbook(folder, "parts", "007", "Lot size (units)", cell_plan.policy.lot_size["007"])
    for path in folder, folder / "plan.xlsx", folder / "part_plan.csv":
        policy = read_policy(path, cell)
        assert (policy.lot_size, policy.warnings, policy.stock_targets) == (cell_plan.policy.lot_size, (), None)


@pytest.mark.parametrize("first_release", [False, True])
def test_an_edited_workbook_is_used_and_named(run, folder, first_release):
    if first_release:
        folder = shutil.copytree(FROZEN / "result", folder.with_name("old"))
    edit_workbook(folder, "parts", "7", "Lot size (units)", 15)
    result = run("evaluate", CELL, "--policy", folder, "--json")
    assert result["parts"][1]["lot_size"] == 15
    assert any("plan.xlsx, with edits to 1 value (lot_size of 7)" in each for each in result["warnings"])


def test_edits_in_both_places_need_a_choice(cell, folder):
    edit_csv(folder, with_lot("7", "5"))
    assert read_policy(folder, cell).lot_size["7"] == 5
    edit_workbook(folder, "parts", "7", "Lot size (units)", 15)
    with pytest.raises(InputError, match=r"both edited, and differ in 1 value \(lot_size of 7\)"):
        read_policy(folder, cell)
    assert [read_policy(folder / name, cell).lot_size["7"] for name in ("plan.xlsx", "part_plan.csv")] == [15, 5]


def test_a_slip_in_the_workbook_is_not_passed_over(cell, folder):
    edit_workbook(folder, "parts", "7", "Lot size (units)", "ten")
    with pytest.raises(InputError, match=r"plan\.xlsx, sheet parts, row 3.*'ten'"):
        read_policy(folder, cell)


def test_an_edit_on_the_changes_sheet_is_pointed_out(cell, cell_plan, folder):
    edit_workbook(folder, "changes", "mill", "New lead time (days)", 1.75)
    policy = read_policy(folder, cell)
    assert policy == cell_plan.policy
    (warning,) = policy.warnings
    assert "planned_lead_time_days of mill). That sheet is not read" in warning


@pytest.mark.parametrize(
    ("sheet", "header", "column"),
    [
        ("parts", "Safety stock (units)", "safety_stock"),
        ("parts", "Lead time (days)", "lead_time_days"),
        ("changes", "New safety stock", "safety_stock"),
    ],
)
def test_an_edit_of_a_derived_value_is_pointed_out(cell, folder, sheet, header, column):
    edit_workbook(folder, sheet, "007", header, 99)
    (warning,) = read_policy(folder, cell).warnings
    assert f"1 value ({column} of 007)" in warning
    assert "not read" in warning


@pytest.fixture(scope="module")
def tried(small, tmp_path_factory):
    """Today's lots stay, and their reorder points are known for one part only."""
    plan = plan_shop(edited(small, parts={"current_reorder_point": [1, None, None]}), max_changes=0, days=50, starts=1)
    write_result(plan, folder := tmp_path_factory.mktemp("tried"))
    return plan, folder


def test_stock_targets_are_to_be_keyed_in_though_no_lot_changes(tried):
    plan, folder = tried
    sheet = pd.read_excel(folder / "plan.xlsx", "changes", engine="openpyxl")
    assert dict(zip(sheet["Name"], sheet["New reorder point"], strict=True)) == plan.policy.reorder_point
    assert sheet["Old reorder point"].fillna(-1).tolist() == [1, -1, -1]


def test_a_workbook_means_the_same_wherever_it_is_put(small, tried, folder, tmp_path):
    for place in tmp_path, folder:  # alone, and beside another result
        policy = read_policy(shutil.copy(tried[1] / "plan.xlsx", place / "mine.xlsx"), small)
        assert vars(policy) == vars(tried[0].policy)


def test_stock_targets_that_are_not_simulated_are_pointed_out(run, folder):
    command = "simulate", CELL, "--policy", folder / "plan.xlsx", "--days", 5
    (folder / "result.json").unlink()
    assert "--stock-targets" not in run(*command).stderr
    edit_workbook(folder, "parts", "7", "Reorder point (units)", 77)
    assert "differ from the model's for 1 part (7)" in run(*command).stderr


def test_an_edited_reorder_point_is_simulated(run, folder):
    edit_workbook(folder, "parts", "7", "Reorder point (units)", 77)
    result = run("simulate", CELL, "--policy", folder, "--days", 20, "--json")
    assert result["parts"][1]["reorder_point"]["simulated"] == 77
    assert "reorder points and raw levels are the model's" in run("evaluate", CELL, "--policy", folder).stderr
    assert "without any edits" in run("inspect", folder).stderr
    assert "give the folder" in run("inspect", folder / "plan.xlsx", status=2).stderr


def test_an_edited_file_is_copied_before_it_is_replaced(cell_plan, folder):
    assert write_result(cell_plan, folder) == []
    versions = []
    for lot in 15, 20:
        edit_workbook(folder, "parts", "7", "Lot size (units)", lot)
        content = (folder / "plan.xlsx").read_bytes()
        (copy,) = write_result(cell_plan, folder)
        versions.append((copy.name, content))
    assert len(dict(versions)) == 2
    assert dict(versions).items() <= files_in(folder).items()


def test_a_file_of_unknown_origin_is_copied_too(run):
    Path("out").mkdir()
    Path("out/plan.xlsx").write_text("my own")
    assert "copies were kept" in run("evaluate", CELL, "--out", "out").stderr
    assert [file.read_text() for file in Path("out").glob("plan.kept-*.xlsx")] == ["my own"]


def test_parts_and_stations_come_and_go(cell, cell_plan, folder):
    tables = cell.tables()
    swaps = {"part": {"NA": "new"}, "station": {"wash": "rinse"}}
    later = shop_from_frames(**{name: table.replace(swaps) for name, table in tables.items()})
    policy = read_policy(folder, later)
    kept = {name: lot for name, lot in cell_plan.policy.lot_size.items() if name != "NA"}
    assert policy.lot_size == kept | {"new": 6}
    assert policy.planned_lead_time_days["rinse"] == 0.5
    said = " ".join(evaluate(later, policy).warnings)
    assert all(words in said for words in ("left out: NA", "left out: wash", "new at 6", "rinse at 0.5"))


def test_a_part_may_wake_up_but_a_lot_may_not_go_missing(cell, folder):
    busy = edited(cell, parts={"demand_mean": lambda parts: parts["demand_mean"].replace(0, 1)})
    policy = read_policy(folder, busy)
    assert policy.lot_size["spare"] == busy.baseline.lot_size["spare"]
    assert "gives no lot_size for 1 part" in policy.warnings[0]
    edit_csv(folder, with_lot("7", ""))
    with pytest.raises(InputError, match="is empty, but '7' needs a value"):
        read_policy(folder, cell)


def test_a_total_row_is_no_edit_of_stock_targets(cell, folder):
    edit_csv(folder, lambda rows: [*rows, ["Total", "31", "", "99"]])
    assert read_policy(folder, cell).stock_targets is None


def test_a_name_that_excel_spoilt_or_another_shop_is_refused(small, folder):
    with pytest.raises(InputError, match="unknown part"):
        read_policy(folder, small)
    tables = read_shop(CELL).tables()
    padded = shop_from_frames(**{name: table.replace({"part": {"7": "07"}}) for name, table in tables.items()})
    with pytest.raises(InputError, match="Excel may have turned '07' into '7'"):
        read_policy(folder, padded)


@pytest.mark.parametrize("adjustments", [3, 7, 8, 12, 16, 24])
def test_a_lead_time_can_be_typed_back_as_shown(small, adjustments):
    shop, period = edited(small, {"adjustments_per_day": adjustments}), 1 / adjustments
    lots = small.baseline.lot_size
    shown = evaluate(shop, Policy(lots, dict.fromkeys(shop.station_names, float(f"{period:.2f}"))))
    assert shown.stations["planned_lead_time_days"].tolist() == pytest.approx([period] * 2, abs=0.005)
    with pytest.raises(InputError, match="under one adjustment period"):
        evaluate(shop, Policy(lots, dict.fromkeys(shop.station_names, period - 0.006)))


def test_keying_in_the_changes_sheet_row_by_row_saves_what_it_says(small, tmp_path):
    shop = edited(small, parts={"current_reorder_point": [11, None, None]}, routings={"yield": 0.9})
    write_result(plan := optimize(shop), tmp_path)
    sheet = pd.read_excel(tmp_path / "plan.xlsx", "changes", engine="openpyxl")
    lots, days = dict(shop.baseline.lot_size), dict(shop.baseline.planned_lead_time_days)
    cost = evaluate(shop).cost.total
    for row in sheet.dropna(subset="Order").to_dict("records"):
        values, what = (lots, "lot size") if row["Kind"] == "part" else (days, "lead time (days)")
        assert values[row["Name"]] == pytest.approx(row[f"Old {what}"])
        values[row["Name"]] = row[f"New {what}"]
        cost -= row["Saves a day (model)"]
        assert evaluate(shop, Policy(lots, days)).cost.total == pytest.approx(cost)
    assert cost == pytest.approx(plan.cost.total)
    axle, given = sheet.set_index("Name").loc["axle"], shop.parts.iloc[0]
    assert axle["Old reorder point"] == 11
    assert axle["New quantity to start"] == math.ceil(axle["New lot size"] / 0.9**2)
    safety = shop.arrays.finished_safety_factor[0] * given["demand_std"] * axle["New lead time (days)"] ** 0.5
    assert axle["New safety stock"] == math.ceil(safety)
