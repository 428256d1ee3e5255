"""Says in a few sentences where model and simulation part ways."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ...data.findings import count, listing

_MATERIAL = 0.05  # a difference counts if it is this large and also outside the interval
_SERVICE_POINTS = 0.02
_BANDS = (0, 0.25, 0.5, 1, 2, 3, np.inf)


def poisson_check(parts: Any) -> pd.DataFrame:
    """The paper's check of A5: the variance of lots released a day over their mean, which is 1 for Poisson."""
    rate, rows = parts["lots_per_day"], []
    for least, most in pairwise(_BANDS):
        band = (rate["model"] > least) & (rate["model"] <= most) & (rate["simulated"] > 0)
        if band.any():
            ratio = parts["lots_per_day_variance", "simulated"][band].sum() / rate["simulated"][band].sum()
            rows.append((f"{least:g} to {most:g}" if most < np.inf else f"over {least:g}", int(band.sum()), ratio))
    return pd.DataFrame(rows, columns=["lots_per_day", "parts", "variance_over_mean"])


def _apart(figure: Any) -> Any:
    gap = (figure["simulated"] - figure["model"]).abs()
    return (gap > _MATERIAL * figure["model"]) & (gap > figure["half_width"].fillna(0))


def _relative(simulated: float, model: float) -> str:
    if simulated > 3 * model:
        return f"{simulated / model:,.1f} times as high" if model > simulated / 1e3 else "far higher"
    change = simulated / model - 1 if model else 0.0
    return f"{abs(change):.1%} {'higher' if change > 0 else 'lower'}"


def verdict(cost: Any, parts: Any, stations: Any, release: str) -> tuple[str, ...]:
    parts = parts[parts["lot_size", "model"].notna()]
    if parts.empty:
        return ("No part has demand, so there is nothing to simulate.",)
    total = cost.loc["total"]
    noticed = _apart(cost) & ((cost["simulated"] - cost["model"]).abs() > 1e-3 * total["model"])
    apart = [
        f"{name.replace('_', ' ')} is {_relative(row['simulated'], row['model'])}"
        for name, row in cost[noticed].drop("total", errors="ignore").iterrows()
    ]
    lines = [
        f"Against the model, the simulated cost is {_relative(total['simulated'], total['model'])}.",
        f"By component, {', '.join(apart)}." if apart else "No cost component is clearly over 5% from the model's.",
        *_overtime(stations, total["model"], release),
    ]
    if release == "reorder":
        lines += [*_releases(parts), _lead_times(parts)]
    lines.append(_service(parts))
    if np.isnan(total["half_width"]):
        lines.append("One replication gives no intervals, so any of this may be chance.")
    return tuple(lines)


def _overtime(stations: Any, total: float, release: str) -> list[str]:
    cost = stations["overtime_cost_per_day"]
    excess = (cost["simulated"] - cost["model"])[_apart(cost)]
    lines = [
        f"Overtime is {word} than the model expects at {count(len(names), 'station')} ({listing(list(names), 3)})."
        for word, sign in (("higher", 1), ("lower", -1))
        if len(names := (sign * excess)[sign * excess > 1e-4 * total].sort_values(ascending=False).index)
    ]
    if release == "poisson":
        strays = stations.index[_apart(stations["production_hours"]) | _apart(stations["production_std_hours"])]
        lines.append(
            f"Production's mean or deviation is over 5% off at {listing(list(strays), 3)}; run more days."
            if len(strays)
            else "Production's mean and deviation agree, so a gap in overtime is the normal approximation's."
        )
    return lines


def _releases(parts: Any) -> list[str]:
    released = parts["lots_per_day", "simulated"].sum()
    if not released:
        return []
    ratio = parts["lots_per_day_variance", "simulated"].sum() / released
    how = "more evenly than" if ratio < 0.9 else "less evenly than" if ratio > 1.1 else "about as evenly as"
    return [f"Lots are released {how} the model assumes: their daily variance is {ratio:.2f} times Poisson's."]


def _lead_times(parts: Any) -> str:
    days = parts["lead_time_days"].dropna(subset="simulated")
    if days.empty:
        return "No lot was finished; run more days."
    late = days.index[_apart(days) & (days["simulated"] > days["model"])]
    average = _relative(days["simulated"].sum(), days["model"].sum())
    return f"Against the plan, the average lead time is {average}" + (
        f"; it is over 5% longer for {count(len(late), 'part')}." if len(late) else "."
    )


def _service(parts: Any) -> str:
    service = parts["cycle_service"].dropna(subset="simulated")
    if service.empty:
        return "Service could not be measured."
    shortfall = service["model"] - service["simulated"]
    short = shortfall[shortfall > np.maximum(service["half_width"].fillna(0), _SERVICE_POINTS)].sort_values(
        ascending=False
    )
    summary = (
        f"Cycle service averages {service['simulated'].mean():.1%} against a target of {service['model'].mean():.1%}, "
        f"and fill rate {parts['fill_rate', 'simulated'].mean():.1%}."
    )
    if short.empty:
        return summary
    return (
        f"{summary} It is short for {count(len(short), 'part')} ({listing(list(short.index), 3)}): the reorder point "
        "allows for neither a day's demand undershooting it, nor skewed demand, nor late lots."
    )
