"""What is worth pointing out in a history: parts that moved, orders that dominate, an unfinished last period."""

from __future__ import annotations

import numpy as np

from ..history.rare_orders import dominant_orders
from ..history.record import History
from .figures import DominantOrder, MovedPart
from .levels import Levels

_MOST_SHOWN = 6
_LEAST_MOVE = 0.15  # of the long-run mean
_WEEK_DAYS, _DAYS_SHOWN = 5, 500
_UNFINISHED_SHARE = 0.7


def moved_most(history: History, levels: Levels) -> list[MovedPart]:
    """The parts whose level lies furthest from their mean in their own deviations, with their recent demand."""
    totals, move = history.counted.totals, np.abs(levels.level - levels.long_run_mean)
    moved = np.flatnonzero(levels.stocked & history.gives_demand & (move > _LEAST_MOVE * levels.long_run_mean))
    parts = moved[np.argsort(levels.long_run_std[moved] / move[moved], kind="stable")[:_MOST_SHOWN]]
    cuts = np.arange(len(totals.edges) - 1, -1, -_WEEK_DAYS if history.period == "day" else -1)[::-1]
    cuts = cuts[totals.edges[cuts] >= totals.edges[-1] - _DAYS_SHOWN]
    if len(cuts) < 2:
        return []
    days = np.diff(totals.edges[cuts])
    rates = np.add.reduceat(totals.table(parts, np.nan), cuts[:-1]) / days[:, None]
    dates = np.array([history.counted.date(day).isoformat() for day in totals.edges[cuts[:-1]].tolist()])
    return [
        MovedPart(part=history.names[at], dates=dates[~np.isnan(own)].tolist(), demand=own[~np.isnan(own)].tolist())
        for at, own in zip(parts, rates.T, strict=True)
    ]


def dominating(history: History, levels: Levels) -> list[DominantOrder]:
    """Of the stocked parts, the most dominant first."""
    totals = history.counted.totals
    entries, shares = dominant_orders(totals, levels.long_run_mean, levels.long_run_std)
    return [
        DominantOrder(
            part=history.names[totals.part[at]],
            date=history.counted.date(int(totals.edges[totals.period[at]])).isoformat(),
            quantity=float(totals.quantity[at]),
            share_of_variance=float(share),
        )
        for share, at in sorted(zip(shares, entries, strict=True), reverse=True)
        if levels.stocked[totals.part[at]]
    ]


def unfinished_share(history: History, levels: Levels) -> float | None:
    """The last total's share of the usual demand, if it is so low that the period may not be over."""
    totals, parts = history.counted.totals, np.flatnonzero(levels.stocked)
    days = np.diff(totals.edges)
    if history.period == "day" or not len(parts):
        return None
    relative = totals.table(parts, np.nan) / levels.long_run_mean[parts] / days[:, None]
    shares = np.nansum(relative, axis=1) / (~np.isnan(relative)).sum(axis=1).clip(1)
    return float(shares[-1]) if shares[-1] < min(_UNFINISHED_SHARE, shares[:-1].min(initial=1)) else None
