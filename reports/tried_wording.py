"""What is said of a plan that was tried in the simulator. Each figure is called simulated, or the model's."""

from __future__ import annotations

from ..analysis.planning.options import BASELINE, FLOW
from ..analysis.planning.result import Since, TriedPlan
from ..data.findings import count, listing
from ..model.costs import STOCKS
from . import wording
from .wording import fixed, money_format, with_interval

_PERCENT, _HOURS = fixed(1, "%"), fixed(1)


def lead(plan: TriedPlan) -> list[str]:
    """The headline, and the sentences under it."""
    opening = _saving(plan) if wording.has_baseline(plan) else _cost(plan)
    service = f"The plan's simulated service is {wording.against_target(plan.service)}."
    return [*opening, service, *wording.restrictions(plan), *(_since(plan, plan.since) if plan.since else [])]


def _cost(plan: TriedPlan) -> list[str]:
    total, money, value = plan.cost.total, money_format(plan.cost.total), plan.totals["stock_value"]
    if value is None:
        stock = f"Holding its stock costs {money(sum(plan.cost[name] for name in STOCKS))} a day."
    else:
        stock = f"It holds stock worth {fixed(wording.large_money_decimals(value))(value)}."
    service = _PERCENT(plan.service["finished"])
    return [
        f"In simulation the plan costs {money(total)} a day{service and f', at {service} service'}.",
        f"{_yearly(plan, total, plan.totals['cost_half_width'])} {stock}",
    ]


def _yearly(plan: TriedPlan, daily: float, half_width: float | None, more: str = "") -> str:
    days = wording.days_a_year(plan)
    money = fixed(wording.large_money_decimals(plan.cost.total * days))
    amount = with_interval(money, daily * days, half_width and half_width * days)
    return f"That is {amount} {more}a year ({days:g} working days). Each ± is a 95% interval."


def _saving(plan: TriedPlan) -> list[str]:
    money = money_format(plan.cost.total)
    if plan.chosen == BASELINE:
        return [
            "Keep the baseline's lots and lead times: no plan clearly beat them in simulation.",
            f"With stock targets set for the service targets, they cost {money(plan.cost.total)} a day.",
        ]
    saved, half_width, before = plan.saving["per_day"] or 0.0, plan.saving["half_width"], plan.baseline.cost.total
    daily = with_interval(money, abs(saved), half_width)
    share = f" ({abs(saved) / before:.1%})" if before else ""
    effect = f"saves {daily} a day{share} against" if saved >= 0 else f"costs {daily} a day{share} more than"
    return [
        f"In simulation the plan {effect} the baseline.",
        _yearly(plan, abs(saved), half_width, "" if saved >= 0 else "more "),
    ]


def higher_demand(plan: TriedPlan) -> str:
    higher = plan.higher_demand
    if higher["finished"] is None or higher["factor"] is None:
        return ""
    return (
        f"With {higher['factor'] - 1:.0%} more demand, simulated service is {_PERCENT(higher['finished'])}, and "
        f"overtime goes from {_HOURS(plan.totals['overtime_hours'])} to {_HOURS(higher['overtime_hours'])} hours a day."
    )


def _since(plan: TriedPlan, since: Since) -> list[str]:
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
