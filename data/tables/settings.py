"""Lays one table of settings over another."""

from __future__ import annotations

from collections.abc import Sequence

from ..schema import SETTINGS
from .table import Table

# Two ways to say one thing, of which the later table's replaces the earlier's.
ALTERNATIVES = (
    {"raw_safety_factor", "raw_service_level"},
    {"finished_safety_factor", "finished_service_level", "finished_fill_rate"},
    {"working_days", "working_days_per_week"},
)
ADDED_UP = ("ignore", "shutdowns", "units")


def merged_settings(tables: Sequence[Table]) -> Table:
    """Without any table, every setting has its default."""
    merged = Table(SETTINGS, tables[0].label if tables else SETTINGS.name, [1])
    for table in tables:
        merged.refused |= table.refused
        for name in table.headers:
            if not table.given(name)[0] and name in merged.headers:
                continue
            earlier = merged.text(name) if name in ADDED_UP else ""
            rivals = {each for group in ALTERNATIVES if name in group and table.given(name)[0] for each in group}
            for field in ("headers", "titles", "names", "numbers", "filled", "setting_places"):
                values, own = getattr(merged, field), getattr(table, field)
                for rival in rivals - set(table.headers):
                    values.pop(rival, None)
                if name in own:
                    values[name] = own[name]
            if earlier:
                merged.names[name] = [f"{earlier}; {table.text(name)}"]
    return merged


def settings_given(settings: Table | None) -> frozenset[str]:
    """With those that another setting stands in for."""
    given = {name for name in settings.headers if settings.given(name)[0]} if settings is not None else set()
    return frozenset(given.union(*(group for group in ALTERNATIVES if group & given)))
