"""Optimises each scenario, and compares it with the base and with keeping the base plan."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from ...data.display import html_summary
from ...data.findings import count
from ...data.policy import Policy
from ...data.policy_tables import decisions_of
from ...data.shop import Shop
from ...data.vectors import Floats
from ...model.assembly import Assembly
from ...model.assumptions import limit_warnings
from ...model.evaluation import FORMAT_VERSION, records
from ...model.formulations import Choice
from ...runtime.cluster import choose_pool
from ...runtime.errors import InputError, SolverError
from ...runtime.workers import Lost, Progress, in_order, no_progress
from ...solvers.optimization import optimize
from ...solvers.plan import Plan
from .changes import Scenario, Source, changed_shop, read_scenarios

_LABELS = ["scenario", "changes", "status"]
_FIGURES = ["change_from_base", "base_plan_cost", "replanning_saves", "lower_bound", "gap"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison:
    """`scenarios` has one row each, failed ones too; `plans` holds the plan of each that was solved.

    `levers` is the cost of the baseline, of changing only lots, only lead times, and both. `sweep` describes the
    input when all scenarios vary the same one.
    """

    base: Plan
    scenarios: pd.DataFrame
    plans: Mapping[str, Plan]
    levers: Mapping[str, float | None]
    sweep: Mapping[str, Any] | None
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        scenarios = []
        for row in records(self.scenarios):
            plan = self.plans.get(row["scenario"])
            figures = {key: row[key] for key in (*_LABELS, *_FIGURES, "error")}
            scenarios.append(
                figures | (_brief(plan) if plan else {"cost": None, "parts": [], "stations": [], "warnings": []})
            )
        return {
            "format_version": FORMAT_VERSION,
            "command": "compare",
            "formulation": self.base.formulation,
            "base": _brief(self.base)
            | {"status": self.base.status, "lower_bound": self.base.lower_bound, "gap": self.base.gap},
            "baseline_kind": self.base.baseline.policy_kind,
            "levers": dict(self.levers),
            "sweep": self.sweep and dict(self.sweep),
            "scenarios": scenarios,
            "warnings": list(self.warnings),
        }

    def __str__(self) -> str:
        return f"{count(len(self.scenarios), 'scenario')} against a base of {self.base.cost.total:,.2f} a day"

    def __repr__(self) -> str:
        return f"<Comparison: {self}>"

    def _repr_html_(self) -> str:
        shown = self.scenarios[["scenario", "status", "total", *_FIGURES[:3]]]
        return html_summary(f"Comparison: {self}", {"scenarios": shown}, self.warnings)


def _brief(plan: Plan) -> dict[str, Any]:
    return {
        "cost": dict(plan.cost),
        "parts": records(plan.parts[["part", "lot_size"]]),
        "stations": records(plan.stations[["station", "planned_lead_time_days"]]),
        "warnings": list(plan.warnings),
    }


@dataclass(frozen=True)
class _Tried:
    status: str
    error: str | None = None
    plan: Plan | None = None
    base_plan_cost: float | None = None
    notes: Sequence[str] = ()


def compare(
    shop: Shop,
    scenarios: Source,
    *,
    formulation: Choice | None = "paper",
    jobs: int = 1,
    scheduler: str | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """`scenarios` is a file, or a DataFrame such as `sweep` makes. docs/scenarios.md gives its columns.

    A scenario that is invalid or fails is reported in its row, and the others are still solved. `jobs` processes,
    or the Dask cluster at `scheduler`, give the same result as one process.
    """
    cases, warnings = read_scenarios(scenarios, shop, encoding)
    pool, report = choose_pool(jobs, scheduler, len(cases)), progress or no_progress
    report("scenarios", 0, len(cases))
    base = optimize(shop, formulation=formulation)
    tried: list[_Tried] = []
    with closing(in_order(partial(_try, shop, formulation, base.policy), cases, pool)) as results:
        for result in results:
            tried.append(_Tried("failed", result.reason) if isinstance(result, Lost) else result)
            report("scenarios", len(tried), len(cases))
    pairs = list(zip(cases, tried, strict=True))
    warnings += [f"Scenario '{case.name}': {note}" for case, each in pairs for note in each.notes]
    plans = {case.name: each.plan for case, each in pairs if each.plan}
    # A scenario may bring a cost that the base lacks.
    costs = [*dict.fromkeys(name for plan in (base, *plans.values()) for name in plan.cost if name != "total"), "total"]
    columns = [*_LABELS, *costs, *_FIGURES, "error"]
    table = pd.DataFrame([_row(case, each, base) for case, each in pairs], columns=columns)
    return Comparison(
        base=base,
        scenarios=table.astype(dict.fromkeys(costs + _FIGURES, float)),
        plans=plans,
        levers=_levers(shop, formulation, base),
        sweep=_swept(cases),
        warnings=(*base.warnings, *warnings),
    )


def _try(shop: Shop, formulation: Choice | None, base_policy: Policy, scenario: Scenario) -> _Tried:
    try:
        changed = changed_shop(shop, scenario)
        plan = optimize(changed, formulation=formulation)
    except InputError as error:
        return _Tried("invalid", "; ".join(map(str, error.problems)))
    except SolverError as error:
        return _Tried("failed", str(error))
    in_vain = changed == shop and not all(each.scales and each.amount == 1 for each in scenario.changes)
    notes = ["it changes nothing that the model uses."] if in_vain else []
    try:
        kept = decisions_of(changed, base_policy)
    except InputError as error:
        return _Tried(plan.status, plan=plan, notes=[f"the base plan cannot be kept: {error.problems[0].message}."])
    assembly = Assembly(changed.arrays, formulation)
    notes += limit_warnings(assembly, state := assembly.state(*kept), "the base plan")
    return _Tried(plan.status, None, plan, state.total, notes)


def _row(scenario: Scenario, tried: _Tried, base: Plan) -> dict[str, Any]:
    row = {
        "scenario": scenario.name,
        "changes": "; ".join(map(str, scenario.changes)),
        "status": tried.status,
        "error": tried.error,
    }
    if not (plan := tried.plan):
        return row
    kept = tried.base_plan_cost
    figures = (
        plan.cost.total - base.cost.total,
        kept,
        None if kept is None else kept - plan.cost.total,
        plan.lower_bound,
        plan.gap,
    )
    return row | dict(plan.cost) | dict(zip(_FIGURES, figures, strict=True))


def _levers(shop: Shop, formulation: Choice | None, base: Plan) -> dict[str, float | None]:
    """Each lever alone leaves the other decisions exactly at the baseline, even outside their limits.

    It has no cost if it cannot meet the caps alone.
    """
    lots, days = shop.arrays.baseline()

    def best(**held: Floats | float) -> float | None:
        try:
            return optimize(replace(shop, arrays=replace(shop.arrays, **held)), formulation=formulation).cost.total
        except InputError:
            return None

    return {
        "baseline": base.baseline.cost.total,
        "lots_only": best(min_lead_time_days=days, max_lead_time_days=days, lead_time_step_days=0.0),
        "lead_times_only": best(min_lot=lots, max_lot=lots, lot_multiple=lots),
        "joint": base.cost.total,
    }


def _swept(scenarios: Sequence[Scenario]) -> dict[str, Any] | None:
    if len(scenarios) < 2 or any(len(each.changes) != 1 for each in scenarios):
        return None
    changes = [each.changes[0] for each in scenarios]
    targets = {(each.table, each.name, each.column, each.scales) for each in changes}
    if len(targets) > 1:
        return None
    return dict(zip(("table", "name", "column", "scale"), targets.pop(), strict=True)) | {
        "values": [each.amount for each in changes]
    }
