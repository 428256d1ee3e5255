"""What a plan holds about today and the switch-over: plain values, as in the JSON. docs/today.md gives every key."""

from __future__ import annotations

from typing import Literal, TypedDict

Verdict = Literal["agree", "slower", "faster", "overloaded", "too_few"]


class PartLeadTime(TypedDict):
    part: str
    orders: int
    actual: float
    simulated: float
    fitted: float | None


class LeadTimes(TypedDict):
    """Means over the work orders, in working days from the date of release to that of the finish."""

    verdict: Verdict
    orders: int
    open_orders: int
    actual: float | None
    finished_only: float | None
    simulated: float | None
    simulated_half_width: float | None
    margin: float | None  # a smaller gap may be chance
    fitted: float | None  # simulated with the extra wait
    with_early_starts: float | None
    wait_is_given: bool
    wait_days: float  # at every station ...
    station_wait_days: dict[str, float]  # ... but these
    doubtful_stations: list[str]
    parts: list[PartLeadTime]


class Today(TypedDict):
    cost: dict[str, float] | None  # None where the work orders tell lead times, but too few of today's lots
    service: dict[str, float | None] | None
    totals: dict[str, float | None] | None
    reorder_points_given: int  # the others are the baseline's
    raw_levels_given: int
    lowest_service: dict[str, float]  # of the parts that fall furthest short of their target
    service_cost: float | None  # of going from today's stock targets to the baseline's; negative where it frees money
    saving: float | None  # of the plan against today
    actual: float | None
    simulated: float | None
    lead_times: LeadTimes | None


class Step(TypedDict):
    step: int
    day: int
    date: str | None
    parts: list[str]
    stations: list[str]
    hours: float
    service: float | None  # until the next step


class SwitchOver(TypedDict):
    start: Literal["on_hand", "steady_state"]
    stock_to_build_lots: float
    stock_to_build_hours: float
    stock_to_run_down_hours: float
    one_off_cost: float
    one_off_half_width: float | None
    extra_holding_cost: float  # of the stock that is still to run down
    payback_days: float | None
    days: int  # simulated
    service: float | None
    fits: bool  # else the last step has more work than the stations can spare
    bottleneck: str | None  # the station that sets the pace
    steps: list[Step]
