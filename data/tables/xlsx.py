"""Reads .xlsx workbooks, both the usual and the strict kind.

openpyxl takes several times as long, and needs a second pass for formulas. The fast libraries turn error cells into
empty ones and drop number formats, which would be silent misreads.
"""

from __future__ import annotations

import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from ...runtime.workers import Progress
from .grid import MOST_TEXTS, Grid, Row, check_size, fill_merged, gather, too_large
from .xlsx_cells import CellReader, column_index, plain_text
from .xml_records import local_name, records

_SCAN_BYTES = 2**22  # far longer than any real row
_MERGE = re.compile(r"([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})")
# Built into the East Asian and Thai versions. Some are a date in one and a time in another, which the value tells.
_LOCAL_FORMATS = {
    **dict.fromkeys((*range(27, 37), *range(50, 59), *range(71, 82)), "yyyy-mm-dd h:mm:ss"),
    **dict.fromkeys((67, 68), "0%"),
    79: "[h]:mm:ss",
}
_TRUE = ("1", "true")
_USUAL_PARTS = ("styles", "xl/styles.xml"), ("sharedStrings", "xl/sharedstrings.xml")  # some exports link to neither


class XlsxBook:
    def __init__(self, path: Path, progress: Progress) -> None:
        self._progress = progress
        self._archive = zipfile.ZipFile(path)
        try:
            self._open(path.name)
        except BaseException:
            self.close()
            raise

    def _open(self, label: str) -> None:
        self._members = {name.lower().replace("\\", "/"): name for name in self._archive.namelist()}
        main = next(part for kind, part in self._links("").values() if kind == "officeDocument")
        links = self._links(main)
        parts = {kind: part for kind, part in (*_USUAL_PARTS, *links.values()) if part in self._members}
        book = {local_name(element.tag): element for element in self._records(main, 1)}
        self._sheets: dict[str, str] = {}
        for sheet in book["sheets"]:
            kind, part = links[next(value for key, value in sheet.items() if key.endswith("}id"))]
            if kind == "worksheet" and part in self._members:
                self._sheets[sheet.attrib["name"]] = part
        self.sheet_names = list(self._sheets)
        namespace = book["sheets"].tag.removesuffix("sheets")
        self._row_tag, self._merge_tag = namespace + "row", namespace + "mergeCell"
        self._cells = CellReader(
            namespace,
            self._shared_texts(parts["sharedStrings"], namespace, label) if "sharedStrings" in parts else [],
            self._formats(parts["styles"]) if "styles" in parts else [],
            MAC_EPOCH if book.get("workbookPr", Element("")).get("date1904") in _TRUE else WINDOWS_EPOCH,
            stale=book.get("calcPr", Element("")).get("fullCalcOnLoad") in _TRUE,
        )

    def close(self) -> None:
        self._archive.close()

    def is_empty(self, name: str) -> bool:
        rows = (element for element in self._records(self._sheets[name], 2) if element.tag == self._row_tag)
        return not any(text.strip() for row in rows for text in row.itertext())

    def grid(self, name: str, label: str) -> Grid:
        hidden: set[int] = set()
        merged: set[tuple[int, int, int]] = set()
        total = self._count_rows(self._sheets[name], label)
        rows = gather(label, self._rows(self._sheets[name], label, hidden, merged), total, self._progress)
        fill_merged(rows, sorted(merged))
        return Grid(label, rows, hidden_rows=frozenset(hidden))

    def _rows(self, part: str, label: str, hidden: set[int], merged: set[tuple[int, int, int]]) -> Iterator[Row]:
        number = cells = 0
        for element in self._records(part, 2):
            if element.tag == self._row_tag:
                number = int(float(element.get("r", number + 1)))
                row = self._cells.row(element)
                cells += len(row)
                if number > 2**20 or cells > 2**25:  # even blank ones take time
                    check_size(label, number, cells=cells)
                if element.get("hidden") in _TRUE:
                    hidden.add(number)
                yield number, row
            elif element.tag == self._merge_tag and (span := _MERGE.fullmatch(element.get("ref", ""))):
                merged.add((int(span[2]), int(span[3]), column_index(span[1])))

    def _records(self, part: str, depth: int) -> Iterator[Element]:
        with self._archive.open(self._members[part]) as source:
            yield from records(source, depth)

    def _chunks(self, part: str) -> Iterator[bytes]:
        with self._archive.open(self._members[part]) as source:
            yield from iter(partial(source.read, _SCAN_BYTES), b"")

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the place of everything that a part of the archive refers to, by id."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/").lower(),
            )
            for link in self._records(posixpath.join(folder, "_rels", f"{name}.rels"), 1)
        }

    def _count_rows(self, part: str, label: str) -> int:
        """A quick pass over the raw XML refuses too large a sheet before it is parsed."""
        rows = cells = 0
        for chunk in self._chunks(part):
            ended, filled = chunk.count(b"</row>"), chunk.count(b"</c>") + chunk.count(b"<c/>")
            rows, cells = rows + ended + chunk.count(b"</x:row>"), cells + filled
            check_size(label, rows, 0 if ended or len(chunk) < _SCAN_BYTES else filled, cells)
        return rows

    def _shared_texts(self, part: str, namespace: str, label: str) -> list[str | None]:
        if sum(chunk.count(b"si>") / 2 + chunk.count(b"si/>") for chunk in self._chunks(part)) > MOST_TEXTS:
            raise too_large(label, f"has more than the limit of {MOST_TEXTS:,} different texts")
        self._progress(f"opening {label}", 0, 1)
        return [plain_text(element, namespace) for element in self._records(part, 1)]

    def _formats(self, part: str) -> list[str]:
        """The number format of each cell style."""
        codes, used = BUILTIN_FORMATS | _LOCAL_FORMATS, []
        for section in self._records(part, 1):
            if local_name(section.tag) == "numFmts":
                codes |= {int(each.attrib["numFmtId"]): each.get("formatCode", "") for each in section}
            elif local_name(section.tag) == "cellXfs":
                used = [int(style.get("numFmtId", 0)) for style in section]
        return [codes.get(number, "General") for number in used]
