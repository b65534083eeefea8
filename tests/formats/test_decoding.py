import codecs

import pytest

from bibster.formats.decoding import decode
from bibster.model.errors import BibsterError

TEXT = "@misc{möwe,\n  title = {Gulls – “été”}\n}\n"

SAME_TEXT = {
    "UTF-8": TEXT.encode(),
    "UTF-8 with a mark": TEXT.encode("utf-8-sig"),
    "UTF-16 with a mark": TEXT.encode("utf-16"),
    "big-endian UTF-16 with a mark": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "UTF-16 with no mark": TEXT.encode("utf-16-le"),
    "big-endian UTF-16 with no mark": TEXT.encode("utf-16-be"),
    "UTF-32": TEXT.encode("utf-32"),
    "Windows-1252": TEXT.encode("cp1252"),
    "UTF-8 with a stray byte": TEXT.encode().replace("ö".encode(), b"\xf6"),
    "CRLF": TEXT.replace("\n", "\r\n").encode(),
    "CR": TEXT.replace("\n", "\r").encode(),
    "a DOS end-of-file mark": TEXT.encode() + b"\x1a",
}


@pytest.mark.parametrize("data", SAME_TEXT.values(), ids=SAME_TEXT)
def test_every_encoding_gives_the_same_text(data):
    assert decode(data) == TEXT


def test_latin_1():
    assert decode("Tjørn à Åby".encode("latin-1")) == "Tjørn à Åby"


REFUSED = {
    "PDF": (b"%PDF-1.7", "a PDF"),
    "zip": (b"PK\x03\x04", "zip archive"),
    "binary": (b"\x01\x02\x03\x00\x04\x05\x06\x07", "binary"),
    "empty": (b" \n", "empty"),
    "cut-off UTF-16": (TEXT.encode("utf-16")[:-1], "not valid UTF-16"),
}


@pytest.mark.parametrize(("data", "cause"), REFUSED.values(), ids=REFUSED)
def test_what_is_not_text_is_named(data, cause):
    with pytest.raises(BibsterError, match=cause):
        decode(data)
