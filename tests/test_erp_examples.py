"""The three ERP examples are one shop in three layouts."""

import csv
from collections import Counter

import pytest
from helpers import ROOT, files_in

from lotlead.analysis import plan_shop
from lotlead.data import example_shop, read_shop
from lotlead.reports.upload import upload_files

EXAMPLES = ROOT / "data/examples"


@pytest.mark.parametrize("name", ["sap", "business_central", "odoo"])
def test_an_export_gives_the_shop(name, run, tmp_path):
    sold = Counter()
    for line in csv.DictReader((EXAMPLES / "business_central/demand.csv").read_text().splitlines()):
        sold[line["Item No."]] -= int(line["Quantity"]) * (line["Entry Type"] == "Sale")
    assert "modelled on the documentation" in run("example", name, "shop").stdout
    assert files_in(tmp_path / "shop") == files_in(EXAMPLES / name)
    shop = read_shop(tmp_path / "shop")
    arrays = shop.arrays
    assert arrays.demand_mean == pytest.approx([sold[part] / 60 for part in ("AX-100", "BR-200", "GR-300")])
    assert arrays.run_hours * 60 == pytest.approx([3, 12, 3, 15, 18, 36])
    assert (arrays.unit_cost.tolist(), arrays.raw_cost.tolist()) == ([42, 18, 65], [14, 5, 20])
    assert [warning for warning in shop.warnings if "read as returns" not in warning] == []


def test_an_export_as_a_workbook_is_the_same_shop(run, tmp_path):
    run("example", "sap", "book", "--xlsx")
    assert read_shop(tmp_path / "book.xlsx").part_names == example_shop("sap").part_names


def test_check_shows_the_items_of_a_bill(run):
    items = run("check", EXAMPLES / "assemblies", "--json")["items"]
    assert {"part": "bar", "kind": "bought material", "level": 3}.items() <= items[10].items()


def test_the_upload_names_the_plant_that_a_filter_kept():
    plan = plan_shop(example_shop("sap"), days=20, starts=1, time_limit=1e-6)
    header, *rows = csv.reader(upload_files(plan)["upload/parts.csv"].decode("utf-8-sig").splitlines(), delimiter=";")
    assert (header[0], header[-1]) == ("MATNR", "WERKS")
    assert {row[-1] for row in rows} == {"1000"}
