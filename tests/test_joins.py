"""Tables that belong together: order headers, shared routes, names for ids, and answers beside a workbook."""

import openpyxl
import pytest
from exports import (
    NO_DEMAND,
    PARTS,
    ROUTES,
    SETTINGS,
    STATIONS,
    Folder,
    beside,
    days,
    has_the_routes,
    is_steady,
    steady,
    table,
)

from lotlead.data import InputError, read_shop, shop_from_frames

JOINS = "table,header,file,key\n"
ORDER_LINES = table("Order,part,quantity", [(order, part, units) for part, _, units, order in steady(lambda at, _: at)])
HEADERS = table("No.,date,status", [(f"{at:04}", day, "Closed") for at, day in enumerate(days())])
BY_ORDER = JOINS + "demand,Order,orders,No.\n"
SHARED = "Routing,station,run_hours\nR1,saw,0.1\nR1,mill,0.1\nR2,mill,0.2\n"


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def test_a_missing_column_proposes_its_join(folder):
    (question,) = folder.questions(demand=ORDER_LINES, orders=HEADERS)
    assert "`demand,Order,orders,No.` to joins" in str(question)
    shop = folder.answer(question.answers[0]).read()
    assert (is_steady(shop), shop.warnings) == (True, ())


def test_headers_bring_their_status_and_can_be_filtered(folder):
    lines = ORDER_LINES + "98,A,500\n99,A,500\n"
    headers = beside(HEADERS + "98,2025-01-06,Cancelled\n99,2025-01-06,Open\n", "part", *"x" * 31, "y")
    shop = folder.read(demand=lines, orders=headers, joins=BY_ORDER, filters="table,header,drop\norders,part,y\n")
    assert (is_steady(shop), shop.history.left_out) == (True, {"filter on part": 1, "cancelled": 1})


def test_rows_without_a_partner_are_counted_and_named(folder):
    shop = folder.read(demand=ORDER_LINES + "77,A,5\n77,B,5\n,B,5\n", orders=HEADERS, joins=BY_ORDER)
    assert is_steady(shop)
    assert "3 rows without a partner left out (row 62, 63, 64): 'Order' (77, (empty))" in shop.warnings[0]


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        ({"orders": HEADERS + "3,2025-02-03,Open\n"}, ("orders.csv", 32, "No."), "would multiply row 8 of demand.csv"),
        ({"orders": HEADERS.replace("2025-01-08", "soon")}, ("orders.csv", 4, "date"), "not a date"),
        ({"orders": None}, ("joins.csv", 2, "file"), "no file or sheet named 'orders'"),
        ({"orders": HEADERS.replace("No.", "Id")}, ("joins.csv", 2, "key"), "has no header 'No.'"),
        ({"orders": HEADERS.replace("\n0", "\nS0")}, ("joins.csv", 2, "key"), "no row of demand.csv has a partner"),
        ({"orders": ""}, ("joins.csv", 2, "key"), "has no header"),
        ({"joins": JOINS + "demand,Nr,orders,No.\n"}, ("joins.csv", 2, "header"), "has no header 'Nr'"),
    ],
)
def test_bad_joins(folder, tables, place, words):
    with pytest.raises(InputError) as caught:
        folder.read(**{"demand": ORDER_LINES, "orders": HEADERS, "joins": BY_ORDER} | tables)
    (problem,) = set(caught.value.problems)
    assert ((problem.file, problem.row, problem.column), words in problem.message) == (place, True)


def test_parts_share_a_route_but_not_their_own_columns(folder):
    parts = beside(PARTS + "C,1,1,1,1\n", "Routing,setup_cost", "R1,5", "R2,0", "R1,7")
    (question,) = folder.questions(parts=parts, routings=SHARED)
    shop = folder.answer(question.answers[0]).read()
    assert shop.arrays.run_hours.tolist() == [0.1, 0.1, 0.2, 0.1, 0.1]
    assert (shop.arrays.setup_cost.tolist(), shop.warnings) == ([5, 0, 7], ())
    assert shop_from_frames(**shop.tables()) == shop


def test_a_key_of_two_headers_in_a_chain_of_joins(folder):
    shop = folder.read(
        routings="Group,Counter,Res,run_hours\n7,1,501,0.1\n7,1,502,0.1\n7,2,502,0.2\n",
        allocation="Material;Grp;Ctr\nA;7;1\nB;7;2\n",
        resources="Id,Short text\n501,saw\n502,mill\n",
        joins=JOINS + "routings,Group;Counter,allocation,Grp;Ctr\nroutings,Res,resources,Id\n",
    )
    assert (has_the_routes(shop), shop.warnings) == (True, ())


@pytest.mark.parametrize("header", ["ProductID", "Item ID", "part"])
@pytest.mark.parametrize("file", ["products", "parts"])
def test_names_for_ids(folder, header, file):
    demand = table(f"{header},date,quantity", [(701 + (part == "B"), *rest) for part, *rest in steady()])
    parts = beside(NO_DEMAND, "Key", 701, 702) if file == "parts" else NO_DEMAND
    products = "Key,Name,default_code\n701,Axle,A\n702,Bracket,B\n" if file == "products" else None
    folder.write(demand=demand, parts=parts, products=products)
    if file == "products":
        folder.answer(folder.questions()[0].answers[0])
    else:
        (folder.path / "joins.csv").write_text(f"{JOINS}demand,{header},parts,Key\n")
    assert is_steady(folder.read())


@pytest.mark.parametrize("form", ["[{}] {}", "{} - {}", "{}: {}", "{1} ({0})", "{1} [{0}]", "{} {}"])
def test_a_code_with_its_name(folder, form):
    routings = ROUTES.replace("A,", form.format("A", "Axle") + ",").replace("B,", form.format("B", "Big bracket") + ",")
    shop = folder.read(routings=routings)
    assert (has_the_routes(shop), shop.part_names, shop.warnings) == (True, ("A", "B"), ())


def test_another_item_is_not_taken_for_a_part(folder):
    assert is_steady(folder.read(demand=table("part,date,quantity", [*steady(), ("A - spare kit", days()[0], 9)])))


def save(path, **sheets):
    book = openpyxl.Workbook()
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(path)


def test_answers_beside_a_workbook_add_to_it_and_override_it(folder):
    routings = beside(ROUTES.replace("run_hours", "te") + "A,saw,9\n", "Site", "N", "N", "N", "S")
    save(
        folder.path / "export.xlsx",
        parts=NO_DEMAND,
        stations=STATIONS,
        routings=routings,
        demand=ORDER_LINES,
        orders=HEADERS,
        settings=SETTINGS + "finished_safety_factor,3\nignore,x\n",
        columns="table,header,column,unit\nroutings,te,run_hours,min\n",
        filters="table,header,keep\nroutings,Site,S\n",
    )
    (folder.path / "columns.csv").write_text("table,header,column,unit\nroutings,te,run_hours,h\n")
    (folder.path / "filters.csv").write_text("table,header,keep\nroutings,Site,N\n")
    (folder.path / "settings.csv").write_text("setting,value\nraw_lead_weeks,3\nfinished_service_level,50%\n")
    shop = folder.answer(folder.questions()[0].answers[0]).read()
    assert (has_the_routes(shop), is_steady(shop), shop.warnings) == (True, True, ())
    assert (shop.arrays.raw_lead_days[0], shop.arrays.finished_safety_factor[0]) == (15, 0)
    (folder.path / "settings.csv").write_text("setting,value\n\nraw_lead_days,x\n")
    with pytest.raises(InputError, match=r"^settings.csv, row 3"):
        folder.read()


def test_a_workbook_beside_a_whole_shop_is_left_alone(folder):
    plain = folder.write().read()
    save(folder.path / "old.xlsx", parts=PARTS, settings="setting,value\nfinished_safety_factor,3\n")
    assert read_shop(folder.path) == plain


def test_unknown_headers_are_settled_by_picking(folder):
    folder.write(routings="Osa;Kone;Aika\nA;saw;6\nA;mill;6\nB;mill;12\n")
    picks = {"part": "Osa", "station": "Kone", "run_hours": "Aika"}
    while questions := folder.questions():
        answer = questions[0].answers[0]
        picked = "min" if answer.pick == "unit" else picks[answer.cells["column"]]
        assert picked in [option.value for option in answer.options]
        file = folder.path / "columns.csv"
        if answer.pick == "unit":  # it replaces the row for the same header
            file.write_text("".join(line for line in file.read_text().splitlines(True) if "Aika" not in line))
        folder.answer(answer, picked)
    assert has_the_routes(folder.read())
