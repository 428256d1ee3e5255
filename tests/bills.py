"""Small and random shops with a bill of material."""

import numpy as np
import pandas as pd

from lotlead.data import shop_from_frames

SETTINGS = {"hours_per_day": 8, "adjustments_per_day": 2, "raw_review_days": 5, "raw_lead_days": 10}


def shop_with(parts, routings, bom=None, **settings):
    """Each table is a list of rows. Stations are made for the routings."""
    routings = pd.DataFrame(routings)
    stations = pd.DataFrame(
        {"station": sorted(set(routings["station"])), "capacity_hours": 8, "setup_hours": 0.5, "overtime_cost": 50}
    )
    bom = bom and pd.DataFrame(bom, columns=["parent", "component", "quantity"])
    return shop_from_frames(pd.DataFrame(parts), stations, routings, SETTINGS | settings, bom=bom)


def random_bill(seed, items=12):
    """The rows of parts, routings and bom. Any item may be sold, made or neither, and goes only into earlier ones."""
    rng, names = np.random.default_rng(seed), [f"i{at}" for at in range(items)]
    bom = [
        (names[parent], names[at], float(rng.choice([0.5, 1, 2])))
        for at in range(2, items)
        for parent in rng.choice(at, min(at, rng.integers(1, 4)), replace=False)
    ] + [("i0", "i1", 1.0)]
    made = [name for name in names if name in ("i1", "i4") or rng.random() < 0.55]
    routings = [
        {"part": name, "station": station, "run_hours": rng.uniform(0.005, 0.03), "step": step}
        | {"yield": rng.choice([1, 0.9])}
        for name in made
        for step, station in enumerate(rng.choice(list("ABC"), rng.integers(1, 4)))
    ]
    parts = [{"part": name, "unit_cost": rng.uniform(20, 200), "raw_cost": rng.uniform(5, 20)} for name in names]
    for at, part in enumerate(parts):
        if at == 0 or rng.random() < 0.35:
            part |= {"demand_mean": rng.uniform(2, 6), "demand_std": rng.uniform(1, 4), "demand_drift": 0.1}
            part |= {"demand_common_share": rng.choice([0, 0.4])}
    return parts, routings, bom
