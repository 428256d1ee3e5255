"""The app's first two steps and its guards, through Flask's test client."""

import io
from pathlib import PurePosixPath, PureWindowsPath

import pytest
from app_pages import HOST, TOKEN, Visitor
from helpers import ROOT, TABLES, files_in, with_column, write_tables
from hypothesis import given
from hypothesis import strategies as st

from lotlead.app import copies
from lotlead.app.folders import safe_file_name
from lotlead.app.server import home_and_shop
from lotlead.data import InputError, example_shop, read_shop, write_shop

PLAIN = {f"{name}.csv": text for name, text in TABLES.items()}
TWO_SITES = "part,station,run_hours,Site\nshaft,lathe,0.6,N\nshaft,drill,0.2,N\nflange,lathe,0.9,N\nshaft,lathe,3,S\n"
TWO_SITES += "shaft,drill,1,S\n"


@pytest.fixture
def visitor(tmp_path):
    return Visitor(tmp_path / "home")


@pytest.fixture
def plain(tmp_path):
    return read_shop(write_tables(tmp_path / "plain"))


@pytest.mark.parametrize("method", ["GET", "POST"])
@pytest.mark.parametrize(
    ("path", "headers"),
    [
        ("/", {}),
        ("/static/app.js", {}),
        (f"/{TOKEN[:-1]}/", {}),
        (f"/{TOKEN}x/", {}),
        ("/é/", {}),
        (f"/{TOKEN}/", {"Host": "example.test:8123"}),
        (f"/{TOKEN}/", {"Host": "127.0.0.1:8124"}),
        (f"/{TOKEN}/", {"Origin": "http://example.test"}),
        (f"/{TOKEN}/", {"Origin": "http://127.0.0.1:8124"}),
        (f"/{TOKEN}/", {"Origin": "null"}),
    ],
)
def test_only_the_users_own_page_gets_in(visitor, method, path, headers):
    def status(path, headers):
        upload = {"files": (io.BytesIO(b"part"), "parts.csv")}
        return visitor.client.open(path, f"http://{HOST}", method=method, headers=headers, data=upload).status_code

    assert status(path, headers) == 403
    assert not visitor.site.home.path.exists()
    assert status(f"/{TOKEN}/", {"Origin": f"http://{HOST}"}) in (200, 303)


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("../../parts.csv", "parts.csv"),
        ("..\\..\\parts.csv", "parts.csv"),
        ("C:\\exports\\parts.CSV", "parts.CSV"),
        ("C:parts.csv", "C_parts.csv"),
        ("parts.csv:hidden.csv", "parts.csv_hidden.csv"),
        ("CON.csv", "_CON.csv"),
        ("lpt1 .old.xlsx", "_lpt1 .old.xlsx"),
        ("Stückliste 駆動.xlsx", "Stückliste 駆動.xlsx"),
    ],
)
def test_file_names_are_plain_on_every_system(name, kept):
    assert safe_file_name(name) == kept


@given(st.text("./\\: \0a~$é\n𠀀", max_size=300))
def test_no_name_leaves_the_folder(stem):
    try:
        name = safe_file_name(f"{stem}.csv")
    except InputError:
        return
    assert PureWindowsPath(name).name == PurePosixPath(name).name == name
    assert name[0] not in ". " and "\0" not in name and len(name.encode()) <= 255


def test_uploads_and_addresses_stay_in_the_shops_folder(visitor, tmp_path):
    visitor.drop({f"../../{name}": text for name, text in PLAIN.items()})
    assert {file.parent for file in tmp_path.rglob("*") if file.is_file()} == {visitor.folder}
    (tmp_path / "home/mine.csv").write_text("mine")
    for address in "shops/../check", "shops/shop/plans/../download/app.json", "static/../site.py":
        assert visitor.send("GET", f"/{TOKEN}/{address}").response.status_code == 404
    assert visitor.open("files").submit("Remove parts", file="../mine.csv").response.status_code == 404
    assert (tmp_path / "home/mine.csv").exists()


def test_a_refused_drop_changes_nothing(visitor, monkeypatch):
    assert "notes.pdf: is not a workbook" in visitor.drop(PLAIN | {"notes.pdf": "x"}).text
    assert visitor.site.home.shops() == []
    visitor.drop(PLAIN)
    before = files_in(visitor.folder)
    monkeypatch.setattr(copies, "MOST_FILE_BYTES", 500)
    assert "demand.csv: is larger than the limit" in visitor.drop({"parts.csv": "new", "demand.csv": "x" * 501}).text
    assert "Choose a workbook or some CSV files" in visitor.drop({}).text
    visitor.application.config["MAX_CONTENT_LENGTH"] = 100
    assert "too much at once" in visitor.drop({"parts.csv": "x" * 200}).text
    assert files_in(visitor.folder) == before


def test_answers_are_ordinary_tables_and_hold_next_month(visitor, plain):
    export = PLAIN | {"routings.csv": TWO_SITES, "stations.csv": TABLES["stations"].replace("capacity_hours", "Kap")}
    assert visitor.drop(export).heading == "2 problems to mend"
    visitor.submit("Say which header has it", header="Kap", unit="h").submit("Keep only some", keep="N")
    assert visitor.heading == "Ready to plan"
    assert "Kap capacity_hours" in visitor.text
    assert read_shop(visitor.folder) == plain
    assert {name: text.encode() for name, text in export.items()}.items() <= files_in(visitor.folder).items()
    filters = (visitor.folder / "answers/filters.csv").read_text(encoding="utf-8-sig")
    assert filters.split() == ["table,header,keep,drop", "routings,Site,N,"]

    restarted = Visitor(visitor.site.home.path).drop(export | {"routings.csv": TWO_SITES.replace("0.6", "0.7")})
    assert restarted.heading == "Ready to plan"
    assert read_shop(visitor.folder).arrays.run_hours[0] == 0.7
    assert restarted.submit("Withdraw: In routings").heading == "1 problem to mend"


def test_a_setting_overrides_the_users_own_in_any_dialect(visitor):
    own = "setting;value\nhours_per_day;7,5\nraw_lead_days;20\nfinished_safety_factor;1,250\n".encode("utf-16")
    visitor.drop(PLAIN | {"settings.csv": own}).submit("Save hours_per_day", value="9")
    visitor.submit("Save hours_per_day", value="10.5")
    arrays = read_shop(visitor.folder).arrays
    assert (arrays.hours_per_day, arrays.finished_safety_factor[0]) == (10.5, 1.25)
    visitor.submit("Save finished_fill_rate", value="90%").submit("Save finished_service_level", value="97.725%")
    assert read_shop(visitor.folder).arrays.finished_safety_factor[0] == pytest.approx(2, abs=1e-4)

    assert "answers/settings.csv, row 4" in visitor.submit("Save raw_lead_days", value="soon").text
    visitor.submit("Withdraw: raw_lead_days").submit("Withdraw: hours_per_day")
    assert read_shop(visitor.folder).arrays.hours_per_day == 7.5


def test_values_to_drop_add_up(visitor):
    rows = ["shaft,lathe,0.6,R1", "shaft,drill,0.2,R1", "shaft,lathe,3,R2", "flange,lathe,0.9,R3", "flange,drill,1,R4"]
    visitor.drop(PLAIN | {"routings.csv": "\n".join(["part,station,run_hours,BOM", *rows])})
    assert "Nothing was saved" in visitor.submit("Leave some out", drop=[]).text
    visitor.submit("Leave some out", drop="R2")
    other = {"into": "filters", "table": "routings", "header": "BOM", "drop": "R4"}
    assert visitor.send("POST", f"/{TOKEN}/shops/shop/answers", other).heading == "Ready to plan"
    assert read_shop(visitor.folder).arrays.run_hours.tolist() == [0.6, 0.2, 0.9]


def test_a_question_that_was_left_returns_only_with_something_new(visitor):
    def export(header, *cells):
        return PLAIN | {"parts.csv": with_column("parts", header, *cells)}

    assert visitor.drop(export("Weight", 1, 2)).submit("Leave it as it is").heading == "Ready to plan"
    assert visitor.drop(export("Weight", 3, 4)).heading == "Ready to plan"
    assert visitor.drop(export("Length", 3, 4)).heading == "1 question about your files"


def test_a_file_with_another_name_is_placed_once(visitor, plain):
    def export(month, mean):
        others = {name: text for name, text in PLAIN.items() if name != "parts.csv"}
        return others | {f"ZMM_{month}.csv": TABLES["parts"].replace("shaft,6", f"shaft,{mean}")}

    assert "no file named parts.csv" in visitor.drop(export("2026-11-30", 6)).text
    assert visitor.submit("Read it as", table="parts").heading == "Ready to plan"
    assert read_shop(visitor.folder) == plain
    assert visitor.drop(export("2026-12-31", 5)).heading == "Ready to plan"
    assert read_shop(visitor.folder).arrays.demand_mean[0] == 5
    assert "ZMM_2026-12-31.csv parts" in visitor.open("files").text


def test_orders_are_never_passed_over_and_each_year_replaces_its_own(visitor):
    def orders(year, quantity):
        return {f"Sales {year}.csv": f"part,date,quantity\nshaft,{year}-03-03,{quantity}\n"}

    assert visitor.drop(PLAIN | orders(2025, 1) | orders(2026, 2)).heading == "2 questions about your files"
    visitor.submit("Read it as", table="demand").submit("Read it as", table="demand").drop(orders(2026, 3))
    copied = files_in(visitor.folder)
    assert [copied[name][-2:] for name in ("demand.csv", "demand_2.csv")] == [b"1\n", b"3\n"]


def test_a_new_workbook_replaces_the_old_but_one_table_does_not(visitor, tmp_path, small, plain):
    for name, shop in ("November.xlsx", small), ("December.xlsx", plain):
        write_shop(shop, tmp_path / name)
    visitor.drop(PLAIN)
    for name, shop in ("November.xlsx", small), ("December.xlsx", plain):
        visitor.drop({name: (tmp_path / name).read_bytes()})
        assert read_shop(visitor.folder) == shop
    visitor.drop({"Items.csv": "old"}).drop({"parts.csv": TABLES["parts"].replace("shaft,6", "shaft,5")})
    assert set(files_in(visitor.folder)) == {"December.xlsx", "parts.csv", "app.json"}
    assert read_shop(visitor.folder).arrays.demand_mean[0] == 5


@pytest.mark.parametrize("name", ["small", "sap"])
def test_an_example_is_opened_with_its_joined_files(visitor, name):
    visitor.send("GET", f"/{TOKEN}/").submit("Small", name=name)
    assert "This file is not read" not in visitor.text
    assert read_shop(visitor.site.home.shops()[0].path) == example_shop(name)


def test_text_stays_text(visitor):
    header = '=1+1"><img src=x>{0}'
    visitor.drop(PLAIN | {"parts.csv": with_column("parts", header, 1, 2)})
    assert "<img" not in visitor.response.text
    visitor.submit("means", column="min_lot")
    assert "<img" not in visitor.response.text
    assert f"read '{header}' as min_lot" in visitor.text
    assert "'=1+1" in (visitor.folder / "answers/columns.csv").read_text(encoding="utf-8")
    assert read_shop(visitor.folder).parts["min_lot"].tolist() == [1, 2]


@pytest.mark.parametrize("file", ["app.json", "answers/settings.csv", "parts.csv", "shop.xlsx", "joins.csv"])
@pytest.mark.parametrize("content", [b"", b"[1]", b'\0\xff"\n,', b"PK\x03\x04"])
def test_a_damaged_file_never_breaks_a_page(visitor, file, content):
    visitor.drop(PLAIN).submit("Save hours_per_day", value="9")
    (visitor.folder / file).write_bytes(content)
    assert [visitor.open(page).response.status_code for page in ("files", "check", "plan")] == [200] * 3


def test_the_command_copies_a_shop_and_finds_it_again(tmp_path, monkeypatch):
    monkeypatch.setenv("LOTLEAD_HOME", str(tmp_path / "home"))
    own, other = write_tables(tmp_path / "north/shop"), write_tables(tmp_path / "south/shop")
    before = files_in(own)
    home, shop = home_and_shop(own)
    Visitor(home.path).drop({"stations.csv": TABLES["stations"].replace("lathe,8", "lathe,9")})
    assert files_in(own) == before and not (own / "answers").exists()
    (own / "parts.csv").write_text(TABLES["parts"].replace("shaft,6", "shaft,5.5"))
    assert home_and_shop(own)[1] == home_and_shop(shop.path)[1] == shop != home_and_shop(other)[1]
    arrays = read_shop(shop.path).arrays
    assert (arrays.demand_mean[0], arrays.capacity_hours[0]) == (5.5, 9)


def test_the_command_refuses_what_is_no_shop(run, tmp_path, monkeypatch):
    monkeypatch.setenv("LOTLEAD_HOME", str(tmp_path / "home"))
    for path, words in ("nowhere", "no such file"), (".", "has no workbook"), (ROOT / "README.md", "not a workbook"):
        assert words in run("app", path, "--no-browser", status=2).stderr
    assert not (tmp_path / "home").exists()


def test_help_has_planners_first(run):
    words = run("--help").stdout.split("For planners:")[1].split("For researchers:")
    planners, researchers = ({line.split()[0] for line in each.strip().splitlines()} for each in words)
    assert {"app", "plan"} <= planners and {"solve", "export"} <= researchers
