"""Matches the names of files and sheets to tables."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from ...runtime.errors import Problem
from ..column import TableSchema
from ..findings import Findings
from ..schema import INSTRUCTIONS
from .headers import squash

_SEQUEL = r"(?:part|page|sheet)?\d\d?|cont(?:d|inued)?\d?"
_YEAR = r"(?:19|20)\d\d(?:[hq]?\d\d?)?"


def choose(
    stems: Mapping[str, str],
    schemas: Iterable[TableSchema],
    place: str,
    noun: str,
    findings: Findings,
    elsewhere: Collection[TableSchema] = (),
) -> dict[TableSchema, list[str]]:
    """For each table its file or sheet, followed by any that continue it.

    `stems` gives each name without suffix. A table that is `elsewhere` is not missed.
    """
    keys = {name: squash(stem) for name, stem in stems.items()}
    chosen: dict[TableSchema, list[str]] = {}
    missing: list[TableSchema] = []
    for schema in schemas:
        own = squash(schema.name)
        # In a folder, parts.csv is a shop's table and never stands in for part_plan.csv.
        synonyms = [] if noun == "file" and schema.name.endswith("_plan") else schema.synonyms.split()
        others = [own.removesuffix("s"), own + "s", *synonyms]
        names = [name for name in keys if keys[name] == own] or [name for name in keys if keys[name] in others]
        if len(names) > 1:
            findings.error(Problem(f"{' and '.join(names)} could each be the {schema.name} table; keep one", place))
            findings.unreadable.add(schema.name)
        elif names := names + (_sequels(keys, [own, *others], bool(names)) if schema.has_periods else []):
            chosen[schema] = names
        elif schema not in INSTRUCTIONS and schema not in elsewhere:
            missing.append(schema)
    spare = {key: name for name, key in keys.items() if not any(name in names for names in chosen.values())}
    for schema in missing:
        near = difflib.get_close_matches(squash(schema.name), spare, 1, 0.8)
        similar = near or [key for key in spare if resembles(key, schema)]
        hint = f"; if '{spare[similar[0]]}' is meant, rename it" if similar else ""
        wanted = f"{schema.name}.csv" if noun == "file" else schema.name
        if schema.required or near:
            findings.error(Problem(f"has no {noun} named {wanted}{hint}", place))
    return chosen


def _sequels(keys: Mapping[str, str], stems: Sequence[str], has_first: bool) -> list[str]:
    """Beside a plain `demand`, one named for a year is more likely an archive."""
    pattern = rf"(?:{'|'.join(stems)})(?:{_SEQUEL}{'' if has_first else f'|{_YEAR}'})"
    return [name for name, key in keys.items() if re.fullmatch(pattern, key)]


def resembles(stem: str, schema: TableSchema) -> bool:
    key, own = squash(stem), squash(schema.name)
    return len(key) > 3 and (own in key or key in own)


def is_sequel(name: str) -> bool:
    return bool(re.search(f"(?:{_SEQUEL}|{_YEAR})$", squash(name.rsplit(".", 1)[0])))
