"""What is said of a plan that was tried in the simulator. Each figure is called simulated, or the model's."""

from __future__ import annotations

from ..analysis.planning.candidates import BASELINE, FLOW
from ..analysis.planning.result import Section, TriedPlan
from ..data.findings import count, listing
from . import wording
from .wording import fixed, money_format, with_interval

_PERCENT, _HOURS = fixed(1, "%"), fixed(1)


def lead(plan: TriedPlan) -> list[str]:
    """The headline, and the sentences under it."""
    lines = [*_saving(plan), _service(plan), _higher_demand(plan)]
    return [*filter(None, lines), *wording.restrictions(plan), *(_since(plan, plan.since) if plan.since else [])]


def _saving(plan: TriedPlan) -> list[str]:
    money, label = money_format(plan.cost.total), wording.baseline_label(plan).lower()
    if plan.chosen == BASELINE:
        return [
            f"Keep the lots and lead times of the {label}: no plan clearly beat them in simulation.",
            f"With stock targets set for the service targets, they cost {money(plan.cost.total)} a day.",
        ]
    saved, half_width, before = plan.saving["per_day"] or 0.0, plan.saving["half_width"], plan.baseline.cost.total
    days = wording.days_a_year(plan)
    yearly = fixed(wording.large_money_decimals(plan.cost.total * days))
    daily = with_interval(money, abs(saved), half_width)
    share = f" ({abs(saved) / before:.1%})" if before else ""
    effect = f"saves {daily} a day{share} against" if saved >= 0 else f"costs {daily} a day{share} more than"
    return [
        f"In simulation the plan {effect} the {label}.",
        f"That is {with_interval(yearly, abs(saved) * days, half_width and half_width * days)} "
        f"{'a' if saved >= 0 else 'more a'} year ({days:g} working days). Each ± is a 95% interval.",
    ]


def _service(plan: TriedPlan) -> str:
    line = f"Simulated service is {wording.against_target(plan.service)}."
    if plan.chosen == BASELINE or (before := plan.baseline.service["finished"]) is None:
        return line
    label = wording.baseline_label(plan).lower()
    return f"{line} The {label} was given stock for the same targets, and reached {_PERCENT(before)}."


def _higher_demand(plan: TriedPlan) -> str:
    higher = plan.higher_demand
    if higher["finished"] is None or higher["factor"] is None:
        return ""
    return (
        f"With {higher['factor'] - 1:.0%} more demand, simulated service is {_PERCENT(higher['finished'])}, and "
        f"overtime goes from {_HOURS(plan.totals['overtime_hours'])} to {_HOURS(higher['overtime_hours'])} hours a day."
    )


def _since(plan: TriedPlan, since: Section) -> list[str]:
    money = money_format(plan.cost.total)
    nouns = {"lots": "lot", "lead_times": "lead time", "reorder_points": "reorder point", "raw_levels": "raw level"}
    changed = [count(since[f"changed_{key}"], noun) for key, noun in nouns.items() if since[f"changed_{key}"]]
    line = f"Changed since the last plan: {', '.join(changed) or 'nothing'}."
    if plan.chosen != BASELINE:
        line += f" Changes worth under {money(since['least_worth'])} a day are left out."
    if money(since["forgone_saving"] or 0) != money(0):
        line += f" By the model, making every change would save {money(since['forgone_saving'])} a day more."
    lines = [line]
    for noun, start in ("part", "current_lot, or else 4"), ("station", "current_lead_time_days, or else 1 day"):
        if added := since[f"added_{noun}s"]:
            lines.append(
                f"New: {count(len(added), noun)} ({listing(added)}), starting from {start}, within the limits."
            )
        if removed := since[f"removed_{noun}s"]:
            lines.append(f"Gone: {count(len(removed), noun)} ({listing(removed)}).")
    return lines


def method(plan: TriedPlan) -> str:
    run, money = plan.run, money_format(plan.cost.total)
    source = "" if plan.chosen == BASELINE else f"The lots and lead times are from {wording.model_name(plan.chosen)}. "
    standing = f"{wording.proof(plan)} " if plan.chosen == FLOW else ""
    return (
        f"{source}{standing}The simulation ran {run['replications']} × {count(run['days'], 'day')} of random demand "
        f"(seed {run['seed']}) that had no say in the plan or its stock targets. It gives the cost to "
        f"± {money(plan.totals['cost_half_width'])} a day."
    )
