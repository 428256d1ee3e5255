"""Times, capacities, lead times, quantities and money in other units."""

import datetime as dt

import openpyxl
import pytest
import xlsxwriter
from exports import (
    NO_DEMAND,
    PARTS,
    ROUTES,
    SETTINGS,
    STATIONS,
    Folder,
    beside,
    has_the_routes,
    is_steady,
    steady,
    table,
)

from lotlead.data import InputError

VISITS = "part,station\nA,saw\nA,mill\nB,mill\n"
COSTS = "part,demand_mean,demand_std\nA,20,4\nB,10,3\n"


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


@pytest.mark.parametrize(
    "cells",
    [
        ("Cycle time (mm:ss)", "06:00", "6:00", "12:00"),
        ("Run time [min:sec]", "06:00", "0:06:00", "12"),
        ("Run time (hh:mm)", "0:06", "0:06", "0:12"),
        ("Run time", "6 min", "360 s", "0.2h"),
        ("ProdStandard,StdFormat,StdBasis", "10,HP,C", "6,MP,E", "5,PH,E"),
        ("Fmt,Other,run_hours", "HP,x,0.1", "MP,x,6", "PH,x,5"),
        ("Run time,Yksikkö", "0.1,hours", "6,min", "5,pcs/h"),
    ],
)
def test_run_times(folder, cells):
    assert has_the_routes(folder.read(routings=beside(VISITS, *cells)))


def test_codes_that_vary_like_units_are_asked_about(folder):
    routings = beside(VISITS, "run_hours,Koodi", "0.1,T", "6,Q", "0.2,T")
    (question,) = folder.questions(routings=routings)
    assert "'T' (2), 'Q' (1)" in question.finding
    assert has_the_routes(folder.answer(question.answers[0], "T = h", "Q = min").read())


def test_a_time_for_the_whole_lot_is_not_taken_for_one_unit(folder):
    with pytest.raises(InputError, match=r"row 4, column run_hours: its unit 'hours per lot'"):
        folder.read(routings=beside(ROUTES, "StdFormat", "HP", "HP", "HR"))


@pytest.mark.parametrize("number", [32, 33, 34, 35, 52, 53, 55, 56, 75, 76, 78, 79, 80])
def test_times_in_the_built_in_formats_of_other_versions(folder, number):
    with xlsxwriter.Workbook(folder.write(routings=None).path / "routings.xlsx") as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": number})
        for at, (*names, hours) in enumerate(line.split(",") for line in ROUTES.splitlines()):
            sheet.write_row(at, 0, names)
            sheet.write(at, 2, float(hours) / 24 if at else hours, style)
    assert has_the_routes(folder.read())


@pytest.mark.parametrize("times", [(dt.time(6), dt.time(12)), (dt.time(0, 6), dt.time(0, 12))])
def test_minutes_and_seconds_in_a_workbook(folder, times):
    book = openpyxl.Workbook()
    rows = [["A", "saw", times[0]], ["A", "mill", times[0]], ["B", "mill", times[1]]]
    for row in [["part", "station", "Cycle time (mm:ss)"], *rows]:
        book.active.append(row)
    book.save(folder.write(routings=None).path / "routings.xlsx")
    assert has_the_routes(folder.read())


@pytest.mark.parametrize(
    ("header", "value", "settings"),
    [
        ("Capacity (h/week)", 40, ""),
        ("Capacity (h/week)", 48, "working_days,Mon-Sat\n"),
        ("Weekly capacity (hours)", 32, "working_days_per_week,4\n"),
        ("Kapazität (Std/Woche)", 40, ""),
        ("capacity_hours_per_week", 40, ""),
        ("Capacity (min per week)", 2400, ""),
        ("Capacity (h/month)", 160, "working_days_per_year,240\n"),
        ("Capacity (h/year)", 2000, ""),
        ("Hours per week", 40, ""),
    ],
)
def test_capacities(folder, header, value, settings):
    stations = STATIONS.replace("capacity_hours", header).replace(",8,", f",{value},")
    shop = folder.read(stations=stations, settings=SETTINGS + settings)
    assert (shop.arrays.capacity_hours.tolist(), shop.warnings) == (pytest.approx([8, 8]), ())


@pytest.mark.parametrize(
    ("cells", "factor"),
    [
        (("Supplier lead time (weeks)", 3, 1), 5),
        (("raw_lead_weeks", 3, 1), 5),
        (("Planlieferzeit (Kalendertage)", 21, 7), 5 / 7),
        (("Vendor lead time,Lead time unit", "3,weeks", "5,days"), 5),
        (("Purchase lead time", "3W", "5D"), None),
    ],
)
def test_lead_times(folder, cells, factor):
    shop = folder.read(parts=beside(PARTS, *cells))
    assert (shop.arrays.raw_lead_days.tolist(), shop.warnings) == (pytest.approx([15, 5]), ())
    if factor:
        assert shop.reading.of("parts").header_of("raw_lead_days").factor_for("A") == pytest.approx(factor)


def test_a_capacity_whose_span_stands_beside_it(folder):
    stations = "station,capacity_hours,Per,setup_hours,overtime_cost\nsaw,40,week,1,40\nmill,8,day,1,60\n"
    assert folder.read(stations=stations).arrays.capacity_hours.tolist() == [8, 8]


def test_the_row_proposed_for_a_doubtful_header_has_its_unit(folder):
    (question,) = folder.questions(parts=beside(PARTS, "Lead time (weeks)", 3, 1))
    assert folder.answer(question.answers[0]).read().arrays.raw_lead_days.tolist() == [15, 5]


def test_demand_and_costs_by_the_week_or_year(folder):
    header = "part,Mean demand per week,Demand std per week,raw_holding_cost per year,Finished holding cost (EUR/week)"
    arrays = folder.read(parts=f"{header}\nA,100,{4 * 5**0.5},25,1.5\nB,50,0,50,2.5\n").arrays
    figures = [arrays.demand_mean[0], arrays.demand_std[0], arrays.raw_holding_cost[0], arrays.finished_holding_cost[0]]
    assert figures == pytest.approx([20, 4, 0.1, 0.3])


def lines_in(unit, size, header="unit", among=lambda at: True):
    lines = steady(lambda at, part: unit if part == "B" and among(at) else "EA")
    return table(
        f"part,date,quantity,{header}",
        [(*line[:2], line[2] / (size if line[3] == unit else 1), line[3]) for line in lines],
    )


@pytest.mark.parametrize(
    ("unit", "size", "own", "header"),
    [("Dozen", 12, "EA", "unit"), ("DZ", 12, "pcs", "Gebinde"), ("Pair", 2, "ST", "UoM"), ("g", 0.001, "kg", "unit")],
)
def test_quantities_are_turned_into_the_parts_unit(folder, unit, size, own, header):
    shop = folder.read(parts=beside(NO_DEMAND, "Base unit", "EA", own), demand=lines_in(unit, size, header))
    assert is_steady(shop)
    assert [f"1 {unit} is {size}" in warning for warning in shop.warnings] == [True]


@pytest.mark.parametrize(("unit", "own"), [("Dozen", ""), ("Box", ""), ("Box", "EA"), ("Tray", "EA")])
def test_a_unit_that_cannot_be_turned_is_named(folder, unit, own):
    (question,) = folder.questions(parts=beside(NO_DEMAND, "unit", own, own), demand=lines_in(unit, 12))
    assert f"'B' is ordered in {unit}" in question.finding
    shop = folder.answer(question.answers[0], f"B {unit} = 12").read()
    assert (is_steady(shop), shop.warnings) == (True, ())


def test_dozens_among_pieces_and_grams_in_a_bill(folder):
    assert is_steady(folder.read(demand=lines_in("doz", 12, among=lambda at: at % 3 == 0)))
    parts = beside(NO_DEMAND + "bar,1,1\n", "unit", "EA", "EA", "kg")
    shop = folder.read(parts=parts, demand=lines_in("EA", 1), bom="parent,component,quantity,UoM\nA,bar,250,g\n")
    assert shop.tables()["bom"]["quantity"].tolist() == [0.25]


@pytest.mark.parametrize(
    "tables",
    [
        {"parts": beside(COSTS, "raw_cost,unit_cost,Currency", "1,3,EUR", "320,800,JPY")},
        {"parts": beside(COSTS, "raw_cost,unit_cost,Val.", "1,3,€", "320,800,¥")},
        {"parts": beside(COSTS, "raw_cost,unit_cost,Währung", "1,3,EUR", "320,800,XOF")},
        {"parts": beside(COSTS, "raw_cost,unit_cost", "€1,€3", "€2,¥800")},
        {"parts": beside(COSTS, "Raw cost (USD),Unit cost (EUR)", "1,3", "2,8")},
        {
            "parts": beside(COSTS, "raw_cost,unit_cost,Currency", "1,3,JPY", "2,8,JPY"),
            "stations": STATIONS.replace("overtime_cost", "Overtime cost (€/h)"),
        },
    ],
)
def test_two_currencies_are_an_error(folder, tables):
    with pytest.raises(InputError, match="one currency"):
        folder.read(**tables)


def test_one_currency_may_be_spelt_in_several_ways(folder):
    parts = beside(COSTS, "raw_cost,Unit cost (USD),Currency", "$1,3,USD", "$2,8,usd")
    assert folder.read(parts=parts).warnings == ()


def test_currencies_in_cell_formats(folder):
    with xlsxwriter.Workbook(folder.write(parts=None).path / "parts.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["part", "demand_mean", "demand_std", "raw_holding_cost", "unit_cost"])
        for at, (part, style) in enumerate([("A", "#,##0.00 [$€-407]"), ("B", "[$¥-411]#,##0")], 1):
            sheet.write_row(at, 0, [part, 5, 1, 1])
            sheet.write(at, 4, 30 * at, book.add_format({"num_format": style}))
    with pytest.raises(InputError, match="row 3, column unit_cost: is in ¥"):
        folder.read()


def test_thousands_in_quotation_marks(folder):
    shop = folder.read(demand=table("part,date,quantity", [*steady(), ("B", steady()[0][1], '"1,200"')]))
    assert shop.arrays.demand_mean.tolist() == [20, 50]
    assert "'1,200' is read as 1200" in shop.warnings[0]


def test_a_station_needs_a_setup_only_for_operations_without_one(folder):
    stations = "station,capacity_hours,overtime_cost\nsaw,8,40\nmill,8,60\n"
    shop = folder.read(stations=stations, routings=beside(ROUTES, "setup_hours", 1, 2, 3))
    assert shop.arrays.setup_hours.tolist() == [1, 2, 3]
    with pytest.raises(InputError, match="column setup_hours: this column is missing"):
        folder.read(stations=stations, routings=beside(ROUTES, "setup_hours", 1, "", 3))


@pytest.mark.parametrize(
    ("encoding", "mark", "ending"), [("utf-8", "", "\n"), ("utf-16-le", "\ufeff", "\r\n"), ("cp1252", "", "\r\n")]
)
def test_a_reading_keeps_the_dialect(folder, encoding, mark, ending):
    text = beside(PARTS, "Größe", "x", "y").replace(",", ";").replace(".", ",").replace("\n", ending)
    dialect = folder.read(parts=(mark + text).encode(encoding)).reading.of("parts").dialect
    assert (dialect.kind, dialect.delimiter, dialect.decimal) == ("text", ";", ",")
    assert (dialect.encoding, dialect.has_byte_order_mark, dialect.line_ending) == (encoding, bool(mark), ending)
