"""What the plan takes demand to be: its level, the forecast, what is made to order, and the calibrated safety."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..analysis.planning.result import TriedPlan
from ..data.findings import count, listing
from ..data.outlook.cautions import month_name
from ..data.outlook.figures import CalibrationFigures, OutlookFigures
from ..model.evaluation import Evaluation
from .topic import Section, Topic
from .views import PERCENT, TWO_PLACES, view
from .wording import fixed, money_format

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LEAST_SHIFT = 0.005  # of service: a smaller one is not worth the first screen


def demand_topic(result: Evaluation) -> Topic:
    if not isinstance(result, TriedPlan) or (outlook := result.outlook) is None:
        return Topic()
    calibration = outlook["calibration"]
    safety = _calibration(calibration, result.cost.total) if calibration else ""
    matters = calibration is not None and abs(calibration["planned_for"] - calibration["target"]) >= _LEAST_SHIFT
    sections = [_demand(outlook, "" if matters else safety), *_overloads(outlook), *_dominant_orders(outlook)]
    return Topic([safety] if matters else [], sections)


def _calibration(figures: CalibrationFigures, total: float) -> str:
    cost = figures["cost_per_day"] or 0.0
    return (
        f"In the last {count(figures['months'], 'month')}, stock set for {PERCENT(figures['target'])} service would "
        f"have given {PERCENT(figures['achieved'])} on the real orders, so it is set for "
        f"{PERCENT(figures['planned_for'])}, which {'saves' if cost < 0 else 'costs'} "
        f"{money_format(total)(abs(cost))} a day."
    )


def _demand(outlook: OutlookFigures, safety: str) -> Section:
    parts, forecast = outlook["parts"], outlook["forecast"]
    sources, sentences = [each["source"] for each in parts], []
    if followed := sources.count("history"):
        sentences.append(f"The plan follows the recent level of demand for {count(followed, 'part')}.")
    if forecast:
        sentences.append(
            f"The plan follows the forecast from {forecast['first_date']} to {forecast['last_date']} for "
            f"{count(sources.count('forecast'), 'part')}."
        )
        if borrowers := forecast["borrowed_variation"]:
            sentences.append(f"With only a forecast, the variation of {listing(borrowers)} is not measured.")
    if to_order := outlook["made_to_order"]:
        sentences.append(f"Made to order, with no stock but with the work in the load: {listing(to_order, 12)}.")
    if outlook["common_share"]:
        sentences.append(
            f"Parts move together: on average {fixed(0, '%')(outlook['common_share'])} of a part's variance is shared "
            "with the whole shop, which makes the stations' load more uneven."
        )
    table = view(
        "Demand a day",
        ("Part", [each["part"] for each in parts]),
        ("From", sources),
        ("Long-run mean", [each["long_run_mean"] for each in parts], TWO_PLACES),
        ("Recent level", [each["level"] for each in parts], TWO_PLACES),
        ("Planned for", [each["demand_mean"] for each in parts], TWO_PLACES),
        ("Deviation", [each["demand_std"] for each in parts], TWO_PLACES),
        of="part",
    )
    draw = (lambda: _levels(outlook)) if outlook["moved_most"] else None
    return Section("coming_demand", "The demand that is coming", sentences=[*sentences, safety], table=table, draw=draw)


def _levels(outlook: OutlookFigures) -> Figure:
    from . import demand_charts

    return demand_charts.levels(outlook["moved_most"], {each["part"]: each for each in outlook["parts"]})


def _overloads(outlook: OutlookFigures) -> list[Section]:
    if not (months := outlook["forecast"] and outlook["forecast"]["overloads"]):
        return []
    table = view(
        "Hours a day",
        ("Station", [each["station"] for each in months]),
        ("Month", [month_name(each["month"]) for each in months]),
        ("Workload", [each["workload_hours"] for each in months], fixed(1)),
        ("Capacity", [each["capacity_hours"] for each in months], fixed(1)),
        of="station",
    )
    note = "Setups are counted at today's lots, or where those are not given, at the largest lots allowed."
    return [Section("forecast_overloads", "Where the forecast overloads a station", table=table, note=note)]


def _dominant_orders(outlook: OutlookFigures) -> list[Section]:
    if not (orders := outlook["dominant_orders"]):
        return []
    table = view(
        "Orders",
        ("Part", [each["part"] for each in orders]),
        ("Date", [each["date"] for each in orders]),
        ("Quantity", [each["quantity"] for each in orders], fixed(0)),
        ("Share of the variance", [each["share_of_variance"] for each in orders], fixed(0, "%")),
        of="part",
    )
    note = "They count in full, so stock is held against another like them. A day's orders of a part count as one."
    return [Section("dominant_orders", "Single orders that set a part's safety stock", table=table, note=note)]
