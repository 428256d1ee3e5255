"""Synthetic order histories, and a small shop to put them in."""

import datetime as dt

import numpy as np
import pandas as pd

from lotlead.data import shop_from_frames

MONDAY = dt.date(2025, 1, 6)
SETTINGS = {
    "hours_per_day": 8,
    "adjustments_per_day": 2,
    "raw_review_days": 5,
    "raw_lead_days": 10,
    "raw_service_level": 0.95,
    "finished_service_level": 0.95,
}


def gamma_days(mean, std, days, seed=0):
    """Days by parts. `mean` may change by day, and then scales the variance alike."""
    mean = np.broadcast_to(np.asarray(mean, dtype=float), (days, len(std)))
    scale = np.asarray(std, dtype=float) ** 2 / mean[0]
    return np.random.default_rng(seed).gamma(mean / scale, scale)


def names_of(parts):
    return [chr(ord("A") + at) if parts <= 26 else f"P{at}" for at in range(parts)]


def lines_of(units, names=None, every=1):
    """Order lines from MONDAY on, or totals of `every` days."""
    totals = units.reshape(-1, every, units.shape[1]).sum(axis=1)
    dates = pd.bdate_range(MONDAY, periods=len(units))[::every]
    wide = pd.DataFrame(totals, index=dates.rename("date"), columns=names or names_of(units.shape[1]))
    lines = wide.reset_index().melt("date", var_name="part", value_name="quantity")
    return lines[lines["quantity"] > 0] if every == 1 else lines


def shop_of(units=None, *, names=None, every=1, parts=None, forecast=None, capacity=40, **settings):
    """Every part takes 0.1 hours a unit at one saw. Parts beyond the columns of `units` have no orders."""
    names = list(names or names_of(units.shape[1]))
    return shop_from_frames(
        pd.DataFrame({"part": names, "raw_holding_cost": 0.1, "finished_holding_cost": 0.3, **(parts or {})}),
        pd.DataFrame({"station": ["saw"], "capacity_hours": capacity, "setup_hours": 0.25, "overtime_cost": 40}),
        pd.DataFrame({"part": names, "station": "saw", "run_hours": 0.1}),
        {name: value for name, value in (SETTINGS | settings).items() if value is not None},
        demand=None if units is None else lines_of(units, names[: units.shape[1]], every),
        forecast=None if forecast is None else pd.DataFrame(forecast, columns=["part", "date", "quantity"]),
    )
