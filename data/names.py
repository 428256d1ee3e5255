"""Matches part and station names across tables."""

from __future__ import annotations

import difflib
import math
import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..runtime.errors import Problem
from .findings import Findings, listing
from .questions import ask, read_as
from .schema import SHOP_TABLES
from .tables.headers import FALLBACK
from .tables.table import Table, report_rows
from .vectors import Ints

UNKNOWN = -1
_MOST_SUGGESTIONS = 20  # each one searches every name
_NEAR_MISS = 0.8  # one wrong character in five


def _fold(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _skeleton(name: str) -> str:
    """Without case, punctuation and leading zeros."""
    return re.sub(r"[\W_]|(?<!\d)0+(?=\d)", "", name.casefold())


def _as_number(name: str) -> float | None:
    try:
        number = float(name.replace(",", "."))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def check_unique(table: Table, column: str, keys: Sequence[object], findings: Findings) -> None:
    first: dict[object, int] = {}
    for at, key in enumerate(keys):
        if key not in ("", UNKNOWN) and first.setdefault(key, at) != at:
            if column in table.remedies:
                findings.error(table.remedies[column])
                return
            name = table.names[column][at]
            message = f"duplicate: '{name}' is already in row {table.rows[first[key]]}; keep one row"
            if name.isdigit():
                message += f" (if one was 0{name}, Excel has dropped its leading zeros: format the column as text)"
            findings.error(table.problem(at, column, message))


class Names:
    """The names that one table defines. An exact match wins; else case and spacing may differ."""

    def __init__(self, kind: str, names: Sequence[str]) -> None:
        self.kind = kind
        self.listed = names
        self._exact = {name: at for at, name in reversed(list(enumerate(names))) if name}
        self._suggestions = 0

    @cached_property
    def _folded(self) -> dict[str, list[str]]:
        folded: dict[str, list[str]] = {}
        for name in self._exact:
            folded.setdefault(_fold(name), []).append(name)
        return folded

    def find(self, name: str) -> int:
        if name in self._exact:
            return self._exact[name]
        alike = self._folded.get(_fold(name), [])
        return self._exact[alike[0]] if len(alike) == 1 else UNKNOWN

    def resolve(self, table: Table, findings: Findings) -> Ints:
        """The position of each row's name, or UNKNOWN after reporting why."""
        names = table.names[self.kind]
        positions = np.array([self.find(name) for name in names], dtype=np.intp)
        if 2 * (positions == UNKNOWN).sum() > len(names) and (doubt := self._wrong_column(table)):
            findings.error(doubt)
            table.refused.add(self.kind)
            return positions
        unknown: dict[str, list[int]] = {}
        for at in np.flatnonzero(positions == UNKNOWN).tolist():
            if names[at]:
                unknown.setdefault(names[at], []).append(at)
        for name, places in unknown.items():
            report_rows(table, places, self.kind, self.explain(name), findings)
        return positions

    def _wrong_column(self, table: Table) -> Problem | None:
        """Where most names are unknown, the header is more likely at fault than each of them."""
        if self.kind not in table.headers or not self._exact:
            return None
        known = {
            each.title: sum(self.find(text) != UNKNOWN for text in each.sample) / len(each.sample)
            for each in table.unread
            if each.sample
        }
        better = [title for title, share in known.items() if share > 0.5]
        if not better and (self.kind in table.remedies or table.headers[self.kind].rank < FALLBACK):
            return table.remedies.get(self.kind)
        strangers = [repr(name) for name in dict.fromkeys(table.names[self.kind]) if self.find(name) == UNKNOWN]
        remedy = f"'{better[0]}' holds such names: call it" if better else "Mend the names, or call the right column"
        message = (
            f"'{table.titles[self.kind]}' was taken for the {self.kind}, but holds {listing(strangers, 3)}, "
            f"which the {self.kind}s table does not have. {remedy} {self.kind}"
        )
        problem = Problem(message, table.label, table.header_row, table.titles[self.kind])
        if not known or table.schema not in SHOP_TABLES:
            return problem
        proposal = better[0] if better else ""
        return ask(problem, read_as("do so", table.schema.name, proposal, self.kind, pick="header", among=known))

    def explain(self, name: str) -> str:
        """Why `find` failed."""
        if alike := self._folded.get(_fold(name)):
            return f"'{name}' could be {' or '.join(map(repr, alike))}; write it exactly"
        message = f"unknown {self.kind} '{name}'"
        self._suggestions += 1
        if self._suggestions > _MOST_SUGGESTIONS:
            return message
        if twin := self.numeric_twin(name):
            return f"{message}; {excel_advice(name, twin)}"
        near = difflib.get_close_matches(_fold(name), self._folded, 1)
        return (
            f"{message}; did you mean '{self._folded[near[0]][0]}'?" if near else f"{message}; add it or mend the name"
        )

    def near_misses(self, strangers: Sequence[str]) -> dict[str, str]:
        """For each name that is not known, a known one that may be meant."""
        skeletons = {_skeleton(name): name for name in self._exact}
        near = {name: skeletons[_skeleton(name)] for name in strangers if _skeleton(name) in skeletons}
        for name in [name for name in strangers if name and name not in near][:_MOST_SUGGESTIONS]:
            close = difflib.get_close_matches(_fold(name), self._folded, 1, _NEAR_MISS)
            if like := self.numeric_twin(name) or (self._folded[close[0]][0] if close else None):
                near[name] = like
        return near

    def numeric_twin(self, name: str) -> str | None:
        """Another name that a spreadsheet would turn into the same number."""
        number = _as_number(name)
        if number is None:
            return None
        for other in self._exact:
            value = _as_number(other)
            rounded = "e+" in (name + other).lower()
            if other != name and value is not None and math.isclose(value, number, rel_tol=5e-3 if rounded else 0):
                return other
        return None


def excel_advice(name: str, twin: str) -> str:
    kept, mangled = sorted((name, twin), key=lambda text: (text[0] != "0", "+" in text, text.isdigit(), -len(text)))
    return (
        f"Excel may have turned '{kept}' into '{mangled}' in one table (it drops leading zeros); "
        "format the column as text and enter the name again"
    )
