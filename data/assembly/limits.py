"""The limits on lots and planned lead times, with where each came from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..findings import Findings, count, listing
from ..schema import DEFAULT_MAX_LOT_DAYS
from ..tables.table import Table
from ..vectors import Flags, Floats

_ROUNDING = 1e-12  # so that 0.3 / 0.1 counts as 3
_SHOWN_ROUNDING_DAYS = 0.005 + _ROUNDING  # lead times are shown with two decimals


class Limits(NamedTuple):
    lower: Floats
    upper: Floats
    lower_source: np.ndarray
    upper_source: np.ndarray


def _round_up(values: Floats, multiple: Floats | float) -> Floats:
    return np.maximum(np.ceil(values / multiple * (1 - _ROUNDING)), 1) * multiple


def _round_down(values: Floats, multiple: Floats | float) -> Floats:
    return np.floor(values / multiple * (1 + _ROUNDING)) * multiple


def named(table: Table, column: str, rows: Flags) -> str:
    names = [table.names[column][at] for at in np.flatnonzero(rows)]
    return f"{count(len(names), column)} ({listing(names)})"


def lot_limits(parts: Table, settings: Table, demand_mean: Floats, findings: Findings) -> Limits:
    multiple = parts.get("lot_multiple", 1.0)
    own_min = _round_up(parts.get("min_lot", 1.0), multiple)
    by_rule = _round_up(demand_mean / settings["max_lots_per_day"], multiple)
    own_max = _round_down(parts["max_lot"], multiple)
    contradictory = own_min > own_max
    for at in np.flatnonzero(contradictory):
        least, most = parts.get("min_lot", 1.0)[at], parts["max_lot"][at]
        if least > most:
            message = f"max_lot {most:g} is below min_lot {least:g}"
        else:
            message = f"no multiple of {multiple[at]:g} (lot_multiple) lies between {least:g} and {most:g}"
        findings.error(parts.problem(at, "max_lot", message))
    overruled = (by_rule > own_max) & ~contradictory
    if overruled.any():
        findings.warn(
            f"{parts.label}: max_lot forces more lots a day than max_lots_per_day for "
            f"{named(parts, 'part', overruled)}. max_lot is kept; the model overstates how unevenly such lots arrive."
        )
    lower = np.fmin(np.maximum(own_min, by_rule), own_max)
    has_max = parts.given("max_lot")
    upper = np.where(has_max, own_max, np.maximum(_round_up(DEFAULT_MAX_LOT_DAYS * demand_mean, multiple), lower))
    is_own = parts.given("min_lot") | (multiple > 1)
    lower_source = np.where(by_rule > own_min, "lots_per_day", np.where(is_own, "user", "default"))
    return Limits(lower, upper, lower_source, np.where(has_max, "user", "default"))


def at_least_one_period(days: Floats, adjustments_per_day: Floats) -> tuple[Floats, Flags]:
    """Raises τ to 1/m, and flags where it fell short by more than rounding explains: reports show a third as 0.33."""
    period = 1 / adjustments_per_day
    return np.maximum(days, period), (days < period - _SHOWN_ROUNDING_DAYS) | (days <= 0)


def raised_lead_times(stations: Table, column: str, adjustments: Floats, findings: Findings) -> Floats:
    days, short = at_least_one_period(stations[column], adjustments)
    if short.any():
        findings.warn(
            f"{stations.label}: {column} is under one adjustment period (1/adjustments_per_day) at "
            f"{named(stations, 'station', short)}; one period is used, the shortest the model allows."
        )
    return days


def lead_time_limits(stations: Table, settings: Table, adjustments: Floats, findings: Findings) -> Limits:
    lower = np.fmax(raised_lead_times(stations, "min_lead_time_days", adjustments, findings), 1 / adjustments)
    asked = stations.get("max_lead_time_days", settings["max_lead_time_days"])
    upper, short = at_least_one_period(asked, adjustments)
    for at in np.flatnonzero(short | (lower > upper)):
        least = f"min_lead_time_days {lower[at]:g}"
        if short[at]:
            least = f"one adjustment period, {1 / adjustments[at]:.4g} days (1/adjustments_per_day)"
        message = f"max_lead_time_days {asked[at]:g} is below {least}"
        if stations.given("max_lead_time_days")[at]:
            findings.error(stations.problem(at, "max_lead_time_days", message))
        elif short[at]:
            findings.error(settings.problem(0, "max_lead_time_days", message))
        else:
            findings.error(stations.problem(at, "min_lead_time_days", f"{message}; give the station a higher maximum"))
    has_max = stations.given("max_lead_time_days") | settings.given("max_lead_time_days")
    lower_source = np.where(stations["min_lead_time_days"] >= 1 / adjustments, "user", "1/m")
    if (step := float(settings["lead_time_step_days"][0])) > 0:
        lower, upper = _on_steps(stations, lower, upper, step, findings)
        lower = np.maximum(lower, 1 / adjustments)  # against rounding noise alone
        upper = np.maximum(upper, lower)
    return Limits(lower, upper, lower_source, np.where(has_max, "user", "default"))


def _on_steps(stations: Table, lower: Floats, upper: Floats, step: float, findings: Findings) -> tuple[Floats, Floats]:
    """Moves both limits inward to multiples of the step."""
    first, last = _round_up(lower, step), _round_down(upper, step)
    for at in np.flatnonzero((first > last) & (lower <= upper)):
        message = (
            f"no multiple of {step:g} (lead_time_step_days) lies between this station's shortest and longest lead "
            f"time, {lower[at]:.4g} and {upper[at]:.4g} days; raise max_lead_time_days or take a smaller step"
        )
        findings.error(stations.problem(at, "station", message))
    return first, last
