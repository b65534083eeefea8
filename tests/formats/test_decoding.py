import codecs

import pytest

from bibster.formats.decoding import decode, doubtful_line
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
    "a terminal's colours": TEXT.replace("title", "\x1b[1;32mtitle\x1b[0m").encode(),
    "a DOS end-of-file mark": TEXT.encode() + b"\x1a",
}


@pytest.mark.parametrize("data", SAME_TEXT.values(), ids=SAME_TEXT)
def test_every_encoding_gives_the_same_text(data):
    assert (decode(data), doubtful_line(data)) == (TEXT, None)


def test_latin_1():
    assert decode("Tjørn à Åby".encode("latin-1")) == "Tjørn à Åby"


OTHER_SCRIPTS = {
    "Cp1251": "Пруды",
    "GBK": "池塘研究",
    "Shift_JIS": "イモリの池",
    "EUC-KR": "연못",
    "Cp1250": "Białe",
}


@pytest.mark.parametrize(("encoding", "title"), OTHER_SCRIPTS.items())
def test_another_code_page_is_read_if_declared_and_doubted_if_not(encoding, title):
    text = f"@misc{{a,\n  title = {{{title}}}}}"
    assert doubtful_line(text.encode(encoding)) == 2
    for actual in (encoding, "utf-8"):
        data = f"% Encoding: {encoding}\r\n{text}".encode(actual)
        assert (decode(data), doubtful_line(data)) == (f"% Encoding: UTF-8\n{text}", None)


@pytest.mark.parametrize("declared", ["UTF-8", "UTF-16", "Cp1252", "Cp0"])
def test_a_useless_declaration_is_passed_over(declared):
    assert decode(f"% Encoding: {declared}\n{TEXT}".encode("cp1252")).endswith(TEXT)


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
