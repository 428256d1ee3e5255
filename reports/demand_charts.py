"""Pictures of demand and of the backtest."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from ..data.outlook.figures import MovedPart, PartOutlook
from .charts import _DARK, _GREY, _LIGHT, _RUST, Chart, _shortened, _ticks, chart, legend

_MOST_COLUMNS = 2


def levels(moved: Sequence[MovedPart], parts: Mapping[str, PartOutlook]) -> Chart:
    """A panel for each part: its demand by week or period, between its long-run mean and its level."""
    columns = min(len(moved), _MOST_COLUMNS)
    rows = -(-len(moved) // columns)
    with chart("Parts whose demand moved most, in units a day", 0.9 + 1.4 * rows) as (figure, whole):
        whole.remove()
        for at, each in enumerate(moved):
            axes, part = figure.add_subplot(rows, columns, at + 1), parts[each["part"]]
            dates = np.array([dt.date.fromisoformat(date) for date in each["dates"]])
            axes.plot(dates, each["demand"], color=_GREY, linewidth=0.9, label="Orders")
            axes.axhline(part["long_run_mean"] or 0, color=_RUST, linestyle="--", label="Long-run mean")
            axes.axhline(part["level"] or 0, color=_DARK, linewidth=1.8, label="Level now")
            axes.set_title(_shortened(each["part"]), loc="left", fontsize=8.5)
            axes.set_ylim(bottom=0)
            locator = AutoDateLocator(minticks=2, maxticks=5)
            axes.xaxis.set_major_locator(locator)
            axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))
            axes.yaxis.set_major_formatter(_ticks())
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure


def service_by_month(dates: Sequence[str], service: Sequence[float | None], target: float) -> Chart:
    with chart("Finished service in the backtest", 2.6) as (figure, axes):
        axes.plot(np.array(service, dtype=float), "o-", color=_DARK, label="On the real orders")
        axes.axhline(target, color=_RUST, linestyle="--", label="Target")
        axes.set_xticks(range(len(dates)), dates, rotation=45 * (len(dates) > 5))
        axes.set(xlabel="month from", xlim=(-0.4, len(dates) - 0.6))
        axes.yaxis.set_major_formatter(_ticks(percent=True))
        axes.grid(axis="y", color=_LIGHT)
        legend(axes)
    return figure
