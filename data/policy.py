"""A policy: the decisions, by name."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from types import MappingProxyType
from typing import Any, TypeVar, cast

import numpy as np

from .vectors import Floats

STOCK_TARGETS = ("reorder_point", "raw_order_up_to")
_Units = TypeVar("_Units")


@dataclass(frozen=True)
class Policy:
    """A lot size for each part with demand (q), and a planned lead time for each station (τ).

    The keyword-only fields are for `simulate` and `evaluate`, and take no part in equality. `reorder_point` and
    `raw_order_up_to` are stock targets by part. `formulation`, `stock_targets` and `floor` are the defaults of the
    arguments of those names. `warnings` say what `read_policy` found or assumed, and become those of the result.
    """

    lot_size: Mapping[str, float]
    planned_lead_time_days: Mapping[str, float]
    _: KW_ONLY
    reorder_point: Mapping[str, float] | None = field(default=None, compare=False)
    raw_order_up_to: Mapping[str, float] | None = field(default=None, compare=False)
    formulation: str | None = field(default=None, compare=False)
    stock_targets: str | None = field(default=None, compare=False)
    floor: str | None = field(default=None, compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        for name in ("lot_size", "planned_lead_time_days", *STOCK_TARGETS):
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, MappingProxyType(dict(values)))

    def __reduce__(self) -> tuple[Any, ...]:
        plain = {name: dict(value) if isinstance(value, Mapping) else value for name, value in vars(self).items()}
        return partial(Policy, **plain), ()

    def __repr__(self) -> str:
        return f"Policy({dict(self.lot_size)}, {dict(self.planned_lead_time_days)})"


def whole_units(target: _Units) -> _Units:
    """A stock target as an ERP takes it: rounded up, though 12.0000000001 is 12."""
    return cast(_Units, np.ceil(np.round(cast(Floats, target), 9)) + 0.0)


def safety_stock(part: Any) -> Any:
    """What the reorder point holds beyond the lead time's mean demand, for a result's parts table or one row of it."""
    return whole_units(part["reorder_point"] - part["demand_mean"] * part["lead_time_days"])
