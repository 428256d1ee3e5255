"""What `plan_shop` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypedDict

import pandas as pd

from ...data.outlook.figures import OutlookFigures
from ...data.policy import STOCK_TARGETS, Policy
from ...model.evaluation import Cost, Evaluation, from_records, records
from ...model.sequence import no_changes
from ...solvers.duals import no_duals
from ...solvers.plan import Plan, start_table
from ..today.figures import SwitchOver, Today

Figures = dict[str, float | None]  # None where nothing could be measured
PlainValues = dict[str, Any]  # by their keys in the JSON


class Run(TypedDict):
    days: int
    warmup_days: int
    replications: int
    seed: int


class Tuned(TypedDict):
    lead_time_factor: float
    raw_service: float | None  # None where the shop gives it
    untuned_cost: float
    tuned_cost: float
    start_early_saving: Figures | None
    nearly_full: dict[str, float]  # by station, its load as a share of all that it can work
    lacking_hours_with_higher_demand: dict[str, float]


class Since(TypedDict):
    added_parts: list[str]
    removed_parts: list[str]
    added_stations: list[str]
    removed_stations: list[str]
    changed_lots: int
    changed_lead_times: int
    changed_reorder_points: int
    changed_raw_levels: int
    least_worth: float
    forgone_saving: float | None


class WatchedPart(TypedDict):
    part: str
    lot_size: float
    reorder_point: float
    net_stock: list[float]
    inventory_position: list[float]


CAP_COLUMNS = ["kind", "name", "limit", "value", "simulated", "half_width", "model_value"]
_START_COLUMNS = ["start", "origin", "status", "cost", "iterations", "message", "agreed"]
_TEXT = ("part", "station", "kind", "name", "unit", "source", "candidate", "ruled_out")
_OF_BOTH = ("model_cost", "service", "totals")
_OWN = ("chosen", "saving", "run", "higher_demand", "backtest", "since", "watched_part")
_SINCE_1_1 = ("lacking_hours", "tuning", "outlook", "today", "switch_over")  # a plan stored by that release has none
_OF_THE_SOLVE = (
    "status",
    "solver",
    "lower_bound",
    "continuous_cost",
    "continuous_lower_bound",
    "kkt_residual",
    "cross_check",
    "lead_time_step_cost",
    "max_changes",
    "cost_with_all_changes",
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TriedPolicy(Evaluation):
    """A policy with stock targets, whose costs and service are simulated."""

    model_cost: Cost
    service: Figures
    totals: Figures
    floor: str = "paced"

    @property
    def policy(self) -> Policy:
        points, levels = (self.parts.set_index("part")[name].dropna().to_dict() for name in STOCK_TARGETS)
        return replace(
            super().policy, reorder_point=points, raw_order_up_to=levels, stock_targets="given", floor=self.floor
        )

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | self.simulated_keys()

    def simulated_keys(self) -> dict[str, Any]:
        return {name: dict(getattr(self, name)) for name in _OF_BOTH} | {"floor": self.floor}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TriedPlan(TriedPolicy, Plan):
    """A `Plan` with reorder points and raw levels, which was tried in the simulator. docs/plan.md gives every field.

    `cost` and `baseline.cost` are simulated at the same service targets, and `model_cost` is the flow formulation's
    prediction. `chosen` is "flow", "paper" or "baseline".
    """

    baseline: TriedPolicy
    chosen: str
    candidates: pd.DataFrame
    saving: Figures
    run: Run
    higher_demand: Figures
    backtest: PlainValues | None
    since: Since | None
    watched_part: WatchedPart | None
    lacking_hours: dict[str, float] = field(default_factory=dict)
    tuning: Tuned | None = None
    outlook: OutlookFigures | None = None
    today: Today | None = None
    switch_over: SwitchOver | None = None

    def to_dict(self) -> dict[str, Any]:
        document = super().to_dict() | {"command": "plan", "candidates": records(self.candidates)}
        document["baseline"] |= self.baseline.simulated_keys()
        return document | {name: getattr(self, name) for name in (*_OWN, *_SINCE_1_1)}

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> TriedPlan:
        """The reverse of `to_dict`."""
        baseline = document["baseline"]
        return cls(
            **_policy_fields(document, "plan"),
            **{name: document[name] for name in (*_OF_THE_SOLVE, *_OWN)},
            **{name: document[name] for name in _SINCE_1_1 if name in document},
            baseline=TriedPolicy(**_policy_fields(baseline, baseline["kind"])),
            candidates=from_records(document["candidates"], *_TEXT),
            changes=from_records(document["changes"], *_TEXT) if document["changes"] else no_changes(),
            duals=from_records(document["duals"], *_TEXT) if document["duals"] else no_duals(),
            starts=start_table(document["starts"]) if document["starts"] else no_starts(),
        )

    def __str__(self) -> str:
        return f"{self.cost.total:,.2f} a day in simulation, against {self.baseline.cost.total:,.2f} for the baseline"

    def _display_tables(self) -> dict[str, pd.DataFrame]:
        return super()._display_tables() | {"candidates": self.candidates}


def no_starts() -> pd.DataFrame:
    return pd.DataFrame(columns=_START_COLUMNS).astype({"start": int, "cost": float})


def _policy_fields(document: Mapping[str, Any], kind: str) -> dict[str, Any]:
    caps = document.get("caps", [])
    return {
        **{key: Cost(**{name: float(each) for name, each in document[key].items()}) for key in ("cost", "model_cost")},
        **{key: dict(document[key]) for key in ("service", "totals")},
        **{key: from_records(document[key], *_TEXT) for key in ("parts", "stations")},
        "caps": from_records(caps, *_TEXT, columns=None if caps else CAP_COLUMNS),
        "warnings": tuple(document["warnings"]),
        "policy_kind": kind,
        "formulation": "flow",
        "floor": str(document.get("floor", "paced")),
    }
