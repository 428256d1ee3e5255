"""Bytes to text: Unicode where the file shows it, else the Windows code page that fits best."""

from __future__ import annotations

import codecs
import re
from collections.abc import Mapping
from itertools import islice

from ...runtime.errors import Problem
from ..findings import Findings

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949, 950)]
_WORD = r"[^\x00-@\[-`{-\x7f\xa0]+"
# Read as Western text, other code pages give runs of accents, or symbols inside words.
_NOT_WESTERN = re.compile(r"[À-ÿ]{3}|[^\W\d_][¡-¬¯±¶-¹»-¿ˆ˜†‡‰‹›ƒ][^\W\d_]|[a-z][³¹¿¯¥ƒ]|[ƒ‚„][À-ÿ¡-¿]")
_SAMPLE_BYTES = 200_000
_STRAY_BYTE, _MOST_STRAY_BYTES = re.compile("[\udc80-\udcff]"), 20


def decode_all(files: Mapping[str, bytes], encoding: str | None, findings: Findings) -> dict[str, tuple[str, str]]:
    """Each file's text and encoding. Files share one code page, or their names would not match."""
    texts: dict[str, str] = {}
    legacy: dict[str, bytes] = {}
    for label, raw in files.items():
        marked = _marked_encoding(raw)
        try:
            texts[label] = raw.decode(marked or "utf-8")
        except UnicodeDecodeError:
            if marked:
                findings.error(Problem(f"is damaged: it starts as {marked} text but does not go on so", label))
            elif not encoding and (mended := _with_stray_bytes(label, raw, findings)):
                texts[label] = mended
            else:
                legacy[label] = raw
    decoded = {label: (text, _marked_encoding(files[label]) or "utf-8") for label, text in texts.items()}
    if not legacy:
        return decoded
    page = encoding or _code_page(b"\n".join(legacy.values()), "\n".join(texts.values()))
    letters: list[str] = []
    for label, raw in legacy.items():
        try:
            decoded[label] = raw.decode(page), page
        except (UnicodeError, LookupError):
            findings.error(Problem(f"cannot be read as UTF-8 or {page}; save it as 'CSV UTF-8'", label))
        else:
            letters = letters or [word for word in _odd_words(decoded[label][0]) if word.isalpha()]
    if letters and not encoding:
        findings.warn(
            f"{', '.join(legacy)}: not UTF-8, so read as Windows code page {page}, which gives '{letters[0]}'. "
            "If that is wrong, save as 'CSV UTF-8' or pass --encoding."
        )
    return decoded


def _with_stray_bytes(label: str, raw: bytes, findings: Findings) -> str | None:
    """UTF-8 into which a few Windows characters were pasted. Read as a code page, all its accents would be spoilt."""
    text = raw.decode("utf-8", "surrogateescape")
    strays = list(islice(_STRAY_BYTE.finditer(text), _MOST_STRAY_BYTES + 1))
    if len(strays) > _MOST_STRAY_BYTES or len(re.findall("[À-ÿ]", text[:_SAMPLE_BYTES])) <= len(strays):
        return None
    message = "is UTF-8 but for a few characters, which are read as Windows code page cp1252; save it as 'CSV UTF-8'"
    findings.warn(Problem(message, label, text.count("\n", 0, strays[0].start()) + 1))
    return _STRAY_BYTE.sub(lambda stray: stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"), text)


def _marked_encoding(raw: bytes) -> str | None:
    for mark, name in _MARKS:
        if raw.startswith(mark):
            return name
    even, odd = raw[0:2000:2], raw[1:2000:2]
    if odd.count(0) > len(odd) / 3 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 3 > odd.count(0):
        return "utf-16-be"
    return None


def _odd_words(text: str) -> list[str]:
    lines = "\n".join(line for line in text.splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    return [word for word in re.findall(_WORD, lines) if not word.isascii()]


def _code_page(raw: bytes, unicode_text: str) -> str:
    sample = b"\n".join(line for line in raw.splitlines() if not line.isascii())
    sample = sample[: sample.find(b"\n", _SAMPLE_BYTES) % (len(sample) + 1)]
    readings: dict[str, str] = {}
    for page in _CODE_PAGES:
        try:
            readings[page] = sample.decode(page)
        except UnicodeDecodeError:
            continue
    # The same names in a Unicode file next to this one are the best evidence.
    known = set(_odd_words(unicode_text))
    shared = {page: len(known.intersection(_odd_words(text))) for page, text in readings.items()}
    if any(shared.values()):
        return max(shared, key=shared.__getitem__)
    if "cp1252" in readings and not _NOT_WESTERN.search(readings["cp1252"]):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(dict.fromkeys(re.findall(rb"[^,;\t\r\n]*[\x80-\xff][^,;\t\r\n]*", sample[:20_000])))
    guess = from_bytes(words, cp_isolation=list(readings) or None).best()
    return guess.encoding if guess else next(iter(readings), "cp1252")
