"""Cuts a history in two, to plan on the earlier part and try that plan on the later."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from ...runtime.errors import InputError
from ..assembly.assemble import assemble
from ..findings import Findings
from ..schema import SHOP_TABLES
from ..shop import Shop
from ..tables.load import load_frames
from ..vectors import Floats
from .estimates import BLOCK_DAYS
from .record import History

# The earlier part must show drift, which takes two blocks, and a deviation. The later must hold one block.
_LEAST_EARLIER_DAYS, _LEAST_EARLIER_PERIODS, _LEAST_LATER_DAYS = 2 * BLOCK_DAYS, 4, BLOCK_DAYS


@dataclass(frozen=True, eq=False)
class SplitHistory:
    """`later_demand` is working days by `earlier.arrays.parts`, and NaN only where the parts table gave demand."""

    earlier: Shop
    later_demand: Floats
    first_date: dt.date
    cut_date: dt.date  # the first working day held out
    last_date: dt.date


def split_history(shop: Shop, held_out_share: float = 1 / 3) -> SplitHistory | None:
    """None without a history of 80 working days and 4 periods before the cut, and 40 working days after it."""
    if not 0 < held_out_share < 1:
        raise InputError(f"held_out_share must lie between 0 and 1, not {held_out_share!r}")
    history = shop.history
    if history is None:
        return None
    totals = history.counted.totals
    periods = int(np.abs(totals.edges - (1 - held_out_share) * history.working_days).argmin())
    days = int(totals.edges[periods])
    if (
        days < _LEAST_EARLIER_DAYS
        or periods < _LEAST_EARLIER_PERIODS
        or history.working_days - days < _LEAST_LATER_DAYS
    ):
        return None
    try:
        earlier = _shop_before(shop, history, history.counted.first_period + periods)
    except InputError:  # as when the window that the planner set has no order before the cut
        return None
    if earlier.history is None or not history.gives_demand[earlier.history.active].any():
        return None
    parts = earlier.history.active
    later = history.days_of(parts, 0.0)[days:]
    later.flags.writeable = False
    return SplitHistory(earlier, later, history.first_date, history.counted.date(days), history.last_date)


def _shop_before(shop: Shop, history: History, cut_period: int) -> Shop:
    """Everything that came from the history is emptied, and derived again from the lines before the cut."""
    calendar, lines = history.counted.calendar, history.lines
    lines = replace(lines.only(calendar.period_of(lines.date) < cut_period), left_out=())
    eve = calendar.start_of(np.array([cut_period]))[0] - 1
    rules = replace(history.rules, end=float(np.minimum(history.rules.end, eve)))  # NaN stays NaN
    frames = shop.tables()
    frames["parts"].loc[history.gives_demand, ["demand_mean", "demand_std"]] = np.nan
    frames["parts"].loc[history.gives_drift, "demand_drift"] = np.nan
    frames["parts"].loc[history.gives_common_share, "demand_common_share"] = np.nan
    if shop.forecast:  # it was made after the cut
        frames["parts"].loc[shop.forecast.gives_demand, ["demand_mean", "demand_std"]] = 0.0
    findings = Findings()
    return assemble(load_frames(frames, SHOP_TABLES, findings), findings, (lines, rules))
