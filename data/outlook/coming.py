"""The shop that `plan` plans for: the same tables, with the demand that is coming in place of the long-run mean."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..assembly.assemble import assemble
from ..findings import Findings
from ..history.record import History
from ..schema import SHOP_TABLES
from ..shop import Shop, ShopArrays
from ..tables.load import load_frames
from ..vectors import Flags, Floats
from . import cautions, history_figures, rows
from .borrowing import deviation_at
from .calibration import Calibration, calibrate
from .figures import CalibrationFigures, ForecastFigures, OutlookFigures, PartOutlook
from .forecast import REVIEW_DAYS, Forecast
from .levels import Levels, estimate_levels
from .overload import overloads

_WIDE_RATIO = 1.5  # between forecast and level, either way
_WIDE_DEVIATIONS = 2  # of the mean over the days planned for, so that a slow mover's noise is no disagreement


@dataclass(frozen=True, eq=False)
class Outlook:
    """`shop` has the calibrated service targets, and `as_asked` is its arrays with the planner's own.

    Both may lack parts that the tables have, where the forecast gives them no demand.
    """

    shop: Shop
    as_asked: ShopArrays
    warnings: tuple[str, ...] = ()
    figures: OutlookFigures | None = None


@dataclass(frozen=True, eq=False)
class OwnDemand:
    """The columns of the parts table that an outlook replaces. NaN leaves a cell empty."""

    demand_mean: Floats
    demand_std: Floats
    demand_drift: Floats
    made_to_order: Floats


def coming_demand(shop: Shop) -> Outlook:
    """Without a history or a forecast, the outlook holds the very same shop."""
    history, forecast = shop.history, shop.forecast
    if history is None and forecast is None:
        return Outlook(shop, shop.arrays)
    given = OwnDemand(*(rows.column(shop, name) for name in OwnDemand.__annotations__))
    levels = recent_levels(shop)
    recent = _at_levels(given, history, levels) if history and levels else given
    coming = _at_forecast(given, recent, shop, forecast) if forecast else recent
    planned = _assembled(shop, coming)
    calibration = _calibration(shop, history, levels, given) if history and levels else None
    arrays = planned.arrays
    if history and calibration:
        elsewhere = np.flatnonzero(~history.gives_demand & (given.demand_mean > 0))
        arrays = calibration.applied_to(arrays, exempt={shop.part_names[at] for at in elsewhere})
    figures = OutlookFigures(
        parts=_part_figures(shop, levels, coming),
        moved_most=history_figures.moved_most(history, levels) if history and levels else [],
        common_share=float(arrays.demand_common_share.mean()) if arrays.parts else 0.0,
        made_to_order=_names(shop, (coming.made_to_order == 1) & (coming.demand_mean > 0)),
        dominant_orders=history_figures.dominating(history, levels) if history and levels else [],
        calibration=calibration and _calibration_figures(calibration),
        forecast=forecast and _forecast_figures(shop, forecast, recent, coming),
    )
    warnings = list(cautions.too_rare(_names(shop, (coming.made_to_order == 1) & np.isnan(given.made_to_order))))
    if history and levels:
        warnings += cautions.dominated(figures["dominant_orders"], history.period)
        warnings += cautions.unfinished(history_figures.unfinished_share(history, levels), history.period)
    if forecast and figures["forecast"]:
        warnings += cautions.of_forecast(figures["forecast"], figures["parts"], _ending_early(shop, forecast, coming))
    return Outlook(replace(planned, arrays=arrays), planned.arrays, tuple(warnings), figures)


def recent_levels(shop: Shop) -> Levels | None:
    """By row of the parts table. They hold for the parts that `History.gives_demand` marks."""
    return shop.history and estimate_levels(shop.history.counted.totals, _stated_made_to_order(shop))


def _stated_made_to_order(shop: Shop) -> Floats:
    """NaN leaves it to the orders. A component is stocked for its parents, and an item without a route has no lots."""
    stated, bom = rows.column(shop, "made_to_order"), shop.tables().get("bom")
    is_component = np.isin(shop.part_names, [] if bom is None else bom["component"].tolist())
    return np.where(is_component | ~np.isin(shop.part_names, shop.routings["part"].tolist()), 0.0, stated)


def _at_levels(given: OwnDemand, history: History, levels: Levels) -> OwnDemand:
    follows = history.gives_demand & (levels.long_run_mean > 0)
    return OwnDemand(
        np.where(follows, levels.level, given.demand_mean),
        np.where(follows, levels.std, given.demand_std),
        np.where(follows & history.gives_drift, levels.drift * levels.stocked, given.demand_drift),
        np.where(follows & levels.made_to_order, 1.0, given.made_to_order),
    )


def _days_planned_for(shop: Shop, forecast: Forecast) -> tuple[np.ndarray, np.ndarray]:
    """For each forecast part: a review and its lead time in the shop, and those with its material's delivery."""
    in_shop = REVIEW_DAYS + rows.lead_days(shop)[forecast.parts]
    return in_shop, in_shop + rows.raw_lead_days(shop)[forecast.parts]


def _without_forecast(recent: OwnDemand, forecast: Forecast) -> Floats:
    return np.where(forecast.gives_demand, 0.0, recent.demand_mean)


def _at_forecast(given: OwnDemand, recent: OwnDemand, shop: Shop, forecast: Forecast) -> OwnDemand:
    """The higher of two means: a fall in demand must not starve next month, nor a rise find no material."""
    mean, std, parts = recent.demand_mean.copy(), recent.demand_std.copy(), forecast.parts
    level = _without_forecast(recent, forecast)[parts]
    mean[parts] = np.maximum(*(forecast.mean_over(days, level) for days in _days_planned_for(shop, forecast)))
    # A demand_std without a mean belongs to whatever the forecast gives.
    stated = forecast.gives_demand & ~forecast.borrows_variation & (mean > 0)
    std[parts] = np.where(stated, given.demand_std, deviation_at(mean, given.demand_mean, given.demand_std))[parts]
    return replace(recent, demand_mean=mean, demand_std=std)


def _assembled(shop: Shop, demand: OwnDemand) -> Shop:
    """Assembled again, so that the limits on lots and the demand for components follow."""
    frames, findings = shop.tables(), Findings()
    frames["parts"] = frames["parts"].assign(**vars(demand))
    arrays_and_tables = assemble(load_frames(frames, SHOP_TABLES, findings), findings)
    return replace(
        arrays_and_tables,
        warnings=shop.warnings,
        history=shop.history and shop.history.with_demand(demand.demand_mean),
        forecast=shop.forecast,
        work_orders=shop.work_orders,
        reading=shop.reading,
    )


def _calibration(shop: Shop, history: History, levels: Levels, given: OwnDemand) -> Calibration | None:
    settings = shop.tables()["settings"].set_index("setting")["value"]
    stated = np.where(np.isnan(given.demand_drift), float(settings.get("demand_drift", 0.0)), given.demand_drift)
    return calibrate(
        history,
        history.gives_demand & levels.stocked,
        np.where(levels.made_to_order, 1.0, _stated_made_to_order(shop)),
        rows.service_targets(shop),
        rows.lead_days(shop),
        np.where(history.gives_drift, np.nan, stated),
    )


def _calibration_figures(calibration: Calibration) -> CalibrationFigures:
    return CalibrationFigures(
        months=calibration.months,
        parts=calibration.parts,
        target=calibration.target,
        achieved=calibration.achieved,
        planned_for=float(calibration.planned_for(np.array(calibration.target))),
        cost_per_day=None,
    )


def _part_figures(shop: Shop, levels: Levels | None, coming: OwnDemand) -> list[PartOutlook]:
    ordered = np.zeros(len(shop.part_names), dtype=bool)
    if shop.history and levels:
        ordered = shop.history.gives_demand & (levels.long_run_mean > 0)
    forecast = np.isin(np.arange(len(ordered)), shop.forecast.parts if shop.forecast else [])
    return [
        PartOutlook(
            part=shop.part_names[at],
            source="forecast" if forecast[at] else "history" if ordered[at] else "given",
            long_run_mean=float(levels.long_run_mean[at]) if levels and ordered[at] else None,
            level=float(levels.level[at]) if levels and ordered[at] else None,
            demand_mean=float(coming.demand_mean[at]),
            demand_std=float(coming.demand_std[at]),
        )
        for at in np.flatnonzero(ordered | forecast | (coming.demand_mean > 0))
    ]


def _forecast_figures(shop: Shop, forecast: Forecast, recent: OwnDemand, coming: OwnDemand) -> ForecastFigures:
    high, low = np.maximum(recent.demand_mean, coming.demand_mean), np.minimum(recent.demand_mean, coming.demand_mean)
    wide = (high > _WIDE_RATIO * low) & (high - low > _WIDE_DEVIATIONS * recent.demand_std / np.sqrt(REVIEW_DAYS))
    return ForecastFigures(
        first_date=forecast.date(0).isoformat(),
        last_date=forecast.date(int(_days_planned_for(shop, forecast)[1].max()) - 1).isoformat(),
        borrowed_variation=_names(shop, forecast.borrows_variation & (coming.demand_mean > 0)),
        disagreeing=_names(shop, wide & shop.history.gives_demand) if shop.history else [],
        overloads=overloads(shop, forecast, np.nan_to_num(_without_forecast(recent, forecast))),
    )


def _ending_early(shop: Shop, forecast: Forecast, coming: OwnDemand) -> list[str]:
    days_covered = len(forecast.daily) - (~np.isnan(forecast.daily))[::-1].argmax(axis=0)
    early = (days_covered < _days_planned_for(shop, forecast)[1]) & (coming.demand_mean[forecast.parts] > 0)
    return [shop.part_names[at] for at in forecast.parts[early]]


def _names(shop: Shop, flags: Flags) -> list[str]:
    return [shop.part_names[at] for at in np.flatnonzero(flags)]
