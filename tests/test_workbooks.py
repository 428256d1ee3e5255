"""Reading .xlsx, .xls and .ods."""

import datetime as dt
import re
import zipfile
from functools import partial
from xml.sax.saxutils import escape

import numpy as np
import openpyxl
import pytest
import xlsxwriter
import xlwt
from helpers import TABLES, problems_of, write_tables

from lotlead.data import read_shop, write_shop
from lotlead.data.schema import PARTS
from lotlead.data.tables.books import opened


class Error(str):
    pass


class Share(float):
    pass


def sheets():
    def cell(text):
        return float(text) if text[0].isdigit() else text

    return {name: [list(map(cell, line.split(","))) for line in text.split()] for name, text in TABLES.items()}


def number_format(cell):
    return {dt.time: "h:mm", dt.date: "yyyy-mm-dd", Share: "0%"}.get(type(cell), "General")


def save_xlsx(path, tables):
    book = openpyxl.Workbook()
    for name, rows in tables.items():
        sheet = book.create_sheet(name.title())
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells, 1):
                sheet.cell(row, column, cell).number_format = number_format(cell)
    book.save(path)


def save_xls(path, tables):
    book = xlwt.Workbook()
    for name, rows in tables.items():
        sheet = book.add_sheet(name.upper())
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if isinstance(cell, Error):
                    sheet.row(row).set_cell_error(column, 0x2A)
                else:
                    sheet.write(row, column, cell, xlwt.easyxf(num_format_str=number_format(cell)))
    book.save(path)


def ods_cell(cell):
    if cell is None:
        return "<table:table-cell/>"
    attributes = {
        Error: lambda: 'table:formula="of:=NA()" office:value-type="string" office:string-value=""',
        Share: lambda: f'office:value-type="percentage" office:value="{cell}"',
        float: lambda: f'office:value-type="float" office:value="{cell}"',
        dt.time: lambda: f'office:value-type="time" office:time-value="PT{cell:%HH%MM%SS}"',
        dt.date: lambda: f'office:value-type="date" office:date-value="{cell}"',
        str: lambda: 'office:value-type="string"',
    }[type(cell)]()
    return f"<table:table-cell {attributes}><text:p>{escape(str(cell))}</text:p></table:table-cell>"


def save_ods(path, tables, last_row='<table:table-cell table:number-columns-repeated="16384"/>'):
    filler = f'<table:table-row table:number-rows-repeated="1048000">{last_row}</table:table-row>'
    body = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(ods_cell, row))}</table:table-row>" for row in rows)
        + f"{filler}</table:table>"
        for name, rows in tables.items()
    )
    spaces = " ".join(f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"' for x in ("office", "table", "text"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")


@pytest.fixture(params=[save_xlsx, save_xls, save_ods], ids=["xlsx", "xls", "ods"])
def saved(request, tmp_path):
    def save(tables):
        path = tmp_path / request.param.__name__.replace("save_", "shop.")
        request.param(path, tables)
        return path

    return save


def test_a_workbook_gives_the_shop_of_its_csv_files(saved, tmp_path):
    tables = sheets()
    tables["parts"][:0] = [["Parts list"], []]
    tables["stations"][1][2] = dt.time(1, 30)
    tables["routings"][1][2] = "0,6"
    assert read_shop(saved(tables)) == read_shop(write_tables(tmp_path / "csv"))


def test_numbers_as_names_percentages_and_dates(saved):
    tables = sheets()
    tables["parts"] = [
        ["part", "raw_holding_cost", "finished_holding_cost", "finished_service_level"],
        [1001.0, 1.0, 2.0, Share(0.95)],
    ]
    tables["routings"][1:] = [["1001", "lathe", 0.5]]
    tables["demand"] = [
        ["part", "date", "quantity"],
        ["1001", dt.date(2025, 3, 3), 4.0],
        [1001.0, dt.date(2025, 3, 7), 6.0],
    ]
    arrays = read_shop(saved(tables)).arrays
    assert (arrays.parts, arrays.demand_mean[0]) == (("1001",), 2)
    assert arrays.finished_safety_factor[0] == pytest.approx(1.644854)


@pytest.mark.parametrize(
    ("cell", "cause"), [(Error("#N/A"), "#N/A"), (dt.date(2025, 5, 1), "into a date"), (Share(0.5), "percentage")]
)
def test_a_bad_cell_in_an_optional_column_is_named(saved, cell, cause):
    tables = sheets()
    for row, value in zip(tables["parts"], ["max_lot", None, cell], strict=True):
        row.append(value)
    tables["parts"].insert(0, [])
    (problem,) = problems_of(saved(tables))
    assert (problem.file.lower()[-11:], problem.row, problem.column) == ("sheet parts", 4, "max_lot")
    assert cause in problem.message


def with_formula(path, value):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets().items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
        book.get_worksheet_by_name("parts").write_formula("B2", "=2*3.5", None, value)
    return path


def test_a_formula_gives_its_saved_value(tmp_path):
    assert read_shop(with_formula(tmp_path / "shop.xlsx", 7)).arrays.demand_mean[0] == 7


@pytest.mark.parametrize("placeholder", [0, ""])
def test_a_formula_that_was_never_calculated_is_named(tmp_path, placeholder):
    (problem,) = problems_of(with_formula(tmp_path / "shop.xlsx", placeholder))
    assert (problem.row, problem.column) == (2, "demand_mean")
    assert "no saved value" in problem.message


def test_merged_cells_padded_numbers_and_a_wrong_stated_range(tmp_path):
    tables = sheets()
    tables["parts"][1][0], tables["routings"][1][0], tables["routings"][2][0] = 7, "007", None
    save_xlsx(tmp_path / "first.xlsx", tables)
    book = openpyxl.load_workbook(tmp_path / "first.xlsx")
    book["Parts"]["A2"].number_format = "000"
    book["Routings"].merge_cells("A2:A3")
    book.save(tmp_path / "first.xlsx")
    with zipfile.ZipFile(tmp_path / "first.xlsx") as source, zipfile.ZipFile(tmp_path / "shop.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(rb'dimension ref="[^"]*"', b'dimension ref="A1:B2"', source.read(name)))
    arrays = read_shop(tmp_path / "shop.xlsx").arrays
    assert (arrays.parts, arrays.visit_part.tolist()) == (("007", "flange"), [0, 0, 1])


def test_repeated_ods_cells_count_towards_the_limits(tmp_path):
    cell = '<table:table-cell table:number-columns-repeated="900" office:value-type="float" office:value="1"/>'
    save_ods(tmp_path / "shop.ods", sheets(), last_row=cell)
    assert "more than the limit" in problems_of(tmp_path / "shop.ods")[0].message


def test_the_template_explains_every_column(small, tmp_path):
    write_shop(small, tmp_path / "shop.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "shop.xlsx")["parts"]
    assert [cell.value for cell in sheet[1]] == [column.name for column in PARTS.columns if not column.advanced]
    assert all(PARTS.by_name[cell.value].unit in cell.comment.text for cell in sheet[1])
    assert set(PARTS.by_name) <= {cell.value for cell in sheet.parent["help"]["B"]}
    assert sheet.column_dimensions["A"].number_format == "@"


@pytest.mark.parametrize(
    ("member", "end", "filler", "limit"),
    [
        ("worksheets/sheet3", b"</sheetData>", b"<row><c><v>1</v></c></row>", "rows"),
        ("worksheets/sheet3", b"</row></sheetData>", b"<c><v>1</v></c>", "columns"),
        ("sharedStrings", b"</sst>", b"<si><t>a</t></si>", "texts"),
        ("sharedStrings", b"</sst>", b"<si/>", "texts"),
    ],
)
def test_an_oversized_xlsx_is_refused_before_it_is_parsed(small, tmp_path, member, end, filler, limit):
    write_shop(small, tmp_path / "first.xlsx")
    with zipfile.ZipFile(tmp_path / "first.xlsx") as source, zipfile.ZipFile(tmp_path / "shop.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(end, filler * 1_000_001 * (member in name) + end))
    (problem,) = problems_of(tmp_path / "shop.xlsx")
    assert re.search(f"more than the limit of .* {limit}", problem.message)


def rewritten(source, target, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return target


def strict(xml):
    xml = xml.replace(b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml")
    return xml.replace(b"schemas.openxmlformats.org/officeDocument/2006", b"purl.oclc.org/ooxml/officeDocument")


def prefixed(xml):
    if b"<worksheet" not in xml:
        return xml
    return re.sub(rb"<(/?)(?=[a-zA-Z]+[ />])", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")


def rich(xml):
    return xml.replace(b"<si><t>shaft</t>", b"<si><r><t>sh</t></r><r><t>_x0061_ft</t></r><rPh><t>no</t></rPh>")


@pytest.mark.parametrize("change", [strict, prefixed, rich, lambda xml: re.sub(rb' r="[A-Z]?\d+"', b"", xml)])
def test_other_ways_to_write_an_xlsx(tmp_path, change):
    plain = with_formula(tmp_path / "plain.xlsx", 7)
    assert read_shop(rewritten(plain, tmp_path / "shop.xlsx", change)) == read_shop(plain)


@pytest.mark.parametrize("date_1904", [False, True])
def test_a_time_past_24_hours_in_a_workbook_that_links_to_no_styles(tmp_path, date_1904):
    with xlsxwriter.Workbook(tmp_path / "linked.xlsx", {"date_1904": date_1904}) as book:
        for name, rows in sheets().items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
            if name.lower() == "stations":
                sheet.write(1, rows[0].index("capacity_hours"), 25.5 / 24, book.add_format({"num_format": "h:mm"}))
    unlink = partial(re.sub, rb"<Relationship [^>]*(styles|sharedStrings)[^>]*>", b"")
    shop = read_shop(rewritten(tmp_path / "linked.xlsx", tmp_path / "shop.xlsx", unlink))
    assert shop.arrays.capacity_hours[0] == 25.5


def test_an_xlsx_with_entities_is_refused(tmp_path):
    def declare(xml):
        return xml.replace(b"<sst", b'<!DOCTYPE sst [<!ENTITY a "b">]><sst')

    path = rewritten(with_formula(tmp_path / "plain.xlsx", 7), tmp_path / "shop.xlsx", declare)
    assert "cannot be read as a workbook" in problems_of(path)[0].message


@pytest.mark.parametrize("options", [{}, {"constant_memory": True}, {"date_1904": True}])
def test_a_long_sheet_is_read_as_openpyxl_reads_it(tmp_path, options):
    rng = np.random.default_rng(0)
    with xlsxwriter.Workbook(tmp_path / "long.xlsx", options | {"default_date_format": "d/m/yy h:mm"}) as book:
        sheet = book.add_worksheet("long")
        for row in range(0, 1500, 2):
            moment = dt.datetime(2025, 1, 1) + dt.timedelta(minutes=int(rng.integers(10**6)))
            for column in sorted(rng.choice(30, 4, replace=False).tolist()):
                sheet.write(row, column, [moment, rng.normal(), f"<é & {row}>"][rng.integers(3)])
    reports = []
    with opened(tmp_path / "long.xlsx", lambda *report: reports.append(report)) as book:
        rows = book.grid("long", "long").rows
    mine = {(number, at + 1): cell for number, row in rows for at, cell in enumerate(row) if cell is not None}
    sheet = openpyxl.load_workbook(tmp_path / "long.xlsx")["long"]
    assert mine == {(cell.row, cell.column): cell.value for row in sheet for cell in row if cell.value is not None}
    assert ("reading long", 0, 750) in reports


def test_hidden_rows_are_named(tmp_path):
    book = openpyxl.Workbook()
    old_book = xlwt.Workbook()
    old_sheet = old_book.add_sheet("Sheet1")
    for at, row in enumerate(sheets()["routings"]):
        book.active.append(row)
        for column, cell in enumerate(row):
            old_sheet.write(at, column, cell)
    book.create_sheet("Sheet2")
    book.active.row_dimensions[3].hidden = old_sheet.row(2).hidden = True
    for suffix, each in ("xlsx", book), ("xls", old_book):
        each.save(write_tables(tmp_path / suffix, routings=None) / f"routings.{suffix}")
        (warning,) = read_shop(tmp_path / suffix).warnings
        assert "1 hidden or filtered row read like any other (row 3)" in warning


def test_continuation_sheets_copies_and_other_sheets(saved):
    def orders(first, units):
        days = [dt.date(2025, 3, first + at) for at in range(5)]
        return [["part", "date", "quantity"], *([part, day, units] for day in days for part in ("shaft", "flange"))]

    tables = sheets() | {"demand": orders(3, 2.0), "demand (2)": orders(10, 4.0), "demand (3)": orders(3, 2.0)}
    tables |= {"parts": [[row[0], *row[3:]] for row in tables["parts"]], "prices": [["x", 1.0]], "blank": []}
    shop = read_shop(saved(tables))
    assert shop.arrays.demand_mean.tolist() == [3, 3]
    other, continued, copy = map(str.lower, shop.warnings)
    assert ("sheet prices" in other, "blank" in other) == (True, False)
    assert "(2): read as a continuation" in continued
    assert "(3): is not read" in copy
    tables["settings"].append(["ignore", "Prices; demand (2); demand (3)"])
    quiet = read_shop(saved(tables))
    assert (quiet.arrays.demand_mean.tolist(), quiet.warnings) == ([2, 2], ())


def test_a_table_among_other_sheets_of_its_own_workbook(tmp_path):
    folder, routings = write_tables(tmp_path / "shop", routings=None), sheets()["routings"]
    save_xlsx(folder / "routings.xlsx", {"cover": [["Export of 1 March"]], "data": routings})
    shop = read_shop(folder)
    assert shop == read_shop(write_tables(tmp_path / "csv"))
    assert "all of routings.xlsx, sheet Cover" in shop.warnings[0]
    save_xlsx(folder / "routings.xlsx", {"old": routings, "new": routings})
    assert "name the right sheet" in problems_of(folder)[0].message
