"""From the bom table, in any of its layouts, to one line for each parent and component."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...runtime.errors import Problem
from ..findings import Findings, listing
from ..names import UNKNOWN, Names
from ..questions import ask, filter_rows, leave_unread
from ..tables.headers import GUESS
from ..tables.table import Table, report_rows
from ..vectors import Flags, Floats, Ints
from .indented import NO_ROW, rows_above


class BillLines(NamedTuple):
    """Parents and components are rows of the parts table."""

    parent: Ints
    component: Ints
    quantity: Floats  # for one unit of the parent that is started, with the component's own scrap
    row: Ints  # the first in the bom table that says so

    @classmethod
    def none(cls) -> BillLines:
        nothing = np.zeros(0, dtype=np.intp)
        return cls(nothing, nothing, np.zeros(0), nothing)

    def where(self, kept: Flags) -> BillLines:
        return BillLines(self.parent[kept], self.component[kept], self.quantity[kept], self.row[kept])


# One statement of a parent's bill: the rows of each of its components.
_Listing = dict[int, list[int]]


def read_lines(table: Table, names: Names, findings: Findings) -> BillLines:
    """Rows with a fault are reported, and left out."""
    if "component" not in table.names or not {"parent", "level"} & set(table.names):
        column = "parent" if "component" in table.names else "component"
        message = f"this column is missing; the header has {listing(_titles(table), 12)}"
        findings.error(table.missing(column, message))
        return BillLines.none()
    component = _resolve(table, "component", names, findings)
    if not (found := _parents(table, component, names, findings)):
        return BillLines.none()
    parent, above, is_heading = found
    quantity, is_named = _quantities(table, findings), table.given("component")
    is_line = ~is_heading & (is_named | table.given("quantity"))
    for column, lacking in ("component", ~is_named), ("quantity", ~table.given("quantity")):
        report_rows(
            table, np.flatnonzero(is_line & lacking).tolist(), column, "is empty, but a value is required", findings
        )

    listings: dict[int, dict[int, _Listing]] = {}
    for at in np.flatnonzero(is_line & (parent != UNKNOWN) & (component != UNKNOWN) & ~np.isnan(quantity)).tolist():
        listings.setdefault(int(parent[at]), {}).setdefault(above[at], {}).setdefault(int(component[at]), []).append(at)
    labels = _version_labels(table, parent)
    lines: list[tuple[int, int, float, int]] = []
    repeated: list[int] = []
    for item, own in listings.items():
        first, *others = own.values()
        if problem := _second_version(table, labels, first) or _contradiction(table, quantity, first, others):
            findings.error(problem)
        lines += [(item, each, float(quantity[rows].sum()), rows[0]) for each, rows in first.items()]
        repeated += [table.rows[at] for rows in first.values() for at in rows[1:]]
    if repeated:
        findings.warn(
            f"{table.label}: a component is listed again for the same parent in row {listing(sorted(repeated), 8)}. "
            "The quantities are added; delete any row that is a duplicate."
        )
    parents, components, quantities, rows = np.array(lines).reshape(-1, 4).T
    return BillLines(parents.astype(np.intp), components.astype(np.intp), quantities.copy(), rows.astype(np.intp))


def _titles(table: Table) -> list[str]:
    return list(map(repr, dict.fromkeys([*table.titles.values(), *(each.title for each in table.unread)])))


def _resolve(table: Table, column: str, names: Names, findings: Findings) -> Ints:
    as_parts = replace(table, names={"part": table.names[column]}, titles={"part": table.titles[column]}, headers={})
    return names.resolve(as_parts, findings)


def _parents(table: Table, component: Ints, names: Names, findings: Findings) -> tuple[Ints, list[int], Flags] | None:
    """Each row's parent, the row that it is indented under, and whether it only heads a bill."""
    typed = table.names.get("parent", [""] * len(table))
    has_parent, flat = np.array([bool(name) for name in typed]), [NO_ROW] * len(table)
    named = _resolve(table, "parent", names, findings) if has_parent.any() else np.full(len(table), UNKNOWN)
    # Beside a parent, a level may be a mere remark, so there it need not fit.
    above = rows_above(table, Findings() if has_parent.any() else findings) if "level" in table.names else None
    if above is None and "level" in table.names and not has_parent.any():
        return None
    up = np.array(above or flat)
    is_under = up != NO_ROW
    names_next, names_top = named == component[up], named == np.where(has_parent, named, component)[up]
    if above is None or not any(fits[is_under & has_parent].all() for fits in (names_next, names_top)):
        above, is_under = flat, np.full(len(table), False)
    elif (overruled := is_under & has_parent & ~names_next).any():
        message = f"is read as the top product, and each row's parent from '{table.titles['level']}'"
        findings.warn(table.problem(int(overruled.argmax()), "parent", message))
    is_top_level = np.array([level.strip(" .") == "0" for level in table.names.get("level", [""] * len(table))])
    heads_rows = np.isin(np.arange(len(table)), up)
    is_heading = ~is_under & ((~has_parent & (heads_rows | is_top_level)) | (is_top_level & (named == component)))
    column, message = ("parent", "is empty") if "parent" in table.names else ("level", "is under no product")
    orphans = np.flatnonzero(~is_under & ~has_parent & ~is_heading).tolist()
    report_rows(table, orphans, column, f"{message}; name the assembly that this row goes into", findings)
    return np.where(is_under, component[up], named), above, is_heading


def _quantities(table: Table, findings: Findings) -> Floats:
    both = np.flatnonzero((table["scrap"] > 0) & (table["yield"] < 1)).tolist()
    report_rows(table, both, "scrap", "give this or the yield, not both", findings)
    if "quantity" in table.headers and table.headers["quantity"].base_quantity != 1:
        twice = np.flatnonzero(table.get("base_quantity", 1.0) != 1).tolist()
        message = f"the header '{table.titles['quantity']}' names a quantity too; remove one"
        report_rows(table, twice, "base_quantity", message, findings)
    net = table["quantity"] / table.get("base_quantity", 1.0)
    return net * (1 + table.get("scrap", 0.0)) / table.get("yield", 1.0)


def _version_labels(table: Table, parent: Ints) -> list[str]:
    """Under a row that names its version, a report may leave the cell empty."""
    latest: dict[int, str] = {}
    labels = []
    for item, label in zip(parent.tolist(), table.names.get("alternative", [""] * len(table)), strict=True):
        latest[item] = label or latest.get(item, "")
        labels.append(latest[item])
    return labels


def _second_version(table: Table, labels: list[str], own: _Listing) -> Problem | None:
    rows = sorted(at for each in own.values() for at in each)
    versions = list(dict.fromkeys(labels[at] for at in rows))
    # A vague header such as "Revision" may be the component's own.
    overlap = any(len({labels[at] for at in each}) > 1 for each in own.values())
    if len(versions) > 1 and (overlap or table.headers["alternative"].rank < GUESS):
        second = next(at for at in rows if labels[at] == versions[1])
        message = f"this parent has {len(versions)} versions of its bill ({listing(list(map(repr, versions)))})"
        title = table.titles["alternative"]
        return ask(
            table.problem(second, "alternative", f"{message}, which would be added up"),
            filter_rows("leave one out", "bom", title, "drop", versions[1:], Counter(labels)),
            leave_unread("say that they are one bill", "bom", title),
        )
    if len(own) > 1 and all(len(each) > 1 for each in own.values()):
        message = "every component of this parent is listed again, as if in two versions of its bill; keep one row each"
        return table.problem(min(each[1] for each in own.values()), "component", message)
    return None


def _contradiction(table: Table, quantity: Floats, first: _Listing, others: list[_Listing]) -> Problem | None:
    """An indented list repeats an assembly's bill wherever it is used. It counts once, and must be the same."""
    for other in others:
        if other.keys() != first.keys() or not all(
            math.isclose(quantity[rows].sum(), quantity[other[each]].sum()) for each, rows in first.items()
        ):
            here, there = (min(rows[0] for rows in each.values()) for each in (other, first))
            message = (
                f"this parent's bill differs from its version from row {table.rows[there]} on; keep one version, "
                "and give each quantity for one unit of the parent, not of the top product"
            )
            return table.problem(here, "quantity", message)
    return None
