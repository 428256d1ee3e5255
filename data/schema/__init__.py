"""Every table and column lotlead reads. Drives validation, the workbook template and the reference page."""

from .bom import BOM
from .core import (
    COLUMNS,
    DEFAULT_ADJUSTMENTS_PER_DAY,
    DEFAULT_LOTS_PER_DAY,
    DEFAULT_MAX_LEAD_TIME_DAYS,
    DEFAULT_MAX_LOT_DAYS,
    DEFAULT_OVERTIME_SHARE,
    DEFAULT_RAW_SERVICE,
    DEMAND,
    FLOORS,
    MOST_DRIFT,
    OVERTIME_TIERS,
    PART,
    PART_PLAN,
    PARTS,
    ROUTINGS,
    SCENARIOS,
    SETTING_ROWS,
    SETTINGS,
    SMALLEST_LOT,
    STATION,
    STATION_PLAN,
    STATIONS,
    WORKING_WEEKS_PER_YEAR,
    layout_of,
)
from .forecast import FORECAST
from .instructions import FILTERS, INSTRUCTIONS, JOINS, with_marks
from .work_orders import WORK_ORDERS

SHOP_TABLES = (PARTS, STATIONS, ROUTINGS, SETTINGS, OVERTIME_TIERS, DEMAND, FORECAST, BOM, WORK_ORDERS)

__all__ = [
    "BOM",
    "COLUMNS",
    "DEFAULT_ADJUSTMENTS_PER_DAY",
    "DEFAULT_LOTS_PER_DAY",
    "DEFAULT_MAX_LEAD_TIME_DAYS",
    "DEFAULT_MAX_LOT_DAYS",
    "DEFAULT_OVERTIME_SHARE",
    "DEFAULT_RAW_SERVICE",
    "DEMAND",
    "FILTERS",
    "FLOORS",
    "FORECAST",
    "INSTRUCTIONS",
    "JOINS",
    "MOST_DRIFT",
    "OVERTIME_TIERS",
    "PART",
    "PARTS",
    "PART_PLAN",
    "ROUTINGS",
    "SCENARIOS",
    "SETTINGS",
    "SETTING_ROWS",
    "SHOP_TABLES",
    "SMALLEST_LOT",
    "STATION",
    "STATIONS",
    "STATION_PLAN",
    "WORKING_WEEKS_PER_YEAR",
    "WORK_ORDERS",
    "layout_of",
    "with_marks",
]
