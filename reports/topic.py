"""What a report says on one subject. The terminal, the page, the workbook and `figures` each lay it out their way."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

from .views import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Section:
    """A heading with any of sentences, a figure, a table and a note in small print, in that order.

    The page shows it all. The workbook has the sentences on its summary, and the table as a sheet.
    """

    name: str  # the key in `figures`, the id on the page and the name of the sheet
    title: str
    _: KW_ONLY
    sentences: Sequence[str] = ()
    table: View | None = None
    draw: Callable[[], Figure] | None = None  # called only when needed, as Matplotlib is slow to import
    note: str = ""
    terminal_rows: int = 0  # how many of the table's rows the terminal shows, with the sentences and the note
    in_workbook: bool = True


@dataclass(frozen=True)
class Topic:
    """Empty sentences are left out."""

    lead: Sequence[str] = ()  # for the first screen, so only what a manager must know: one sentence or none
    sections: Sequence[Section] = ()
    alarm: str = ""  # what matters more than the plan's saving, and so becomes the headline
