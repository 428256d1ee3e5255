"""What the reading of one table needs to know of the others."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from ..column import TableSchema
from ..findings import Findings
from ..names import Names
from .choices import Choices
from .grid import Grid


class Shelf(Protocol):
    """Every file and sheet beside the shop's tables, and those too."""

    def names(self) -> list[str]: ...

    def fetch(self, name: str) -> tuple[Grid, TableSchema | None] | None:
        """With the shop's table that it is, if any. Raises `InputError` if it cannot be read."""
        ...


@dataclass
class Context:
    findings: Findings
    is_shop: bool = False  # plans and scenarios have no rows to choose from
    can_join: Shelf | None = None
    has_bill: bool = False
    choices: Choices = field(default_factory=Choices)
    days_in: Mapping[str, float] = field(default_factory=dict)  # the working days in a week, a month and so on
    names: dict[str, Names] = field(default_factory=dict)  # those of the parts and the stations
    dropped_parts: Names | None = None  # by a filter or a validity date
    part_units: list[str] = field(default_factory=list)
    joined_labels: set[str] = field(default_factory=set)

    def names_for(self, column: str) -> Names | None:
        return self.names.get("part" if column in ("parent", "component") else column)
