"""Reading .xlsx, .xls and .ods."""

import datetime as dt
import re
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlsxwriter
import xlwt
from helpers import TABLES, problems_of, write_tables

from lotlead.data import read_shop, write_shop
from lotlead.data.schema import PARTS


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
    ],
)
def test_an_oversized_xlsx_is_refused_before_it_is_parsed(small, tmp_path, member, end, filler, limit):
    write_shop(small, tmp_path / "first.xlsx")
    with zipfile.ZipFile(tmp_path / "first.xlsx") as source, zipfile.ZipFile(tmp_path / "shop.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(end, filler * 1_000_001 * (member in name) + end))
    (problem,) = problems_of(tmp_path / "shop.xlsx")
    assert re.search(f"more than the limit of .* {limit}", problem.message)
