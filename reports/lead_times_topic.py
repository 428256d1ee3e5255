"""The work orders' lead times beside the simulator's, and how far to trust the simulation."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from ..analysis.planning.result import TriedPlan
from ..analysis.today.figures import LeadTimes
from ..data.findings import count, listing
from ..model.evaluation import Evaluation
from .topic import Section, Topic
from .views import TWO_PLACES, view
from .wording import fixed, quantity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DAYS = fixed(1)
_MOST_DRAWN = 12
_NOT_CHECKED = "Without work_orders, nothing checks the simulated lead times against the plant's."


def lead_times_topic(result: Evaluation) -> Topic:
    if not isinstance(result, TriedPlan):
        return Topic()
    if not (times := result.today and result.today["lead_times"]):
        return Topic(sections=[Section("lead_times", "", note=_NOT_CHECKED)])
    if not times["parts"]:
        return Topic([_trust(times)])
    parts = pd.DataFrame(times["parts"]).sort_values("orders", ascending=False, kind="stable")
    table = view(
        "Lead times",
        ("Part", parts["part"]),
        ("Work orders", parts["orders"], quantity),
        *((f"{title} (days)", parts[key], _DAYS) for key, title in _series(times).items()),
        of="part",
    )
    section = Section(
        "lead_times",
        "Actual and simulated lead times",
        sentences=_advice(times),
        table=table,
        draw=partial(_picture, times, parts.head(_MOST_DRAWN)),
        note=_note(times),
    )
    return Topic([_trust(times)], [section])


def _trust(times: LeadTimes) -> str:
    if times["verdict"] == "too_few":
        finished = count(times["orders"] - times["open_orders"], "finished work order")
        return f"The simulation is not checked against the plant, which cannot be done on {finished}."
    both = f"work orders took {_DAYS(times['actual'])} days on average, and simulated lots {_DAYS(times['simulated'])}"
    if times["verdict"] == "agree":
        return f"The simulation can be trusted on lead times to ± {_DAYS(times['margin'])} days: {both}."
    if times["verdict"] == "overloaded":
        return (
            f"Do not trust the simulation yet: by the tables, {listing(times['doubtful_stations'])} cannot do the work "
            "that the work orders show, so check capacities and times there."
        )
    if times["verdict"] == "faster":
        return f"The plant is faster than the simulation, so stock, costs and saving are likely too high: {both}."
    if times["fitted"] is None:
        return f"The plant is slower than the simulation, so expect less than the simulated service: {both}."
    return (
        f"The plant is slower than its tables: {both}, so the simulation can be trusted only with an extra wait of "
        f"{_waits(times)}, which the plan allows for."
    )


def _waits(times: LeadTimes) -> str:
    own = [f"{TWO_PLACES(days)} days at {name}" for name, days in times["station_wait_days"].items()]
    shared = f"{TWO_PLACES(times['wait_days'])} days at every {'other ' * bool(own)}visit"
    return " and ".join([*own, *([shared] if times["wait_days"] else [])])


def _advice(times: LeadTimes) -> list[str]:
    lines = []
    if times["fitted"] is not None:
        lines.append(
            f"With that wait, simulated lots take {_DAYS(times['fitted'])} days. It ties up stock on the floor and the "
            "shelf, so finding its cause may be worth more than the plan. To see how much, plan with extra_wait_days "
            "at 0. It may also be planned time: check current_lead_time_days, and move_days in the routings."
        )
    if times["wait_is_given"]:
        lines.append(
            "Your extra_wait_days is used, and no wait is fitted. Empty that column once the work orders have run "
            "under today's lots and lead times."
        )
    if times["with_early_starts"] is not None:
        lines.append(
            f"If lots move on as soon as they can, simulated ones take {_DAYS(times['with_early_starts'])} days. If "
            "the plant works so, set start_early to yes. Check current_lead_time_days too."
        )
    if times["doubtful_stations"]:
        lines.append(f"Check capacity, machines, and run and setup times at {listing(times['doubtful_stations'])}.")
    if times["verdict"] == "overloaded":
        lines.append("These simulated lead times are from the paced floor, where overtime has no limit.")
    return lines


def _note(times: LeadTimes) -> str:
    note = (
        f"Working days from release to finish, over {count(times['orders'], 'work order')}. The simulated mean is "
        f"known to ± {_DAYS(times['simulated_half_width'])} days."
    )
    if not times["open_orders"]:
        return note
    return (
        f"{note} The {times['open_orders']:,} open orders count with the time that others of their age took. "
        f"The finished ones alone took {_DAYS(times['finished_only'])} days."
    )


def _series(times: LeadTimes) -> dict[str, str]:
    fitted = {} if times["fitted"] is None else {"fitted": "With the extra wait"}
    return {"simulated": "Simulated", **fitted, "actual": "Actual"}


def _picture(times: LeadTimes, parts: pd.DataFrame) -> Figure:
    from . import charts  # Matplotlib is slow to import

    series = {title: [dict(times)[key], *parts[key]] for key, title in _series(times).items()}
    title = "Lead times of the parts with the most work orders"
    return charts.bars(title, "working days", ["All work orders", *parts["part"]], series, _DAYS)
