"""The forecast's table."""

from ..column import TableSchema
from .core import DEMAND

FORECAST = TableSchema(
    "forecast",
    "Demand that is expected, in any layout that `demand` takes.",
    required=False,
    columns=tuple(DEMAND.by_name[name] for name in ("part", "date", "quantity")),
)
