"""Counts once what an export repeats, and what two exports both hold. Two orders of one size on one day stay two."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...runtime.errors import Problem
from ..findings import Findings, count, listing
from ..periods import as_date
from ..questions import ask, leave_unread, read_as, set_to
from ..tables.rows import comparable, shown
from ..tables.table import Table
from ..tables.words import is_description
from ..vectors import Flags, Ints
from .lines import Lines

_NUMBERS_ORDERS = 0.1  # a column with more different values than this share of the lines may be the order's number


class Piece(NamedTuple):
    """The lines of one file or sheet."""

    table: Table
    lines: Lines
    places: Ints  # of each line in the table

    def without(self, dropped: Flags, reason: str) -> Piece:
        return Piece(self.table, self.lines.without(dropped, reason), self.places[~dropped])

    def ids(self, *uses: str) -> list[tuple[str, ...]]:
        columns = [cells for use in uses for cells in self.table.ids[use]]
        places = self.places.tolist()
        return [tuple("" if cells[at] is None else comparable(shown(cells[at])) for cells in columns) for at in places]

    @property
    def id_uses(self) -> tuple[str, ...]:
        """The columns that together tell a line from every other."""
        ids = self.table.ids
        return ("entry",) if ids["entry"] else ("order", "line") if ids["order"] and ids["line"] else ()


def once_each(pieces: Sequence[Piece], findings: Findings) -> Lines:
    earlier = [_without_repeats(pieces[0], findings)]
    for piece in pieces[1:]:
        earlier = _continued(earlier, _without_repeats(piece, findings), findings)
    every = [piece.lines for piece in earlier]
    joined = {
        name: np.concatenate([getattr(each, name) for each in every]) for name in ("part", "date", "quantity", "row")
    }
    return replace(every[0], **joined, left_out=sum((each.left_out for each in every), ()))


def _without_repeats(piece: Piece, findings: Findings) -> Piece:
    table, lines = piece.table, piece.lines
    if not piece.id_uses:
        _ask_about_twins(piece, findings)
        return piece
    columns = [cells for use in piece.id_uses for cells in table.ids[use]]
    numbers = pd.DataFrame(
        {at: pd.factorize(np.array(cells, dtype=object)[piece.places])[0] for at, cells in enumerate(columns)}
    )
    is_numbered = (numbers >= 0).all(axis=1).to_numpy()
    numbers["part"] = lines.part
    again = numbers.duplicated().to_numpy() & is_numbered
    if not again.any():
        return piece
    same = numbers.assign(date=lines.date, quantity=lines.quantity).duplicated().to_numpy() & is_numbered
    titles = [title for title, use in table.uses.items() if use in piece.id_uses]
    key = " and ".join(map(repr, titles))
    if same.any():
        message = f"{count(int(same.sum()), 'line')} repeated with the same {key} counted once"
        answer = leave_unread("count every one", table.schema.name, titles[-1])
        findings.warn(ask(Problem(f"{message} (row {listing(lines.row[same].tolist(), 6)})", table.label), answer))
    if (changed := again & ~same).any():
        message = (
            f"{count(int(changed.sum()), 'line')} with the same {key} as an earlier one, but another date or quantity, "
            f"added as further deliveries (row {listing(lines.row[changed].tolist(), 6)}). If they are revisions, "
            "keep one version with a row of filters"
        )
        findings.warn(ask(Problem(message, table.label), leave_unread("add them all", table.schema.name, titles[-1])))
    return piece.without(same, "repeated")


def _ask_about_twins(piece: Piece, findings: Findings) -> None:
    """Lines that are alike in every column, although one of those seems to number the orders."""
    table, lines = piece.table, piece.lines
    spare = [each.raw for each in table.unread if not each.raw.is_settled]
    numbering = [
        raw.title
        for raw in spare
        if len(raw.counts) > max(_NUMBERS_ORDERS * len(table), 3) and not is_description(raw.title)
    ]
    titles = [title for title, use in table.uses.items() if use == "order"] + numbering
    if not titles:
        return
    figures = pd.DataFrame({"part": lines.part, "date": lines.date, "quantity": lines.quantity})
    alike = np.flatnonzero(figures.duplicated(keep=False)).tolist()
    columns = [*table.ids["order"], *table.ids["line"], *(raw.cells for raw in spare)]
    seen: set[tuple[object, ...]] = set()
    twins = []
    for at in alike:
        key = (lines.part[at], lines.date[at], lines.quantity[at], *(cells[piece.places[at]] for cells in columns))
        twins += [int(lines.row[at])] if key in seen else []
        seen.add(key)
    if len(twins) > len(lines) / 100:  # a customer does order one item twice now and then
        message = (
            f"{count(len(twins), 'line')} alike an earlier one in every column, '{titles[0]}' too, and added to it "
            f"(row {listing(twins, 6)})"
        )
        name = table.schema.name
        once = read_as("count them once", name, titles[0], "entry", pick="header", among=titles)
        findings.warn(ask(Problem(message, table.label), once, leave_unread("count every one", name, titles[0])))


def _continued(earlier: list[Piece], more: Piece, findings: Findings) -> list[Piece]:
    """A spreadsheet names the copy of a sheet just as an export names its continuation."""
    first, label = earlier[0].lines, more.lines.label
    unread = set_to("leave it out without a warning", "ignore", label.rpartition(", sheet ")[2])
    known = {order for piece in earlier for order in _orders(piece.lines)}
    is_known = [order in known for order in _orders(more.lines)]
    last = max(int(piece.lines.date.max(initial=0)) for piece in earlier)
    start = min(int(piece.lines.date.min(initial=last)) for piece in earlier)
    adds_days = bool(((more.lines.date > last) | (more.lines.date < start)).any())
    has_ids = all(piece.table.ids["order"] or piece.id_uses for piece in (*earlier, more))
    is_copy = 2 * sum(is_known) > len(is_known) and not adds_days and not has_ids
    if is_copy or more.lines.named_period != first.named_period:
        message = (
            f"is not read, as it does not continue {first.label}: it has mostly the same parts and dates, or another "
            "kind of period. If it is further demand, move its lines there"
        )
        findings.warn(ask(Problem(message, label), unread))
        return earlier
    kept, days, lines = [], [], 0
    for piece in earlier:
        old, new = _both_hold(piece, more) if any(is_known) or has_ids else (np.zeros(len(piece.lines), bool),) * 2
        if old.any() or new.any():
            days += [*piece.lines.date[old].tolist(), *more.lines.date[new].tolist()]
            lines += int(old.sum() + new.sum())
            piece, more = piece.without(old, "in two files"), more.without(new, "in two files")
        kept.append(piece)
    message = f"read as a continuation of {first.label}"
    if days:
        message += (
            f". They overlap from {as_date(min(days))} to {as_date(max(days))}, so {count(lines, 'line')} counted once"
        )
    findings.warn(ask(Problem(message, label), replace(unread, purpose="leave it out")))
    return [*kept, more]


def _orders(lines: Lines) -> list[tuple[int, int]]:
    return list(zip(lines.part.tolist(), lines.date.tolist(), strict=True))


def _both_hold(old: Piece, new: Piece) -> tuple[Flags, Flags]:
    """The lines to drop from each. Where the two differ, the export that reaches further is the later one."""
    if old.lines.date.max(initial=0) > new.lines.date.max(initial=0):
        in_new, in_old = _both_hold(new, old)
        return in_old, in_new
    uses = old.id_uses if old.id_uses == new.id_uses and old.id_uses else ("order",)
    if all(old.table.ids[use] and new.table.ids[use] for use in uses):
        mine, theirs = (list(zip(each.ids(*uses), each.lines.part.tolist(), strict=True)) for each in (old, new))
        later = {key for key in theirs if all(key[0])}
        return np.array([key in later for key in mine], dtype=bool), np.zeros(len(theirs), dtype=bool)
    mine, theirs = _orders(old.lines), _orders(new.lines)
    shared = set(mine) & set(theirs) if _overlap(old.lines, new.lines) else set()
    # An export that begins or ends within a day has only some of that day's lines.
    ours, others = Counter(mine), Counter(theirs)
    from_old = {order for order in shared if ours[order] > others[order]}
    from_new = shared - from_old
    return np.array([each in from_new for each in mine], bool), np.array([each in from_old for each in theirs], bool)


def _overlap(old: Lines, new: Lines) -> bool:
    """Whether the days that both hold are the same days again, and not one day that a page break has cut in two."""
    days = np.intersect1d(old.date, new.date)
    if not len(days):
        return False
    sides = [each.only(np.isin(each.date, days)) for each in (old, new)]
    mine, theirs = (Counter(zip(_orders(each), each.quantity.tolist(), strict=True)) for each in sides)
    alike = (mine & theirs).total() / min(mine.total(), theirs.total())
    ours, others = (set(_orders(each)) for each in sides)
    same_parts = 2 * len(ours & others) > min(len(ours), len(others))
    are_totals = all(
        len(set(_orders(each))) == len(each) and np.diff(np.unique(each.date)).min(initial=7) >= 7
        for each in (old, new)
    )
    return alike == 1 or (same_parts and (len(days) > 1 or are_totals))
