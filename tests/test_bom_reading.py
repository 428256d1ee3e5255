"""The bom table in the layouts that ERPs export, its errors, and the demand that follows from it."""

import numpy as np
import pandas as pd
import pytest
from bills import random_bill, shop_with
from helpers import TABLES, edited, write_tables

from lotlead.data import InputError, example_shop, read_shop, shop_from_frames, write_shop
from lotlead.data.bill.origins import demand_sources, item_table

PARTS = "part,demand_mean,demand_std,unit_cost,raw_cost\nkit,10,3,,\nshaft,,,9,\nflange,2,1,5,2\nbar,,,3,\n"
PLAIN = "parent,component,quantity\nkit,shaft,2\nkit,flange,1\nshaft,flange,3\nshaft,bar,0.5\n"
MEANS = [10, 20, 72, 10]


def read(folder, bom, parts=PARTS, **tables):
    write_tables(folder, parts=parts, **tables)
    (folder / "bom.csv").write_text(bom, encoding="utf-8")
    return read_shop(folder)


LAYOUTS = {
    "plain": PLAIN,
    "usual headers": PLAIN.replace("parent,component,quantity", "Parent Item No.,Child Part,Qty per"),
    "item is the parent": PLAIN.replace("parent,component,quantity", "Material,Component,Quantity"),
    "item is the component": PLAIN.replace("parent,component,quantity", "Assembly,Item,Qty"),
    "a position beside both": "Material,Item,Component,Qty\nkit,10,shaft,2\nkit,20,flange,1\nshaft,10,flange,3\n"
    "shaft,20,bar,0.5\n",
    "german": PLAIN.replace("parent,component,quantity", "Baugruppe,Komponente,Menge").replace(",", ";"),
    "base quantity": "parent,component,quantity,Base Qty\nkit,shaft,200,100\nkit,flange,1,\nshaft,flange,30,10\n"
    "shaft,bar,5,10\n",
    "per hundred": "parent,component,Qty per 100\nkit,shaft,200\nkit,flange,100\nshaft,flange,300\nshaft,bar,50\n",
    "scrap": "parent,component,quantity,Scrap %\nkit,shaft,2,\nkit,flange,1,0\nshaft,flange,2,50\nshaft,bar,0.4,25\n",
    "yield": "parent,component,quantity,yield\nkit,shaft,2,\nkit,flange,1,1\nshaft,flange,3,1\nshaft,bar,0.4,0.8\n",
    "empty parents": "parent,component,quantity\nkit,shaft,2\n,flange,1\nshaft,flange,3\n,bar,0.5\n",
    "headings": "parent,component,quantity\nkit,,\n,shaft,2\n,flange,1\nshaft,,\n,flange,3\n,bar,0.5\n",
    "listed twice": PLAIN.replace("flange,3", "flange,1") + "shaft,flange,2\n",
    "indented": "Level,Item,Qty\n0,kit,\n1,shaft,2\n2,flange,3\n2,bar,0.5\n1,flange,1\n",
    "from level 1": "Level,Part Number,Qty\n1,kit,1\n2,shaft,2\n3,flange,3\n3,bar,0.5\n2,flange,1\n",
    "dots": "Explosion level,Component,Qty\n0,kit,1\n.1,shaft,2\n..2,flange,3\n..2,bar,0.5\n.1,flange,1\n",
    "outline": "Level,Item,Qty\n1,kit,1\n1.1,shaft,2\n1.1.1,flange,3\n1.1.2,bar,0.5\n1.2,flange,1\n",
    "a bill repeated": "Level,Item,Qty\n0,kit,\n1,shaft,2\n2,flange,3\n2,bar,0.5\n1,flange,1\n0,shaft,\n1,bar,0.5\n"
    "1,flange,3\n",
    "levels and parents": "Level,Parent,Item,Qty\n0,,kit,1\n1,kit,shaft,2\n2,shaft,flange,3\n2,shaft,bar,0.5\n"
    "1,kit,flange,1\n0,,shaft,1\n1,shaft,flange,3\n1,shaft,bar,0.5\n",
    "the product on each row": "Parent,Level,Item,Qty\nkit,1,shaft,2\nkit,2,flange,3\nkit,2,bar,0.5\nkit,1,flange,1\n",
    "a level as a remark": "parent,component,quantity,level\nkit,shaft,2,1\nkit,flange,1,2\nshaft,flange,3,2\n"
    "shaft,bar,0.5,2\n",
    "validity dates": "parent,component,quantity,Valid from,Valid to\nkit,shaft,5,2001-01-01,2010-12-31\n"
    "kit,shaft,2,2011-01-01,\nkit,flange,1,,\nshaft,flange,3,,9999-12-31\nshaft,bar,0.5,,\nshaft,bar,9,2999-01-01,\n",
    "an expired assembly": "Level,Item,Qty,Valid to\n0,kit,,\n1,flange,1,\n1,shaft,5,2010-12-31\n2,bar,9,\n1,shaft,2,\n"
    "2,flange,3,\n2,bar,0.5,\n",
    "components' revisions": "parent,component,quantity,Rev\nkit,shaft,2,A\nkit,flange,1,C\nshaft,flange,3,C\n"
    "shaft,bar,0.5,B\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    assert read(tmp_path, LAYOUTS[layout]).arrays.bill.items.demand_mean == pytest.approx(MEANS)


def test_a_plain_bill_gets_no_warning_and_a_repeated_row_does(tmp_path):
    assert read(tmp_path, PLAIN).warnings == ()
    assert "listed again for the same parent in row 6" in read(tmp_path, LAYOUTS["listed twice"]).warnings[0]


@pytest.mark.parametrize(
    "bom,row,column,words",
    [
        (PLAIN + "flange,kit,1\n", 6, "component", "'kit' needs 'shaft' needs 'flange'"),
        (PLAIN + "bar,bar,1\n", 6, "component", "'bar' needs 'bar' (row 6)"),
        (PLAIN + "shaft,barr,1\n", 6, "component", "did you mean 'bar'"),
        (PLAIN + "frame,bar,1\n", 6, "parent", "unknown part 'frame'"),
        (PLAIN + "kit,bar,\n", 6, "quantity", "is empty"),
        (PLAIN + "kit,,2\n", 6, "component", "is empty"),
        (PLAIN + "kit,bar,-1\n", 6, "quantity", "negative"),
        ("parent,component\nkit,shaft\n", 1, "quantity", "missing"),
        ("component,quantity\nshaft,2\n", 1, "parent", "missing"),
        ("parent,component,quantity\n,shaft,2\nkit,bar,1\n", 2, "parent", "is empty"),
        ("parent,component,quantity,Alt BOM\nkit,shaft,2,1\nkit,bar,1,2\n", 3, "Alt BOM", "2 versions"),
        ("parent,component,quantity,Version\nkit,shaft,2,A\nkit,shaft,3,B\n", 3, "Version", "2 versions"),
        (PLAIN + "kit,shaft,2\nkit,flange,2\n", 6, "component", "two versions"),
        (LAYOUTS["a bill repeated"].replace("1,bar,0.5", "1,bar,1"), 8, "Qty", "differs from its version from row 4"),
        (PLAIN.replace("shaft,2", "shaft,#N/A"), 2, "quantity", "#N/A"),
        ("parent,component,quantity,UoM\nkit,bar,2,kg\nshaft,bar,500,g\n", 3, "UoM", "used in kg and g"),
        ("Level,Item,Qty\n0,kit,\n2,shaft,2\n", 3, "Level", "no row of level 1"),
        ("Level,Item,Qty\n0,kit,\nx,shaft,2\n", 3, "Level", "not a level"),
        ("Level,Item,Qty\n1,shaft,2\n2,bar,1\n1,flange,1\n", 4, "Level", "under no product"),
    ],
)
def test_errors_name_their_cell(tmp_path, bom, row, column, words):
    with pytest.raises(InputError) as caught:
        read(tmp_path, bom)
    (problem,) = caught.value.problems
    assert (problem.file, problem.row, problem.column) == ("bom.csv", row, column)
    assert words in problem.message


def chain(depth):
    parts = [{"part": f"i{at}", "unit_cost": 1, "raw_cost": 1} for at in range(depth + 1)]
    parts[0] |= {"demand_mean": 1, "demand_std": 1}
    routings = [{"part": "i0", "station": "A", "run_hours": 1}]
    return parts, routings, [(f"i{at}", f"i{at + 1}", 1) for at in range(depth)]


def test_the_limit_on_depth():
    assert shop_with(*chain(50)).arrays.bill.materials.demand_mean.tolist() == [1]
    with pytest.raises(InputError, match=r"5,000 levels deep, and at most 50 .* 'i0' needs 'i1'"):
        shop_with(*chain(5000))


def test_quantities_that_overflow_are_refused():
    parts, routings, bom = chain(40)
    with pytest.raises(InputError, match="impossibly large"):
        shop_with(parts, routings, [(parent, component, 1e12) for parent, component, _ in bom])


def test_kinds_costs_and_sources(tmp_path):
    arrays = read(tmp_path, PLAIN, routings=TABLES["routings"]).arrays
    items, bill = item_table(arrays.bill), arrays.bill
    assert items["kind"].tolist() == ["built to order", "made assembly", "part", "bought material"]
    assert items["level"].tolist() == [0, 1, 2, 2]
    assert items["demand_from"][2] == "shaft 83%, kit 14%, own sales 3%"
    assert demand_sources(bill, "flange")["demand_mean"].tolist() == [60, 10, 2]
    assert (arrays.parts, bill.sold.names, bill.materials.names) == (("shaft", "flange"), ("kit", "flange"), ("bar",))
    assert arrays.raw_cost.tolist() == [3 * 5 + 0.5 * 3, 2]
    assert (bill.level.tolist(), bill.has_own_raw.tolist()) == ([0, 1], [False, True])
    assert [each.tolist() for each in vars(bill.sales).values()] == [[0, 0, 1], [0, 1, 1], [2, 1, 1]]
    assert [each.tolist() for each in vars(bill.uses).values()] == [[0, 0], [1, 2], [3, 0.5]]


def test_a_bought_material_needs_a_cost(tmp_path):
    with pytest.raises(InputError, match="bought material") as caught:
        read(tmp_path, PLAIN, PARTS.replace("bar,,,3,", "bar,,,,"))
    assert [problem.row for problem in caught.value.problems] == [5]


def test_only_items_that_are_sold_price_a_shortage(tmp_path):
    arrays = edited(read(tmp_path, PLAIN), {"shortage_cost": 6}).arrays
    assert arrays.shortage_cost == pytest.approx([6 * 10 / 20, 6 * 12 / 72])


def test_a_bought_item_that_nothing_uses_is_left_out(tmp_path):
    parts = "part,demand_mean,demand_std,unit_cost,raw_cost,Procurement\nshaft,5,1,9,1,Make\nflange,2,1,5,2,Make\n"
    shop = read_shop(write_tables(tmp_path, parts=parts + "oil,50,9,,,Buy\n"))
    assert shop.arrays.parts == ("shaft", "flange")
    assert ["left out 1 part (oil)" in line for line in shop.warnings] == [True]
    assert shop_from_frames(**shop.tables()) == shop


def test_the_bill_of_a_bought_item_is_left_out(tmp_path):
    parts = "part,demand_mean,demand_std,unit_cost,raw_cost,Procurement\nkit,10,3,,,\nshaft,,,9,,\nflange,2,1,5,2,\n"
    shop = read(tmp_path, PLAIN + "bar,ore,7\n", parts + "bar,,,3,,Buy\nore,,,1,,Buy\n")
    assert shop.arrays.bill.items.demand_mean.tolist() == [*MEANS, 0]
    assert "left out the components of 1 item marked as bought (bar)" in shop.warnings[0]


def test_components_get_their_demand_from_the_orders_of_products(tmp_path):
    days = pd.bdate_range("2025-01-06", periods=100)
    orders = "part,date,quantity\n" + "".join(f"kit,{day:%Y-%m-%d},{8 + 4 * (at % 2)}\n" for at, day in enumerate(days))
    shop = read(tmp_path, PLAIN, PARTS.replace("kit,10,3", "kit,,"), demand=orders)
    assert shop.arrays.bill.items.demand_mean == pytest.approx(MEANS)
    assert [shop.part_names[at] for at in shop.history.active] == list(shop.arrays.bill.sold.names)
    assert not any("no orders" in line for line in shop.warnings)


@pytest.mark.parametrize("seed", range(8))
def test_the_explosion_against_a_matrix_inverse(seed):
    parts, routings, bom = random_bill(seed)
    shop, own = shop_with(parts, routings, bom), pd.DataFrame(parts).set_index("part").fillna(0)
    good = pd.DataFrame(routings).groupby("part")["yield"].prod()
    direct = pd.DataFrame(0.0, own.index, own.index)
    for parent, component, quantity in bom:
        direct.loc[parent, component] = quantity / good.get(parent, 1)
    contents = np.linalg.inv(np.eye(len(own)) - direct.to_numpy())
    common = (own["demand_std"] * own["demand_common_share"] ** 0.5).to_numpy()
    covariance = np.outer(common, common)
    np.fill_diagonal(covariance, own["demand_std"] ** 2)
    bill = shop.arrays.bill
    assert bill.items.demand_mean == pytest.approx(own["demand_mean"].to_numpy() @ contents)
    assert bill.items.demand_std**2 == pytest.approx(np.diag(contents.T @ covariance @ contents))
    # All that is drawn from a stock, by sales and by lots, is its demand.
    mean, drawn = np.append(shop.arrays.demand_mean, bill.materials.demand_mean), 0
    for draws, rate in (bill.sales, bill.sold.demand_mean), (bill.uses, shop.arrays.demand_mean):
        drawn += np.bincount(draws.stock, draws.quantity * rate[draws.taker], len(mean))
    assert drawn == pytest.approx(mean)


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_a_written_shop_reads_back(tmp_path, name):
    shop = example_shop("assemblies")
    write_shop(shop, tmp_path / name)
    again = read_shop(tmp_path / name)
    assert again.arrays.demand_mean == pytest.approx(shop.arrays.demand_mean)
    assert again.arrays.bill.materials.demand_mean == pytest.approx([94.5, 13, 52, 96])
    assert shop_from_frames(**shop.tables()) == shop != edited(shop, bom={"quantity": 1})
