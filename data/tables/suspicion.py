"""Names the column that tells apart rows which would be added up, judging by its cells more than by its header."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...runtime.errors import Problem
from ..column import Kind
from ..findings import listing
from ..names import UNKNOWN
from ..questions import Answer, Question, ask, filter_rows, leave_unread, options_of, read_as, set_to
from ..vectors import Floats, Ints
from .contents import holds_dates, holds_numbers, rough_number
from .context import Context
from .dates import is_no_date, is_open_end
from .headers import GUESS
from .rows import RawColumn, Rows, codes_of, shown
from .table import Table
from .words import is_company, is_description, is_return, names_kind, names_plant, names_position, squash

_MAY_NUMBER_ROWS = re.compile("rout(ing|e)(no|nr|number|id|code)?")
_FEW_KINDS, _MOST_KINDS = 6, 20  # so few values are suspect by themselves; with more than the most they are names
_FEWEST_LINES = 3  # of one kind, to tell how it differs from the others
_OTHER_SIZE = 4.0  # receipts come in lots, several times the size of an issue
_OTHER_UNIT = 8.0  # under the least ratio of two units of time, but over that of most operations
_LONGEST_UNIT = 6
_MOST_QUESTIONS = 3  # for one table


def raise_suspicions(table: Table, rows: Rows, context: Context) -> None:
    """A column that is asked about is then settled, so that it is not named a second time as unread."""
    schema = table.schema
    owner_name = next((name for name in (schema.owner.name, "part") if name in table.names), None)
    if not owner_name or len(table) < 2:
        return
    owner = codes_of(table.names[owner_name])
    found = _beside_numbers(table, rows)
    if schema.has_events:
        found += _kinds_of_lines(table, rows, owner)
    elif schema.owner.fills_down:
        found += _versions(table, rows, owner, owner_name, context)
    elif schema.required and owner.max() + 1 < len(table):
        for column in _candidates(rows):
            if len(np.unique(owner * len(table) + codes_of(column.cells))) == len(table) and not _is_figure(column):
                finding = f"{_holds(column)}, and that tells apart the duplicate rows of one {owner_name}"
                table.remedies.setdefault(owner_name, ask(rows.problem(column, finding), _keep(rows, column, owner)))
    for column, question in list(dict(reversed(found)).items())[::-1][:_MOST_QUESTIONS]:
        column.is_settled = True
        context.findings.warn(question)
        if schema.has_events:
            table.remedies.setdefault("quantity", question)


def _candidates(rows: Rows) -> Iterator[RawColumn]:
    """Those that vary and are not read. A header that names a plant or a kind comes first."""
    spare = (column for column in rows.columns if column.is_spare and len(column.counts) > 1)
    return iter(sorted(spare, key=lambda column: (not _is_telling(column), len(column.counts))))


def _is_telling(column: RawColumn) -> bool:
    return names_plant(column.title) or names_kind(column.title)


def _is_figure(column: RawColumn) -> bool:
    return any(rough_number(cell) % 1 > 0 for cell in column.sample)


def _holds(column: RawColumn) -> str:
    return f"'{column.title}' is not read, but holds {listing(options_of(column.text_counts), 6)}"


def _advice(table: Table, column: RawColumn) -> str:
    return next((f" ({each.advice})" for each in table.unread if each.raw is column and each.advice), "")


def _keep(rows: Rows, column: RawColumn, owner: Ints) -> Answer:
    """Proposes what leaves each part one value: the commonest, if every part has it."""
    counts, labels = column.text_counts, np.array(column.each(shown), dtype=object)
    first: dict[int, str] = {}
    for each, label in zip(owner.tolist(), labels, strict=True):
        first.setdefault(each, label)
    firsts = set(first.values())
    of_all = [text for text in list(counts)[:_MOST_KINDS] if len(set(owner[labels == text])) == len(first)]
    surplus = [text for text in counts if text not in firsts]
    action, values = ("drop", surplus) if surplus and not of_all else ("keep", (of_all or list(counts))[:1])
    purpose = "keep only some" if action == "keep" else "leave some out"
    return filter_rows(purpose, rows.schema.name, rows.name_of(column), action, values, counts)


def _count_all(rows: Rows, column: RawColumn) -> Answer:
    return leave_unread("count them all", rows.schema.name, column.title)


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


def _versions(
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
        return ask(rows.problem(column, message, second), _keep(rows, column, owner), one)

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
    starts = [column for column in rows.columns if column.use == "valid_from"]
    unended = starts if not any(column.use == "valid_to" for column in rows.columns) else []
    for column in (*_candidates(rows), *unended):
        is_plant, is_date = names_plant(column.title), holds_dates(column.sample) and not holds_numbers(column.sample)
        if is_date and column not in unended and (end := _end_date(rows, column)):
            return [(column, end)]
        if not (slots_repeat or is_plant) or is_description(column.title) or _is_figure(column):
            continue
        split = _split(owner, codes_of(_groups(column, owner)), slot)
        if is_plant and len(split.overlapping):
            context.findings.error(question(column, split.overlapping))
            return []
        is_whole = split.has_whole_groups and not (split.is_row_by_row and names_position(column.title))
        if len(owners := split.owners if is_plant else split.overlapping) and (is_plant or is_date or is_whole):
            return [(column, question(column, owners))]
    return []


def _end_date(rows: Rows, column: RawColumn) -> Question | None:
    """Dates of which some are open, as an end of validity is."""
    is_open = column.where(lambda cell: cell is None or is_no_date(cell) or is_open_end(cell))
    if is_open.all() or not is_open.any():
        return None
    message = f"{_holds(column)}. If they end a row's validity, expired rows are added to their successors"
    answer = read_as("count only what is valid today", rows.schema.name, column.title, "valid_to", pick="column",
                     among=["valid_to", "valid_from"])  # fmt: skip
    return ask(rows.problem(column, message), answer, _count_all(rows, column))


def _kinds_of_lines(table: Table, rows: Rows, owner: Ints) -> list[tuple[RawColumn, Question]]:
    """Movements, plants or versions among a part's lines. Customers, too, split them, but belong together."""
    found: list[tuple[RawColumn, Question]] = []
    seen: list[Ints] = []
    dates = next((table[each.name] for each in table.schema.columns if each.kind is Kind.DATE), np.zeros(len(table)))
    day = np.nan_to_num(dates).astype(np.intp)
    for column in _candidates(rows):
        if len(column.counts) > _MOST_KINDS or is_description(column.title) or _is_figure(column):
            continue
        values = [shown(cell) for cell in column.sample]
        group = codes_of(column.cells)
        if any(map(is_company, values)) or holds_dates(values) or any((group == other).all() for other in seen):
            continue
        if len(np.unique(owner * _MOST_KINDS + group)) == owner.max() + 1:
            continue
        is_code = all(len(value) == len(values[0]) > 2 for value in values) or not holds_numbers(values)
        is_name = sum(sum(word[0].isupper() for word in value.split()) > 1 for value in values) > len(values) / 2
        follows_date = len(np.unique(day * _MOST_KINDS + group)) == len(np.unique(day))
        is_few = len(column.counts) <= _FEW_KINDS and len(values) > 1 and is_code and not is_name and not follows_date
        if is_few or _is_telling(column) or _differ(table["quantity"], owner, day, group, column):
            seen.append(group)
            message = f"{_holds(column)}{_advice(table, column)}. A part's lines of all these kinds are added up"
            answers = _keep(rows, column, owner), _count_all(rows, column)
            found.append((column, ask(Problem(message, rows.label), *answers)))
    return found


def _differ(quantity: Floats, owner: Ints, day: Ints, group: Ints, column: RawColumn) -> bool:
    """Whether the groups have other signs, other sizes, or each a line for the same part and date."""
    quantity = np.nan_to_num(quantity)
    lines = np.bincount(group)
    is_telling = (lines >= _FEWEST_LINES) & np.array([not is_return(shown(cell)) for cell in column.counts])
    if is_telling.sum() < 2:
        return False
    negative = (np.bincount(group, quantity < 0) / lines)[is_telling]
    usual = np.bincount(owner, np.abs(quantity)) / np.bincount(owner)
    size = (np.bincount(group, np.abs(quantity) / np.maximum(usual[owner], 1e-12)) / lines)[is_telling]
    if np.ptp(negative) > 0.8 or size.max() > _OTHER_SIZE * size.min():
        return True
    cell = codes_of((owner * (day.max() + 1) + day).tolist())
    is_once_each = len(np.unique(cell * _MOST_KINDS + group)) == len(cell)
    return is_once_each and not holds_numbers(column.sample) and len(cell) > 1.5 * (cell.max() + 1)


def _beside_numbers(table: Table, rows: Rows) -> list[tuple[RawColumn, Question]]:
    """Short codes beside a time, with which the time's size changes as it would with its unit."""
    found = []
    for number, column in zip(rows.columns, rows.columns[1:], strict=False):
        name = number.meaning
        if (
            table.titles.get(name) != number.title
            or table.schema.by_name.get(name) is None
            or name in table.unit_titles
        ):
            continue
        values = column.sample
        is_short = all(isinstance(cell, str) and len(cell) <= _LONGEST_UNIT for cell in values)
        if table.schema.by_name[name].kind not in (Kind.HOURS, Kind.DAYS) or not column.is_spare or not is_short:
            continue
        if not 1 < len(values) <= _FEW_KINDS or holds_numbers(values) or is_description(column.title):
            continue
        if _advice(table, column):
            continue
        frame = pd.DataFrame({"code": column.each(shown), "size": table[name], "station": table.names.get("station")})
        sizes = frame[frame["size"] > 0].groupby("code")["size"].median()
        says_unit = bool(re.search("unit|uom|einh|format|basis", squash(column.title)))
        names_station = frame.groupby("station")["code"].nunique().max() == 1 and len(values) > 1
        if says_unit or (len(sizes) > 1 and sizes.max() > _OTHER_UNIT * sizes.min() and not names_station):
            message = f"{_holds(column)}, which may be units of '{number.title}'. All rows are read in one unit"
            meanings = "; ".join(f"{shown(cell)} = <unit>" for cell in values)
            answers = (
                set_to("say what they mean, such as min or pcs/h", "units", meanings),
                leave_unread("say that they are no units", table.schema.name, column.title),
            )
            found.append((column, ask(Problem(message, rows.label), *answers)))
    return found
