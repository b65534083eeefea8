"""Bytes to text, whatever wrote them."""

import codecs
import re

from bibster.model.errors import BibsterError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SIGNATURES = {
    b"%PDF-": "a PDF",
    b"PK\x03\x04": "a Word document or a zip archive",
    b"\xd0\xcf\x11\xe0": "a Word or Office document",
    b"{\\rtf": "a rich-text (RTF) document",
    b"\x1f\x8b": "a compressed (gzip) file",
    b"\xfd7zXZ": "a compressed (xz) file",
    b"SQLite format 3": "a database",
}
# Bytes that are not UTF-8 come out of "surrogateescape" as U+DC80 to U+DCFF.
_STRAY = re.compile("[\udc80-\udcff]")


def decode(data: bytes) -> str:
    """The text, with "\\n" line ends. Bytes that are not UTF-8 are read as Windows-1252, one by one."""
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise BibsterError(f"This is {kind}, not a BibTeX file.")
    if encoding := _wide_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            raise BibsterError(f"This is not valid {encoding.upper()} text at byte {error.start}.") from error
    else:
        text = _STRAY.sub(_legacy_character, data.decode("utf-8", "surrogateescape"))
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise BibsterError("This is a binary file, not a BibTeX file.")
    if not text.strip():
        raise BibsterError("The file is empty.")
    return re.sub("\r+\n?", lambda end: "\n" if end[0][-1] == "\n" else "\n" * len(end[0]), text)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 4 > start[1 - offset :: 2].count(0):
            return encoding
    return None


def _legacy_character(stray: re.Match[str]) -> str:
    byte = bytes([ord(stray[0]) - 0xDC00])
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1")
