"""The input in standard columns and units, as `Shop.tables()` gives it."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..bill.lines import BillLines
from ..names import UNKNOWN
from ..tables.table import Table
from ..vectors import Floats
from .demand import Demand
from .joined import Joined

_WORDS = ("floor", "start_early")  # the other settings that are text only say how to read


def standard_tables(
    joined: Joined, demand: Demand, run_hours: Floats, current_lot: Floats, bill: BillLines
) -> dict[str, pd.DataFrame]:
    """Names are spelled as their own table has them. The figures of `demand` take the place of an order history.

    Demand is each item's own, so that a shop made from these tables passes it down the bill afresh.
    """
    parts, stations = (
        np.array(names, dtype=object) for names in (joined.parts.names["part"], joined.stations.names["station"])
    )
    visited = stations[joined.visit_station]
    visited[joined.visit_station == UNKNOWN] = None
    figures = {"demand_mean": demand.mean, "demand_std": demand.std}
    if not np.isnan(demand.own_drift).all():
        figures["demand_drift"] = demand.own_drift
    if demand.common_share.any():
        figures["demand_common_share"] = demand.common_share
    if not np.isnan(current_lot).all():
        figures["current_lot"] = current_lot
    texts = {name: joined.settings.text(name) for name in _WORDS} | joined.calendar_settings
    words = {name: np.array([text], dtype=object) for name, text in texts.items() if text}
    settings = _frame(joined.settings, **words).iloc[0]
    frames = {
        "parts": _frame(joined.parts, part=parts, **figures),
        "stations": _frame(joined.stations, station=stations),
        "routings": _frame(joined.routings, part=parts[joined.visit_part], station=visited, run_hours=run_hours),
        "settings": pd.DataFrame({"setting": list(settings.index), "value": settings.to_numpy()}),
    }
    if joined.tiers:
        frames["overtime_tiers"] = _frame(joined.tiers[0], station=stations[joined.tiers[1]])
    if len(bill.row):
        frames["bom"] = pd.DataFrame(
            {"parent": parts[bill.parent], "component": parts[bill.component], "quantity": bill.quantity}
        )
    return frames


def _frame(table: Table, **replaced: np.ndarray) -> pd.DataFrame:
    numbers = [column.name for column in table.schema.columns if column.kind.is_number]
    columns = {name: table[name] for name in numbers if table.given(name).any() and name != "base_quantity"}
    columns |= replaced
    kept = [column.name for column in table.schema.columns if column.name in columns or column.needs_header]
    return pd.DataFrame({name: columns.get(name, np.zeros(0)) for name in kept})
