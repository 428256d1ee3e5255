"""What a result says of the coming demand, as plain values for JSON. docs/history.md describes each key."""

from __future__ import annotations

from typing import TypedDict


class PartOutlook(TypedDict):
    part: str
    source: str  # history, forecast or given
    long_run_mean: float | None
    level: float | None
    demand_mean: float  # as planned for
    demand_std: float


class MovedPart(TypedDict):
    part: str
    dates: list[str]  # the first day of each week, or of each longer period of totals
    demand: list[float]  # a day


class DominantOrder(TypedDict):
    part: str
    date: str
    quantity: float
    share_of_variance: float


class CalibrationFigures(TypedDict):
    months: int
    parts: int
    target: float
    achieved: float
    planned_for: float
    cost_per_day: float | None  # of the stock that the difference takes; None until a plan has measured it


class Overload(TypedDict):
    station: str
    month: str  # such as 2026-03
    workload_hours: float  # a day
    capacity_hours: float


class ForecastFigures(TypedDict):
    first_date: str  # of the days that are planned for
    last_date: str
    borrowed_variation: list[str]
    disagreeing: list[str]
    overloads: list[Overload]


class OutlookFigures(TypedDict):
    parts: list[PartOutlook]
    moved_most: list[MovedPart]
    common_share: float
    made_to_order: list[str]
    dominant_orders: list[DominantOrder]
    calibration: CalibrationFigures | None
    forecast: ForecastFigures | None
