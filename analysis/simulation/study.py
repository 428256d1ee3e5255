"""Simulates a policy, and sets each figure beside the model's."""

from __future__ import annotations

import math
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...data.display import html_summary
from ...data.policy import Policy
from ...data.shop import Shop, ShopArrays
from ...data.vectors import Floats
from ...model.evaluation import FORMAT_VERSION, Evaluation, evaluate, records, utilization
from ...runtime.cluster import choose_pool
from ...runtime.errors import InputError, SolverError
from ...runtime.workers import Lost, Progress, check_count, in_order, no_progress
from .poisson_floor import Decisions
from .replication import Experiment, Figures, replicate
from .verdict import poisson_check, verdict

_MOST_LOTS_PER_DAY = 1e6
_MOST_ADJUSTMENTS = 1440


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Simulation:
    """Every figure is three columns: `model`, `simulated` and the 95% interval's `half_width`.

    So `simulation.stations["overtime_hours"]` is a table by station, and `simulation.cost` one by component.
    """

    cost: pd.DataFrame
    parts: pd.DataFrame
    stations: pd.DataFrame
    poisson_check: pd.DataFrame
    verdict: tuple[str, ...]
    warnings: tuple[str, ...]
    policy_kind: str
    release: str
    days: int
    warmup_days: int
    replications: int
    seed: int

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        settings = ("policy_kind", "release", "days", "warmup_days", "replications", "seed")
        return {
            "format_version": FORMAT_VERSION,
            "command": "simulate",
            **{name: getattr(self, name) for name in settings},
            "cost": dict(zip(self.cost.index, records(self.cost), strict=True)),
            "parts": _nested(self.parts),
            "stations": _nested(self.stations),
            "poisson_check": records(self.poisson_check),
            "verdict": list(self.verdict),
            "warnings": list(self.warnings),
        }

    def __str__(self) -> str:
        return f"{self.replications} × {self.days:,} days after {self.warmup_days:,} of warm-up, {self.release} release"

    def __repr__(self) -> str:
        return f"<Simulation: {self}>"

    def _repr_html_(self) -> str:
        tables = {"cost": self.cost, "parts": self.parts, "stations": self.stations}
        return html_summary(
            f"Simulation: {self}", {name: each.reset_index() for name, each in tables.items()}, self.warnings
        )


def _nested(table: Any) -> list[dict[str, Any]]:
    figures = {name: records(table[name]) for name in table.columns.unique(0)}
    return [
        {table.index.name: name} | {key: rows[at] for key, rows in figures.items()}
        for at, name in enumerate(table.index)
    ]


def simulate(
    shop: Shop,
    policy: Policy | None = None,
    *,
    release: str = "reorder",
    days: int = 1_000,
    replications: int = 5,
    seed: int = 0,
    warmup_days: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Simulates a policy; without one, the shop's baseline. docs/simulation.md gives the rules.

    `release` is "reorder" for the real loop or "poisson" for the model's own world. `jobs` processes, or the Dask
    cluster at `scheduler`, give the same result as one process.
    """
    if release not in ("reorder", "poisson"):
        raise InputError(f"release must be 'reorder' or 'poisson', not {release!r}")
    counts = (
        ("days", days, 1),
        ("replications", replications, 1),
        ("seed", seed, 0),
        ("warmup_days", warmup_days or 0, 0),
    )
    for count in counts:
        check_count(*count)
    arrays, model = shop.arrays, evaluate(shop, policy)
    made = model.parts.dropna(subset="lot_size")
    plan = Decisions(
        made["lot_size"].to_numpy(),
        model.stations["planned_lead_time_days"].to_numpy(),
        made["lead_time_days"].to_numpy(),
    )
    if (
        model.stations["lots_per_day"].sum() > _MOST_LOTS_PER_DAY
        or arrays.adjustments_per_day.max() > _MOST_ADJUSTMENTS
    ):
        raise InputError(
            f"cannot simulate over {_MOST_LOTS_PER_DAY:,.0f} visits or {_MOST_ADJUSTMENTS:,} adjustments a day"
        )
    warmup_days = _warmup(arrays, plan) if warmup_days is None else warmup_days
    targets = made["reorder_point"].to_numpy(), made["raw_order_up_to"].to_numpy()
    runs = _replicate(
        Experiment(arrays, plan, *targets, release, days, warmup_days, seed), replications, jobs, scheduler, progress
    )

    for run in runs:
        run["parts"] |= {name: made[name].to_numpy() for name in ("lot_size", "reorder_point", "raw_order_up_to")}
        run["stations"]["utilization"] = utilization(run["stations"]["production_hours"], arrays.capacity_hours)
    parts = _beside(_model_by_part(arrays, made), [run["parts"] for run in runs]).reindex(list(shop.part_names))
    stations = _beside(_model_by_station(model), [run["stations"] for run in runs])
    costs = _beside(pd.DataFrame([dict(model.cost)]), [run["cost"] for run in runs])
    cost = pd.DataFrame([costs[name].iloc[0] for name in model.cost], index=pd.Index(list(model.cost), name="cost"))
    return Simulation(
        cost=cost,
        parts=parts,
        stations=stations,
        poisson_check=poisson_check(parts),
        verdict=verdict(cost, parts, stations, release),
        warnings=model.warnings,
        policy_kind=model.policy_kind,
        release=release,
        days=int(days),
        warmup_days=int(warmup_days),
        replications=int(replications),
        seed=int(seed),
    )


def _warmup(shop: ShopArrays, plan: Decisions) -> int:
    """Long enough for the raw pipeline to fill, and for queues to forget that they started empty."""
    pipeline = shop.raw_lead_days.max(initial=0) + shop.raw_review_days
    return math.ceil(max(pipeline, 10 * plan.lead_time_days.max(initial=0), 20))


def _replicate(
    experiment: Experiment, number: int, jobs: int, scheduler: str | None, progress: Progress | None
) -> list[Figures]:
    report = progress or no_progress
    report("replications", 0, number)
    runs: list[Figures] = []
    with closing(
        in_order(partial(replicate, experiment), range(number), choose_pool(jobs, scheduler, number))
    ) as results:
        for result in results:
            if isinstance(result, Lost):
                raise SolverError(f"replication {len(runs) + 1} failed: {result.reason}")
            runs.append(result)
            report("replications", len(runs), number)
    return runs


def _model_by_part(shop: ShopArrays, made: pd.DataFrame) -> pd.DataFrame:
    from scipy.special import ndtr  # slow to import

    table, z = made.set_index("part"), shop.finished_safety_factor
    days, rate = table["lead_time_days"], table["lots_per_day"]
    shortfall = shop.demand_std * np.sqrt(days) * (np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi) - z * ndtr(-z))
    return table[["lot_size", "lead_time_days", "reorder_point", "raw_order_up_to", "lots_per_day"]].assign(
        lots_per_day_variance=rate,
        lead_time_p95_days=days,  # the model takes lead times as certain
        fill_rate=np.maximum(1 - shortfall / table["lot_size"], 0),
        cycle_service=np.where(shop.demand_std > 0, ndtr(z), 1.0),
        raw_fill_rate=1.0,
        work_in_process_units=shop.demand_mean * days,
    )


def _model_by_station(model: Evaluation) -> pd.DataFrame:
    table = model.stations.set_index("station").drop(columns=["capacity_hours", "lots_per_day"])
    return table.assign(production_hours=table["workload_hours"])


def _beside(model: pd.DataFrame, runs: list[dict[str, Floats]]) -> pd.DataFrame:
    from scipy.special import stdtrit  # slow to import

    columns = {}
    for name in model.columns:
        values = pd.DataFrame([run[name] for run in runs])  # NaN where a run saw no lot of a part
        seen = values.count().to_numpy()
        half_width = stdtrit(np.maximum(seen - 1, 1), 0.975) * values.std().to_numpy() / np.sqrt(np.maximum(seen, 1))
        columns |= {(name, "model"): model[name].to_numpy(), (name, "simulated"): values.mean().to_numpy()}
        columns[name, "half_width"] = half_width
    return pd.DataFrame(columns, index=model.index)
