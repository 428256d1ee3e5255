"""From the work orders' table to `WorkOrders`."""

from __future__ import annotations

from ..assembly.joined import Joined
from ..findings import Findings
from .record import WorkOrders


def read_work_orders(joined: Joined, findings: Findings) -> WorkOrders | None:
    return None
