"""A shop's work orders, as they were read."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass

from ..vectors import Flags, Floats, Ints

FEWEST_FINISHED = 10  # with fewer, the mean lead time of a typical shop is not known to a third


@dataclass(frozen=True, eq=False)
class WorkOrders:
    """`Shop.work_orders`. The arrays have one entry for each order, but `usual_lots` one for each part."""

    label: str
    as_of: dt.date  # the latest date in the table, which is taken for the day of the export
    part: Ints  # a place in `Shop.part_names`
    quantity: Floats
    days: Floats  # working days from release to finish, or for an open order to `as_of`
    is_open: Flags
    is_recent: Flags  # whether it tells of the plant as it is today
    usual_lots: Floats  # the median quantity; NaN for a part without orders
