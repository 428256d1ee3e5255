"""What a report leads with: the saving, its price, and the changes to make first."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..analysis.planning.result import TriedPlan, TriedPolicy
from ..data.vectors import Ints
from ..model.caps import cap_label
from ..model.costs import STOCKS
from ..model.evaluation import Evaluation
from ..solvers.plan import Plan
from . import tried_wording, wording
from .topics import all_topics
from .views import TWO_PLACES, View, view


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
    topics = all_topics(result)
    if topics.alarm:  # the plan's own headline then opens the second paragraph
        lines = [topics.alarm, " ".join(lines[:2]), *lines[2:]]
    return [*lines, *topics.lead]


def method(result: Evaluation) -> str:
    """How a plan was found, for the end of a report."""
    if isinstance(result, TriedPlan):
        return tried_wording.method(result)
    return f"Solver {wording.solver_note(result)}" if isinstance(result, Plan) else ""


def baseline_note(result: Evaluation) -> str:
    """What the baseline is, or why there is none."""
    if not isinstance(result, Plan):
        return wording.reference_note(result.policy_kind, result.shop)
    if isinstance(result, TriedPlan) and result.baseline.floor != result.floor and result.today:
        return "The stations' machines cannot work the baseline's lots, so no saving is counted from it."
    if not wording.has_baseline(result):
        return wording.no_saving_note(result)
    note = wording.reference_note(result.baseline.policy_kind, result.shop)
    if not isinstance(result, TriedPlan):
        return note
    note = "The baseline is the last plan's lots and lead times." if result.since else note
    reached = wording.fixed(1, "%")(result.baseline.service["finished"])
    return f"{note} It was given stock for the same service targets{reached and f', and reached {reached}'}."


def _totals(policy: Evaluation) -> dict[str, float]:
    if isinstance(policy, TriedPolicy):
        return {name: np.nan if value is None else value for name, value in policy.totals.items()}
    made = policy.parts.dropna(subset="lot_size")
    held = policy.parts.dropna(subset=["lot_size", "raw_order_up_to"], how="all")  # with bought materials
    return {
        "mean_lead_time_days": float(made["lead_time_days"].mean()),
        "longest_lead_time_days": float(made["lead_time_days"].max()),
        "stock_value": float(held["stock_value"].sum(skipna=False)) if "stock_value" in held else np.nan,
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


def _cap_columns(result: Evaluation) -> dict[str, pd.Series]:
    """Each policy's use of every cap, by the column's title."""
    is_tried = isinstance(result, TriedPlan)
    used = {label: each.caps["simulated" if is_tried else "value"] for label, each in wording.by_label(result).items()}
    return used | {"Plan (model)": result.caps["value"]} if is_tried and not wording.is_on_machines(result) else used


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
