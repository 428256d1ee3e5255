"""Refuses alternative routes of one part, which would be added up."""

from __future__ import annotations

import re

from ..findings import Findings, listing
from ..names import UNKNOWN
from ..tables.headers import GUESS, squash
from .joined import Joined

_MAY_NUMBER_ROWS = re.compile("rout(ing|e)(no|nr|number|id|code)?")


def check_one_route(joined: Joined, findings: Findings) -> None:
    routings = joined.routings
    if "alternative" not in routings.names:
        return
    labels, title = routings.names["alternative"], routings.titles["alternative"]
    if any(joined.station_names.find(label) != UNKNOWN for label in set(labels) if not label.isdigit()):
        return  # the column names a station to fall back on
    has_steps = bool(routings.given("step").any())
    places = routings.get("step", -1.0).tolist() if has_steps else joined.visit_station.tolist()
    routes = _rows_by_route(joined.visit_part.tolist(), labels)
    numbers_rows = _MAY_NUMBER_ROWS.fullmatch(squash(title)) and all(
        label.isdigit() and len(rows) == 1 for own in routes.values() for label, rows in own.items()
    )
    is_vague = routings.headers["alternative"].rank >= GUESS  # such as "Version", which may be an operation's
    for own in routes.values():
        visited = [{places[at] for at in rows} for rows in own.values()]
        overlap = sum(map(len, visited)) > len(set().union(*visited))
        if len(own) > 1 and ((overlap and has_steps) if numbers_rows else (overlap or not is_vague)):
            second = list(own.values())[1][0]
            message = (
                f"'{routings.names['part'][second]}' has {len(own)} routes ({listing(list(map(repr, own)))}), which "
                f"would be added up; keep the rows of one, or if they are one route, name '{title}' in the setting "
                "ignore"
            )
            findings.error(routings.problem(second, "alternative", message))


def _rows_by_route(parts: list[int], labels: list[str]) -> dict[int, dict[str, list[int]]]:
    """Under a row that names its route, a report may leave the cell empty."""
    routes: dict[int, dict[str, list[int]]] = {}
    latest: dict[int, str] = {}
    for at, (part, label) in enumerate(zip(parts, labels, strict=True)):
        if part != UNKNOWN:
            latest[part] = label or latest.get(part, "")
            routes.setdefault(part, {}).setdefault(latest[part], []).append(at)
    return routes
