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


def figures(spec, lots, taus):
    """The cost, and what each kind of cap limits. `taus` may hold arrays that broadcast against each other."""
    settings, stations = spec["settings"], {row["station"]: row for row in spec["stations"]}
    mean, variance, total = dict.fromkeys(stations, 0.0), dict.fromkeys(stations, 0.0), 0.0
    lead_times, overtime, value = {}, dict.fromkeys(stations, 0.0), 0.0
    for part in spec["parts"]:
        mu, q, lead = part["demand_mean"], lots[part["part"]], 0.0
        route = [visit for visit in spec["routings"] if visit["part"] == part["part"]]
        units = started = q / math.prod(visit.get("yield", 1) for visit in route)
        total = total + mu / q * part.get("setup_cost", 0)
        for visit in route:
            lead = lead + visit.get("move_days", 0)
            if name := visit.get("station"):
                w = visit["run_hours"] * units + visit.get("setup_hours", stations[name]["setup_hours"])
                mean[name] += mu / q * w
                variance[name] += mu / q * w * w
                lead = lead + taus[name] + w / settings["hours_per_day"]
                total = total + mu / q * visit.get("setup_cost", stations[name].get("setup_cost", 0))
            units *= visit.get("yield", 1)
        review = settings["raw_review_days"]
        exposed = review + part.get("raw_lead_days", settings["raw_lead_days"])
        raw_stock = mu / q * started * review / 2 + settings["raw_safety_factor"] * started * math.sqrt(
            mu / q * exposed
        )
        finished_stock = q / 2 + settings["finished_safety_factor"] * part["demand_std"] * np.sqrt(lead)
        # A lot in process counts half as the raw units it started with, and half as the finished ones it becomes.
        raw_units, finished_units = raw_stock + mu / q * lead * started / 2, finished_stock + mu * lead / 2
        total = total + part["raw_holding_cost"] * raw_units + part["finished_holding_cost"] * finished_units
        value = value + part.get("raw_cost", 0) * raw_units + part.get("unit_cost", 0) * finished_units
        lead_times[part["part"]] = lead
    for name, station in stations.items():
        if variance[name]:
            std = np.sqrt(variance[name] * variance_ratio(taus[name], station["adjustments_per_day"]))
            tiers = sorted(
                (t["above_hours"], t["overtime_cost"]) for t in spec["overtime_tiers"] if t["station"] == name
            )
            # Each band of hours at its own rate.
            bands, capacity = (
                [(0, station["overtime_cost"]), *tiers],
                station["capacity_hours"] * station.get("availability", 1),
            )
            above = [excess(mean[name], std, capacity + start) for start, _ in bands] + [0]
            total = total + sum(rate * (above[at] - above[at + 1]) for at, (_, rate) in enumerate(bands))
            overtime[name] = above[0]
    return total, {
        "max_overtime_hours": overtime,
        "max_total_lead_time_days": lead_times,
        "max_total_overtime_hours": sum(overtime.values()),
        "max_stock_value": value,
    }


def total_cost(spec, lots, taus):
    """Infinite where a cap is broken."""
    total, usage = figures(spec, lots, taus)
    pairs = [(usage[cap], limit) for cap, limit in spec["settings"].items() if cap in usage]
    for key, cap in ("station", "max_overtime_hours"), ("part", "max_total_lead_time_days"):
        pairs += [(usage[cap][row[key]], row[cap]) for row in spec[f"{key}s"] if cap in row]
    for used, limit in pairs:
        total = np.where(used <= limit * (1 + 1e-11), total, np.inf)
    return total


def lead_time_range(station):
    return station.get("min_lead_time_days", 1 / station["adjustments_per_day"]), station["max_lead_time_days"]


def best_over_lead_times(spec, lots, held=None):
    """A grid over every τ at once, refined around its best point. Those in `held` have that value."""
    box = {row["station"]: lead_time_range(row) for row in spec["stations"]}
    step = spec["settings"].get("lead_time_step_days")
    for points in [0] if step else [81, 15, 15, 15, 15, 15]:
        axes = {
            name: step * np.arange(math.ceil(least / step - 1e-9), most / step + 1e-9)
            if step
            else np.geomspace(least, most, points)
            for name, (least, most) in box.items()
        } | {name: np.array([days]) for name, days in (held or {}).items()}
        costs = total_cost(spec, lots, dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij"), strict=True)))
        costs = np.broadcast_to(costs, tuple(map(len, axes.values())))
        best = dict(zip(axes, np.unravel_index(costs.argmin(), costs.shape), strict=True))
        box = {
            name: (axes[name][max(at - 1, 0)], axes[name][min(at + 1, len(axes[name]) - 1)])
            for name, at in best.items()
        }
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


def with_losses(spec, seed):
    """Adds setup costs, yields, availability, moves and outside operations."""
    rng, routings = np.random.default_rng([seed, 1]), []

    def maybe(**ranges):
        return {name: rng.uniform(*limits) for name, limits in ranges.items() if rng.random() < 0.5}

    for visit in spec["routings"]:
        if rng.random() < 0.25:
            routings.append({"part": visit["part"], "move_days": rng.uniform(0.5, 4), **maybe(**{"yield": (0.8, 1)})})
        routings.append(visit | maybe(setup_cost=(0, 9), move_days=(0, 2), **{"yield": (0.7, 1)}))
    parts = [part | maybe(setup_cost=(0, 20)) for part in spec["parts"]]
    stations = [station | maybe(setup_cost=(0, 9), availability=(0.7, 1)) for station in spec["stations"]]
    return spec | {"parts": parts, "stations": stations, "routings": routings}


def shop_of(spec):
    return shop_from_frames(**{name: rows if name == "settings" else pd.DataFrame(rows) for name, rows in spec.items()})
