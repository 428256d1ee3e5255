"""From the work orders' table to `WorkOrders`. Every export has a few bad orders, which are named and left out."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..assembly.joined import Joined
from ..findings import Findings, count, listing
from ..names import UNKNOWN, Names
from ..periods import Calendar, as_date
from ..schema import SMALLEST_LOT, WORK_ORDERS
from ..tables.table import Table
from ..tables.words import is_total
from ..vectors import Flags, Floats, Ints
from .record import FEWEST_FINISHED, WorkOrders
from .statuses import Stage, stages_of

_RECENT_DAYS, _FEWEST_RECENT = 365, 300  # older orders count only to make up this number
# An order that is open this many times as long as all but the slowest hundredth took was most likely never closed.
_FORGOTTEN_FACTOR, _FORGOTTEN_LEAST_DAYS = 3, 60
_MOST_ON_DAYS_OFF = 0.1  # of the dates; a plant that works weekends has two sevenths


def read_work_orders(joined: Joined, findings: Findings) -> WorkOrders | None:
    table = joined.tables.get(WORK_ORDERS.name)
    if table is None or not len(table) or findings.errors:  # a faulty cell would be reported again as an empty one
        return None
    sieve = _Sieve(table, findings)
    part = _parts(sieve, joined.part_names)
    sieve.drop(~np.isin(part, joined.visit_part), "part", "the item has no route")
    finished = _finish_dates(sieve)
    quantity, released = table["quantity"], table["released"]
    sieve.drop(np.isnan(released), "released", "is empty, so the order was not released")
    sieve.drop(~(quantity >= SMALLEST_LOT), "quantity", "is empty, zero or negative")
    if 2 * (sieve.kept & (finished < released)).sum() > max((sieve.kept & ~np.isnan(finished)).sum(), FEWEST_FINISHED):
        message = f"most orders are finished before their release; is this swapped with '{table.titles['released']}'?"
        findings.error(table.problem(np.argmax(finished < released), "finished", message))
        return None
    sieve.drop(finished < released, "finished", "the order is finished before it is released")
    finished = _merge_repeats(sieve, part, finished)
    if not sieve.kept.any():
        findings.warn(f"{table.label}: no work order is left, so nothing is taken from this table.")
        return None
    as_of = np.fmax(released, finished)[sieve.kept].max()
    days = _working_days(sieve, joined.calendar, released, np.where(np.isnan(finished), as_of, finished))
    _drop_forgotten(sieve, days, np.isnan(finished))
    kept = sieve.kept
    recent = released[kept] >= min(as_of - _RECENT_DAYS, np.sort(released[kept])[-_FEWEST_RECENT:][0])
    lots = _usual_lots(part[kept], quantity[kept], recent, len(joined.parts))
    orders = WorkOrders(
        table.label, as_date(as_of), part[kept], quantity[kept], days[kept], np.isnan(finished[kept]), recent, lots
    )
    _warn_of_doubts(orders, table, findings)
    return orders


class _Sieve:
    """The rows that are still kept. Each reason to leave some out gets one warning."""

    def __init__(self, table: Table, findings: Findings) -> None:
        self.table, self.findings, self.kept = table, findings, np.ones(len(table), dtype=bool)

    def drop(self, rows: Flags, column: str, reason: str) -> None:
        if len(places := np.flatnonzero(rows & self.kept)):
            self.kept[places] = False
            others = f" (also row {listing([self.table.rows[at] for at in places[1:]], 6)})" if len(places) > 1 else ""
            message = f"{reason}; left out {count(len(places), 'work order')}{others}"
            self.findings.warn(self.table.problem(places[0], column, message))


def _parts(sieve: _Sieve, names: Names) -> Ints:
    typed = sieve.table.names["part"]
    places = {name: names.find(name) for name in dict.fromkeys(typed)}
    part = np.array([places[name] for name in typed], dtype=np.intp)
    strangers = [name for name, at in places.items() if at == UNKNOWN]
    if totals := set(filter(is_total, strangers)):
        sieve.kept &= np.array([name not in totals for name in typed])
    near = [f"'{name}' is like '{like}'" for name, like in names.near_misses(strangers).items()]
    unknown = listing([repr(name) for name in strangers if name not in totals])
    sieve.drop(~sieve.table.given("part"), "part", "is empty")
    sieve.drop(part == UNKNOWN, "part", f"unknown part {unknown}" + (f" ({listing(near)})" if near else ""))
    return part


def _finish_dates(sieve: _Sieve) -> Floats:
    """NaN while open. An ERP may show the scheduled finish until there is an actual one."""
    table = sieve.table
    if "status" not in table.names:
        return table["finished"]
    stage = stages_of(table.names["status"])
    sieve.drop(stage == Stage.CANCELLED, "status", "the order is cancelled")
    sieve.drop(stage == Stage.PLANNED, "status", "the order is planned, but not released")
    sieve.drop((stage == Stage.DONE) & np.isnan(table["finished"]), "finished", "is empty, but the order is closed")
    if len(places := np.flatnonzero(sieve.kept & (stage == Stage.RUNNING) & ~np.isnan(table["finished"]))):
        message = (
            f"{count(len(places), 'work order')} with a finish date and an open status will count as open. If the "
            f"dates are actual ones, name '{table.titles['status']}' in the setting ignore"
        )
        sieve.findings.warn(table.problem(places[0], "finished", message))
    return np.where(stage == Stage.RUNNING, np.nan, table["finished"])


def _merge_repeats(sieve: _Sieve, part: Ints, finished: Floats) -> Floats:
    """An export may have a row for each operation or receipt. The earliest stays, and ends when the last does."""
    table = sieve.table
    if "order" not in table.names or len(set(table.names["order"])) == len(table):
        return finished
    rows = pd.DataFrame({"order": pd.factorize(np.array(table.names["order"], dtype=object))[0], "part": part})
    rows = rows.assign(released=table["released"], end=np.nan_to_num(finished, nan=np.inf))
    rows = rows.loc[sieve.kept & table.given("order")]
    rows = rows.loc[rows.duplicated(["order", "part"], keep=False)].sort_values("released", kind="stable")
    ends, finished = rows.groupby(["order", "part"])["end"].transform("max"), finished.copy()
    finished[rows.index] = ends.replace(np.inf, np.nan)
    repeats = np.isin(np.arange(len(table)), rows.index[rows.duplicated(["order", "part"])])
    sieve.drop(repeats, "order", "repeats an order, which counts once, from its first release to its last finish")
    return finished


def _working_days(sieve: _Sieve, calendar: Calendar, released: Floats, ended: Floats) -> Floats:
    dates = np.stack([released, ended])[:, sieve.kept].astype(np.intp)
    if (off := 1 - calendar.is_working(dates[0]).mean()) > _MOST_ON_DAYS_OFF:
        sieve.findings.warn(
            f"{sieve.table.label}: {off:.0%} of the work orders were released on a day off. Lead times count only "
            f"{calendar.week_text}; if the plant works on other days, give the setting working_days."
        )
    days = np.full(len(released), np.nan)
    days[sieve.kept] = calendar.working_day(dates[1]) - calendar.working_day(dates[0])
    return days


def _drop_forgotten(sieve: _Sieve, days: Floats, is_open: Flags) -> None:
    if len(taken := days[sieve.kept & ~is_open]) >= FEWEST_FINISHED:
        most = max(_FORGOTTEN_FACTOR * np.quantile(taken, 0.99), _FORGOTTEN_LEAST_DAYS)
        reason = f"is empty after more than {most:,.0f} working days, so the order was most likely never closed"
        sieve.drop(is_open & (days > most), "finished", reason)


def _usual_lots(part: Ints, quantity: Floats, recent: Flags, parts: int) -> Floats:
    def medians(rows: Flags | slice) -> pd.Series:
        return pd.Series(quantity[rows]).groupby(part[rows]).median().reindex(range(parts))

    return medians(recent).fillna(medians(slice(None))).to_numpy(dtype=float)


def _warn_of_doubts(orders: WorkOrders, table: Table, findings: Findings) -> None:
    finished = int((~orders.is_open).sum())
    if finished < FEWEST_FINISHED:
        findings.warn(
            f"{table.label}: too few work orders are finished to tell the actual lead times ({finished} of the "
            f"{FEWEST_FINISHED} needed). The orders give only today's lots and what is in process."
        )
    elif not orders.is_open.any():
        findings.warn(
            f"{table.label}: no work order is open. Export the open ones too, as they are the slow ones, and check "
            f"that '{table.titles['finished']}' holds actual dates and not scheduled ones."
        )
