"""Bytes to text, whatever wrote them."""

import codecs
import re
from contextlib import suppress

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
# Western text has no such runs of stray bytes, nor the "³" or "¹" that Polish letters become inside a word.
_NOT_WESTERN = re.compile(
    r"[^\0-\x7f]{3}|(?:[^\0-\x7f][!-~]){4}|[A-Za-z][\udca3\udca5\udcb1\udcb3\udcb9\udcbf][a-z]"
)
# JabRef's first lines.
_DECLARED = re.compile(
    r"\A(?:.*\n){0,2}?%? ?Encoding: ((?:cp|windows|iso|gb|big5|shift|sjis|euc|koi|ms9|mac|utf)[\w-]*)",
    re.IGNORECASE,
)
_WESTERN = ("cp1252", "iso8859-1")
# These come with text that a script printed to a terminal, and would hide the name of a field.
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")


def decode(data: bytes) -> str:
    """The text, with "\\n" line ends.

    Unless the file names its encoding, bytes that are not UTF-8 are read as Windows-1252, one by one.
    """
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise BibsterError(f"This is {kind}, not a BibTeX file.")
    if encoding := _wide_encoding(data) or _declared_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            raise BibsterError(f"This is not valid {encoding.upper()} text at byte {error.start}.") from error
    else:
        text = _STRAY.sub(_legacy_character, data.decode("utf-8", "surrogateescape"))
    text = _COLOUR.sub("", text).replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise BibsterError("This is a binary file, not a BibTeX file.")
    if not text.strip():
        raise BibsterError("The file is empty.")
    # The declaration goes out with an export, which is UTF-8 whatever came in.
    return _DECLARED.sub(lambda found: found[0].removesuffix(found[1]) + "UTF-8", _with_line_feeds(text))


def doubtful_line(data: bytes) -> int | None:
    """The first line that `decode` takes for Windows-1252 though it looks like another code page."""
    text = data.decode("utf-8", "surrogateescape")
    if not _STRAY.search(text) or _wide_encoding(data) or _declared_encoding(data):
        return None
    for number, line in enumerate(_with_line_feeds(text).split("\n"), 1):
        if any(_STRAY.search(found[0]) for found in _NOT_WESTERN.finditer(line)):
            return number
    return None


def _with_line_feeds(text: str) -> str:
    return re.sub("\r+\n?", lambda end: "\n" if end[0][-1] == "\n" else "\n" * len(end[0]), text)


def _declared_encoding(data: bytes) -> str | None:
    """A declaration often outlives a conversion to UTF-8, so it counts only if the bytes bear it out."""
    declared = _DECLARED.match(data[:400].decode("latin-1"))
    if declared and _STRAY.search(data.decode("utf-8", "surrogateescape")):
        with suppress(LookupError, UnicodeError):
            data.decode(declared[1])
            name = codecs.lookup(declared[1]).name
            return None if name in _WESTERN or name.startswith("utf") else name
    return None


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
