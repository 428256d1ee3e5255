"""Assigns a table's headers to its columns, and reports the ones that are doubtful."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from ...runtime.errors import Problem
from ..column import Kind
from ..findings import Findings
from ..schema import PARTS, ROUTINGS, SETTINGS, STATIONS
from .headers import Header, match_header, nearest_column, squash
from .table import Table

_SHOP_TABLES = (PARTS, STATIONS, ROUTINGS, SETTINGS)
Locate = Callable[[int, str], Problem]


def assign_columns(
    table: Table, titles: Mapping[int, str], is_numeric: Callable[[int], bool], locate: Locate, findings: Findings
) -> dict[str, int]:
    """Fills in the table's headers, and returns each column's position among `titles`."""
    candidates: dict[str, list[tuple[int, Header]]] = {}
    unknown: list[int] = []
    for at, title in titles.items():
        header = match_header(title, table.schema)
        if header is None:
            unknown.append(at)
        elif header.rank < 2 or header.column.kind is not Kind.NUMBER or is_numeric(at):
            candidates.setdefault(header.column.name, []).append((at, header))
    positions: dict[str, int] = {}
    for name, found in candidates.items():
        (at, header), *rivals = _best(found)
        if rivals:
            message = f"'{titles[at]}' and '{titles[rivals[0][0]]}' both mean {name}; remove or rename one"
            findings.error(locate(rivals[0][0], message))
            table.refused.add(name)
        elif not header.has_unit:
            units = "(days)" if header.column.kind is Kind.DAYS else "(hours), (min) or (sec)"
            findings.error(locate(at, f"'{titles[at]}' has no unit; add {units}, or call it {name}"))
            table.refused.add(name)
        else:
            positions[name], table.headers[name], table.titles[name] = at, header, titles[at]
    for at in unknown:
        _report_unknown(table, titles[at], lambda message, at=at: locate(at, message), findings)
    return positions


def _best(found: list[tuple[int, Header]]) -> list[tuple[int, Header]]:
    """An exact `part` beats a `Material` beside it, but two run times are a contradiction."""

    def weight(header: Header) -> tuple[bool, int]:
        is_name = header.column.kind is Kind.NAME
        return not header.has_unit, header.rank if is_name else header.rank // 2

    best = min(weight(header) for _, header in found)
    return [(at, header) for at, header in found if weight(header) == best]


def _report_unknown(table: Table, title: str, locate: Callable[[str], Problem], findings: Findings) -> None:
    schema = table.schema
    absent = [column for column in schema.columns if column.name not in table.headers]
    if schema is SETTINGS:
        near = nearest_column(title, schema.columns)
        hint = f"did you mean {near[0].name}?" if near else f"the settings are {', '.join(schema.by_name)}"
        findings.error(locate(f"'{title}' is not a setting; {hint}"))
        table.refused.update([near[0].name] if near else [])
        return
    home = next((other.name for other in _SHOP_TABLES if squash(title) in map(squash, other.by_name)), None)
    if schema in _SHOP_TABLES and home and squash(title) not in ("part", "station", "step"):
        findings.warn(locate(f"is not read here; it belongs in the {home} table"))
    elif near := nearest_column(title, absent):
        column, certain = near
        advice = f"if it means {column.name} ({column.unit}), call it that"
        if (certain and not column.advanced) or column.needs_header:
            findings.error(locate(f"is not a known column; {advice}, and if not, rename or remove it"))
            table.refused.add(column.name)
        else:
            findings.warn(locate(f"is not read; {advice}"))
    elif (near := nearest_column(title, schema.columns)) and near[1] and schema in _SHOP_TABLES:
        findings.warn(locate(f"is not read; {near[0].name} is taken from '{table.titles[near[0].name]}'"))
