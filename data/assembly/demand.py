"""Each part's daily demand: as the parts table gives it, else from the order history, else from the forecast."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..findings import Findings, count, listing
from ..history import estimates
from ..history.common_factor import common_share
from ..history.counting import count_lines
from ..history.rare_orders import rarely_ordered
from ..history.record import History
from ..outlook.borrowing import borrowed_deviation, similar_parts
from ..outlook.forecast import Forecast
from ..vectors import Flags, Floats, Ints
from .derived import require
from .forecast import read_forecast
from .joined import Joined
from .orders import Orders, read_orders


class Demand(NamedTuple):
    mean: Floats
    std: Floats
    own_drift: Floats  # NaN where the setting holds
    common_share: Floats
    history: History | None = None
    forecast: Forecast | None = None


def daily_demand(
    joined: Joined, orders: Orders | None, findings: Findings, is_component: Flags | np.bool_ = np.False_
) -> Demand:
    """Each row's own demand, which a component need not have. `orders` takes the place of the demand tables."""
    parts = joined.parts
    has_mean, has_std = parts.given("demand_mean"), parts.given("demand_std")
    derived = ~has_mean & ~has_std & (joined.has_history or orders is not None)
    demand = Demand(
        parts["demand_mean"], parts["demand_std"], parts["demand_drift"], parts.get("demand_common_share", 0.0)
    )
    if orders := orders or read_orders(joined, findings):
        demand = _with_history(demand, joined, orders, derived, findings)
    errors, silent = len(findings.errors), derived & (demand.mean == 0)
    has_demand = (demand.mean > 0) & ~(rarely_ordered(demand.history.counted.totals) if demand.history else np.False_)
    if forecast := read_forecast(joined, demand.history, has_demand, findings):
        demand = _with_forecast(demand, forecast, np.flatnonzero(has_demand & (demand.std >= 0)), joined, findings)
        derived, silent = derived | forecast.gives_demand, silent & ~forecast.gives_demand
    only_used = is_component & ~has_mean & ~has_std & ~derived
    demand = demand._replace(mean=np.where(only_used, 0.0, demand.mean), std=np.where(only_used, 0.0, demand.std))
    derived, silent = derived | only_used, silent & ~is_component
    if len(findings.errors) == errors and "forecast" not in findings.unreadable:  # else empty demand is no second fault
        require(parts, "demand_mean", ~has_mean & ~derived, "leave demand to a demand table", findings)
        require(parts, "demand_std", ~has_std & ~derived, "leave demand to a demand table", findings)
    if demand.history and (names := [parts.names["part"][at] for at in np.flatnonzero(silent)]):
        label = demand.history.lines.label
        findings.warn(f"{label}: no orders for {count(len(names), 'part')} ({listing(names)}), so no demand.")
    return demand._replace(history=demand.history and demand.history.with_demand(demand.mean))


def _with_history(given: Demand, joined: Joined, orders: Orders, from_history: Flags, findings: Findings) -> Demand:
    parts, names = joined.parts, joined.parts.names["part"]
    if not (counted := count_lines(*orders, names, findings)):
        return given
    totals = counted.totals
    mean = estimates.daily_mean(totals)
    std = estimates.daily_deviation(totals, mean)
    gives_drift = from_history & ~parts.given("demand_drift") & ~joined.settings.given("demand_drift")
    gives_share = from_history & ~parts.given("demand_common_share")
    return Demand(
        np.where(from_history, mean, given.mean),
        np.where(from_history, std, given.std),
        np.where(gives_drift, estimates.drift(totals, mean, std), given.own_drift),
        np.where(gives_share, common_share(totals, std, ~rarely_ordered(totals)), given.common_share),
        History(*orders, counted, from_history, gives_drift, gives_share, np.flatnonzero(mean > 0), tuple(names)),
    )


def _with_forecast(demand: Demand, forecast: Forecast, lenders: Ints, joined: Joined, findings: Findings) -> Demand:
    """A part with only a forecast gets that forecast's mean, and the variation of parts that sell at similar rates."""
    mean, std, drift, share = (values.copy() for values in demand[:4])
    parts, names, borrowers = joined.parts, joined.parts.names["part"], []
    mean[forecast.gives_demand] = forecast.overall_mean[forecast.gives_demand[forecast.parts]]
    std[forecast.gives_demand & (mean == 0)] = 0.0
    for at in np.flatnonzero(forecast.borrows_variation & (mean > 0)):
        similar = similar_parts(mean[at], mean, lenders)
        std[at] = borrowed_deviation(mean[at], mean, std, similar)
        for values, column in (drift, "demand_drift"), (share, "demand_common_share"):
            if len(lent := values[similar][~np.isnan(values[similar])]) and not parts.given(column)[at]:
                values[at] = np.median(lent)
        borrowers.append(names[at])
    if borrowers:
        source = "borrowed from parts that sell at similar rates" if len(lenders) else "assumed to equal the mean"
        findings.warn(
            f"{forecast.label}: there is only a forecast to go by for {count(len(borrowers), 'part')} "
            f"({listing(borrowers)}), so the daily variation is {source}. Give demand_std if you know it."
        )
    return Demand(
        mean, std, drift, share, demand.history and demand.history.apart_from(forecast.gives_demand), forecast
    )
