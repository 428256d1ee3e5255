"""The changed rows, as files that the ERP can take back: under the user's headers, in the user's units and dialect."""

from __future__ import annotations

import csv
import io

import numpy as np
import pandas as pd

from ..analysis.planning.result import TriedPlan
from ..analysis.today.calibration import WAIT
from ..data.tables.delimited import as_text
from ..data.tables.grid import Dialect
from ..data.tables.reading import HeaderReading, TableReading
from .key_in import CURRENT, PART_VALUES, key_in_table

FOLDER = "upload"
FILES = (f"{FOLDER}/parts.csv", f"{FOLDER}/stations.csv")
_FOR_EXCEL = Dialect("text", ",", has_byte_order_mark=True)
_DIGITS = 10  # enough to read a third of a day back from weeks or hours


def upload_files(plan: TriedPlan) -> dict[str, bytes]:
    rows = key_in_table(plan)
    parts, stations = (rows.loc[rows["kind"] == kind] for kind in ("part", "station"))
    # A row that sets only some of a part's values repeats the others, as an empty cell might erase them.
    part_values = {CURRENT[name]: parts[name].fillna(parts[f"old_{name}"]) for name in PART_VALUES}
    tables = ("part", parts["name"], part_values), ("station", *_stations(plan, stations["name"]))
    return {
        file: _file(plan.shop.reading.of(f"{kind}s") if plan.shop else None, kind, names.tolist(), values)
        for file, (kind, names, values) in zip(FILES, tables, strict=True)
    }


def _stations(plan: TriedPlan, changed: pd.Series) -> tuple[pd.Series, dict[str, pd.Series]]:
    """A fitted wait goes along. To fit it again, old work orders would be set beside the new lead times."""
    table = plan.stations.set_index("station", drop=False)
    values, rows = {CURRENT["lead_time_days"]: table["planned_lead_time_days"]}, table["station"].isin(changed)
    if (times := plan.today and plan.today["lead_times"]) and times["parts"] and not times["wait_is_given"]:
        values[WAIT] = table["station"].map(times["station_wait_days"]).astype(float).fillna(times["wait_days"])
        if not plan.since:  # else the last plan's files have carried it
            rows |= (values[WAIT] > 0) & (table["lots_per_day"] > 0)
    return table["station"][rows], {name: each[rows] for name, each in values.items()}


def _file(source: TableReading | None, kind: str, names: list[str], values: dict[str, pd.Series]) -> bytes:
    """A column that the user's file lacks has its standard name and unit."""
    dialect = source.dialect if source and source.dialect.kind == "text" else _FOR_EXCEL
    headers = [(source and source.header_of(each)) or HeaderReading(each, each, "") for each in (kind, *values)]
    columns = [
        [_number(value / header.factor_for(name), dialect) for name, value in zip(names, cells, strict=True)]
        for header, cells in zip(headers[1:], values.values(), strict=True)
    ]
    text = io.StringIO(newline="")
    writer = csv.writer(text, delimiter=dialect.delimiter or ",", lineterminator=dialect.line_ending)
    keys = dict(source.filtered_to) if source else {}  # without its plant, a row would change every plant's
    writer.writerow(map(as_text, [*(each.header for each in headers), *keys]))
    writer.writerows([*row, *map(as_text, keys.values())] for row in zip(map(as_text, names), *columns, strict=True))
    return (("\ufeff" if dialect.has_byte_order_mark else "") + text.getvalue()).encode(dialect.encoding)


def _number(value: float, dialect: Dialect) -> str:
    if np.isnan(value):
        return ""
    text = np.format_float_positional(value, _DIGITS, fractional=False, trim="-")
    may_pass_for_thousands = len(text.partition(".")[2]) == 3
    return text.replace(".", dialect.decimal) + "0" * may_pass_for_thousands
