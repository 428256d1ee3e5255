"""A policy: the decisions, by name."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from .vectors import Floats

if TYPE_CHECKING:
    from .shop import ShopArrays


@dataclass(frozen=True)
class Policy:
    """A lot size for each part with demand (q), and a planned lead time for each station (τ)."""

    lot_size: Mapping[str, float]
    planned_lead_time_days: Mapping[str, float]

    def __post_init__(self) -> None:
        for name in ("lot_size", "planned_lead_time_days"):
            object.__setattr__(self, name, MappingProxyType(dict(getattr(self, name))))

    def __reduce__(self) -> tuple[Any, ...]:
        return Policy, (dict(self.lot_size), dict(self.planned_lead_time_days))

    def __repr__(self) -> str:
        return f"Policy({dict(self.lot_size)}, {dict(self.planned_lead_time_days)})"


def policy_from(arrays: ShopArrays, lots: Floats, lead_times: Floats) -> Policy:
    return Policy(
        dict(zip(arrays.parts, lots.tolist(), strict=True)),
        dict(zip(arrays.stations, lead_times.tolist(), strict=True)),
    )
