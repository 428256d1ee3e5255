"""What a report leads with: the saving, its price, and the changes to make first."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..analysis.planning.result import TriedPlan, TriedPolicy
from ..data.findings import count
from ..data.vectors import Ints
from ..model.caps import cap_label
from ..model.evaluation import STOCKS, Evaluation
from ..solvers.plan import Plan
from . import tried_wording, wording
from .topics import all_topics
from .views import TWO_PLACES, View, view
from .wording import Format, quantity

PART_OF_A_PLAN = (
    "The new reorder points are for the whole plan. To make only a few changes, plan again with --max-changes, which "
    "sets reorder points for just those."
)
_CHANGE_LABELS = {"lot_size": "lot", "planned_lead_time_days": "lead time"}


class Measure(NamedTuple):
    """One figure of the whole shop, under each policy: the baseline's first, if there is one."""

    title: str
    values: list[float]
    decimals: int


def lead(result: Evaluation) -> list[str]:
    """The headline, and the sentences under it."""
    if isinstance(result, TriedPlan):
        lines = tried_wording.lead(result)
    else:
        lines = [wording.headline(result), wording.yearly(result)]
        lines += [wording.proof(result), *wording.restrictions(result)] if isinstance(result, Plan) else []
    return [*lines, *all_topics(result).lead]


def method(result: Evaluation) -> str:
    """How a plan was found, for the end of a report."""
    if isinstance(result, TriedPlan):
        return tried_wording.method(result)
    return f"Solver {wording.solver_note(result)}" if isinstance(result, Plan) else ""


def baseline_note(result: Evaluation) -> str:
    if isinstance(result, TriedPlan) and result.since:
        return ""  # the lead says what was assumed of new parts
    return wording.reference_note((result.baseline if isinstance(result, Plan) else result).policy_kind, result.shop)


def _totals(policy: Evaluation) -> dict[str, float]:
    if isinstance(policy, TriedPolicy):
        return {name: np.nan if value is None else value for name, value in policy.totals.items()}
    made = policy.parts.dropna(subset="lot_size")
    return {
        "mean_lead_time_days": float(made["lead_time_days"].mean()),
        "longest_lead_time_days": float(made["lead_time_days"].max()),
        "stock_value": float(made["stock_value"].sum(skipna=False)) if "stock_value" in made else np.nan,
        "overtime_hours": float(policy.stations["overtime_hours"].sum()),
    }


def measures(result: Evaluation) -> list[Measure]:
    """Stock is valued where every part has its unit costs. Else its holding cost stands for it."""
    policies = wording.by_label(result).values()
    totals = pd.DataFrame(map(_totals, policies)).to_dict("list")
    if np.isnan(values := totals["stock_value"]).any():
        holding = [sum(policy.cost[name] for name in STOCKS) for policy in policies]
        stock = Measure("Stock's holding cost per day", holding, wording.money_decimals(result.cost.total))
    else:
        stock = Measure("Value of all stock", values, wording.large_money_decimals(values[-1]))
    return [
        Measure("Mean part lead time (days)", totals["mean_lead_time_days"], 1),
        Measure("Longest part lead time (days)", totals["longest_lead_time_days"], 1),
        stock,
        Measure("Overtime (hours a day)", totals["overtime_hours"], 1),
    ]


def price(result: Evaluation) -> View:
    figures = measures(result)
    return view(
        "",
        (wording.measured(result, "Lead times and stock"), [each.title for each in figures]),
        *(
            (label, [wording.fixed(each.decimals)(each.values[at]) for each in figures], str)
            for at, label in enumerate(wording.by_label(result))
        ),
    )


def first_changes(plan: Plan, most: int) -> View:
    table, money = plan.changes.head(most), wording.money_format(plan.cost.total)
    forms: list[Format] = [quantity if kind == "lot_size" else TWO_PLACES for kind in table["kind"]]

    def values(header: str, column: str) -> tuple[str, Any, Format]:
        return header, zip(forms, table[column], strict=True), lambda pair: pair[0](pair[1])

    return view(
        "Do these first",
        ("Part or station", table["name"]),
        ("Change", table["kind"].map(_CHANGE_LABELS)),
        values("From", "before"),
        values("To", "after"),
        ("Saves a day", table["saving"], money),
        ("So far", table["cumulative_saving"], money),
    )


def changes_note(plan: Plan, shown: int) -> str:
    totals, money = plan.changes["cumulative_saving"].tolist(), wording.money_format(plan.cost.total)
    if not totals:
        return ""
    note = "Lead times are in days. Each saving is the model's, once the changes above it are made."
    if len(totals) > shown:
        effect = f"{'save' if totals[-1] >= 0 else 'cost'} {money(abs(totals[-1]))} a day"
        note += f" In the model all {count(len(totals), 'change')} {effect}"
        note += (
            f", and these {shown} give {totals[shown - 1] / totals[-1]:.0%} of that."
            if 0 < totals[shown - 1] <= totals[-1]
            else "."
        )
    if isinstance(plan, TriedPlan):
        note += " Only the whole plan was simulated, so these do not add up to its saving."
    return note


def _cap_columns(result: Evaluation) -> dict[str, pd.Series]:
    """Each policy's use of every cap, by the column's title."""
    is_tried = isinstance(result, TriedPlan)
    used = {label: each.caps["simulated" if is_tried else "value"] for label, each in wording.by_label(result).items()}
    return used | {"Plan (model)": result.caps["value"]} if is_tried else used


def tightest_caps(result: Evaluation) -> Ints:
    """The rows of `caps`, from the most used. Those that bind keep their order."""
    used = (result.caps["value"] / result.caps["limit"]).to_numpy(dtype=float)
    return np.argsort(-used.round(4), kind="stable")


def caps(result: Evaluation, most: int | None = None) -> View:
    table, order = result.caps, tightest_caps(result)[:most]
    labels = [cap_label(kind, name) for kind, name in zip(table["kind"], table["name"], strict=True)]
    which = "caps" if len(order) == len(table) else "the tightest caps"
    return view(
        "Caps",
        (wording.measured(result, f"Use of {which}"), [labels[at] for at in order]),
        ("Limit", table["limit"].iloc[order], TWO_PLACES),
        *((title, values.iloc[order], TWO_PLACES) for title, values in _cap_columns(result).items()),
    )
