"""The list of changes, and the files to upload."""

import math
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import edited, write_tables
from synthetic_plant import STATIONS, tables, work_orders

from lotlead.analysis import plan_shop
from lotlead.data import OutputError, read_shop, shop_from_frames
from lotlead.reports import read_result, write_result
from lotlead.reports.files import check_destination
from lotlead.reports.key_in import FOLLOWS, FOR_SERVICE, key_in_table, paying_steps
from lotlead.solvers import optimize

QUICK = {"days": 200, "starts": 1}
# As a German export: cp1252, semicolons, decimal commas, and lead times in weeks.
EXPORT = {
    "parts": "Artikel;demand_mean;demand_std;raw_holding_cost;finished_holding_cost;Current lot size;Current ROP\r\n"
    "007;6;1,8;0,4;0,9;60;200\r\n=Öse;2,5;0,8;0,7;1,5;40;1\r\nalt;0;0;1;1;10;25\r\n",
    "stations": "Arbeitsplatz;capacity_hours;setup_hours;overtime_cost;Current lead time (weeks)\n"
    "lathe;9;1,5;90;0,5\ndrill;4;0,25;60;0,5\n",
    "routings": "part,station,run_hours\n007,lathe,0.6\n007,drill,0.2\n=Öse,lathe,0.9\n",
}


def test_old_values_are_the_users_or_empty(small):
    parts = {"demand_mean": [10, 20, 0], "demand_std": [3, 5, 0], "current_lot": [10, None, 4]}
    shop = edited(
        small,
        parts=parts | {"current_reorder_point": [None, 33, 9]},
        stations={"current_lead_time_days": [0.2, None], "min_lead_time_days": [None, 1], "max_lead_time_days": [3, 1]},
    )
    rows = key_in_table(optimize(shop)).set_index("name")
    old = rows.filter(like="old_").stack().dropna().to_dict()
    assert old == {
        ("axle", "old_lot_size"): 10,
        ("bracket", "old_reorder_point"): 33,
        ("gear", "old_lot_size"): 4,
        ("gear", "old_reorder_point"): 9,
        ("saw", "old_lead_time_days"): 0.2,
    }
    # The mill's lead time is the assumed one, which the ERP need not hold.
    assert rows.loc["mill", ["lead_time_days", "why"]].tolist() == [1, "today's value not given"]
    assert rows.loc["gear", ["reorder_point", "raw_order_up_to", "why"]].tolist() == [0, 0, "stop stocking it"]


def test_a_limit_on_changes_says_why_other_rows_are_there(small):
    plan = plan_shop(edited(small, parts={"current_reorder_point": 1}), max_changes=1, **QUICK)
    (change,), why = plan.changes.to_dict("records"), key_in_table(plan).set_index("name")["why"].to_dict()
    assert why.pop(change["name"]).startswith("new l")
    passing = set(small.routings.loc[small.routings["station"] == change["name"], "part"])
    others = set(small.part_names) - {change["name"]}
    assert why == {name: FOLLOWS if name in passing else FOR_SERVICE for name in others}


def test_a_change_that_loses_money_shares_a_step_with_what_pays_for_it():
    assert paying_steps(np.cumsum([5, 17, -8, 2, -1, 4, 1])).tolist() == [1, 2, 2, 3, 3, 4, 5]
    assert paying_steps(np.cumsum([-3, 1, 4, 2])).tolist() == [1, 1, 1, 2]


def upload(file, changed, **how):
    table, rows = (pd.read_csv(each, dtype=str, index_col=0, **how) for each in (file, changed))
    rows.index = rows.index.str.removeprefix("'")
    rows.combine_first(table).loc[table.index].to_csv(file, **how)


def test_uploads_are_in_the_users_terms_and_settle_the_plan(tmp_path):
    shop = write_tables(tmp_path / "shop", **EXPORT | {"parts": EXPORT["parts"].encode("cp1252")})
    write_result(plan := plan_shop(read_shop(shop, encoding="cp1252"), **QUICK), out := tmp_path / "plan")
    header, *lines = (out / "upload/parts.csv").read_bytes().decode("cp1252").split("\r\n")
    assert header == "Artikel;Current lot size;Current ROP;current_raw_order_up_to"
    values = plan.parts[["lot_size", "reorder_point", "raw_order_up_to"]].to_numpy()[:2].astype(int).astype(str)
    assert set(lines) == {";".join(["007", *values[0]]), ";".join(["'=Öse", *values[1]]), "alt;10;0;0", ""}
    stations = pd.read_csv(out / "upload/stations.csv", sep=";", decimal=",", index_col="Arbeitsplatz")
    assert (5 * stations["Current lead time (weeks)"]).to_dict() == pytest.approx(
        dict(plan.policy.planned_lead_time_days)
    )

    for name in "parts.csv", "stations.csv":
        upload(shop / name, out / "upload" / name, sep=";", encoding="cp1252")
    write_result(again := plan_shop(read_shop(shop, encoding="cp1252"), **QUICK), out)
    assert (len(key_in_table(again)), again.switch_over["steps"]) == (0, [])
    assert [file.read_bytes().count(b"\n") for file in (out / "upload").iterdir()] == [1, 1]


def test_a_fitted_wait_is_uploaded_and_not_fitted_again(tmp_path):
    given = tables(5)
    orders = work_orders(given, dict.fromkeys(STATIONS, 0.8))
    write_result(plan := plan_shop(shop := shop_from_frames(**given, work_orders=orders), **QUICK), tmp_path)
    assert not len(key_in_table(plan_shop(shop, since=plan.policy, **QUICK)))
    for name in "parts", "stations":
        given[name].to_csv(file := tmp_path / f"{name}.csv", index=False)
        upload(file, tmp_path / "upload" / file.name)
        given[name] = pd.read_csv(file)
    assert not len(key_in_table(plan_shop(shop_from_frames(**given, work_orders=orders), **QUICK)))
    with pytest.raises(OutputError, match="is an input"):
        check_destination(tmp_path, "plan", [tmp_path / "upload"])

    (tmp_path / "upload/parts.csv").write_text("edited")
    (copy,) = write_result(optimize(shop), tmp_path)
    assert (copy.read_text(), list((tmp_path / "upload").iterdir())) == ("edited", [copy])


def test_an_infinite_dual_or_limit_is_written_as_none(cell_plan, tmp_path):
    duals = cell_plan.duals.copy()
    duals.loc[0, "limit"], duals.loc[1, "dual"], duals.loc[2, "slack"] = math.inf, -math.inf, math.inf
    write_result(replace(cell_plan, duals=duals), tmp_path)
    pd.testing.assert_frame_equal(read_result(tmp_path).duals, duals.replace([math.inf, -math.inf], np.nan))
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["duals"].max_row == len(duals) + 1
