"""Streams the records of a large XML file, such as the rows of a sheet."""

from __future__ import annotations

from collections.abc import Iterator
from typing import IO
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

_CHUNK_BYTES = 2**15
_LONGEST_RECORD_BYTES = 2**24


def records(source: IO[bytes], depth: int) -> Iterator[Element]:
    """The elements `depth` levels under the root, each dropped after use. Raises ValueError on a hostile file.

    `iterparse` would hand every cell and every value to Python, one event at a time.
    """
    builder = TreeBuilder()
    document = builder.start("document", {})  # gives a hold on the tree while it grows
    parser = XMLParser(target=builder)
    pending, prolog = 0, b""
    while chunk := source.read(_CHUNK_BYTES):
        if not len(document):
            prolog = prolog[-16:] + chunk.replace(b"\0", b"")
            if b"<!DOCTYPE" in prolog:
                raise ValueError("a workbook has no document type, whose entities could fill the memory")
        parser.feed(chunk)
        finished = _take(document, depth + 1, growing=True)
        pending = 0 if finished else pending + len(chunk)
        if pending > _LONGEST_RECORD_BYTES:
            raise ValueError("one record is larger than any spreadsheet writes")
        yield from finished
    parser.close()
    yield from _take(document, depth + 1, growing=False)


def _take(parent: Element, depth: int, growing: bool) -> list[Element]:
    """Removes what is complete. In a tree that is still growing, that is all but the last child at each level."""
    complete = parent[: len(parent) - growing]
    del parent[: len(complete)]
    if depth == 1:
        return complete
    taken = [record for child in complete for record in _take(child, depth - 1, growing=False)]
    return taken + (_take(parent[0], depth - 1, growing=True) if len(parent) else [])


def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]
