"""Whether the tables tell enough of today's policy to count a saving from it."""

from __future__ import annotations

import numpy as np

from ...data.shop import ShopArrays

# An export lacks the lots of a few slow parts. An assumed lot that is far too small inflates its part's share.
_MOST_ASSUMED_WORK = 0.1


def knows_today(shop: ShopArrays) -> bool:
    """Today's lots must cover nine tenths of the work. Lead times may be assumed, as few ERPs hold one by station."""
    lots, assumed = shop.baseline()[0], np.isnan(shop.current_lot)
    hours = shop.demand_mean * (shop.sum_by_part(shop.run_hours) + shop.sum_by_part(shop.setup_hours) / lots)
    return bool(not assumed.all() and hours[assumed].sum() <= _MOST_ASSUMED_WORK * hours.sum())
