"""Work orders name rows of the parts table, and the simulator knows only the parts that are made."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...data.shop import Shop
from ...data.vectors import Ints
from ...data.work_orders.record import WorkOrders


def part_rows(shop: Shop) -> Ints:
    """The row of each of `ShopArrays.parts`."""
    return pd.Index(shop.part_names).get_indexer(pd.Index(shop.arrays.parts))


def order_places(shop: Shop, orders: WorkOrders) -> Ints:
    """The place of each order's part among `ShopArrays.parts`, or -1."""
    places = np.full(len(shop.part_names), -1)
    places[part_rows(shop)] = np.arange(len(shop.arrays.parts))
    return places[orders.part]
