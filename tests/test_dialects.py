"""An ordinary file gives the same shop as a clean one."""

import csv
import io
import tempfile
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest
from helpers import TABLES, with_column, write_tables
from hypothesis import given, settings
from hypothesis import strategies as st

from lotlead.data import InputError, read_shop, shop_from_frames

NAMES = ["007", "7", "NA", "1E3", "Gehäuse Ø12", 'pipe 3/4"', "a,b;c", "=SUM(A1)", "-10 bracket", "Fräse", "1,250"]
AMOUNTS = st.sampled_from([0, 1, 2, 3]).flatmap(lambda places: st.decimals("1", "99999", places=places))
SYNONYMS = {
    "part": ["Item", "Material", "Part No."],
    "station": ["Work Center", "Workstation", "Resource"],
    "run_hours": ["Run Time (h)", "Hours per unit"],
    "setup_hours": ["Setup Time [hrs]"],
    "overtime_cost": ["Overtime cost (€/h)"],
}


@st.composite
def shops(draw):
    parts, stations = (draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4, unique=True)) for _ in range(2))
    return {
        "parts": [
            ["part", "demand_mean", "demand_std", "raw_holding_cost", "finished_holding_cost", "current_lot"],
            *([name, *(draw(AMOUNTS) for _ in range(4)), draw(st.none() | AMOUNTS)] for name in parts),
        ],
        "stations": [
            ["station", "capacity_hours", "setup_hours", "overtime_cost"],
            *([name, *(draw(AMOUNTS) for _ in range(3))] for name in stations),
        ],
        "routings": [
            ["part", "station", "run_hours"],
            *([name, draw(st.sampled_from(stations)), draw(AMOUNTS)] for name in parts * 2),
        ],
        "settings": [
            ["setting", "value"],
            *([key, Decimal(value)] for key, value in csv.reader(TABLES["settings"].split()[1:])),
        ],
    }


def save(draw, folder, name, rows):
    def choose(*options):
        return draw(st.sampled_from(options))

    delimiter, (decimal, group) = (
        choose(",", ";", "\t"),
        choose(*[(".", g) for g in ("", ",", "'")], *[(",", g) for g in ("", ".", "\xa0")]),
    )
    if (delimiter, group) == (",", "."):
        group = ""  # in a comma-separated file, a lone 1.000 is one
    case, pad, tail = choose(str.lower, str.upper, str.title), choose("", " ", "\xa0"), choose([], [""], ["", ""])
    encoding, currency = choose("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"), choose("{}", "€{}", "{} EUR")

    def text(cell, column):
        if isinstance(cell, Decimal):
            number = f"{cell:,f}".translate({ord(","): group, ord("."): decimal})
            return currency.format(number) if column.endswith("cost") else number
        return "" if cell is None else case(cell) if column == "setting" else cell

    order = draw(st.permutations(range(len(rows[0]))))
    lines = choose([], [["Export of 1 March"], []], [[""] * 3])
    lines = [*lines, [case(choose(rows[0][at], *SYNONYMS.get(rows[0][at], []))) for at in order] + ["Notes"] + tail]
    for row in rows[1:]:
        lines += [[pad + text(row[at], rows[0][at]) + pad for at in order] + ["see 1,5"] + tail, *choose([], [[]])]
    buffer, newline = io.StringIO(), choose("\n", "\r\n", "\r")
    buffer.write(choose("", f"sep={delimiter}{newline}"))
    csv.writer(
        buffer, delimiter=delimiter, lineterminator=newline, quoting=choose(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    ).writerows(lines)
    (folder / case(f"{name}.csv")).write_bytes(buffer.getvalue().encode(encoding))


@settings(max_examples=200)
@given(shops(), st.data())
def test_a_random_shop_in_random_dialects(tables, data):
    clean = shop_from_frames(**{name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in tables.items()})
    with tempfile.TemporaryDirectory() as folder:
        for name, rows in tables.items():
            save(data.draw, Path(folder), name, rows)
        try:
            assert read_shop(folder) == clean
        except InputError as error:
            # The one excuse: a file in which every number with a mark has three digits after it.
            for problem in error.problems:
                assert "do not tell which" in problem.message
                cells = [cell for row in tables[problem.file.lower().removesuffix(".csv")] for cell in row]
                assert all(cell.as_tuple().exponent in (0, -3) for cell in cells if isinstance(cell, Decimal))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("run_minutes", "36 12 54"),
        ("Run Time (sec)", "2160 720 3240"),
        ("Cycle time [s]", "2160 720 3240"),
        ("RunHours", "0.6 0.2 0.9"),
        ("Run hours per 100", "60 20 90"),
        ("Minutes / 1000 pcs", "36000 12000 54000"),
        ("units_per_hour", "1.66666666667 5 1.11111111111"),
        ("run_hours", "0:36 0:12:00 0:54"),
        ("run_minutes,Base Qty", "360,10 12, 5400,100"),
        ("run_hours,Operation,Setups", "0.6,turn,1 0.2,bore,1 0.9,turn,1"),
        ("run_hours", "０．６ 2e-1 .9"),
    ],
)
def test_units_by_header(tmp_path, header, cells):
    rows = zip(["part,station", "shaft,lathe", "shaft,drill", "flange,lathe"], [header, *cells.split()], strict=True)
    shop = read_shop(write_tables(tmp_path, routings="".join(f"{visit},{cell}\n" for visit, cell in rows)))
    assert shop.arrays.run_hours == pytest.approx([0.6, 0.2, 0.9])
    assert shop.arrays.setup_hours.tolist() == [1.5, 0.25, 1.5]


@pytest.mark.parametrize(("evidence", "cost"), [("0,25", 1.25), ("0.25", 1250), ("1.000,5", 1.25), ("0,125", 1.25)])
def test_other_numbers_decide_an_ambiguous_one(tmp_path, evidence, cost):
    stations = f"station;capacity_hours;setup_hours;overtime_cost\nlathe;8;1;1,250\ndrill;4;{evidence};60\n"
    assert read_shop(write_tables(tmp_path, stations=stations)).stations["overtime_cost"][0] == cost


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Gehäuse Ø12"),
        ("cp1252", "Pièce 90° ½"),
        ("cp1250", "Wał napędowy żeliwny"),
        ("cp1251", "Вал приводной стальной"),
        ("cp932", "駆動シャフト部品"),
    ],
)
def test_code_pages(tmp_path, encoding, name):
    tables = {table: TABLES[table].replace("shaft", name).encode(encoding) for table in ("parts", "routings")}
    shop = read_shop(write_tables(tmp_path, **tables))
    assert shop.part_names[0] == name
    assert "code page" in shop.warnings[0]


def test_a_doubtful_code_page_is_settled_by_a_unicode_file_or_by_the_user(tmp_path):
    parts, routings = (TABLES[table].replace("shaft", "Hřídel") for table in ("parts", "routings"))
    assert read_shop(write_tables(tmp_path, parts=parts.encode("cp1250"), routings=routings)).part_names[0] == "Hřídel"
    shop = read_shop(
        write_tables(tmp_path, parts=parts.encode("cp1250"), routings=routings.encode("cp1250")), encoding="cp1250"
    )
    assert (shop.part_names[0], shop.warnings) == ("Hřídel", ())


@pytest.mark.parametrize(
    "tables",
    [
        {"routings": TABLES["routings"].replace("shaft", " SHAFT\xa0")},
        {"routings": TABLES["routings"].replace("shaft", "ｓｈａｆｔ")},
        {"routings": TABLES["routings"].replace("shaft", '="shaft"')},
        {"routings": TABLES["routings"].replace("shaft", ' "shaft" ')},
        {"routings": TABLES["routings"].replace("flange", "part,station,run_hours\nflange")},
        {"parts": with_column("parts", "Material,Description,Unit,Planner", 'steel,"two\nlines",pc,A', "iron,,pc,B")},
        {"overtime_tiers": "station,above_hours,overtime_cost\n"},
    ],
)
def test_harmless_habits(tmp_path, tables):
    shop = read_shop(write_tables(tmp_path / "habit", **tables))
    assert shop == read_shop(write_tables(tmp_path / "clean"))
    assert shop.warnings == ()


def test_a_non_breaking_space_inside_a_name_is_a_space(tmp_path):
    tables = {
        "parts": TABLES["parts"].replace("shaft", "a\xa0b"),
        "routings": TABLES["routings"].replace("shaft", "a b"),
    }
    assert read_shop(write_tables(tmp_path, **tables)).part_names[0] == "a b"


def test_a_stray_windows_character_does_not_spoil_a_utf8_file(tmp_path):
    parts, routings = (TABLES[table].replace("shaft", "Gehäuse") for table in ("parts", "routings"))
    routings = routings.replace("flange", "flangé").encode().replace("é".encode(), "é".encode("cp1252"))
    shop = read_shop(write_tables(tmp_path, parts=parts.replace("flange", "flangé"), routings=routings))
    assert shop.part_names == ("Gehäuse", "flangé")
    assert shop.warnings[0].startswith("routings.csv, row 4: is UTF-8 but for")
