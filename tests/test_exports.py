"""The habits of ERP exports: every column is read rightly or accounted for."""

import pytest
from helpers import TABLES, problems_of, with_column, write_tables

from lotlead.data import InputError, read_policy, read_shop, write_shop
from lotlead.data.tables import grid
from lotlead.reports import write_result

NO_DEMAND = "part,raw_holding_cost,finished_holding_cost\nshaft,0.4,0.9\nflange,0.7,1.5\n"
HTML_ROWS = (
    "<tr><th colspan=3>Routes</th></tr><tr><th>part<th>station<th>run_hours"
    "<tr><td rowspan=2>shaft</td><td>lathe&nbsp;</td><td>0.6</td></tr><tr><td>drill</td><td><b>0.2</b></td></tr>"
    "<tr><td>flange</td><td>lathe</td><td>0.9</td></tr>"
)


def routings(header, *cells):
    rows = zip(["part,station", "shaft,lathe", "shaft,drill", "flange,lathe"], [header, *cells], strict=True)
    return "".join(f"{visit},{cell}\n" for visit, cell in rows)


@pytest.fixture
def read(tmp_path):
    return lambda **tables: read_shop(write_tables(tmp_path / "shop", **tables))


@pytest.fixture
def plain(tmp_path):
    return read_shop(write_tables(tmp_path / "plain"))


@pytest.mark.parametrize(
    ("table", "warnings"),
    [
        (routings("run_minutes,Machine setup (h)", "36,2", "12,3", "54,0.5"), 0),
        (routings("Stückzeit (min),Rüstzeit (Minuten)", "36,120", "12,180", "54,30"), 0),
        (routings("setup_unit,run_time,setup_time,run_unit", "h,36,2,MIN", "min,720,180,s", "Std,0.9,0.5,hrs"), 0),
        (routings("Setup,Unit,Run,Unit", "2,H,36,MIN", "180,MIN,5,pcs/h", "0.5,STD,90,h/100"), 0),
        (routings("UoM,Setup,UoM.1,Run", "H,2,MIN,36", "MIN,180,MIN,12", "H,0.5,H,0.9"), 0),
        (routings("Run (min),Setup (min),Unit", "0.6,2,H", "12,180,MIN", "54,30,MIN"), 2),
        (routings("Rüstzeit (Std),Run,Run Time Basis", "2,36,Min/Piece", "3,5,Pieces/Hr", "0.5,0.9,Hrs/Pc"), 0),
        (routings("Setup,Run,Time unit", "120,36,min", "3,0.2,h", "30,54,min"), 0),
        (routings("Setup (min),Setup unit,Run (min),Unit", "2,H,36,PC", "180,,12,PC", "30,MIN,54,PC"), 1),
        (routings("run_hours,Setup (h),Machine setup (h)", "0.6,2,9", "0.2,3,9", "0.9,0.5,9"), 1),
    ],
)
def test_times(read, table, warnings):
    shop = read(routings=table)
    assert shop.arrays.run_hours == pytest.approx([0.6, 0.2, 0.9])
    assert shop.arrays.setup_hours == pytest.approx([2, 3, 0.5])
    assert len(shop.warnings) == warnings


@pytest.mark.parametrize(
    ("tables", "row", "column", "cause"),
    [
        ({"routings": routings("run_time,run_unit", "36,min", "12,", "54,min")}, 3, "run_time", "fill in 'run_unit'"),
        ({"routings": routings("Run (h),Unit", "1,H", "1,DAY", "1,H")}, 3, "Run (h)", "'DAY'"),
        ({"routings": with_column("routings", "Group Counter", 1, 2, 1)}, 3, "Group Counter", "2 routes"),
        ({"routings": with_column("routings", "Op,Routing No", "1,R1", "1,R2", "1,R3")}, 3, "Routing No", "2 routes"),
        (
            {"routings": "name,workcenter_id,run_hours,bom_id\nTurn,lathe,1,shaft\nFace,lathe,1,flange\n"},
            1,
            "name",
            "'name' was taken for the part, but holds 'Turn', 'Face', which the parts table does not have. 'bom_id'",
        ),
        ({"routings": with_column("routings", "Op,Version", "1,a", "1,b", "1,a")}, 3, "Version", "2 routes"),
        ({"columns": "table,header,column\nparts,Menge,lot\n"}, 2, "column", "has no column 'lot'"),
        ({"columns": "table,header,column,unit\nroutings,te,run_hours,days\n"}, 2, "unit", "cannot be turned"),
        ({"columns": "table,header,column,unit\nroutings,te (min),run_hours,\n"}, 2, "unit", "give its unit"),
        ({"parts": NO_DEMAND, "demand": "part,2025-01,2025-02\nshaft,1,x\nflange,1,1\n"}, 2, "2025-02", "not a number"),
        (
            {"parts": NO_DEMAND, "demand": "part,2025-01,Jan 2025,2025-02,2025-03\nshaft,1,1,1,1\n"},
            1,
            "Jan 2025",
            "dup",
        ),
        ({"parts": NO_DEMAND, "demand": "part,date,quantity\n" + "a,b,1\n" * grid.MOST_ROWS}, None, None, "limit"),
        (
            {"routings": '<?xml version="1.0"?><a xmlns="urn:schemas-microsoft-com:office:spreadsheet"/>'},
            None,
            None,
            "2003",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_one_fault_gives_one_problem(tmp_path, tables, row, column, cause):
    (problem,) = problems_of(write_tables(tmp_path, **tables))
    assert (problem.row, problem.column) == (row, column)
    assert cause in problem.message


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"routings": TABLES["routings"].replace("shaft,drill", ",drill")}, "repeats the one above (row 3)"),
        ({"parts": with_column("parts", "Maximum Lot Size,Rounding value", "0,0", '"0.000",NULL')}, None),
        ({"parts": with_column("parts", "max_lot,current_lot", "NULL,\\N", "n/a,")}, None),
        ({"parts": with_column("parts", "Price unit", "EUR", "EUR")}, "do not fit price_unit"),
        ({"parts": with_column("parts", "Lot Size", 100, 60)}, "current_lot"),
        ({"parts": with_column("parts", "Active", "yes", "no")}, "'Active' in parts.csv"),
        ({"stations": with_column("stations", "machines", "L1 L2", "D1")}, "do not fit machines"),
        ({"stations": with_column("stations", "No. of machines", 3, 1)}, "per machine?"),
        ({"stations": with_column("stations", "Efficiency %", 120, 90)}, "do not fit availability"),
        ({"routings": with_column("routings", "Batch Size", 4, 4, 1)}, "for a batch"),
        ({"routings": with_column("routings", "Fixed Time", 1, 0, 0)}, "'Fixed Time'"),
        ({"routings": with_column("routings", "Move time", 1, 0, 0)}, "has no unit"),
        ({"routings": with_column("routings", "Routing No", "R1", "R1", "R2")}, None),
        ({"routings": with_column("routings", "Version", "a", "b", "a")}, None),
        ({"routings": with_column("routings", "Routing ID", 1, 2, 3)}, None),
        ({"routings": with_column("routings", "Alternative", "", "lathe", "")}, None),
        ({"routings": f"<html><body><table>{HTML_ROWS}</table></body></html>"}, None),
        (
            {"routings_2": TABLES["routings"], "demand_2024": "part,date,quantity\nshaft,2024-01-01,1\n"},
            "routings_2.csv",
        ),
        ({"columns": "Notes on the columns\nnone yet\n"}, "all of columns.csv"),
        (
            {
                "routings": "Page 1\n-----\n|Material|Work ctr|Run (min)|\n|---------|\n|shaft |lathe| 36|\n"
                "|shaft|drill|12|\n-----\nPage 2\n|Material|Work ctr|Run (min)|\n|flange|lathe|54|\n-----\n"
            },
            None,
        ),
    ],
)
def test_habits_that_leave_the_figures_alone(read, plain, tables, words):
    shop = read(**tables)
    for name in "run_hours", "visit_part", "max_lot", "lot_multiple", "capacity_hours", "move_days", "demand_mean":
        assert getattr(shop.arrays, name) == pytest.approx(getattr(plain.arrays, name))
    assert [words in warning for warning in shop.warnings] == ([True] if words else [])


def test_prices_for_several_units(read):
    parts = "part,demand_mean,demand_std,raw_holding_cost,Unit cost per 100,{}\nshaft,6,1,1,3000,{}\nflange,2,1,1,50,\n"
    settings = TABLES["settings"] + "annual_holding_rate,25%\nworking_days_per_year,250\n"
    shop = read(parts=parts.format("Notes", ""), settings=settings)
    assert shop.arrays.finished_holding_cost == pytest.approx([0.03, 0.0005])
    with pytest.raises(InputError, match="names a quantity too"):
        read(parts=parts.format("Price unit", 100), settings=settings)
    assert "applies only to raw_cost" in read(parts=with_column("parts", "price_unit", 100, 1)).warnings[0]


def test_null_is_a_name_like_any_other(read):
    shop = read(**{name: TABLES[name].replace("shaft", "NULL") for name in ("parts", "routings")})
    assert shop.part_names[0] == "NULL"


def test_text_under_the_name_of_a_workbook(tmp_path, plain):
    folder = write_tables(tmp_path / "shop", routings=None)
    (folder / "routings.xls").write_text(TABLES["routings"].replace(",", "\t"), encoding="utf-16")
    assert read_shop(folder) == plain


def test_one_warning_names_all_that_is_unread_and_a_setting_silences_it(read):
    tables = {
        "parts": with_column("parts", '"Weight, net",Planner', "3,Kim", "4,Lee"),
        "stations": with_column("stations", "Efficiency %,Area", "50,12", "50,30"),
    }
    shop = read(**tables)
    assert shop.arrays.capacity_hours.tolist() == [4, 2]
    assert ["'Weight, net' in parts.csv; 'Area' in stations.csv." in each for each in shop.warnings] == [True]
    quiet = read(**tables, settings=TABLES["settings"] + 'ignore,"weight, net; stations.Area"\nignore,Efficiency %\n')
    assert (quiet.arrays.capacity_hours.tolist(), quiet.warnings) == ([8, 4], ())


def test_a_columns_table_maps_headers_and_units(read, plain):
    shop = read(
        routings="MATNR;ARBPL;VGW02;Setup (h)\nshaft;lathe;3600;9\nshaft;drill;1200;9\nflange;lathe;5400;9\n",
        columns="table,header,column,unit\nroutings,MATNR,part,\nRoutings,arbpl,station,\n"
        "routings,VGW02,run_hours,min per 100\nroutings,Setup (h),ignore,\nparts,BSTMA,max_lot,\n",
    )
    assert shop.arrays.run_hours == pytest.approx(plain.arrays.run_hours)
    assert shop.arrays.setup_hours.tolist() == plain.arrays.setup_hours.tolist()
    assert shop.warnings == (
        "columns.csv, row 6, column header: the parts table has no such header, so this row does nothing",
    )


@pytest.mark.parametrize(
    "demand",
    [
        "Item,Name,2025-01,2025-02,2025-03,Total\nshaft,x,128,128,128,384\nflange,y,64,64,64,192\nTotal,,192,192,192,576\n",
        "Report date:;2025-04-02\nRow Labels;Qty Jan-25;Qty Feb-25;Qty Mar-25;Qty Apr-25\n"
        "shaft;384;-;;\nflange;;64;128;\n",
        "part,Jan,Feb,Mär,Summe\nshaft,128,128,128,384\nflange,64,64,64,192\n",
        "part,Jan 25,Feb 25,Mar 25,Q1 25\nshaft,128,128,128,384\nflange,64,64,64,192\n",
        "Item,Promised Date,Qty\nshaft,2025-01-06,12\nflange,2025-01-07,6\n",
        "part,Wk 51,Wk 52,Wk 1\nshaft,30,30,30\nflange,15,15,15\n",
        "part,20.01.2025,27.01.2025,03.02.2025\nshaft,30,30,30\nflange,15,15,15\n",
        "Month,shaft,flange,Total\n2025-01,128,64,192\n2025-02,128,64,192\n2025-03,128,64,192\n",
        "Artikel,Jahr,Monat,Menge\nshaft,2025,1,200\nshaft,2025,3,184\nflange,2025,2,192\n",
        "Material,Week,Qty\nshaft,202501,90\nflange,202503,45\n",
        "SKU,Ship Date,Order Date,Qty Ordered\nshaft,2025-03-03,2025-01-06,12\nflange,2025-04-04,2025-01-07,6\n",
    ],
)
def test_layouts_and_headers_of_demand(read, demand):
    shop = read(parts=NO_DEMAND, demand=demand)
    assert shop.arrays.demand_mean == pytest.approx([6, 3])
    assert not any("Total" in warning or "Summe" in warning for warning in shop.warnings)


def test_a_history_in_one_file_a_year(read):
    years = {
        "demand_2024": "part,date,quantity\nshaft,2024-12-31,12\n",
        "demand_2025": "part,date,quantity\nflange,2025-01-01,6\n",
    }
    assert read(parts=NO_DEMAND, **years).arrays.demand_mean.tolist() == [6, 3]


def test_check_accounts_for_every_header_and_line(run, tmp_path):
    demand = "Item,Day,Qty,Price\nshaft,2025-01-06,4,9\nshaft,2025-01-07,8,9\nfreight,2025-01-07,1,9\n"
    shop = write_tables(tmp_path / "shop", parts=NO_DEMAND, demand=demand, routings=routings("Run (min)", 36, 12, 54))
    found = run("check", shop, "--json")
    assert found["unread_columns"] == {"demand": ["Price"]}
    read_as = {"table": "routings", "file": "routings.csv", "header": "Run (min)", "column": "run_hours"}
    assert read_as | {"unit": "minutes"} in found["columns"]
    history, window = found["history"], {"start": "2025-01-06", "end": "2025-01-07"}
    assert (
        history.items() >= (window | {"period": "day", "lines_used": 2, "lines_left_out": {"other items": 1}}).items()
    )
    figures = {"demand_mean": 6, "demand_std": pytest.approx(8**0.5), "demand_drift": pytest.approx(2 / 6)}
    assert history["parts"] == [{"part": "shaft", **window, **figures}]
    screen = " ".join(run("check", shop).stdout.split())
    for words in "'Run (min)' as run_hours (minutes)", "Not read: 'Price'", "1 line (other items)", "6.00 2.83 33%":
        assert words in screen


@pytest.mark.parametrize("name", ["", "plan.xlsx"])
def test_a_plan_read_back_has_no_warnings(cell, cell_plan, tmp_path, name):
    write_result(cell_plan, tmp_path / "plan")
    assert read_policy(tmp_path / "plan" / name, cell).warnings == ()


def test_the_home_folder_and_progress(small, tmp_path, monkeypatch):
    for variable in "HOME", "USERPROFILE":
        monkeypatch.setenv(variable, str(tmp_path))
    write_shop(small, "~/shop")
    stages = []
    assert read_shop("~/shop", progress=lambda stage, *_: stages.append(stage)) == read_shop(tmp_path / "shop")
    assert {"reading parts.csv", "checking parts.csv"} <= set(stages)
