"""Each part's daily demand: as the parts table gives it, else from the order history."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..findings import Findings, count, listing
from ..history import estimates
from ..history.counting import count_lines
from ..history.record import History
from ..outlook.forecast import Forecast
from ..vectors import Floats
from .derived import require
from .joined import Joined
from .orders import Orders, read_orders


class Demand(NamedTuple):
    mean: Floats
    std: Floats
    own_drift: Floats  # NaN where the setting holds
    common_share: Floats
    history: History | None = None
    forecast: Forecast | None = None


def daily_demand(joined: Joined, orders: Orders | None, findings: Findings) -> Demand:
    """`orders` takes the place of the demand tables."""
    parts, settings = joined.parts, joined.settings
    has_mean, has_std = parts.given("demand_mean"), parts.given("demand_std")
    from_history = ~has_mean & ~has_std & (joined.has_history or orders is not None)
    require(parts, "demand_mean", ~has_mean & ~from_history, "leave demand to a demand table", findings)
    require(parts, "demand_std", ~has_std & ~from_history, "leave demand to a demand table", findings)
    given = Demand(
        parts["demand_mean"], parts["demand_std"], parts["demand_drift"], parts.get("demand_common_share", 0.0)
    )
    orders = orders or read_orders(joined, findings)
    if orders is None or not (counted := count_lines(*orders, parts.names["part"], findings)):
        return given
    totals = counted.totals
    mean = estimates.daily_mean(totals)
    std = estimates.daily_deviation(totals, mean)
    if silent := [parts.names["part"][at] for at in np.flatnonzero(from_history & (mean == 0))]:
        label = orders[0].label
        findings.warn(f"{label}: no orders for {count(len(silent), 'part')} ({listing(silent)}), so no demand.")
    estimated = from_history & ~parts.given("demand_drift") & ~settings.given("demand_drift")
    drift = np.where(estimated, estimates.drift(totals, mean, std), given.own_drift)
    mean, std = parts.get("demand_mean", mean), parts.get("demand_std", std)
    return Demand(
        mean,
        std,
        drift,
        given.common_share,
        History(*orders, counted, from_history, estimated, np.flatnonzero(mean > 0)),
    )
