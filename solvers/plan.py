"""The result of `optimize`."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypedDict

import pandas as pd

from ..model.evaluation import Evaluation, records
from ..model.sequence import no_changes
from ..runtime.errors import SolverError

CLOSED_GAP = 1e-8
NEAR_OPTIMAL_GAP = 1e-3
_SAME_COST = 1e-6
COLD_ORIGINS = ("baseline", "random")  # the other starts are where lotlead's own descent ended


def reaches(cost: float, best_cost: float) -> bool:
    """To one part in a million. A failed start's cost is NaN, which reaches nothing."""
    return bool(cost <= best_cost + _SAME_COST * abs(best_cost))


def gap_between(total: float, lower_bound: float) -> float:
    return (total - lower_bound) / total if total > 0 else 0.0


def status_for(total: float, lower_bound: float | None, cut_short: bool) -> str:
    """Says no more than the bound proves."""
    if lower_bound is not None and not lower_bound <= total:
        raise SolverError(
            f"the lower bound {lower_bound:.12g} is above the plan's cost {total:.12g}, so the proof is at fault. "
            "This is a fault in lotlead; please report it with the shop."
        )
    if cut_short or lower_bound is None:
        return "time_limit" if cut_short else "locally_optimal"
    gap = gap_between(total, lower_bound)
    return "optimal" if gap <= CLOSED_GAP else "near_optimal" if gap <= NEAR_OPTIMAL_GAP else "feasible"


def start_table(rows: Sequence[Mapping[str, object]]) -> pd.DataFrame:
    """Iteration counts stay whole numbers, though some solvers give none."""
    return pd.DataFrame(rows, dtype=object).astype({"start": int, "cost": float})


class CrossCheck(TypedDict):
    """How a solver's own search for whole lots ended, beside the cost that rounding reached."""

    status: str
    message: str
    cost: float | None
    rounding_cost: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan(Evaluation):
    """A whole-lot policy with its exact cost, and the proof of how good it is.

    No whole-lot policy within the limits costs less than `lower_bound`; only the paper's formulation has
    one. `duals` belong to the continuous optimum, whose cost is `continuous_cost`. docs/results.md describes
    every field.
    """

    status: str
    lower_bound: float | None
    continuous_cost: float
    continuous_lower_bound: float | None
    baseline: Evaluation
    duals: pd.DataFrame
    kkt_residual: float | None
    starts: pd.DataFrame
    solver: Mapping[str, str]
    cross_check: CrossCheck | None = None
    changes: pd.DataFrame = field(default_factory=no_changes)
    lead_time_step_cost: float | None = None
    max_changes: int | None = None
    cost_with_all_changes: float | None = None

    @property
    def gap(self) -> float | None:
        """(total - lower_bound) / total: the most that any other plan could save, as a share."""
        return None if self.lower_bound is None else gap_between(self.cost.total, self.lower_bound)

    @property
    def starts_at_best(self) -> int:
        """How many starts reached the best continuous cost, to one part in a million."""
        return len(self._origins_at_best())

    @property
    def cold_start_agreed(self) -> bool | None:
        """Whether the solver alone, from the baseline or a random point, reached that cost. None if it never tried."""
        tried = self.starts["origin"].isin(COLD_ORIGINS) & (self.starts["status"] != "time_limit")
        return any(origin in COLD_ORIGINS for origin in self._origins_at_best()) if tried.any() else None

    def _origins_at_best(self) -> list[str]:
        costs = self.starts["cost"].tolist()
        best = min((cost for cost in costs if not math.isnan(cost)), default=math.nan)
        return [origin for origin, cost in zip(self.starts["origin"], costs, strict=True) if reaches(cost, best)]

    def to_dict(self) -> dict[str, Any]:
        baseline = self.baseline.to_dict()
        capped = ["caps"] if baseline["caps"] else []  # so that a stored baseline of release 1.0.0 comes back as it was
        return super().to_dict() | {
            "command": "solve",
            "status": self.status,
            "solver": dict(self.solver),
            "baseline": {"kind": self.baseline.policy_kind}
            | {key: baseline[key] for key in ("cost", "parts", "stations", *capped, "warnings")},
            "continuous_cost": self.continuous_cost,
            "continuous_lower_bound": self.continuous_lower_bound,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "kkt_residual": self.kkt_residual,
            "cross_check": self.cross_check and dict(self.cross_check),
            "lead_time_step_cost": self.lead_time_step_cost,
            "max_changes": self.max_changes,
            "cost_with_all_changes": self.cost_with_all_changes,
            "changes": records(self.changes),
            "starts_at_best": self.starts_at_best,
            "cold_start_agreed": self.cold_start_agreed,
            "starts": records(self.starts),
            "duals": records(self.duals),
        }

    def __str__(self) -> str:
        return f"{self.cost.total:,.2f} a day, {self.status}" + ("" if self.gap is None else f", gap {self.gap:.4%}")

    def _display_tables(self) -> dict[str, pd.DataFrame]:
        costs = {"baseline": self.baseline.cost.values(), "plan": self.cost.values()}
        cost = pd.DataFrame({"cost per day": list(self.cost)} | {key: list(each) for key, each in costs.items()})
        return super()._display_tables() | {
            "cost": cost,
            "changes": self.changes,
            "duals": self.duals,
            "starts": self.starts,
        }
