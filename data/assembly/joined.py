"""Joins a shop's clean tables by the names of parts and stations."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...runtime.errors import Problem
from ..column import Kind, TableSchema
from ..findings import Findings
from ..names import Names, check_unique
from ..schema import DEMAND, PARTS, ROUTINGS, SETTINGS, STATIONS
from ..tables.table import Table
from ..tables.words import is_bought, is_total
from ..vectors import Flags, Ints
from ..working_days import read_calendar
from .defaults import settle_defaults


def _stand_in(schema: TableSchema) -> Table:
    """Takes the place of a table that could not be read, so that the others are still checked."""
    names = {column.name: [] for column in schema.columns if column.kind is Kind.NAME}
    return Table(schema, schema.name, [1] if schema is SETTINGS else [], names=names, refused=set(schema.by_name))


class Joined:
    """The tables, with the part and the station that each row refers to."""

    def __init__(self, tables: Mapping[str, Table], findings: Findings) -> None:
        self.tables = tables
        self.parts, self.stations, self.routings, self.settings = (
            tables[schema.name] if schema.name in tables else _stand_in(schema)
            for schema in (PARTS, STATIONS, ROUTINGS, SETTINGS)
        )
        self.part_names = Names("part", self.parts.names["part"])
        self.station_names = Names("station", self.stations.names["station"])
        for table, kind in (self.parts, "part"), (self.stations, "station"):
            check_unique(table, kind, table.names[kind], findings)
            if not len(table) and table.schema.name in tables:
                findings.error(Problem(f"lists no {kind}s", table.label))

        def resolve(table: Table, names: Names) -> Ints:
            # Against a missing table every name would be reported as unknown.
            return names.resolve(table, findings if f"{names.kind}s" in tables else _Silent())

        self.visit_part = resolve(self.routings, self.part_names)
        self.visit_station = resolve(self.routings, self.station_names)
        tiers = tables.get("overtime_tiers")
        self.tiers = (tiers, resolve(tiers, self.station_names)) if tiers else None
        self.demand = self.pieces(DEMAND)
        self.calendar = read_calendar(self.settings, self.demand, findings)
        settle_defaults(self.settings, self.parts, self.calendar, findings)
        # After a demand table that could not be read, the parts' empty demand is no second fault.
        self.has_history = bool(self.demand) or DEMAND.name in findings.unreadable
        last = len(self.stations) - 1
        if last > 0 and last not in self.visit_station and is_total(self.stations.names["station"][last]):
            findings.warn(self.stations.problem(last, "station", "is read as an idle station; delete a row of totals"))

    @property
    def calendar_settings(self) -> dict[str, str]:
        """What the settings need beside their numbers to give this calendar again, even without the orders."""
        calendar = self.calendar
        is_usual = calendar.weekdays == tuple(range(calendar.days_per_week)) and not self.settings.text("working_days")
        texts = {"working_days": "" if is_usual else calendar.week_text, "shutdowns": calendar.shutdowns_text}
        return {name: text for name, text in texts.items() if text}

    @property
    def bought(self) -> Flags:
        """The rows of the parts table that are marked as bought."""
        marks = self.parts.names.get("procurement", [""] * len(self.parts))
        title = self.parts.titles.get("procurement", "")
        return np.array([is_bought(mark, title) for mark in marks], dtype=bool)

    def pieces(self, schema: TableSchema) -> list[Table]:
        """The files or sheets of a table that have rows."""
        first = self.tables.get(schema.name)
        return [] if first is None else [table for table in (first, *first.continuations) if len(table)]


class _Silent(Findings):
    def error(self, *problems: Problem) -> None:
        pass
