"""Rows that do not belong together are never added up in silence, and the row that a message prints settles it."""

import datetime as dt
import random

import pytest
from exports import NO_DEMAND, PARTS, ROUTES, SETTINGS, Folder, beside, days, has_the_routes, is_steady, steady, table

from lotlead.data import InputError

LINES = "part,date,quantity"
BOM_PARTS = "part,demand_mean,demand_std,raw_holding_cost,finished_holding_cost\nA,20,4,0.1,0.3\nB,0,0,0.2,0.5\n"


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def receipts(kind, sign=1):
    return [(part, day, sign * 140, kind) for day in days()[::7] for part in "AB"]


@pytest.mark.parametrize(
    ("header", "issue", "receipt", "sign"),
    [
        ("Movement", "Goods issue", "Goods receipt", 1),
        ("Entry Type", "Sale", "Output", -1),
        ("Entry Type", "Sale", "Positive Adjmt.", -1),
        ("Vorgang", "Warenausgang", "Wareneingang", 1),
        ("Sens", "Sortie", "Entrée", -1),
        ("X", "OUT", "IN", 1),
        ("Description", "Goods issue", "Goods receipt", 1),
        ("Status", "Issue", "Receipt", 1),
        ("Transaction", "Shipped", "Received", 1),
        ("Voucher Type", "Delivery Note", "Purchase Receipt", -1),
        ("TranType", "STK-CUS", "MFG-STK", 1),
        ("MvT", 601, 101, -1),
        ("Bewegungsart", 261, 311, 1),
        ("Movement Type Text", "GD goods issue:delvy", "GR for order", -1),
    ],
)
def test_receipts_are_left_out_unasked(folder, header, issue, receipt, sign):
    issues = [(part, day, sign * units, issue) for part, day, units in steady()]
    shop = folder.read(demand=table(f"{LINES},{header}", issues + receipts(receipt)))
    assert is_steady(shop)
    (question,) = shop.questions
    assert (str(question),) == shop.warnings
    assert {(each.value, each.rows) for each in question.answers[0].options} == {(str(issue), 60), (str(receipt), 10)}
    settled = folder.answer(question.answers[0]).read()
    assert (is_steady(settled), settled.warnings) == (True, ())


@pytest.mark.parametrize(
    ("issue", "back", "sign", "back_sign"), [(601, 602, 1, 1), (601, 651, -1, 1), ("Sale", "Sale", -1, 1)]
)
def test_a_ledger_nets_its_returns(folder, issue, back, sign, back_sign):
    lines = [(part, day, sign * units, issue) for part, day, units in [*steady(), ("A", days()[3], 7)]]
    lines += [("A", days()[3], back_sign * 7, back), *receipts(101 if issue == 601 else "Output")]
    assert is_steady(folder.read(demand=table(f"{LINES},Movement type", lines)))


def test_consumption_is_not_counted_beside_a_bill(folder):
    lines = [(part, day, -units, "Sale" if part == "A" else "Consumption") for part, day, units in steady()]
    demand = table(f"{LINES},Entry Type", lines)
    assert is_steady(folder.read(demand=demand))
    assert is_steady(folder.read(demand=demand, bom="parent,component,quantity\nA,B,0.5\n"))


@pytest.mark.parametrize(
    ("header", "mine", "extra"),
    [
        ("Liike", "Otto", receipts("Pano")),
        ("Kod", "Z41", receipts("Z07", -1)),
        ("Plant", 1000, steady(2000)),
        ("Lähde", "P", steady("S")),
        ("Version", "Actual Sales", steady("Budget Sales")),
    ],
)
def test_kinds_of_lines_are_asked_about(folder, header, mine, extra):
    demand = table(f"{LINES},{header}", steady(mine) + extra)
    (question,) = (each for each in folder.questions(demand=demand) if header in each.finding)
    assert f"'{mine}' (60)" in str(question)
    assert f"`demand,{header},{mine},` to filters" in str(question)
    shop = folder.answer(question.answers[0]).read()
    assert (is_steady(shop), shop.warnings) == (True, ())


def test_a_ledger_with_nothing_but_signs(folder):
    lines = [(part, day, -units) for part, day, units in steady()] + [line[:3] for line in receipts("")]
    (question,) = folder.questions(demand=table(LINES, lines))
    assert is_steady(folder.answer(question.answers[0]).read())


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Customer", ["Acme", "Globex", "Initech"]),
        ("Kunde", ["Meier", "Schulz"]),
        ("Asiakas", ["Nokia Oy", "Kone Oy"]),
        ("Who", ["Miller Tools", "North Star Pumps", "Jones Brothers"]),
        ("Ref", [f"C{at}x" for at in range(40)]),
        ("Description", ["Axle, long", "Axle"]),
        ("Sales rep", ["Kim", "Lee"]),
    ],
)
def test_names_and_descriptions_raise_nothing(folder, header, values):
    rng = random.Random(0)
    shop = folder.read(demand=table(f"{LINES},{header}", steady(lambda *_: f'"{rng.choice(values)}"')))
    assert shop.warnings == ()


@pytest.mark.parametrize(
    "routings",
    [
        beside(ROUTES + "A,mill,0.25\n", "BOM", "A-1", "A-1", "B-1", "A-2"),
        beside(ROUTES + "A,saw,0.3\nB,mill,0.3\n", "Toimipaikka", "Oulu", "Oulu", "Oulu", "Pori", "Pori"),
        beside(ROUTES + "A,saw,0.3\nB,mill,0.3\n", "WERKS", 1000, 1000, 1000, 2000, 2000),
        beside(ROUTES + "A,mill,0.3\nA,saw,0.3\n", "Op,Pfad", "10,x", "20,x", "10,x", "10,y", "20,y"),
        beside(ROUTES + "A,mill,0.3\nA,saw,0.3\n", "Version Code", "", "", "", "V2", "V2"),
        beside(ROUTES + "B,saw,0.3\n", "Site", "North", "North", "North", "South"),
        beside(ROUTES + "A,saw,0.3\n", "Valid from", "2022-07-01", "2022-07-01", "2022-07-01", "2019-01-01"),
        beside(ROUTES + "A,saw,0.3\n", "Päättyy", "", "9999-12-31", "", "2019-01-01"),
        beside(ROUTES + "A,saw,0.3\n", "Alku,Loppu", *["2022-07-01,2090-01-01"] * 3, "2019-01-01,2022-06-30"),
        beside(ROUTES + "A,saw,0.3\nA,mill,0.3\n", "Routing description", *["Standard"] * 3, "Trial", "Trial"),
        beside(ROUTES + "B,saw,0.3\n", "BOM", "A-1", "A-1", "B-1", "B-2"),
        "part,Plan,station,run_hours\nA,a,saw,0.1\n,,mill,0.1\nA,b,mill,1\n,,saw,1\nB,c,mill,0.2\n",
    ],
)
def test_two_routes_are_named_and_the_proposal_settles_it(folder, routings):
    (question,) = folder.questions(routings=routings)
    assert question.column in routings.splitlines()[0].split(",")
    assert has_the_routes(folder.answer(question.answers[0]).read())


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Description", ["Cut", "Mill", "Mill", "Finish"]),
        ("Tehtävä", ["Cut", "Rough", "Rough", "Finish"]),
        ("Cost center", ["S1", "M1", "M1", "M1"]),
        ("Operator", ["Kim", "Kim", "Lee", "Lee"]),
    ],
)
def test_a_second_visit_is_no_second_route(folder, header, cells):
    assert folder.read(routings=beside(ROUTES + "A,mill,0.25\n", header, *cells)).warnings == ()


def test_an_old_filter_does_not_hide_a_new_second_route(folder):
    routings = beside(ROUTES + "A,saw,3\nB,mill,3\n", "Pfad", "R1", "R1", "R3", "R2", "R4")
    (question,) = folder.questions(routings=routings, filters="table,header,keep,drop\nroutings,Pfad,,R4\n")
    assert has_the_routes(folder.answer(question.answers[0]).read())


def test_two_plants_parts_and_two_bills(folder):
    (question,) = folder.questions(parts=beside(PARTS + "A,1,1,1,1\n", "Werk", "N", "N", "S"))
    assert folder.answer(question.answers[0]).read().arrays.demand_mean.tolist() == [20, 10]
    parts = BOM_PARTS + "C,0,0,1,1\n"
    bom = "parent,component,quantity,Rezept\nA,B,0.5,R1\nA,C,1,R1\nA,B,3,R2\n"
    (folder.path / "filters.csv").unlink()
    (question,) = folder.questions(parts=parts, bom=bom)
    assert folder.answer(question.answers[0]).read().arrays.demand_mean.tolist() == [20, 10]


@pytest.mark.parametrize(
    ("header", "old", "new", "always"),
    [
        ("Effective From,Effective To", "2019-01-01,2022-06-30", "2022-07-01,", "2019-01-01,"),
        ("Gültig ab,Gültig bis", "01.01.2019,01.06.2022", "02.06.2022,31.12.9999", "00.00.0000,31.12.9999"),
        ("Starting Date,Ending Date", "2098-01-01,", ",", "0001-01-01,0001-01-01"),
        ("Step,DATUV", "10,20190101", "10,20220701", "20,19000101"),
        ("valid_to", dt.date.today() - dt.timedelta(2), dt.date.today() + dt.timedelta(1), "NULL"),
    ],
)
def test_only_what_is_valid_today_counts(folder, header, old, new, always):
    shop = folder.read(routings=beside(ROUTES + "A,saw,nonsense\n", header, new, always, always, old))
    assert has_the_routes(shop)
    assert ["1 row not valid today" in warning and "row 5" in warning for warning in shop.warnings] == [True]


def test_an_expired_assembly_takes_its_components_along(folder):
    parts = BOM_PARTS + "old,0,0,1,1\nbolt,0,0,1,1\n"
    bom = "level,part,quantity,valid_to\n0,A,,\n1,B,0.5,\n1,old,1,2020-01-01\n2,bolt,4,\n"
    assert folder.read(parts=parts, bom=bom).tables()["bom"]["component"].tolist() == ["B"]


@pytest.mark.parametrize("header", ["Order Reference", "Tilaus"])
@pytest.mark.parametrize("repeats", ["", "date", "order"])
def test_what_is_on_an_orders_first_line_holds_for_the_rest(folder, header, repeats):
    lines = []
    for at, day in enumerate(days()):
        for order, status in (f"S{at}", "Sales Order"), (f"X{at}", "Cancelled"):
            again = order if repeats == "order" else "", day if repeats == "date" else ""
            lines += [(order, day, status, "A", 20), (*again, "", "B", 10)]
    assert is_steady(folder.read(demand=table(f"{header},date,status,part,quantity", lines)))


def test_a_mark_on_one_line_does_not_spread(folder):
    lines = [("A", days()[0], 99, "Cancelled", "too dear"), *steady("", "")]
    assert is_steady(folder.read(demand=table(f"{LINES},status,Why", lines)))


@pytest.mark.parametrize(
    "header", ["Order,Line", "VBELN,POSNR", "Auftragsnummer,Pos.", "Customer,Entry No.", "Sales Document,Item"]
)
def test_a_repeated_line_counts_once(folder, header):
    lines = steady(lambda at, _: f"S{at}", lambda at, part: 10 * at + (part == "A"))
    shop = folder.read(demand=table(f"Material,date,quantity,{header}", lines + lines[:20]))
    assert is_steady(shop)
    assert shop.history.left_out == {"repeated": 20}


def test_repeats_under_unknown_headers_are_asked_about(folder):
    lines = steady(lambda at, _: f"S{at}")
    (question,) = folder.questions(demand=table(f"{LINES},Tilaus", lines + lines[:20]))
    assert is_steady(folder.answer(question.answers[0]).read())


@pytest.mark.parametrize("header", ["", ",Order,Line", ",Order"])
def test_two_honest_orders_count_twice(folder, header):
    halves = [(part, day, units / 2, f"S{day}{half}", 1) for part, day, units in steady() for half in "ab"]
    shop = folder.read(demand=table(LINES + header, [line[: 3 + header.count(",")] for line in halves]))
    assert (is_steady(shop), shop.warnings) == (True, ())


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("numbered", [False, True])
def test_exports_that_overlap_give_the_whole_history_once(folder, seed, numbered):
    rng = random.Random(seed)
    lines = [(rng.choice("AB"), day, rng.randint(1, 3)) for day in days() for _ in range(6)]
    header = LINES + ",Order,Line" * numbered
    lines = [(*line, at // 2, at % 2) for at, line in enumerate(lines)] if numbered else lines
    whole = folder.read(demand=table(header, lines)).arrays
    start, end = rng.randint(20, 70), rng.randint(100, 170)
    one, other = rng.sample([lines[:end], lines[start:]], 2)
    both = folder.read(demand=table(header, one), demand_2=table(header, other)).arrays
    assert (both.demand_mean.tolist(), both.demand_std.tolist()) == (
        whole.demand_mean.tolist(),
        whole.demand_std.tolist(),
    )


def test_the_later_export_has_the_revised_quantities(folder):
    early = [(part, day, units + (at >= 30)) for at, (part, day, units) in enumerate(steady()[:40])]
    assert is_steady(folder.read(demand=table(LINES, early), demand_2=table(LINES, steady()[30:])))


@pytest.mark.parametrize(
    "cells",
    [
        ("Make/Buy", "M", "M", "B"),
        ("Origin", "Made", "Made", "Purchased"),
        ("BESKZ", "E", "X", "F"),
        ("MakeFlag", 1, 1, 0),
    ],
)
def test_marks_of_a_bought_item(folder, cells):
    shop = folder.read(parts=beside(PARTS + "C,5,1,1,1\n", *cells))
    assert (shop.arrays.parts, "(C) marked as bought" in shop.warnings[0]) == (("A", "B"), True)


def test_a_day_cut_by_a_page_break_and_a_month_that_was_not_over(folder):
    lines = [(part, day, units * share) for part, day, units in steady() for share in (0.25, 0.75)]
    assert is_steady(folder.read(demand=table(LINES, lines[:41]), demand_2=table(LINES, lines[41:])))
    weeks = [(part, f"2025-W{week:02}", 5 * units) for week in range(2, 14) for part, _, units in steady()[:2]]
    early = [*weeks[:10], ("A", "2025-W07", 3), ("B", "2025-W07", 1)]
    assert is_steady(folder.read(demand=table(LINES, early), demand_2=table(LINES, weeks[10:])))


@pytest.mark.parametrize(
    "rows",
    [
        "demand,Site,north;0010,",
        "demand,Site,\uff2eorth;10.0,",
        "demand,Site,North,\ndemand,site,10,",
        "demand,Site,,S*;(empty);NA",
        "Demand.csv,quantity,<=20,",
        'demand,qty,,"99"',
    ],
)
def test_filters(folder, rows):
    lines = steady(lambda at, _: "North" if at % 2 else 10) + [("A", "soon", 99, site) for site in ("South", "", "NA")]
    tables = {"demand": table("part,date,Qty,Site", lines), "filters": f"table,header,keep,drop\n{rows}\n"}
    shop = folder.read(**tables, settings=SETTINGS + "ignore,Site\n")
    assert (is_steady(shop), shop.warnings, sum(shop.history.left_out.values())) == (True, (), 3)


def test_a_part_that_is_filtered_out_takes_its_rows_along(folder):
    shop = folder.read(
        parts=beside(NO_DEMAND + "C,,\n", "Status", "Active", "Active", "Obsolete"),
        routings=ROUTES + "C,laser,1\n",
        demand=table(LINES, [*steady(), ("C", days()[0], 5)]),
        filters="table,header,drop\nparts,Status,Obsolete\n",
    )
    assert (shop.part_names, shop.warnings, is_steady(shop)) == (("A", "B"), (), True)


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        ("routings,Plant,1,", "header", "has no header 'Plant'"),
        ("routings,station,lathe,", "keep", "leaves no row"),
        ("routings,station,,", "keep", "is empty"),
        ("orders,station,saw,", "table", "unknown table"),
    ],
)
def test_bad_filters(folder, row, column, words):
    with pytest.raises(InputError) as caught:
        folder.read(filters=f"table,header,keep,drop\n{row}\n")
    (problem,) = caught.value.problems
    assert (problem.file, problem.row, problem.column, words in problem.message) == ("filters.csv", 2, column, True)


def test_a_misspelt_value_is_named(folder):
    routings = beside(ROUTES, "Stage", "Released", "Released", "Prototype")
    (warning,) = folder.read(routings=routings, filters="table,header,drop\nroutings,Stage,Protoype\n").warnings
    assert "did you mean 'Prototype'" in warning


@pytest.mark.parametrize(
    "bom",
    [
        "parent,component,quantity,level,valid_to\nA,old,1,1,2020-01-01\nB,bolt,4,2,\nA,B,0.5,1,\n",
        "Material,Component,quantity,valid_to\nA,B,0.5,\nB,old,1,2020-01-01\n,bolt,4,\n",
    ],
)
def test_an_expired_row_of_a_flat_bill_leaves_the_others_as_they_are(folder, bom):
    lines = folder.read(parts=BOM_PARTS + "old,0,0,1,1\nbolt,0,0,1,1\n", bom=bom).tables()["bom"]
    assert sorted(zip(lines["parent"], lines["component"], strict=True)) == [("A", "B"), ("B", "bolt")]
