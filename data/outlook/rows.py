"""Figures of a shop by row of its parts table, which also lists items that `ShopArrays.parts` does not."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..shop import Shop
from ..vectors import Floats, Ints


def rows_of(shop: Shop, names: Sequence[str]) -> Ints:
    row = {name: at for at, name in enumerate(shop.part_names)}
    return np.array([row[name] for name in names], dtype=np.intp)


def column(shop: Shop, name: str) -> Floats:
    """Of the standard parts table; NaN where it is empty."""
    return shop.parts.reindex(columns=[name])[name].to_numpy(dtype=float, copy=True)


def lead_days(shop: Shop) -> Ints:
    """The whole days that a lot takes under today's policy. An item without a route gets the parts' median."""
    arrays, (lots, days) = shop.arrays, shop.arrays.baseline()
    hours = arrays.setup_hours + arrays.run_hours * lots[arrays.visit_part]
    stays = days[arrays.visit_station] + hours / arrays.hours_per_day + arrays.move_days
    return np.rint(_by_row(shop, arrays.days_before_first_visit + arrays.sum_by_part(stays))).astype(np.intp)


def raw_lead_days(shop: Shop) -> Ints:
    return np.rint(_by_row(shop, shop.arrays.raw_lead_days)).astype(np.intp)


def service_targets(shop: Shop) -> Floats:
    """Of either kind. A fill rate has its z-score as its safety factor."""
    from scipy.special import ndtr  # slow to import

    targets = _by_row(shop, shop.arrays.finished_safety_factor)
    if bill := shop.arrays.bill:
        targets[rows_of(shop, bill.sold.names)] = bill.sold.finished_safety_factor
    return ndtr(targets)


def _by_row(shop: Shop, by_part: Floats) -> Floats:
    values = np.full(len(shop.part_names), np.median(by_part) if len(by_part) else 0.0)
    values[rows_of(shop, shop.arrays.parts)] = by_part
    return values
