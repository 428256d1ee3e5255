"""Cuts a history in two, and shows the shop as it was known at each month's start in the later part."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...runtime.errors import InputError
from ..assembly.assemble import assemble
from ..findings import Findings
from ..outlook.forecast import REVIEW_DAYS
from ..schema import SHOP_TABLES
from ..shop import Shop
from ..tables.load import load_frames
from ..vectors import Flags, Floats
from .estimates import BLOCK_DAYS
from .lines import Lines
from .record import History

# The earlier part must show drift, which takes two blocks, and a deviation. The later must hold one block.
_LEAST_EARLIER_DAYS, _LEAST_EARLIER_PERIODS, _LEAST_LATER_DAYS = 2 * BLOCK_DAYS, 4, BLOCK_DAYS
_MOST_LATER_DAYS = 12 * REVIEW_DAYS  # a year shows every season, and lots would not be held for longer


@dataclass(frozen=True, eq=False)
class Origin:
    """A day on which the plan is made again."""

    period: int  # of the history, from 0
    day: int  # working days since the cut
    date: dt.date


@dataclass(frozen=True, eq=False)
class SplitHistory:
    """`later_demand` is working days by the items that `earlier` sells; NaN only where the parts table gave demand."""

    shop: Shop
    history: History
    earlier: Shop
    later_demand: Floats
    origins: tuple[Origin, ...]  # about a month apart, the cut first

    @property
    def first_date(self) -> dt.date:
        return self.history.first_date

    @property
    def last_date(self) -> dt.date:
        return self.history.last_date

    @property
    def cut_date(self) -> dt.date:
        """The first working day held out."""
        return self.origins[0].date

    def known_at(self, origin: Origin, made_to_order: Flags) -> Shop:
        """From the lines before the origin, of the items sold before the cut. `made_to_order` is by row."""
        history, frames = self.history, _without_estimates(self.shop, self.history)
        frames["parts"]["made_to_order"] = made_to_order.astype(float)
        was_sold = self.earlier.parts["demand_mean"].to_numpy() > 0
        return _shop_before(frames, history, history.lines.only(was_sold[history.lines.part]), origin.period)


def split_history(shop: Shop, held_out_share: float = 1 / 3) -> SplitHistory | None:
    """None without a history of 80 working days and 4 periods before the cut, and 40 working days after it."""
    if not 0 < held_out_share < 1:
        raise InputError(f"held_out_share must lie between 0 and 1, not {held_out_share!r}")
    history = shop.history
    if history is None:
        return None
    edges, end = history.counted.totals.edges, history.working_days
    cut = int(np.abs(edges - (end - min(held_out_share * end, _MOST_LATER_DAYS))).argmin())
    if edges[cut] < _LEAST_EARLIER_DAYS or cut < _LEAST_EARLIER_PERIODS or end - edges[cut] < _LEAST_LATER_DAYS:
        return None
    try:
        earlier = _shop_before(_without_estimates(shop, history), history, history.lines, cut)
    except InputError:  # as when the window that the planner set has no order before the cut
        return None
    if earlier.history is None or not history.gives_demand[earlier.history.active].any():
        return None
    later = history.days_of(earlier.history.active, 0.0)[edges[cut] :]
    later.flags.writeable = False
    return SplitHistory(shop, history, earlier, later, tuple(_origins(history, cut)))


def _origins(history: History, cut: int) -> Iterator[Origin]:
    """A few days that are left at the end join the last month."""
    edges = history.counted.totals.edges
    days = np.arange(edges[cut], edges[-1] - REVIEW_DAYS // 2, REVIEW_DAYS)
    for period in np.unique(np.abs(edges[:-1, None] - days).argmin(axis=0)).tolist():
        yield Origin(period, int(edges[period] - edges[cut]), history.counted.date(int(edges[period])))


def _without_estimates(shop: Shop, history: History) -> dict[str, pd.DataFrame]:
    """The shop's tables, less everything that came from the history or from the forecast, which is younger still."""
    frames = shop.tables()
    parts = frames["parts"]
    parts.loc[history.gives_demand, ["demand_mean", "demand_std"]] = np.nan
    parts.loc[history.gives_drift, "demand_drift"] = np.nan
    parts.loc[history.gives_common_share, "demand_common_share"] = np.nan
    if shop.forecast:
        parts.loc[shop.forecast.gives_demand, ["demand_mean", "demand_std"]] = 0.0
    return frames


def _shop_before(frames: dict[str, pd.DataFrame], history: History, lines: Lines, period: int) -> Shop:
    calendar, cut = history.counted.calendar, history.counted.first_period + period
    lines = replace(lines.only(calendar.period_of(lines.date) < cut), left_out=())
    eve = calendar.start_of(np.array([cut]))[0] - 1
    rules = replace(history.rules, end=float(np.minimum(history.rules.end, eve)))  # NaN stays NaN
    findings = Findings()
    return assemble(load_frames(frames, SHOP_TABLES, findings), findings, (lines, rules))
