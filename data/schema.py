"""Every table and column lotlead reads. Drives validation, the workbook template and the reference page."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

LARGEST = 1e15  # past this a spreadsheet no longer holds whole numbers exactly
SMALLEST_LOT = 1e-9  # anything less is a zero with rounding noise


class Kind(Enum):
    NAME = auto()
    DATE = auto()
    NUMBER = auto()
    MONEY = auto()  # may carry a currency sign
    SHARE = auto()  # may carry a percent sign
    HOURS = auto()  # the header says hours, minutes or seconds
    DAYS = auto()  # the header says days
    ANY_NUMBER = auto()  # a scenario's value, whose kind depends on its row


@dataclass(frozen=True, eq=False)
class Column:
    """A column, or a row of the settings table.

    `synonyms` and `fallbacks` are headers in lower case without punctuation or unit. A fallback counts only
    when no other header fits. `per` is what a header may name after "per".
    """

    name: str
    kind: Kind
    unit: str
    meaning: str
    default: str | None = None  # None: required
    synonyms: str = ""
    fallbacks: str = ""
    per: str = ""
    least: float = 0.0
    most: float = LARGEST
    strict: bool = False  # the limits themselves are excluded
    whole: bool = False

    @property
    def required(self) -> bool:
        return self.default is None


@dataclass(frozen=True, eq=False)
class TableSchema:
    name: str
    meaning: str
    columns: tuple[Column, ...]
    synonyms: str = ""
    required: bool = True

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}


def _numbered(words: str) -> str:
    return " ".join(word + tail for word in words.split() for tail in ("", "no", "nr", "number", "id", "code"))


DEFAULT_LOTS_PER_DAY = 3.0
DEFAULT_MAX_LEAD_TIME_DAYS = 3.0
DEFAULT_MAX_LOT_DAYS = 250.0

# fmt: off
PART = Column("part", Kind.NAME, "text", "The part's name or number.",
              synonyms=_numbered("part item material sku article"),
              fallbacks=_numbered("product") + " partname itemname name")
STATION = Column("station", Kind.NAME, "text", "The work station's name.",
                 synonyms=_numbered("station workstation workcenter workcentre resource") + " wc workctr",
                 fallbacks=_numbered("machine") + " stationname workcentername name")
_SETUP = Column("setup_hours", Kind.HOURS, "hours", "Setup time for one lot (s).", per="lot",
                synonyms="setup setuptime changeover changeovertime")
_OVERTIME_COST = Column("overtime_cost", Kind.MONEY, "money/hour", "Cost of an hour above capacity (g).",
                        synonyms="overtimerate", per="hour")
_ADJUSTMENTS = Column("adjustments_per_day", Kind.NUMBER, "times/day",
                      "How often a day a station resets its production rate (m).", least=1, whole=True)
_RAW_LEAD = Column("raw_lead_days", Kind.DAYS, "days", "Delivery time of raw material (Ld).",
                   synonyms="rawlead rawleadtime rawmaterialleadtime", most=1e5)
_MAX_LEAD = Column("max_lead_time_days", Kind.DAYS, "days", "Longest planned lead time allowed.", "3",
                   synonyms="maxleadtime maximumleadtime", strict=True, most=1e4)
_FINISHED_SERVICE = Column("finished_service_level", Kind.SHARE, "share",
                           "Chance that finished stock lasts until a lot arrives, as 0.98 or 98%.",
                           "required without `finished_safety_factor`", least=0.5, most=1)

PARTS = TableSchema("parts", "One row a part.", synonyms="items materials", columns=(
    PART,
    Column("demand_mean", Kind.NUMBER, "units/day", "Mean daily demand (μ).", "required without a `demand` table",
           synonyms="meandemand averagedemand avgdemand dailydemand", per="day"),
    Column("demand_std", Kind.NUMBER, "units/day", "Standard deviation of daily demand (σ).",
           "required without a `demand` table",
           synonyms="demandstdev demandstddev demandsd demanddeviation demandstandarddeviation", per="day"),
    Column("raw_holding_cost", Kind.MONEY, "money/unit/day", "Cost of holding a unit of raw material (hR).",
           "required without `raw_cost`", per="unit day"),
    Column("finished_holding_cost", Kind.MONEY, "money/unit/day", "Cost of holding a finished unit (hG).",
           "required without `unit_cost`", per="unit day"),
    Column("raw_cost", Kind.MONEY, "money/unit", "Value of a unit's raw material; gives `raw_holding_cost`.",
           "none", synonyms="rawmaterialcost", per="unit"),
    Column("unit_cost", Kind.MONEY, "money/unit", "Value of a finished unit; gives `finished_holding_cost`.",
           "none", per="unit"),
    Column("min_lot", Kind.NUMBER, "units", "Smallest lot allowed.", "1",
           synonyms="minlotsize minimumlot minimumlotsize"),
    Column("max_lot", Kind.NUMBER, "units", "Largest lot allowed.", "250 days of demand",
           synonyms="maxlotsize maximumlot maximumlotsize", strict=True),
    Column("lot_multiple", Kind.NUMBER, "units", "Lots are multiples of this.", "1",
           synonyms="lotsizemultiple ordermultiple roundingvalue", least=1, whole=True),
    Column("current_lot", Kind.NUMBER, "units", "The lot run today, for the baseline.", "4, moved inside the limits",
           synonyms="currentlotsize"),
    replace(_RAW_LEAD, default="the setting"),
    replace(_FINISHED_SERVICE, default="the setting"),
))

STATIONS = TableSchema("stations", "One row a work station.", columns=(
    STATION,
    Column("capacity_hours", Kind.HOURS, "hours/day", "Regular hours a day, all its machines together (C).",
           synonyms="capacity dailycapacity available", per="day"),
    _SETUP,
    _OVERTIME_COST,
    Column("min_lead_time_days", Kind.DAYS, "days", "Shortest planned lead time allowed.", "1/m, and never less",
           synonyms="minleadtime minimumleadtime", most=1e4),
    replace(_MAX_LEAD, default="the setting"),
    Column("current_lead_time_days", Kind.DAYS, "days", "The lead time planned today, for the baseline.",
           "1, moved inside the limits", synonyms="currentleadtime", most=1e4),
    replace(_ADJUSTMENTS, default="the setting"),
), synonyms="workstations workcenters workcentres resources")

ROUTINGS = TableSchema("routings", "One row for each visit of a part to a station.", columns=(
    PART,
    STATION,
    Column("run_hours", Kind.HOURS, "hours/unit", "Processing time for one unit (p).", per="unit",
           synonyms="run runtime cycletime processtime processingtime unittime"),
    replace(_SETUP, default="the station's"),
    Column("step", Kind.NUMBER, "number", "Orders the visits of one part.", "row order",
           synonyms=_numbered("step sequence seq") + " operationno operationnumber opno opseq",
           fallbacks="operation op"),
    Column("base_quantity", Kind.NUMBER, "units", "The number of units that the run time is for.", "1",
           synonyms="baseqty baseunits perqty perquantity perunits runbasis", fallbacks="per base basis",
           strict=True),
), synonyms="routes")

SETTINGS = TableSchema("settings", "Columns `setting` and `value`; one row a setting.", columns=(
    Column("hours_per_day", Kind.HOURS, "hours", "Working hours in a day (1/b).", per="day",
           synonyms="working work", most=24, least=0.1),
    _ADJUSTMENTS,
    Column("raw_review_days", Kind.DAYS, "days", "Time between raw material orders (Lr).",
           synonyms="rawreview rawreviewperiod", most=1e5),
    _RAW_LEAD,
    Column("raw_safety_factor", Kind.NUMBER, "z", "Standard deviations of raw safety stock (zR).",
           "required without `raw_service_level`", most=10),
    Column("finished_safety_factor", Kind.NUMBER, "z", "Standard deviations of finished safety stock (zG).",
           "required without `finished_service_level`", most=10),
    Column("raw_service_level", Kind.SHARE, "share", "Chance that raw stock lasts a review cycle, as 0.98 or 98%.",
           "required without `raw_safety_factor`", least=0.5, most=1),
    _FINISHED_SERVICE,
    Column("max_lots_per_day", Kind.NUMBER, "lots/day", "Most lots a day for one part (assumption A5).", "3",
           strict=True),
    _MAX_LEAD,
    Column("annual_holding_rate", Kind.SHARE, "share/year", "Yearly cost of holding stock, as 0.25 or 25% of value.",
           "required with `unit_cost` or `raw_cost`", most=1, per="year"),
    Column("working_days_per_year", Kind.NUMBER, "days", "Turns the yearly rate into a daily one.",
           "required with `unit_cost` or `raw_cost`", least=1, most=366),
    Column("working_days_per_week", Kind.NUMBER, "days", "Working days from Monday on, for the `demand` table.",
           "the fewest, from 5, that give `working_days_per_year`", least=1, most=7, whole=True),
))

OVERTIME_TIERS = TableSchema("overtime_tiers", "Dearer rates for long overtime.", required=False, columns=(
    STATION,
    Column("above_hours", Kind.HOURS, "hours/day", "Overtime hours a day from which the rate applies.",
           synonyms="above", per="day"),
    replace(_OVERTIME_COST, meaning="The rate from there on. It must not fall."),
))

DEMAND = TableSchema("demand", "Order history, in place of `demand_mean` and `demand_std`.", required=False, columns=(
    PART,
    Column("date", Kind.DATE, "date", "The day of the order.", fallbacks="orderdate demanddate duedate day"),
    Column("quantity", Kind.NUMBER, "units", "Units ordered.", synonyms="qty orderquantity orderqty",
           fallbacks="demand units"),
), synonyms="demandhistory")

PART_PLAN = TableSchema("part_plan", "A lot size for each part.", synonyms="parts", columns=(
    PART,
    Column("lot_size", Kind.NUMBER, "units", "The lot size (q).", "empty only for a part without demand"),
    Column("reorder_point", Kind.NUMBER, "units", "Stock, with lots in process, at which a lot is released.",
           "the model's", least=-LARGEST),
    Column("raw_order_up_to", Kind.NUMBER, "units", "Raw stock, with open orders, to order up to.", "the model's",
           synonyms="raworderuptolevel"),
))

STATION_PLAN = TableSchema("station_plan", "A planned lead time for each station.", synonyms="stations", columns=(
    STATION,
    Column("planned_lead_time_days", Kind.DAYS, "days", "The planned lead time (τ), at least 1/m.",
           "empty only for a station without work", synonyms="plannedleadtime", most=1e4),
))

SCENARIOS = TableSchema("scenarios", "One row a change. Rows of one scenario apply in order.", columns=(
    Column("scenario", Kind.NAME, "text", "The scenario's name."),
    Column("table", Kind.NAME, "text", "`parts`, `stations`, `routings`, `overtime_tiers` or `settings`."),
    Column("name", Kind.NAME, "text", "The part or station to change, or `*` for all.", "empty only for `settings`"),
    Column("column", Kind.NAME, "text", "The column or setting to change."),
    Column("set", Kind.ANY_NUMBER, "the column's", "The new value.", "required without `scale`", least=-LARGEST),
    Column("scale", Kind.ANY_NUMBER, "factor", "Multiplies the value, as 1.2 or 120%.", "required without `set`",
           least=-LARGEST),
))

SETTING_ROWS = TableSchema("settings", SETTINGS.meaning, columns=(
    Column("setting", Kind.NAME, "text", "The setting.", synonyms="settings parameter key", fallbacks="name"),
    Column("value", Kind.ANY_NUMBER, "the setting's", "Its value.", synonyms="values"),
))
# fmt: on

SHOP_TABLES = (PARTS, STATIONS, ROUTINGS, SETTINGS, OVERTIME_TIERS, DEMAND)


def layout_of(schema: TableSchema) -> TableSchema:
    """The columns that a file of this table has."""
    return SETTING_ROWS if schema is SETTINGS else schema
