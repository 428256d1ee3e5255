"""Finds the column that tells two routes of one part apart, or two bills."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..findings import listing
from ..names import UNKNOWN
from ..questions import Question, ask, leave_unread, options_of, read_as
from ..vectors import Ints
from .contents import holds_dates, holds_numbers
from .context import Context
from .dates import DateReader, is_no_date, is_open_end
from .evidence import count_all, is_figure, keep_some, unread_that_vary, what_it_holds
from .grid import Cell
from .headers import GUESS
from .numbers import BadCell
from .rows import RawColumn, Rows, codes_of, shown
from .table import Table
from .validity import today
from .words import is_description, names_plant, names_position, names_version, squash

_MAY_NUMBER_ROWS = re.compile("rout(ing|e)(no|nr|number|id|code)?")


class _Split(NamedTuple):
    """How a column divides the rows of each part. A slot is a step, a station or a component."""

    owners: Ints  # those with several groups
    overlapping: Ints  # those in which two groups fill the same slot
    has_whole_groups: bool  # as routes or bills have, and the descriptions of single operations do not
    is_row_by_row: bool


def _split(owner: Ints, group: Ints, slot: Ints) -> _Split:
    cells = pd.DataFrame({"owner": owner, "group": group, "slot": slot}).drop_duplicates()
    cells["shared"] = cells.duplicated(["owner", "slot"], keep=False)
    groups = cells.groupby(["owner", "group"])["shared"].agg(["size", "any"])
    groups["whole"] = groups["any"] & (groups["size"] > 1)
    owners = groups.groupby("owner").agg(
        groups=("any", "size"), some=("any", "any"), every=("any", "all"), whole=("whole", "any")
    )
    several = owners[owners["groups"] > 1]
    is_whole = (several["whole"].any() and several["some"].mean() >= 0.5) or (len(several) and several["every"].all())
    overlapping = several.index[several["some"]].to_numpy()
    return _Split(several.index.to_numpy(), overlapping, bool(is_whole), bool((groups["size"] == 1).all()))


def _groups(column: RawColumn, owner: Ints) -> list[str]:
    """Under a row that names its route, a report may leave the cell empty."""
    latest: dict[int, str] = {}
    labels = []
    for each, cell in zip(owner.tolist(), column.cells, strict=True):
        latest[each] = shown(cell) if cell is not None or each not in latest else latest[each]
        labels.append(latest[each])
    return labels


def two_versions(
    table: Table, rows: Rows, owner: Ints, owner_name: str, context: Context
) -> list[tuple[RawColumn, Question]]:
    """Two routes of one part, or two bills. Under a header that says so they are an error."""
    is_route = "station" in table.schema.by_name
    slot_names = table.names.get("station" if is_route else "component")
    if slot_names is None or "level" in table.names:
        return []
    slot = codes_of(slot_names)
    step = codes_of(table.get("step", -1.0).tolist())
    steps_repeat = table.given("step").all() and len(np.unique(owner * len(table) + step)) < len(table)
    slot = step if steps_repeat else slot
    slots_repeat = len(np.unique(owner * len(table) + slot)) < len(table)
    noun = "route" if is_route else "bill"

    def question(column: RawColumn, owners: Ints) -> Question:
        labels, own = _groups(column, owner), np.flatnonzero(owner == owners[0]).tolist()
        versions = list(dict.fromkeys(labels[at] for at in own))
        second = next(at for at in own if labels[at] == versions[1])
        message = (
            f"'{table.names[owner_name][second]}' has {len(versions)} {noun}s ({listing(list(map(repr, versions)))}), "
            f"which would be added up. '{column.title}' holds {listing(options_of(column.text_counts), 6)}"
        )
        one = leave_unread(f"say that they are one {noun}", table.schema.name, column.title)
        return ask(rows.problem(column, message, second), keep_some(rows, column, owner), one)

    stations = context.names.get("station")
    for column in rows.meaning("alternative") if is_route else ():
        labels = [shown(cell) for cell in column.sample]
        if stations and any(stations.find(label) != UNKNOWN for label in labels if not label.isdigit()):
            continue  # it names a station to fall back on
        split = _split(owner, codes_of(_groups(column, owner)), slot)
        if _MAY_NUMBER_ROWS.fullmatch(squash(column.title)) and split.is_row_by_row and all(map(str.isdigit, labels)):
            owners = split.overlapping if steps_repeat else split.overlapping[:0]
        elif column.header and column.header.rank >= GUESS:  # such as "Version", which may be an operation's
            owners = split.overlapping if steps_repeat or not table.given("step").any() else split.overlapping[:0]
        else:
            owners = split.owners
        if len(owners):
            context.findings.error(question(column, owners))
            return []
    # Last month's filter knows nothing of a part that has since got a second route.
    spare = [
        column
        for column in unread_that_vary(rows, filtered_too=True)
        if names_version(column.title) or not is_description(column.title)
    ]
    dated = [column for column in spare if holds_dates(column.sample) and not holds_numbers(column.sample)]
    for column in dated:
        if end := _end_date(rows, column):
            return [(column, end)]
    if not any(column.use == "valid_to" for column in rows.columns):
        starts = [column for column in rows.columns if column.use == "valid_from"]
        spare, dated = spare + starts, dated + starts
    for column in spare:
        is_named = names_plant(column.title) or names_version(column.title)
        if not (slots_repeat or is_named) or (column not in dated and is_figure(column)):
            continue
        split = _split(owner, codes_of(_groups(column, owner)), slot)
        if names_plant(column.title) and len(split.overlapping):
            context.findings.error(question(column, split.overlapping))
            return []
        numbers_rows = split.is_row_by_row and names_position(column.title)
        if is_named and len(split.owners) and not numbers_rows:
            return [(column, question(column, split.overlapping if len(split.overlapping) else split.owners))]
        if len(split.overlapping) and (column in dated or (split.has_whole_groups and not numbers_rows)):
            return [(column, question(column, split.overlapping))]
    return []


def _end_date(rows: Rows, column: RawColumn) -> Question | None:
    """Dates of which some are past and others open or still to come, as ends of validity are."""
    reader = DateReader(column.counts)

    def is_open(cell: Cell) -> bool:
        try:
            return cell is None or is_no_date(cell) or is_open_end(cell) or reader.read(cell) > today()
        except BadCell:
            return False

    if len(set(map(is_open, column.counts))) < 2:
        return None
    message = f"{what_it_holds(column)}. If they end a row's validity, expired rows are added to their successors"
    purpose, ends = "count only what is valid today", ["valid_to", "valid_from"]
    answer = read_as(purpose, rows.schema.name, column.title, "valid_to", pick="column", among=ends)
    return ask(rows.problem(column, message), answer, count_all(rows, column))
