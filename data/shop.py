"""A validated shop, and the arrays that the equations see."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass

import numpy as np
import pandas as pd

from .bill.structure import Bill
from .display import html_summary
from .findings import count
from .history.record import History
from .outlook.forecast import Forecast
from .periods import Calendar
from .policy import Policy
from .questions import Question
from .tables.reading import Reading
from .vectors import Flags, Floats, Ints
from .work_orders.record import WorkOrders


def _make_read_only(value: object) -> None:
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    for each in fields(value) if is_dataclass(value) else ():
        _make_read_only(getattr(value, each.name))


def _are_same(mine: object, theirs: object) -> bool:
    if isinstance(mine, np.ndarray) and isinstance(theirs, np.ndarray):
        return np.array_equal(mine, theirs, equal_nan=True)
    if is_dataclass(mine) and type(mine) is type(theirs):
        return all(_are_same(getattr(mine, each.name), getattr(theirs, each.name)) for each in fields(mine))
    return mine == theirs


@dataclass(frozen=True, eq=False)
class ShopArrays:
    """A shop as the equations see it: parts with demand only, every default filled in, read-only."""

    parts: tuple[str, ...]
    demand_mean: Floats
    demand_std: Floats
    raw_holding_cost: Floats
    finished_holding_cost: Floats
    raw_lead_days: Floats
    finished_safety_factor: Floats
    lot_multiple: Floats
    min_lot: Floats
    max_lot: Floats
    current_lot: Floats  # NaN where not given
    current_reorder_point: Floats  # NaN where not given
    current_raw_order_up_to: Floats  # likewise
    demand_drift: Floats  # the coefficient of variation of demand's level
    demand_common_share: Floats  # of demand's variance: two parts' covariance is the product of their σ √share
    made_to_order: Flags
    shortage_cost: Floats  # money a unit and day backordered
    on_hand: Floats  # NaN where not given
    finished_fill_rate: Floats  # NaN where the target is a cycle service level
    setup_cost: Floats  # money a lot: the part's own and that of every setup on its route
    start_factor: Floats  # units started for one good finished unit; demand and lots count good units
    days_before_first_visit: Floats  # outside operations ahead of the first station
    raw_cost: Floats  # the value of one unit started; NaN where not given
    unit_cost: Floats  # the value of one finished unit; NaN where not given
    max_total_lead_time_days: Floats  # infinite without a cap

    stations: tuple[str, ...]
    capacity_hours: Floats  # all machines together, after availability
    machines: Floats  # whole, and at least 1
    max_daily_overtime_hours: Floats  # all machines together
    max_workload_hours: Floats  # a cap on the mean load, which only `plan` sets; else infinite
    adjustments_per_day: Floats
    min_lead_time_days: Floats
    max_lead_time_days: Floats
    current_lead_time_days: Floats  # NaN where not given
    max_overtime_hours: Floats  # infinite without a cap

    # One entry a visit, part by part in route order.
    visit_part: Ints
    visit_station: Ints
    run_hours: Floats  # for one good finished unit, so with the work on units that are scrapped from here on
    setup_hours: Floats
    move_days: Floats  # after the visit, with any outside operations before the next one

    # One entry a threshold. Each station's own rate is a tier above 0 hours.
    tier_station: Ints
    tier_above_hours: Floats
    tier_rate_increase: Floats

    hours_per_day: float
    raw_review_days: float
    raw_safety_factor: float
    raw_service_is_given: bool  # else `raw_safety_factor` is a default, which `plan` may better
    floor: str | None  # None where not given
    start_early: bool
    max_total_overtime_hours: float  # infinite without a cap
    max_stock_value: float  # likewise
    lead_time_step_days: float  # 0 where any planned lead time will do
    limit_sources: Mapping[str, tuple[str, ...]]
    bill: Bill | None = None  # with one, a part's demand above is its own and its parents' together

    def __post_init__(self) -> None:
        _make_read_only(self)

    def sum_by_part(self, per_visit: Floats) -> Floats:
        return np.bincount(self.visit_part, per_visit, len(self.parts)).astype(float, copy=False)

    def sum_by_station(self, per_visit: Floats) -> Floats:
        return np.bincount(self.visit_station, per_visit, len(self.stations)).astype(float, copy=False)

    def sum_tiers(self, per_tier: Floats) -> Floats:
        return np.bincount(self.tier_station, per_tier, len(self.stations)).astype(float, copy=False)

    @property
    def visited(self) -> Flags:
        return np.bincount(self.visit_station, minlength=len(self.stations)) > 0

    def raw_timing(self) -> tuple[float, Floats]:
        """The days between reviews and until delivery, when raw stock is looked at once a day."""
        return max(self.raw_review_days, 1.0), np.rint(self.raw_lead_days)

    def baseline(self) -> tuple[Floats, Floats]:
        """Today's lots and lead times; where not given, the paper's initial policy inside the limits."""
        lots = np.clip(4.0, self.min_lot, self.max_lot)
        days = np.clip(1.0, self.min_lead_time_days, self.max_lead_time_days)
        return (
            np.where(np.isnan(self.current_lot), lots, self.current_lot),
            np.where(np.isnan(self.current_lead_time_days), days, self.current_lead_time_days),
        )

    def policy(self, lots: Floats, lead_times: Floats) -> Policy:
        return Policy(
            dict(zip(self.parts, lots.tolist(), strict=True)),
            dict(zip(self.stations, lead_times.tolist(), strict=True)),
        )

    def baseline_kind(self) -> str:
        missing = np.isnan(np.concatenate([self.current_lot, self.current_lead_time_days[self.visited]]))
        return "reference" if missing.all() else "mixed" if missing.any() else "current"


@dataclass(frozen=True, eq=False, repr=False)
class Shop:
    """A validated, immutable shop. Get one from `read_shop`, `shop_from_frames` or `example_shop`.

    The table properties return copies in the standard columns and units. To change a shop, edit `tables()`
    and pass the result to `shop_from_frames`. Shops are equal when they pose the same problem.
    """

    arrays: ShopArrays
    part_names: tuple[str, ...]
    warnings: tuple[str, ...]
    history: History | None = field(default=None, kw_only=True)  # not public
    forecast: Forecast | None = field(default=None, kw_only=True)  # not public
    work_orders: WorkOrders | None = field(default=None, kw_only=True)  # not public
    reading: Reading = field(default=Reading(), kw_only=True)  # not public
    calendar: Calendar = field(default=Calendar(), kw_only=True)  # not public
    questions: tuple[Question, ...] = field(default=(), kw_only=True)  # not public
    _tables: Mapping[str, pd.DataFrame] = field(kw_only=True)

    @property
    def station_names(self) -> tuple[str, ...]:
        return self.arrays.stations

    @property
    def baseline(self) -> Policy:
        """Today's lots and lead times, or the paper's initial ones where the tables do not give them."""
        return self.arrays.policy(*self.arrays.baseline())

    @property
    def parts(self) -> pd.DataFrame:
        return self._tables["parts"].copy()

    @property
    def stations(self) -> pd.DataFrame:
        return self._tables["stations"].copy()

    @property
    def routings(self) -> pd.DataFrame:
        return self._tables["routings"].copy()

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: table.copy() for name, table in self._tables.items()}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Shop):
            return NotImplemented
        return self.part_names == other.part_names and _are_same(self.arrays, other.arrays)

    def __hash__(self) -> int:
        return hash((self.part_names, self.station_names))

    def __str__(self) -> str:
        sizes = len(self.part_names), len(self.station_names), len(self._tables["routings"])
        return ", ".join(map(count, sizes, ("part", "station", "operation")))

    def __repr__(self) -> str:
        return f"<Shop: {self}>"

    def _repr_html_(self) -> str:
        return html_summary(f"Shop: {self}", self._tables, self.warnings)
