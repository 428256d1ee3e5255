"""Reading the work orders."""

import datetime as dt

import numpy as np
import pytest
from helpers import problems_of, with_column, write_tables

from lotlead.data import read_shop

HEADER = "order,part,quantity,released,finished\n"
# Each is released on a Monday, and finished on the Wednesday of the next week: 7 working days.
MONDAYS = [dt.date(2025, 1, 6) + dt.timedelta(7 * week) for week in range(12)]
GOOD = "".join(f"{at},shaft,{10 + at},{day},{day + dt.timedelta(9)}\n" for at, day in enumerate(MONDAYS))
GOOD += "12,flange,5,2025-03-31,\n"


def read(folder, more="", **tables):
    return read_shop(write_tables(folder, **{"work_orders": HEADER + GOOD + more} | tables))


def test_lots_lead_times_and_lots_in_process(tmp_path):
    shop = read(tmp_path)
    orders = shop.work_orders
    assert shop.warnings == ()
    assert shop.baseline.lot_size == {"shaft": 15.5, "flange": 5}
    assert orders.as_of == dt.date(2025, 4, 2)
    assert orders.days.tolist() == [7] * 12 + [2]
    assert orders.quantity[orders.is_open].tolist() == [5]


def test_a_lot_in_the_parts_table_wins(tmp_path):
    shop = read(tmp_path, parts=with_column("parts", "current_lot", 40, ""))
    assert shop.baseline.lot_size == {"shaft": 40, "flange": 5}


def test_lots_of_years_ago_do_not_count(tmp_path):
    old = "".join(f"old{at},shaft,99,2020-01-06,2020-01-08\n" for at in range(400))
    new = "".join(f"new{at},shaft,20,2025-01-06,2025-01-08\n" for at in range(300))
    assert read(tmp_path, old + new).baseline.lot_size["shaft"] == 20


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        ("x,shaft,900,2025-02-10,2025-02-03", "finished", "finished before it is released"),
        ("x,shafft,900,2025-02-03,2025-02-10", "part", "'shafft' is like 'shaft'"),
        ("x,,900,2025-02-03,2025-02-10", "part", "is empty"),
        ("x,shaft,0,2025-02-03,2025-02-10", "quantity", "zero"),
        ("x,shaft,-4,2025-02-03,2025-02-10", "quantity", "negative"),
        ("x,shaft,900,,", "released", "not released"),
        ("x,shaft,900,2024-02-05,", "finished", "never closed"),
        ("3,shaft,13,2025-01-28,2025-01-29", "order", "repeats an order"),
    ],
)
def test_a_bad_order_is_named_and_left_out(tmp_path, row, column, words):
    shop, clean = read(tmp_path / "bad", row), read(tmp_path / "clean")
    (warning,) = shop.warnings
    assert all(each in warning for each in ("work_orders.csv", "row 15", column, words, "left out 1 work order"))
    assert shop == clean
    assert shop.work_orders.days.tolist() == clean.work_orders.days.tolist()


def test_an_order_is_open_until_its_last_row_is_finished(tmp_path):
    assert np.flatnonzero(read(tmp_path, "11,shaft,21,2025-03-25,\n").work_orders.is_open).tolist() == [11, 12]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (GOOD[GOOD.index("\n5,") + 1 :], "too few work orders are finished to tell the actual lead times (7 of"),
        (GOOD[: GOOD.index("12,flange")], "no work order is open"),
        ("1,other,5,2025-01-06,\n", "no work order is left"),
        (GOOD + "a,shaft,5,2025-03-01,2025-03-04\nb,shaft,5,2025-03-02,2025-03-04\n", "13% of the work orders"),
    ],
)
def test_doubts_are_said(tmp_path, rows, words):
    assert words in read(tmp_path, work_orders=HEADER + rows).warnings[-1]


def test_swapped_dates_and_faulty_cells_are_errors(tmp_path):
    (swapped,) = problems_of(write_tables(tmp_path, work_orders="order,part,quantity,finished,released\n" + GOOD))
    assert "swapped" in swapped.message
    (faulty,) = problems_of(write_tables(tmp_path, work_orders=HEADER + GOOD + "x,shaft,5,2025-01-06,soon\n"))
    assert (faulty.row, faulty.column) == (15, "finished")


@pytest.mark.parametrize(
    "header",
    [
        "Order,Material,Target quantity,Actual release date,Actual finish date",
        "Job No,Item,Qty,Start Date,Completion Date",
        "Reference,Product,Quantity To Produce,Start,End",
        "Auftrag,Material,Sollmenge,Ist-Start,Ist-Ende",
        "WO Number,Part No.,Order Qty,Date Released,Date Completed",
    ],
)
def test_the_headers_of_erps(tmp_path, header):
    shop = read(tmp_path, work_orders=f"{header}\n{GOOD}")
    assert (shop.warnings, shop.work_orders.days.sum(), shop.baseline.lot_size["shaft"]) == ((), 86, 15.5)


def test_a_due_date_is_no_finish(tmp_path):
    problems = problems_of(write_tables(tmp_path, work_orders=f"order,part,quantity,released,Due date\n{GOOD}"))
    assert [problem.column for problem in problems] == ["finished"]


def test_statuses(tmp_path):
    statuses = ["Cancelled", "Firm Planned", "REL PCNF", "In Progress", "REL CNF DLV", *["Done"] * 7, "Released"]
    lines = zip((HEADER + GOOD).splitlines(), ["Status", *statuses], strict=True)
    orders = read(tmp_path, work_orders="".join(f"{line},{status}\n" for line, status in lines)).work_orders
    assert orders.quantity[orders.is_open].tolist() == [12, 13, 5]
    assert orders.quantity[~orders.is_open].tolist() == list(range(14, 22))
