"""The sentences and number formats that the terminal, the page and the workbook share."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.planning.result import TriedPlan, TriedPolicy
from ..analysis.today.known import knows_today
from ..data.findings import count
from ..data.shop import Shop
from ..data.vectors import Flags
from ..model.costs import cost_label as cost_label
from ..model.evaluation import Evaluation
from ..solvers.plan import Plan

Format = Callable[[Any], str]

BASELINE = "Baseline"  # its one name, however much of it is known; a sentence says what it is
POLICY_LABELS = {**dict.fromkeys(("current", "reference", "mixed"), BASELINE), "given": "Given policy", "plan": "Plan"}
WHAT_TO_EXPORT = "export your work_orders, or give each part's current_lot and each station's current_lead_time_days"
_MODEL_NAMES = {"paper": "the paper's model", "flow": "the flow model"}
_USUAL_YEAR_DAYS = 250  # five days a week, less holidays


def has_baseline(result: Evaluation) -> bool:
    """Whether the plan is set beside its baseline. Beside an invented one, any saving would be invented too."""
    if not isinstance(result, Plan):
        return False
    if isinstance(result, TriedPlan) and result.baseline.floor != result.floor:
        return False
    kind = result.baseline.policy_kind
    if kind == "current" or (isinstance(result, TriedPlan) and result.since):
        return True
    return kind == "mixed" and result.shop is not None and knows_today(result.shop.arrays)


def is_on_machines(result: Evaluation) -> bool:
    """The model's figures are then about another floor than the result's."""
    return isinstance(result, TriedPolicy) and result.floor == "machines"


def by_label(result: Evaluation) -> dict[str, Evaluation]:
    """The policies of a result under their labels: the baseline first, if it is shown."""
    baseline = {BASELINE: result.baseline} if isinstance(result, Plan) and has_baseline(result) else {}
    return baseline | {POLICY_LABELS[result.policy_kind]: result}


def measured(result: Evaluation, title: str) -> str:
    """The title of a figure that is simulated in some results, and else the model's."""
    return f"Simulated {title[0].lower()}{title[1:]}" if isinstance(result, TriedPolicy) else title


def without_code_marks(sentence: str) -> str:
    """For a page or a workbook, which do not quote commands as a terminal does."""
    return re.sub(r"`(lotlead [^`]*)`", r"\1", sentence)


def model_name(formulation: str) -> str:
    return _MODEL_NAMES.get(formulation, f"the {formulation} model")


def days_a_year(result: Evaluation) -> float:
    settings = dict(result.shop.tables()["settings"].itertuples(index=False)) if result.shop else {}
    return float(settings.get("working_days_per_year", _USUAL_YEAR_DAYS))


@dataclass(frozen=True)
class Fixed:
    """A `Format` that a workbook can follow too. It is blank for a figure that does not exist."""

    decimals: int
    suffix: str = ""

    def __call__(self, value: Any) -> str:
        if pd.isna(value):
            return ""
        return f"{round(value, self.decimals + 2) + 0.0:z,.{self.decimals}{self.suffix or 'f'}}"

    @property
    def number_format(self) -> str:
        return f"#,##0.{'0' * self.decimals}".rstrip(".") + self.suffix


def fixed(decimals: int, suffix: str = "") -> Fixed:
    return Fixed(decimals, suffix)


def money_decimals(total: float) -> int:
    return min(max(3 - math.floor(math.log10(total)), 0 if total >= 1e7 else 2), 12) if total > 0 else 2


def money_format(total: float) -> Fixed:
    """Suits costs up to `total`, whatever the currency."""
    return fixed(money_decimals(total))


def large_money_decimals(total: float) -> int:
    """For a year's money or a stock's value, where cents would be false precision."""
    return 0 if total >= 1000 else money_decimals(total)


def with_interval(form: Format, value: float | None, half_width: float | None) -> str:
    return " ± ".join(filter(None, (form(value), form(half_width))))


def quantity(value: float) -> str:
    return "" if pd.isna(value) else f"{value:,.3f}".rstrip("0").rstrip(".")


def against_target(service: Mapping[str, Any]) -> str:
    percent = fixed(1, "%")
    measured = [
        f"{percent(service[key])} for {stock} (target {percent(service[target])})"
        for stock, key, target in (
            ("finished goods", "finished", "finished_target"),
            ("raw material", "raw_cycle_service", "raw_target"),
        )
        if service[key] is not None
    ]
    return " and ".join(measured) or "not measured: no stocked part had a lot finished in the run"


def gap_text(gap: float | None) -> str:
    """Rounded up, so that it never claims more than was proven."""
    return "" if gap is None or math.isnan(gap) else f"{max(math.ceil(gap * 1e5), 1) / 1e3:.3f}%"


def reference_note(kind: str, shop: Shop | None = None) -> str:
    """What the baseline is, and what was assumed of it. The shop tells for how many parts and stations."""
    if kind == "current":
        return "The baseline is today's lots and lead times."
    if kind == "reference":
        return (
            "The tables do not give today's policy, so the baseline is made up: lots of 4 and lead times of 1 day, or "
            f"the nearest that the limits allow. It is not today's shop. To compare with that, {WHAT_TO_EXPORT}."
        )
    if kind != "mixed":
        return ""
    gaps = ["a lot of 4 where current_lot is empty", "a lead time of 1 day where current_lead_time_days is"]
    if shop:
        lots, days = _not_given(shop)
        gaps = [
            f"{assumed} {missing.sum():,} of {count(len(missing), noun)} (no {column})"
            for assumed, missing, noun, column in (
                ("a lot of 4 for", lots, "part", "current_lot"),
                ("a lead time of 1 day at", days, "station", "current_lead_time_days"),
            )
            if missing.any()
        ]
    return (
        f"The baseline is today's lots and lead times as far as the tables give them. It assumes {' and '.join(gaps)}, "
        "or the nearest that the limits allow. If today's values differ from that, so will its cost and any saving."
    )


def _not_given(shop: Shop) -> tuple[Flags, Flags]:
    """The lots of the parts that are made, and the lead times of the stations in use."""
    arrays = shop.arrays
    return np.isnan(arrays.current_lot[np.unique(arrays.visit_part)]), np.isnan(
        arrays.current_lead_time_days[arrays.visited]
    )


def no_saving_note(plan: Plan) -> str:
    if plan.parts["lot_size"].isna().all():
        return "No part has demand."
    lacking = "today's lots"
    if plan.shop and not (lots := _not_given(plan.shop)[0]).all():
        lacking = f"today's lot for {lots.sum():,} of {count(len(lots), 'part')}, which carry much of the work"
    return f"The tables do not give {lacking}, so there is nothing to compare with. To see a saving, {WHAT_TO_EXPORT}."


def headline(result: Evaluation) -> str:
    total, money = result.cost.total, money_format(result.cost.total)
    if not (isinstance(result, Plan) and has_baseline(result)):
        return f"The {POLICY_LABELS[result.policy_kind].lower()} costs {money(total)} a day."
    before = result.baseline.cost.total
    if math.isclose(before, total, rel_tol=1e-9):
        return f"The plan costs {money(total)} a day, the same as the baseline."
    share = f" ({abs(1 - total / before):.1%})" if before else ""
    difference = f"{money(abs(before - total))}{share} {'less' if total < before else 'more'}"
    return f"The plan costs {money(total)} a day, {difference} than the baseline."


def yearly(result: Evaluation) -> str:
    """The headline's figure for a year, and whose figure it is."""
    days, amount, what = days_a_year(result), result.cost.total, ""
    if isinstance(result, Plan) and has_baseline(result) and not math.isclose(result.baseline.cost.total, amount):
        saving = result.baseline.cost.total - amount
        amount, what = abs(saving), " less" if saving >= 0 else " more"
    money = fixed(large_money_decimals(result.cost.total * days))
    source = model_name(result.formulation)
    return f"That is {money(amount * days)}{what} a year ({days:g} working days), by {source}, not simulated."


def proof(plan: Plan) -> str:
    stopped = "Stopped at the time limit. " if plan.status == "time_limit" else ""
    if plan.lower_bound is None:
        agreed = f"{plan.starts_at_best} of {count(len(plan.starts), 'start')}"
        found = f"The solver's best is a local optimum, which {agreed} reached. " if plan.starts_at_best else ""
        return f"{stopped}{found}A cheaper plan is not ruled out."
    few = "" if plan.max_changes is None else f" of at most {count(plan.max_changes, 'change')}"
    rivals = f"no whole-lot plan{few} within the limits{' and caps' if len(plan.caps) else ''}"
    if plan.status == "optimal":
        return f"Proven optimal: {rivals} costs less."
    scale = 10 ** money_decimals(plan.cost.total)
    bound = money_format(plan.cost.total)(math.floor(plan.lower_bound * scale) / scale)
    return f"{stopped}Proven gap {gap_text(plan.gap)}: {rivals} costs under {bound}."


def restrictions(plan: Plan) -> list[str]:
    """What stepped lead times and a limit on changes cost."""
    money, lines = money_format(plan.cost.total), []
    if plan.lead_time_step_cost is not None:
        lines.append(
            f"Keeping lead times to multiples of lead_time_step_days costs {money(plan.lead_time_step_cost)} a day "
            "in the model."
        )
    if plan.cost_with_all_changes is not None:
        before, after = (
            each.model_cost if isinstance(each, TriedPolicy) else each.cost for each in (plan.baseline, plan)
        )
        saved, possible = before.total - after.total, before.total - plan.cost_with_all_changes
        share = (
            f", so these give {saved / possible:.0%} of the model's saving"
            if 0 <= saved <= possible and possible and has_baseline(plan)
            else ""
        )
        made = count(len(plan.changes), "change")
        lines.append(
            f"The plan makes {made} to lots and lead times; stock targets are not counted. With no limit on changes, "
            f"the model's cost would be {money(plan.cost_with_all_changes)} a day{share}."
        )
    return lines


def solver_note(plan: Plan) -> str:
    money = money_format(plan.cost.total)
    text = f"{plan.solver['name']} {plan.solver['version']}: "
    if plan.starts_at_best:
        starts = f"{plan.starts_at_best} of {count(len(plan.starts), 'start')}"
        text += f"{starts} reached the best continuous cost, {money(plan.continuous_cost)}."
        if (alone := plan.cold_start_agreed) is not None:
            text += " It also got there alone, from a cold start." if alone else " From a cold start it did not."
    elif isinstance(plan, TriedPlan) and plan.chosen != "flow":
        text += "the flow model's plan was not chosen, so its starts and duals are left out."
    else:
        text += "no start converged."
    if check := plan.cross_check:
        found = "no plan" if check["cost"] is None else money(check["cost"])
        status = "stopped at its search limit" if check["status"] == "search_limit" else check["status"]
        text += f" Its own whole-lot search ({status.replace('_', ' ')}) found {found};"
        text += f" rounding found {money(check['rounding_cost'])}."
    return text
