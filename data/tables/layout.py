"""Finds a table's header among the rows of a grid, and the rows of data under it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from operator import itemgetter

from ...runtime.errors import Problem
from ..column import TableSchema
from ..findings import Findings, count, listing
from ..questions import ask, read_as
from ..schema import SHOP_TABLES
from .choices import Choices
from .grid import Cell, Grid, Row
from .headers import HEADER_SEARCH_ROWS, Header, header_score

_RULE_STARTS = "-=_+|:─"
_RULE = re.compile(r"[+|: ]*[-=_─]{3}[-=_─+|: ]*")


@dataclass(frozen=True)
class Layout:
    label: str
    header_row: int
    header: list[Cell]
    body: list[Row]
    unpivoted: dict[str, list[str]] = field(default_factory=dict)  # for a column made from many: each row's header
    _columns: dict[int, list[Cell]] = field(default_factory=dict, init=False)

    @property
    def titles(self) -> dict[int, str]:
        return {at: cell for at, cell in enumerate(self.header) if isinstance(cell, str)}

    def cells(self, at: int) -> list[Cell]:
        if at not in self._columns:
            try:
                self._columns[at] = list(map(itemgetter(at), map(itemgetter(1), self.body)))
            except IndexError:  # slower, but only some files have short rows
                self._columns[at] = [row[at] if at < len(row) else None for _, row in self.body]
        return self._columns[at]

    def problem(self, at: int, message: str) -> Problem:
        return Problem(message, self.label, self.header_row, " ".join(str(self.header[at]).split())[:80])


def header_scores(grid: Grid, schema: TableSchema, choices: Choices) -> list[int]:
    def match(title: str) -> Header | None:
        """A mark such as "Valid from" may also stand in a report's title."""
        header = choices.match(title, schema)
        return header if header and header.column in schema.columns else None

    return [header_score(row, match) for _, row in grid.rows[:HEADER_SEARCH_ROWS]]


def find_layout(grid: Grid, schema: TableSchema, choices: Choices, findings: Findings) -> Layout | None:
    scores = header_scores(grid, schema, choices)
    if not any(scores):
        required = ", ".join(column.name for column in schema.columns if column.needs_header)
        if grid.rows or schema.required:
            fault = "has no header row" if grid.rows else "is empty"
            problem = Problem(f"{fault}; it needs the columns {required}", grid.label)
            titles = layout_under(grid, likeliest_header(grid)).titles.values()
            if titles and schema in SHOP_TABLES and grid.dialect.kind != "frame":
                name = schema.owner.name
                answer = read_as(f"say which header has the {name}", schema.name, "", name, pick="header", among=titles)
                problem = ask(problem, answer)
            findings.error(problem)
            findings.unreadable.add(schema.name)
        else:
            findings.warn(Problem(f"is empty, so the shop has no {schema.name} table", grid.label))
        return None
    start = scores.index(max(scores))
    if max(scores) == 1:  # as over periods across the columns, where a title such as "Date:" would tie
        candidates = [at for at, score in enumerate(scores) if score]
        start = max(candidates, key=lambda at: sum(cell is not None for cell in grid.rows[at][1]))
    layout = layout_under(grid, grid.rows[start][0])
    if hidden := [number for number, _ in layout.body if number in grid.hidden_rows] if grid.hidden_rows else []:
        findings.warn(
            f"{grid.label}: {count(len(hidden), 'hidden or filtered row')} read like any other (row "
            f"{listing(hidden, 8)}). Delete what should not count, or show all rows."
        )
    return layout


def likeliest_header(grid: Grid) -> int:
    """The number of the first row with the most words, for a file none of whose headers is known."""

    def words(row: Row) -> int:
        return sum(isinstance(cell, str) and any(map(str.isalpha, cell)) for cell in row[1])

    return max(grid.rows[:HEADER_SEARCH_ROWS], key=words, default=(1, []))[0]


def layout_under(grid: Grid, header_row: int) -> Layout:
    start, header = next(((at, row) for at, (number, row) in enumerate(grid.rows) if number == header_row), (0, []))
    framed = grid.dialect.delimiter == "|" and header[:1] == [None]
    # Paged reports repeat their header.
    body = [each for each in grid.rows[start + 1 :] if each[1] != header]
    # A rule's first cell gives it away, which saves a long table the search.
    if framed or any(row[0] is None or (type(row[0]) is str and row[0][0] in _RULE_STARTS) for _, row in body):
        body = [each for each in body if not _is_decoration(each[1], framed)]
    return Layout(grid.label, header_row, header, body)


def _is_decoration(row: list[Cell], framed: bool) -> bool:
    """A dashed rule, or a page title outside the bars that frame a printed list."""
    if framed and len(row) == 1:
        return True
    rule = False
    for cell in row:
        if cell is not None:
            if not isinstance(cell, str) or cell[0] not in _RULE_STARTS or not (cell == "--" or _RULE.fullmatch(cell)):
                return False
            rule = True
    return rule


def check_stray_cells(layout: Layout, delimiter: str | None, used: set[int], findings: Findings) -> None:
    """In text, a cell past the header means a separator inside a value has shifted the row."""
    header, body = layout.header, layout.body
    width = max((at for at, cell in enumerate(header) if cell is not None), default=0) + 1
    lengths = {len(row) for _, row in body}
    first = min(used, default=0)
    untitled = [at for at in range(first, width) if header[at] is None]
    if delimiter is None:
        untitled += range(width, max(lengths, default=0))
    for number, row in body if untitled else ():
        if any(
            at < len(row) and row[at] is not None and (at < width or not isinstance(row[at], str)) for at in untitled
        ):
            findings.warn(Problem("a column without a header is not read", layout.label, number))
            break
    usual = max(len(header), min(lengths, default=0)) if len(body) > 1 else len(header)
    for number, row in body if delimiter and max(lengths, default=0) > width else ():
        beyond = any(cell is not None for cell in row[width:])
        # "1,5" splits in two, and pushes an empty last cell past the header.
        split = len(row) > usual and delimiter == "," and len(header) > 2 and _could_be_split_number(row[first + 1 :])
        if beyond or split:
            message = (
                f"has more cells than the header has columns; put a value that contains {delimiter!r} "
                "in quotation marks, or give the extra column a header"
            )
            findings.error(Problem(message, layout.label, number))


def _could_be_split_number(cells: list[Cell]) -> bool:
    text = ",".join(cell if isinstance(cell, str) else "" for cell in cells)
    return bool(re.search(r"(?:^|,)[0-9]+,[0-9]+(?:\.[0-9]+)?(?:,|$)", text))
