"""A shop's work orders, as they were read."""

from __future__ import annotations

from dataclasses import dataclass

from ..vectors import Floats


@dataclass(frozen=True, eq=False)
class WorkOrders:
    """`Shop.work_orders`."""

    usual_lots: Floats  # by `Shop.part_names`; NaN where the orders do not tell
