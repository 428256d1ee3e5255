"""Joins a shop's clean tables by the names of parts and stations."""

from __future__ import annotations

from collections.abc import Mapping

from ...runtime.errors import Problem
from ..column import Kind, TableSchema
from ..findings import Findings
from ..names import Names, check_unique
from ..schema import DEMAND, PARTS, ROUTINGS, SETTINGS, STATIONS
from ..tables.table import Table
from ..tables.words import is_total
from ..vectors import Ints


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
        tiers, demand = tables.get("overtime_tiers"), tables.get("demand")
        self.tiers = (tiers, resolve(tiers, self.station_names)) if tiers else None
        self.demand = [table for table in (demand, *demand.continuations) if len(table)] if demand is not None else []
        # After a demand table that could not be read, the parts' empty demand is no second fault.
        self.has_history = bool(self.demand) or DEMAND.name in findings.unreadable
        last = len(self.stations) - 1
        if last > 0 and last not in self.visit_station and is_total(self.stations.names["station"][last]):
            findings.warn(self.stations.problem(last, "station", "is read as an idle station; delete a row of totals"))


class _Silent(Findings):
    def error(self, *problems: Problem) -> None:
        pass
