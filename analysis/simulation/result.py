"""What `simulate` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...data.display import html_summary
from ...model.evaluation import FORMAT_VERSION, plain, records
from .outcome import SERVICE

_SETTINGS = (
    "policy_kind",
    "formulation",
    "floor",
    "release",
    "demand",
    "stock_targets",
    "days",
    "warmup_days",
    "replications",
    "seed",
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Simulation:
    """Every figure is three columns: `model`, `simulated` and the 95% interval's `half_width`.

    So `simulation.stations["overtime_hours"]` is a table by station, and `simulation.cost` one by component.
    `service` holds means over the parts. With `against_baseline`, `baseline` is the baseline's own simulation, and
    `saving` has `per_day` and `half_width`.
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
    formulation: str = "paper"
    floor: str = "paced"
    demand: str = "gamma"
    stock_targets: str = "model"
    baseline: Simulation | None = None
    saving: dict[str, float] | None = None
    total_by_replication: tuple[float, ...] = ()  # not public; pairs off with that of any run on the same demand

    @property
    def service(self) -> dict[str, float]:
        return {name: float(self.parts[name, "simulated"].mean()) for name in SERVICE}

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        baseline = self.baseline
        return {
            "format_version": FORMAT_VERSION,
            "command": "simulate",
            **{name: getattr(self, name) for name in _SETTINGS},
            "saving": self.saving and plain(self.saving),
            **self._figures(),
            "baseline": baseline and {"kind": baseline.policy_kind, "floor": baseline.floor, **baseline._figures()},
            "poisson_check": records(self.poisson_check),
            "verdict": list(self.verdict),
            "warnings": list(self.warnings),
        }

    def _figures(self) -> dict[str, Any]:
        return {
            "cost": dict(zip(self.cost.index, records(self.cost), strict=True)),
            "service": plain(self.service),
            "parts": _nested(self.parts),
            "stations": _nested(self.stations),
        }

    def __str__(self) -> str:
        how = f"{self.release} release on the {self.floor} floor"
        return f"{self.replications} × {self.days:,} days after {self.warmup_days:,} of warm-up, {how}"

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
