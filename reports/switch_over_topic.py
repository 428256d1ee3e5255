"""The way from today's stock to the plan's: the work, the cost and the steps."""

from __future__ import annotations

import datetime as dt

from ..analysis.planning.result import TriedPlan
from ..analysis.today.figures import Step, SwitchOver
from ..data.findings import count, listing
from ..data.periods import Calendar
from ..model.evaluation import Evaluation
from . import wording
from .key_in import key_in_table
from .topic import Section, Topic
from .views import PERCENT, View, view
from .wording import fixed, quantity

_WHOLE = fixed(0)
_NOTABLE_DAYS = 10  # of the saving
_NOTABLE_DIP = 0.05  # of service
_STARTS = {
    "on_hand": "It starts from your stock on hand, and from your open work orders if there are any.",
    "steady_state": "No on_hand was given, so it starts from the stock that today's policy holds on average.",
}


def switch_over_topic(result: Evaluation) -> Topic:
    if not isinstance(result, TriedPlan) or not (way := result.switch_over) or not way["steps"]:
        return Topic()
    guessed = not (result.today and result.today["reorder_points_given"]) and way["start"] == "steady_state"
    section = Section(
        "switch_over",
        "The switch-over",
        sentences=[_stock(way), _pace(way), _service(way)],
        table=_steps(result, way["steps"]),
        note=(
            f"The switch-over was simulated. {_STARTS[way['start']]} "
            + "Nor were today's reorder points given, so they are taken to be the baseline's. " * guessed
            + "The one-off cost is its overtime, setups and shortages beyond those of a plant that has long run the "
            "plan. The changes sheet of plan.xlsx gives the step of each row."
        ),
    )
    planned = result.service["finished"]
    dips = way["service"] is not None and planned is not None and planned - way["service"] > _NOTABLE_DIP
    return Topic([f"{_summary(result, way)} {_service(way) * dips}".strip()], [section])


def _summary(plan: TriedPlan, way: SwitchOver) -> str:
    steps, cost, holding = way["steps"], way["one_off_cost"], way["extra_holding_cost"]
    span = f" over {count(steps[-1]['day'], 'working day')}" if len(steps) > 1 else ""
    work = f", and builds {_hours(hours)} of stock" if round(hours := way["stock_to_build_hours"]) else ""
    money = fixed(wording.large_money_decimals(max(cost, holding, plan.cost.total)))
    spread, price = way["one_off_half_width"], "has no clear one-off cost"
    if spread and cost <= spread and money(cost + spread) != money(0):
        price += f" (at most {money(cost + spread)})"
    elif cost > (spread or 0):
        price = f"costs {wording.with_interval(money, cost, spread)} once"
        if way["payback_days"] is not None:
            price += f", which the saving pays back in {count(max(round(way['payback_days']), 1), 'working day')}"
    late = f" The saving starts slowly: holding the old stock costs {money(holding)} until it has run down."
    is_late = way["payback_days"] is not None and holding > _NOTABLE_DAYS * (plan.saving["per_day"] or 0)
    return f"The switch-over takes {count(len(steps), 'step')}{span}{work}. In simulation it {price}.{late * is_late}"


def _hours(hours: float) -> str:
    return count(round(hours), "hour")


def _stock(way: SwitchOver) -> str:
    lots = round(way["stock_to_build_lots"])
    build = f"Keyed in all at once, the plan would release {count(lots, 'lot')} on the first day, or "
    build += f"{_hours(way['stock_to_build_hours'])} of work."
    spare = f"Stock worth {_hours(way['stock_to_run_down_hours'])} of work is more than the plan needs, and runs down."
    return " ".join([build] * bool(lots) + [spare] * bool(round(way["stock_to_run_down_hours"])))


def _pace(way: SwitchOver) -> str:
    if way["bottleneck"] is None:
        return ""
    if not way["fits"]:
        return f"{way['bottleneck']} cannot build it all even so: the last step needs more capacity, or outside work."
    return f"The steps fit the stations' spare hours, and {way['bottleneck']} sets the pace."


def _service(way: SwitchOver) -> str:
    service = PERCENT(way["service"])
    return service and f"Over the first {count(way['days'], 'working day')}, simulated service is {service}."


def _steps(plan: TriedPlan, steps: list[Step]) -> View:
    """Tables without dates are taken to be today's."""
    calendar = plan.shop.calendar if plan.shop else Calendar()
    rows = key_in_table(plan)  # which also has those whose value today was not given

    def names(kind: str, most: int) -> list[str]:
        own = rows.loc[rows["kind"] == kind]
        return [listing(own.loc[own["step"] == step["step"], "name"].tolist(), most) for step in steps]

    return view(
        "Steps",
        ("Date", [step["date"] or calendar.after(dt.date.today(), step["day"]).isoformat() for step in steps]),
        ("Step", [step["step"] for step in steps], quantity),
        ("Parts", names("part", 3)),
        ("Stations", names("station", 2)),
        ("Hours released", [step["hours"] for step in steps], _WHOLE),
        ("Simulated service", [step["service"] for step in steps], PERCENT),
    )
