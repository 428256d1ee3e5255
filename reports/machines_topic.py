"""What the plan asks of the stations' machines and supervisors."""

from __future__ import annotations

import pandas as pd

from ..analysis.planning.options import FLOW
from ..analysis.planning.result import TriedPlan, Tuned
from ..analysis.simulation.overload import lacking_words
from ..analysis.today.calibration import WAIT
from ..data.findings import listing
from ..model.evaluation import Evaluation
from .topic import Section, Topic
from .views import TWO_PLACES, view
from .wording import fixed, money_format, quantity, with_interval


def machines_topic(result: Evaluation) -> Topic:
    if not isinstance(result, TriedPlan):
        return Topic()
    if result.lacking_hours:
        return _overloaded(result)
    if result.tuning is None:
        return Topic()
    stations = result.stations[result.stations["lots_per_day"] > 0]
    lead = _nearly_full(result.tuning) or _start_early(result, result.tuning)
    has_extra_wait = result.shop is not None and WAIT in result.shop.stations
    tuning = [_tuning(result, result.tuning)] if result.chosen == FLOW else []
    return Topic([lead], [_rules(stations, has_extra_wait), *tuning])


def _overloaded(plan: TriedPlan) -> Topic:
    lacking = plan.lacking_hours
    section = Section(
        "lacking_hours",
        "Hours that stations lack",
        sentences=["Add machines or shifts, raise max_daily_overtime_hours or max_lot, or check the run times."],
        table=view("Lacking", ("Station", lacking), ("Hours a day", lacking.values(), fixed(1)), of="station"),
    )
    alarm = (
        f"The plant cannot work this load: {lacking_words(lacking)}. So this plan is for the paced floor, where "
        "overtime has no limit, and it will not hold until those hours are found."
    )
    return Topic(sections=[section], alarm=alarm)


def _nearly_full(tuning: Tuned) -> str:
    line = ""
    if names := listing([f"{name} {share:.0%}" for name, share in tuning["nearly_full"].items()]):
        line = f"Nearly full even with all overtime: {names}. Such queues are long and dear; more hours would cut them."
    if lacking := tuning["lacking_hours_with_higher_demand"]:
        line += f" With a tenth more demand, {lacking_words(lacking)}."
    return line.strip()


def _start_early(plan: TriedPlan, tuning: Tuned) -> str:
    saving, money = tuning["start_early_saving"], money_format(plan.cost.total)
    if saving is None or (saved := saving["per_day"] or 0.0) <= (saving["half_width"] or 0.0):
        return ""
    amount = f"{with_interval(money, saved, saving['half_width'])} a day more ({saved / plan.cost.total:.1%})"
    return (
        f"Letting operations start before their planned day would save {amount} in simulation. If your plant does, "
        "set start_early to yes."
    )


def _rule(days: float, queue_hours: float, most_hours: float) -> str:
    plan = f"Plan {days:.2f} days on top of a lot's own time."
    if not most_hours:
        return f"{plan} There is no overtime here."
    return (
        f"{plan} If over {queue_hours:,.1f} hours of work are left at the end of the shift, work off the excess, "
        f"up to {quantity(round(most_hours, 1))} hours."
    )


def _rules(stations: pd.DataFrame, has_extra_wait: bool) -> Section:
    stations = stations.sort_values("utilization", ascending=False, kind="stable")
    figures = [
        stations[name] for name in ("planned_lead_time_days", "overtime_queue_hours", "max_daily_overtime_hours")
    ]
    table = view(
        "Rules for supervisors",
        ("Station", stations["station"]),
        ("Machines", stations["machines"], quantity),
        ("Days to plan", figures[0], TWO_PLACES),
        ("Work over from (hours of queue)", figures[1], fixed(1)),
        ("Rule", map(_rule, *figures)),
        of="station",
    )
    note = "Take lots in the order in which they come. Hours are of all the station's machines together."
    note += " Operation dates must allow for the plant's extra wait too." * has_extra_wait
    return Section("station_rules", table.title, table=table, note=note)


def _tuning(plan: TriedPlan, tuning: Tuned) -> Section:
    money, factor, raw = money_format(plan.cost.total), tuning["lead_time_factor"], tuning["raw_service"]
    done = [f"took {factor:g} times its lead times"] * (factor != 1)
    done += [f"chose {raw:.0%} as the raw material's service, since the settings leave that open"] if raw else []
    if tuning["tuned_cost"] == tuning["untuned_cost"]:
        found = "Paired runs on machines found nothing to gain on the flow model's plan."
    else:
        found = (
            f"Paired runs on machines tuned the flow model's plan: they {' and '.join(done)}. In those runs its cost "
            f"went from {money(tuning['untuned_cost'])} to {money(tuning['tuned_cost'])} a day."
        )
    return Section("tuning", "Tuning on machines", sentences=[found])
