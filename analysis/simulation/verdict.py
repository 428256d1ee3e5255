"""Says in a few sentences what a policy saves, and where model and simulation part ways."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ...data.findings import count, listing
from ...data.shop import ShopArrays
from .result import Simulation
from .service_verdict import finished_service, named, raw_service

_MATERIAL = 0.05  # a difference counts if it is this large and also outside the interval
_NEGLIGIBLE = 1e-3  # of the total cost
_EQUAL_SERVICE = 0.01  # the largest gap in service at which two costs are still worth comparing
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


def verdict(simulation: Simulation, shop: ShopArrays) -> tuple[str, ...]:
    parts: Any = simulation.parts[simulation.parts["lot_size", "model"].notna()]
    if parts.empty:
        return ("No part has demand, so there is nothing to simulate.",)
    cost: Any = simulation.cost
    lines = [*_against_baseline(simulation), *_costs(simulation)]
    lines += _overtime(simulation.stations, cost.loc["total", "model"], simulation.release)
    if simulation.release == "reorder":
        lines += [*(_releases(parts) if simulation.formulation == "paper" else []), _lead_times(parts)]
    lines += [*raw_service(simulation, shop), *finished_service(simulation)]
    if simulation.demand == "history":
        lines.append("Every replication replays the same history, so the intervals do not cover other demand.")
    if simulation.replications == 1:
        lines.append("One replication gives no intervals, so any of this may be chance.")
    return tuple(lines)


def _against_baseline(simulation: Simulation) -> list[str]:
    baseline, saving = simulation.baseline, simulation.saving
    if baseline is None or saving is None:
        return []
    before, saved, half_width = baseline.cost["simulated"]["total"], saving["per_day"], saving["half_width"]
    decimals = max(3 - math.floor(math.log10(before)), 2) if before > 0 else 2
    amount = f"{abs(saved):,.{decimals}f}" + ("" if math.isnan(half_width) else f" ± {half_width:,.{decimals}f}")
    amount += f" a day{f' ({abs(saved) / before:.1%})' if before else ''} {'less' if saved >= 0 else 'more'}"
    unclear = ", which is no clear difference" if abs(saved) <= half_width else ""
    lines = [f"Simulated on the same demand, this policy costs {amount} than the baseline{unclear}."]
    ours, theirs = simulation.service, baseline.service
    gaps = [abs(ours[name] - theirs[name]) for name in ("cycle_service", "raw_cycle_service")]
    if not np.isnan(gaps).any():
        unequal = max(gaps) > _EQUAL_SERVICE and simulation.stock_targets != "service"
        lines.append(
            f"Its cycle service is {ours['cycle_service']:.1%} against the baseline's {theirs['cycle_service']:.1%}, "
            f"and that of its raw stock {ours['raw_cycle_service']:.1%} against {theirs['raw_cycle_service']:.1%}."
            + (" To compare the two at the same service, use --stock-targets service." if unequal else "")
        )
    return lines


def _costs(simulation: Simulation) -> list[str]:
    cost: Any = simulation.cost
    total, components = cost.loc["total"], cost.drop("total")
    lines = [f"Against the model, the simulated cost is {_relative(total['simulated'], total['model'])}."]
    if simulation.baseline is None:
        flags = "--against-baseline" if simulation.policy_kind == "given" else "--policy and --against-baseline"
        lines.append(f"That compares model with simulation, not a plan with today's policy. For that, add {flags}.")
    gap = (components["simulated"] - components["model"]).abs()
    noticed = components[(gap > _MATERIAL * components["model"]) & (gap > _NEGLIGIBLE * total["model"])]
    apart = [
        f"{name.replace('_', ' ')} is {_relative(row['simulated'], row['model'])}"
        + (" (which may be chance)" if gap[name] <= row["half_width"] else "")
        for name, row in noticed.iterrows()
    ]
    return [*lines, f"By component, {', '.join(apart)}." if apart else "No cost component is over 5% from the model's."]


def _overtime(stations: Any, total: float, release: str) -> list[str]:
    cost = stations["overtime_cost_per_day"]
    excess = (cost["simulated"] - cost["model"])[_apart(cost)]
    lines = [
        f"Overtime is {word} than the model expects at {named(names, 'station')}."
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
