"""The paper's model a second time, sharing no code with lotlead: plain loops over plain tables."""

import itertools
import math

import numpy as np
import pandas as pd
from scipy.special import ndtr

from lotlead.data import shop_from_frames


def variance_ratio(tau, m):
    """(9), with the paper's own symbols."""
    alpha = 1 / tau
    beta = 1 - (1 - alpha / m) ** m
    gamma = 1 - beta * (1 - alpha / m) / alpha
    return beta / (2 - beta) * (1 - gamma) ** 2 + gamma**2


def excess(mean, std, capacity):
    """(13)."""
    rho = (capacity - mean) / std
    return std / math.sqrt(2 * math.pi) * np.exp(-(rho**2) / 2) + (mean - capacity) * ndtr(-rho)


def total_cost(spec, lots, taus):
    """`taus` may hold arrays that broadcast against each other."""
    settings, stations = spec["settings"], {row["station"]: row for row in spec["stations"]}
    mean, variance, total = dict.fromkeys(stations, 0.0), dict.fromkeys(stations, 0.0), 0.0
    for part in spec["parts"]:
        mu, q, lead = part["demand_mean"], lots[part["part"]], 0.0
        for visit in spec["routings"]:
            if visit["part"] == part["part"]:
                name = visit["station"]
                w = visit["run_hours"] * q + visit.get("setup_hours", stations[name]["setup_hours"])
                mean[name] += mu / q * w
                variance[name] += mu / q * w * w
                lead = lead + taus[name] + w / settings["hours_per_day"]
        raw, finished, review = (part["raw_holding_cost"], part["finished_holding_cost"], settings["raw_review_days"])
        exposed = review + part.get("raw_lead_days", settings["raw_lead_days"])
        total = total + raw * (mu * review / 2 + settings["raw_safety_factor"] * math.sqrt(mu * q * exposed))
        total = total + finished * (q / 2 + settings["finished_safety_factor"] * part["demand_std"] * np.sqrt(lead))
        total = total + (raw + finished) / 2 * mu * lead
    for name, station in stations.items():
        if variance[name]:
            std = np.sqrt(variance[name] * variance_ratio(taus[name], station["adjustments_per_day"]))
            tiers = sorted(
                (t["above_hours"], t["overtime_cost"]) for t in spec["overtime_tiers"] if t["station"] == name
            )
            # Each band of hours at its own rate.
            bands = [(0, station["overtime_cost"]), *tiers]
            above = [excess(mean[name], std, station["capacity_hours"] + start) for start, _ in bands] + [0]
            total = total + sum(rate * (above[at] - above[at + 1]) for at, (_, rate) in enumerate(bands))
    return total


def lead_time_range(station):
    return station.get("min_lead_time_days", 1 / station["adjustments_per_day"]), station["max_lead_time_days"]


def best_over_lead_times(spec, lots):
    """A grid over every τ at once, refined around its best point."""
    limits = {row["station"]: lead_time_range(row) for row in spec["stations"]}
    box = dict(limits)
    for points in 81, 15, 15, 15, 15, 15:
        axes = {name: np.geomspace(*box[name], points) for name in box}
        costs = total_cost(spec, lots, dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij"), strict=True)))
        costs = np.broadcast_to(costs, (points,) * len(axes))
        best = dict(zip(axes, np.unravel_index(costs.argmin(), costs.shape), strict=True))
        box = {name: (axes[name][max(at - 1, 0)], axes[name][min(at + 1, points - 1)]) for name, at in best.items()}
    return float(costs.min()), {name: axes[name][at] for name, at in best.items()}


def allowed_lots(part):
    return [q for q in range(part["min_lot"], part["max_lot"] + 1) if q % part["lot_multiple"] == 0]


def enumerate_optimum(spec):
    names = [part["part"] for part in spec["parts"]]
    choices = itertools.product(*map(allowed_lots, spec["parts"]))
    return min(
        (best_over_lead_times(spec, dict(zip(names, lots, strict=True))) for lots in choices), key=lambda x: x[0]
    )


def random_spec(seed, cheap_overtime=False):
    """A tiny shop using every feature. Cheap overtime puts the best τ next to 1/m, where (14) is not convex."""
    rng = np.random.default_rng(seed)

    def between(least, most):
        return float(np.exp(rng.uniform(np.log(least), np.log(most))))

    stations, parts, routings, tiers = [], [], [], []
    for name in "AB"[: rng.integers(1, 3)]:
        m = int(rng.choice([1, 2, 3, 4, 8, 24, 200]))
        station = {"station": name, "adjustments_per_day": m, "setup_hours": between(0.05, 3)}
        station["max_lead_time_days"] = 1 / m + between(0.05, 5)
        if rng.random() < 0.2:
            station["min_lead_time_days"] = station["max_lead_time_days"] if rng.random() < 0.5 else 1 / m + 0.02
        station["overtime_cost"] = between(2, 40) if cheap_overtime else between(10, 300)
        stations.append(station)
        if rng.random() < 0.3:
            tiers.append(
                {"station": name, "above_hours": between(0.5, 4), "overtime_cost": station["overtime_cost"] * 2}
            )
    for name in "xyz"[: rng.integers(1, 4)]:
        multiple, first, demand = int(rng.choice([1, 1, 2, 5])), int(rng.integers(1, 5)), between(0.3, 8)
        raw = between(0.05, 1)
        part = {"part": name, "demand_mean": demand, "demand_std": demand * between(0.1, 4 if cheap_overtime else 1)}
        part |= {"raw_holding_cost": raw, "finished_holding_cost": raw * between(1, 4), "lot_multiple": multiple}
        part |= {"min_lot": first * multiple, "max_lot": (first + int(rng.integers(0, 4))) * multiple}
        parts.append(part | ({"raw_lead_days": between(1, 60)} if rng.random() < 0.3 else {}))
        for _ in range(rng.integers(1, 4)):
            visit = {
                "part": name,
                "station": stations[rng.integers(len(stations))]["station"],
                "run_hours": between(0.05, 1.5),
            }
            routings.append(visit | ({"setup_hours": between(0.01, 2)} if rng.random() < 0.3 else {}))
    demand = {part["part"]: part["demand_mean"] for part in parts}
    for station in stations:
        load = sum(demand[v["part"]] * v["run_hours"] for v in routings if v["station"] == station["station"])
        station["capacity_hours"] = (load + 1) * between(0.9, 2.5)
    settings = {"hours_per_day": 8, "adjustments_per_day": 2, "raw_review_days": 5, "raw_lead_days": 10}
    settings |= {
        "raw_safety_factor": between(0.1, 2.5),
        "finished_safety_factor": between(1, 3),
        "max_lots_per_day": 50,
    }
    return {"parts": parts, "stations": stations, "routings": routings, "settings": settings, "overtime_tiers": tiers}


def shop_of(spec):
    return shop_from_frames(**{name: rows if name == "settings" else pd.DataFrame(rows) for name, rows in spec.items()})
