"""Small tools that many tests share."""

import json
import sys
from pathlib import Path

import pytest

from lotlead.data import InputError, read_shop, shop_from_frames

ROOT = Path(__file__).parent.parent
CASES = Path(__file__).with_name("cases")
COMMAND = [sys.executable, "-m", "lotlead.cli"]
COST_KEYS = ["raw_material", "finished_goods", "work_in_process", "overtime", "total"]

TABLES = {
    "parts": "part,demand_mean,demand_std,raw_holding_cost,finished_holding_cost\n"
    "shaft,6,1.8,0.4,0.9\nflange,2.5,0.8,0.7,1.5\n",
    "stations": "station,capacity_hours,setup_hours,overtime_cost\nlathe,8,1.5,90\ndrill,4,0.25,60\n",
    "routings": "part,station,run_hours\nshaft,lathe,0.6\nshaft,drill,0.2\nflange,lathe,0.9\n",
    "settings": "setting,value\nhours_per_day,8\nadjustments_per_day,2\nraw_review_days,5\nraw_lead_days,20\n"
    "raw_safety_factor,2\nfinished_safety_factor,2\n",
}


def expected(case):
    return json.loads((CASES / case / "expected.json").read_text())


def write_tables(folder, **tables):
    """The plain shop of TABLES, with some tables replaced by text or bytes, or left out as None."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in (TABLES | tables).items():
        if content is not None:
            (folder / f"{name}.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def with_column(table, header, *cells):
    lines = TABLES[table].splitlines()
    return "".join(f"{line},{cell}\n" for line, cell in zip(lines, [header, *cells], strict=True))


def problems_of(path):
    with pytest.raises(InputError) as caught:
        read_shop(path)
    return caught.value.problems


def edited(shop, settings=None, **changes):
    """`changes` maps a table to {column: value, or a function of the table}."""
    tables = shop.tables()
    tables["settings"] = dict(tables["settings"].itertuples(index=False)) | (settings or {})
    return shop_from_frames(**tables | {name: tables[name].assign(**columns) for name, columns in changes.items()})


def renamed(shop, parts=(), stations=()):
    names = {
        "part": dict(zip(shop.part_names, parts, strict=False)),
        "station": dict(zip(shop.station_names, stations, strict=False)),
    }
    return shop_from_frames(**{name: table.replace(names) for name, table in shop.tables().items()})


def files_in(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}
