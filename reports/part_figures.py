"""Figures that reports derive from a result's parts table."""

from __future__ import annotations

import pandas as pd

from ..data.policy import STOCK_TARGETS, safety_stock, whole_units


def for_erp(parts: pd.DataFrame) -> pd.DataFrame:
    """A parts table with its stock targets in whole units."""
    return parts.assign(**{name: whole_units(parts[name]) for name in STOCK_TARGETS})


def has_losses(parts: pd.DataFrame) -> bool:
    """Whether some lot starts with more units than it yields. Results of the first release cannot tell."""
    return "start_quantity" in parts and bool((parts["start_quantity"] > parts["lot_size"]).any())


def start_quantity(parts: pd.DataFrame) -> pd.Series:
    return whole_units(parts["start_quantity"])


def service_against_target(parts: pd.DataFrame) -> pd.DataFrame:
    """Of a tried plan's parts, each by the measure of its own target."""
    by_cycle = parts["fill_rate_target"].isna()
    return pd.DataFrame(
        {
            "service": parts["cycle_service"].where(by_cycle, parts["fill_rate"]),
            "target": parts["cycle_service_target"].where(by_cycle, parts["fill_rate_target"]),
            "half_width": parts["service_half_width"],
        }
    )


def erp_values(parts: pd.DataFrame) -> pd.DataFrame:
    """Whole stock targets, and the safety stock."""
    return for_erp(parts).assign(safety_stock=safety_stock(parts))
