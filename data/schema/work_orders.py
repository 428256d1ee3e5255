"""The work orders' table."""

from ..column import Column, Kind, TableSchema
from .core import PART

# fmt: off
WORK_ORDERS = TableSchema("work_orders", "The lots that the plant has run or is running.", required=False, columns=(
    PART,
    Column("quantity", Kind.NUMBER, "units", "The order's quantity."),
    Column("released", Kind.DATE, "date", "The day on which it was released."),
    Column("finished", Kind.DATE, "date", "The day on which it was finished.", "empty while open", always_listed=True),
    Column("order", Kind.TEXT, "text", "The order's number.", "none"),
))
# fmt: on
