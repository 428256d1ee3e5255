"""The sentences and number formats that the terminal, the page and the workbook share."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from ..data.findings import count
from ..model.evaluation import Evaluation
from ..solvers.plan import Plan

Format = Callable[[Any], str]

POLICY_LABELS = {
    "current": "Current policy",
    "reference": "Reference policy",
    "mixed": "Part-reference policy",
    "given": "Given policy",
    "plan": "Plan",
}
_REFERENCE_NOTES = {
    "reference": "The reference policy is lots of 4 and lead times of 1 day, within the limits. "
    "It is not today's shop: give current_lot and current_lead_time_days to compare with that.",
    "mixed": "Where current_lot or current_lead_time_days is missing, the baseline is the reference policy (lots of 4, "
    "lead times of 1 day). A saving against it is not a saving against today's shop.",
}
_SOURCES = {
    "default": "a default limit, not one you set",
    "lots_per_day": "the max_lots_per_day rule",
    "1/m": "the limit 1/adjustments_per_day",
}


def cost_label(name: str) -> str:
    return name.replace("_", " ").capitalize()


def fixed(decimals: int, suffix: str = "") -> Format:
    """Blank for a figure that does not exist."""
    return lambda value: "" if pd.isna(value) else f"{round(value, decimals + 2) + 0.0:z,.{decimals}{suffix or 'f'}}"


def money_decimals(total: float) -> int:
    return min(max(3 - math.floor(math.log10(total)), 0 if total >= 1e7 else 2), 12) if total > 0 else 2


def money_format(total: float) -> Format:
    """Suits costs up to `total`, whatever the currency."""
    return fixed(money_decimals(total))


def quantity(value: float) -> str:
    return "" if pd.isna(value) else f"{value:,.3f}".rstrip("0").rstrip(".")


def for_erp(parts: pd.DataFrame) -> pd.DataFrame:
    """A parts table with its stock targets rounded up. 12.0000000001 is 12."""
    targets = ("reorder_point", "raw_order_up_to")
    return parts.assign(**{name: -(-parts[name].round(9) // 1) + 0.0 for name in targets})


def gap_text(gap: float | None) -> str:
    """Rounded up, so that it never claims more than was proven."""
    return "" if gap is None or math.isnan(gap) else f"{max(math.ceil(gap * 1e5), 1) / 1e3:.3f}%"


def reference_note(kind: str) -> str:
    return _REFERENCE_NOTES.get(kind, "")


def headline(result: Evaluation) -> str:
    total, money = result.cost.total, money_format(result.cost.total)
    if not isinstance(result, Plan):
        return f"The {POLICY_LABELS[result.policy_kind].lower()} costs {money(total)} a day."
    before, label = result.baseline.cost.total, POLICY_LABELS[result.baseline.policy_kind].lower()
    if math.isclose(before, total, rel_tol=1e-9):
        return f"The plan costs {money(total)} a day, the same as the {label}."
    share = f" ({abs(1 - total / before):.1%})" if before else ""
    difference = f"{money(abs(before - total))}{share} {'less' if total < before else 'more'}"
    return f"The plan costs {money(total)} a day, {difference} than the {label}."


def proof(plan: Plan) -> str:
    stopped = "Stopped at the time limit. " if plan.status == "time_limit" else ""
    if plan.lower_bound is None:
        return f"{stopped or 'Rounded from a local optimum. '}Nothing proves that no plan costs less."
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
            f"Keeping lead times to multiples of lead_time_step_days costs {money(plan.lead_time_step_cost)} a day."
        )
    if plan.cost_with_all_changes is not None:
        saved, possible = (plan.baseline.cost.total - cost for cost in (plan.cost.total, plan.cost_with_all_changes))
        share = f", so this is {saved / possible:.0%} of the saving" if 0 <= saved <= possible and possible else ""
        made = count(len(plan.changes), "change")
        lines.append(
            f"The plan makes {made}. With any number it would cost {money(plan.cost_with_all_changes)}{share}."
        )
    return lines


def solver_note(plan: Plan) -> str:
    money = money_format(plan.cost.total)
    text = f"{plan.solver['name']} {plan.solver['version']}: "
    if plan.starts_at_best:
        starts = f"{plan.starts_at_best} of {count(len(plan.starts), 'start')}"
        text += f"{starts} reached the best continuous cost, {money(plan.continuous_cost)}."
    else:
        text += "no start converged."
    if check := plan.cross_check:
        found = "no plan" if check["cost"] is None else money(check["cost"])
        text += f" Its own whole-lot search ({check['status'].replace('_', ' ')}) found {found};"
        text += f" rounding found {money(check['rounding_cost'])}."
    return text


def changes(plan: Plan) -> pd.DataFrame:
    """Every decision that differs from the baseline, dearest to leave undone first."""
    tables = [
        table[[key, f"baseline_{column}", column, "change_worth"]]
        .set_axis(["name", "before", "after", "worth"], axis=1)
        .assign(what=what)
        for table, key, column, what in (
            (plan.parts, "part", "lot_size", "lot size"),
            (plan.stations[plan.stations["lots_per_day"] > 0], "station", "planned_lead_time_days", "lead time (days)"),
        )
    ]
    both = pd.concat(tables, ignore_index=True)
    return both[(both["after"] - both["before"]).abs() > 5e-3].sort_values("worth", ascending=False, kind="stable")


def ranked_duals(duals: pd.DataFrame) -> pd.DataFrame:
    return duals.sort_values("dual", key=abs, ascending=False, kind="stable")


def dual_sentence(row: Any, money: Format) -> str:
    name, limit, kind = row.name, quantity(row.limit), row.kind
    worth = money(abs(row.dual))
    sentence = {
        "capacity": f"one more hour a day at {name} saves {worth} a day",
        "setup": f"shorter setups at {name} save {worth} a day per hour off each (they take {limit} h)",
        "lead_time": f"a day less lead time for {name} saves {worth} a day",
        "min_lot": f"lots under {limit} for {name} would save {worth} a day per unit less",
        "max_lot": f"lots over {limit} for {name} would save {worth} a day per unit more",
        "min_lead_time": f"a lead time under {limit} at {name} would save {worth} a day per day less",
        "max_lead_time": f"a lead time over {limit} at {name} would save {worth} a day per day more",
        "max_overtime_hours": f"overtime beyond {limit} h a day at {name} would save {worth} a day for each hour",
        "max_total_overtime_hours": f"overtime beyond {limit} h a day in all would save {worth} a day for each hour",
        "max_total_lead_time_days": f"giving {name} over {limit} days would save {worth} a day for each day more",
        "max_stock_value": f"1% more stock than {limit} would save {money(abs(row.dual) * row.limit / 100)} a day",
    }.get(kind, f"easing {name} would save {worth} a day for each unit")
    return f"{sentence} ({_SOURCES[row.source]})" if row.source in _SOURCES else sentence


DUALS_CAVEAT = "These are rates at the continuous optimum, good for small changes. For a large one, run a scenario."
