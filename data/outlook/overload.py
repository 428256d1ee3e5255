"""The months in which the forecast asks more of a station than its capacity."""

from __future__ import annotations

import numpy as np

from ..periods import month_number
from ..shop import Shop
from ..vectors import Floats
from .figures import Overload
from .forecast import Forecast
from .rows import rows_of


def overloads(shop: Shop, forecast: Forecast, level: Floats) -> list[Overload]:
    """In order of month. `level` is each row's own demand where the forecast says nothing.

    Setups count at today's lots, or else at the largest allowed, so that no overload is the fault of an invented lot.
    """
    arrays, found = shop.arrays, []
    lots = np.where(np.isnan(arrays.current_lot), arrays.max_lot, arrays.current_lot)
    hours_a_unit = arrays.run_hours + arrays.setup_hours / lots[arrays.visit_part]
    months = month_number(forecast.calendar.date_of(forecast.start + np.arange(len(forecast.daily))))
    for month in np.unique(months):
        daily, own = forecast.daily[months == month], level.copy()
        days = (~np.isnan(daily)).sum(axis=0)
        if not days.any():
            continue
        own[forecast.parts] = np.where(days > 0, np.nansum(daily, axis=0) / days.clip(1), level[forecast.parts])
        load = arrays.sum_by_station(hours_a_unit * _units_made(shop, own)[arrays.visit_part])
        found += [
            Overload(
                station=arrays.stations[at],
                month=str(np.datetime64(int(month), "M")),
                workload_hours=float(load[at]),
                capacity_hours=float(arrays.capacity_hours[at]),
            )
            for at in np.flatnonzero(load > arrays.capacity_hours)
        ]
    return found


def _units_made(shop: Shop, own: Floats) -> Floats:
    """By `ShopArrays.parts`, for each row's own daily demand."""
    arrays, bill = shop.arrays, shop.arrays.bill
    if bill is None:
        return own[rows_of(shop, arrays.parts)]
    sales, uses, stocks = bill.sales, bill.uses, len(arrays.parts) + len(bill.materials.names)
    sold = np.bincount(sales.stock, sales.quantity * own[rows_of(shop, bill.sold.names)][sales.taker], stocks)
    units = sold
    for _ in range(int(bill.level.max(initial=0))):
        units = sold + np.bincount(uses.stock, uses.quantity * units[uses.taker], stocks)
    return units[: len(arrays.parts)].astype(float)
