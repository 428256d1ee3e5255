"""The kinds of chart, drawn so that they read without colour and show names as typed."""

from __future__ import annotations

import io
import re
import textwrap
import unicodedata
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..data.vectors import Floats
from .wording import Format

_DARK, _LIGHT, _GREY, _RUST = "#1F4E79", "#E3E8EE", "#5B6773", "#A04A00"
_WIDTH_INCHES = 5.4  # so that the text can still be read when a phone shows it whole
_WIDEST_NAME, _WIDEST_TITLE, _WIDEST_LEGEND = 30, 52, 52  # letters
_MOST_MARKERS, _MOST_DOTS = 80, 200  # more would run together
_WIDE_SCRIPT_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Hiragino Sans", "Arial Unicode MS")
_BARS = (  # from the last series back
    {"color": _DARK},
    {"color": _LIGHT, "edgecolor": _GREY, "hatch": "////", "linewidth": 0.6},
    {"color": "white", "edgecolor": _GREY, "linewidth": 0.6},
)
_LINES = (("o", "-", _DARK), ("s", "--", _RUST))


class Chart(Figure):
    """A Matplotlib figure that shows itself in a notebook without pyplot."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=90)
        return buffer.getvalue()


@cache
def _fonts() -> list[str]:
    installed = set(get_font_names())
    return ["DejaVu Sans", *(name for name in _WIDE_SCRIPT_FONTS if name in installed), "sans-serif"]


@contextmanager
def chart(title: str, height: float) -> Iterator[tuple[Chart, Any]]:
    style: Any = {"font.size": 9, "font.family": _fonts(), "text.parse_math": False, "text.usetex": False}
    with mpl.rc_context(style | {"axes.spines.top": False, "axes.spines.right": False, "hatch.linewidth": 0.6}):
        figure = Chart(figsize=(_WIDTH_INCHES, height), layout="constrained")
        figure.suptitle(textwrap.fill(title, _WIDEST_TITLE), x=0.01, ha="left", fontweight="bold", fontsize=10.5)
        axes = figure.add_subplot()
        axes.set_axisbelow(True)
        yield figure, axes


def _shortened(name: str) -> str:
    """Keeps both ends, where long part numbers differ."""
    width = sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in name)
    if width <= _WIDEST_NAME:
        return name
    half = len(name) * _WIDEST_NAME // (2 * width) - 1
    return f"{name[:half]}…{name[-half:]}"


def _ticks(percent: bool = False) -> FuncFormatter:
    return FuncFormatter(lambda value, _: f"{100 * value:.4g}%" if percent else f"{value:,.10g}")


def legend(axes: Any) -> None:
    """Under the chart, in as many columns as fit."""
    labels = axes.get_legend_handles_labels()[1]
    columns = len(labels) if sum(map(len, labels)) <= _WIDEST_LEGEND else 2
    axes.figure.legend(loc="outside lower center", ncols=columns, frameon=False)


def bars(
    title: str,
    unit: str,
    names: Sequence[str],
    series: Mapping[str, Any],
    form: Format,
    half_widths: Any = None,
    percent: bool = False,
) -> Chart:
    """Horizontal bars, each labelled with its value. The last series is solid, the one before it hatched."""
    thickness = 0.8 / len(series)
    with chart(title, 1.25 + max(len(names), 1) * (0.14 * len(series) + 0.09)) as (figure, axes):
        longest = 0.0
        for at, (label, values) in enumerate(series.items()):
            last, values = at == len(series) - 1, np.asarray(values, dtype=float)
            look = _BARS[len(series) - 1 - at]
            errors = np.nan_to_num(np.asarray(half_widths, dtype=float)) if last and half_widths is not None else None
            places, lengths = np.arange(len(names)) - 0.4 + (at + 0.5) * thickness, np.nan_to_num(values)
            axes.barh(places, lengths, thickness, label=label, xerr=errors, error_kw={"ecolor": "#D98324"}, **look)
            ends = lengths + (0 if errors is None else errors)
            for place, end, value in zip(places, ends, values, strict=True):
                axes.annotate(
                    form(value) or "n/a",
                    (end, place),
                    (3, 0),
                    textcoords="offset points",
                    va="center",
                    size=7.5,
                    in_layout=False,
                )
            longest = max(longest, ends.max(initial=0))
        longest *= form(longest) != form(0.0)  # rounding noise must not fill the axis
        axes.set_yticks(range(len(names)), [_shortened(name) for name in names])
        axes.set(xlim=(0, 1.22 * longest or 1), ylim=(max(len(names), 1) - 0.4, -0.6), xlabel=unit)
        axes.tick_params(axis="y", length=0)
        axes.locator_params(axis="x", nbins=4)
        axes.xaxis.set_major_formatter(_ticks(percent))
        axes.grid(axis="x", color=_LIGHT)
        if len(series) > 1 and len(names):
            legend(axes)
    return figure


def curves(title: str, x_label: str, x: Any, series: Mapping[str, Any]) -> Chart:
    order = np.argsort(x)
    with chart(title, 3.4) as (figure, axes):
        for (label, values), (marker, line, colour) in zip(series.items(), _LINES, strict=True):
            axes.plot(
                np.asarray(x)[order],
                np.asarray(values)[order],
                marker=marker,
                linestyle=line,
                color=colour,
                label=label,
            )
        axes.set(xlabel=x_label, ylabel="cost per day")
        axes.yaxis.set_major_formatter(_ticks())
        axes.grid(color=_LIGHT)
        axes.legend(frameon=False)
    return figure


def running_total(title: str, x_label: str, y_label: str, totals: Floats) -> Chart:
    with chart(title, 2.8) as (figure, axes):
        axes.plot([0, *totals], color=_DARK, marker="o" if len(totals) <= _MOST_MARKERS else "", markersize=4)
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        for axis in axes.xaxis, axes.yaxis:
            axis.set_major_formatter(_ticks())
        axes.grid(color=_LIGHT)
    return figure


def dots_against_target(title: str, x_label: str, values: Floats, half_widths: Floats, targets: Floats) -> Chart:
    """Shares, each with its interval. Many are drawn as a line."""
    places = np.arange(len(values)) + 1
    with chart(title, 3.0) as (figure, axes):
        if len(values) <= _MOST_DOTS:
            below = np.nan_to_num(half_widths)
            errors = np.minimum(below, values), np.minimum(below, 1 - values)
            look = {"color": _DARK, "markersize": 3, "ecolor": _GREY, "elinewidth": 0.5}
            axes.errorbar(places, values, errors, fmt="o", label="Simulated, with 95% interval", **look)
        else:
            axes.plot(places, values, color=_DARK, label="Simulated")
        edges = np.arange(len(values) + 1) + 0.5
        axes.plot(edges, [*targets, targets[-1]], "--", color=_RUST, drawstyle="steps-post", label="Target")
        axes.set(xlabel=x_label, xlim=(edges[0], edges[-1]))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.xaxis.set_major_formatter(_ticks())
        axes.yaxis.set_major_formatter(_ticks(percent=True))
        axes.grid(axis="y", color=_LIGHT)
        legend(axes)
    return figure


def stock_over_time(part: str, net: Sequence[float], position: Sequence[float], reorder_point: float) -> Chart:
    with chart(f"Simulated stock of {_shortened(part)}", 3.2) as (figure, axes):
        axes.plot(position, color=_GREY, linewidth=0.8, label="With lots in process")
        axes.axhline(reorder_point, color=_RUST, linestyle="--", label=f"Reorder point, {reorder_point:,.0f}")
        axes.plot(net, color=_DARK, linewidth=1.6, label="On the shelf, less backorders")
        axes.axhline(0, color="black", linewidth=0.6)
        axes.set(xlabel="working days", ylabel="units", xlim=(0, max(len(net) - 1, 1)))
        axes.yaxis.set_major_formatter(_ticks())
        legend(axes)
    return figure


def inline_svg(figure: Figure, name: str) -> str:
    """Text stays text, so the browser finds fonts for any script."""
    buffer = io.StringIO()
    style: Any = {"svg.fonttype": "none", "svg.hashsalt": name, "text.parse_math": False, "hatch.linewidth": 0.6}
    with mpl.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
        figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = buffer.getvalue()
    # Every figure numbers its groups from 1, and a page must not repeat an id.
    return re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
