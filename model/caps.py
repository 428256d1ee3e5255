"""The plant's caps. A cap is a name, a limit and a usage: one figure of a part or a station, or its total."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..data.shop import ShopArrays
from ..data.vectors import Flags, Floats, Ints
from .algebra import NUMBERS, Algebra, Rows, Vector
from .state import State

# Expected overtime is never exactly 0, so a cap of 0 stands for this: a few milliseconds a day.
NO_OVERTIME_HOURS = 1e-6
ROUNDING = 1e-12  # a usage this far over its limit, as a share, is the limit
WHOLE_SHOP = "shop"


class CapKind(NamedTuple):
    rows: Rows
    figure: str
    unit: str
    least: float = 0.0


# By the input's name, which is also that of the Pyomo constraint and of the dual.
KINDS = {
    "max_overtime_hours": CapKind("stations", "overtime_hours", "hour a day", NO_OVERTIME_HOURS),
    "max_total_overtime_hours": CapKind("stations", "overtime_hours", "hour a day", NO_OVERTIME_HOURS),
    "max_total_lead_time_days": CapKind("parts", "lead_time_days", "day"),
    "max_stock_value": CapKind("parts", "stock_value", "unit of value"),
    # No input: `plan` sets it, to keep out loads that the machines cannot work.
    "max_workload_hours": CapKind("stations", "workload_hours", "hour a day"),
}


@dataclass(frozen=True)
class Cap:
    """All caps of one kind. Each of `members`, a part or a station, has its own unless the cap `is_total`."""

    name: str
    kind: CapKind
    members: Ints
    is_total: bool
    names: list[str]
    place: slice  # in the vectors of `Caps`

    def usage(self, state: State, algebra: Algebra = NUMBERS) -> Vector:
        each = algebra.take(getattr(getattr(state, self.kind.rows), self.kind.figure), self.members)
        return algebra.sum_by(each, 0 * self.members, 1) if self.is_total else each


class Caps:
    """The caps that a shop sets, laid end to end."""

    def __init__(self, shop: ShopArrays, works: Flags) -> None:
        self.each: list[Cap] = []
        self.limits: Floats = np.zeros(0)
        for name, kind in KINDS.items():
            given, names = np.maximum(getattr(shop, name), kind.least), getattr(shop, kind.rows)
            members = np.flatnonzero(
                np.isfinite(given) & (works if kind.rows == "stations" else np.full(len(names), True))
            )
            if len(members):
                is_total = np.ndim(given) == 0
                labels = [WHOLE_SHOP] if is_total else [names[at] for at in members.tolist()]
                place = slice(len(self.limits), len(self.limits) + len(labels))
                self.each.append(Cap(name, kind, members, is_total, labels, place))
                self.limits = np.append(self.limits, given if is_total else given[members])

    def __bool__(self) -> bool:
        return bool(self.each)

    def usage(self, state: State) -> Floats:
        return np.concatenate([np.zeros(0), *(cap.usage(state) for cap in self.each)])

    def are_met(self, state: State, within: float = ROUNDING) -> bool:
        return bool((self.usage(state) <= self.limits * (1 + within)).all())

    def table(self, state: State) -> pd.DataFrame:
        labels = pd.DataFrame([(cap.name, name) for cap in self.each for name in cap.names], columns=["kind", "name"])
        return labels.assign(limit=self.limits, value=self.usage(state))


def no_caps() -> pd.DataFrame:
    return pd.DataFrame(columns=["kind", "name"]).assign(limit=np.zeros(0), value=np.zeros(0))


def cap_label(kind: str, name: str) -> str:
    return kind if kind in ("max_total_overtime_hours", "max_stock_value") else f"{kind} of {name}"
