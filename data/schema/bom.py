"""The bill of material's table."""

from ..column import Column, Kind, TableSchema

# fmt: off
BOM = TableSchema("bom", "The bill of material: one row for each component of a parent.", required=False, columns=(
    Column("parent", Kind.NAME, "text", "The assembly."),
    Column("component", Kind.NAME, "text", "The part or material that goes into it."),
    Column("quantity", Kind.NUMBER, "units", "Units of the component for one unit of the parent."),
))
# fmt: on
