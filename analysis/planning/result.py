"""What `plan_shop` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ...data.policy import STOCK_TARGETS, Policy
from ...model.evaluation import Cost, Evaluation, from_records, records
from ...model.sequence import no_changes
from ...solvers.duals import no_duals
from ...solvers.plan import Plan, start_table

Figures = dict[str, float | None]  # None where nothing could be measured
Section = dict[str, Any]  # plain values, as in the JSON

CAP_COLUMNS = ["kind", "name", "limit", "value", "simulated", "half_width"]
_START_COLUMNS = ["start", "origin", "status", "cost", "iterations", "message"]
_TEXT = ("part", "station", "kind", "name", "unit", "source", "candidate", "ruled_out")
_OF_BOTH = ("model_cost", "service", "totals")
_OWN = ("chosen", "saving", "run", "higher_demand", "backtest", "since", "watched_part")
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

    @property
    def policy(self) -> Policy:
        made = self.parts.dropna(subset="lot_size").set_index("part")
        targets: dict[str, Any] = {name: made[name].to_dict() for name in STOCK_TARGETS}
        return replace(super().policy, **targets, stock_targets="given")

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {name: dict(getattr(self, name)) for name in _OF_BOTH}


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
    run: Section
    higher_demand: Figures
    backtest: Section | None
    since: Section | None
    watched_part: Section | None

    def to_dict(self) -> dict[str, Any]:
        document = super().to_dict() | {"command": "plan", "candidates": records(self.candidates)}
        document["baseline"] |= {name: dict(getattr(self.baseline, name)) for name in _OF_BOTH}
        return document | {name: getattr(self, name) for name in _OWN}

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> TriedPlan:
        """The reverse of `to_dict`."""
        baseline = document["baseline"]
        return cls(
            **_policy_fields(document, "plan"),
            **{name: document[name] for name in (*_OF_THE_SOLVE, *_OWN)},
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
    return {
        **{key: Cost(**{name: float(each) for name, each in document[key].items()}) for key in ("cost", "model_cost")},
        **{key: dict(document[key]) for key in ("service", "totals")},
        **{key: from_records(document[key], *_TEXT) for key in ("parts", "stations")},
        "caps": from_records(document.get("caps", []), *_TEXT, columns=CAP_COLUMNS),
        "warnings": tuple(document["warnings"]),
        "policy_kind": kind,
        "formulation": "flow",
    }
