"""TeX values to Unicode.

pylatexenc knows the whole language but takes milliseconds a value. Most values hold only accents,
braces and dashes, so patterns deal with those and pylatexenc sees the rest.
"""

import html
import re
import unicodedata
from functools import cache, lru_cache
from typing import Any

from bibster.model.text import one_line

VERBATIM_FIELDS = frozenset({
    "url", "doi", "eprint", "file", "pdf", "biburl", "groups", "ee",
    "crossref", "xref", "xdata", "ids", "related", "entryset",
})  # fmt: skip

_COMBINING = {
    "`": "\u0300", "'": "\u0301", "^": "\u0302", "~": "\u0303", "=": "\u0304", "u": "\u0306", ".": "\u0307",
    '"': "\u0308", "r": "\u030a", "H": "\u030b", "v": "\u030c", "d": "\u0323", "c": "\u0327", "k": "\u0328",
}  # fmt: skip
_LETTERS = {
    "o": "ø", "O": "Ø", "l": "ł", "L": "Ł", "ss": "ß", "ae": "æ", "AE": "Æ", "oe": "œ", "OE": "Œ", "aa": "å",
    "AA": "Å", "i": "ı",
}  # fmt: skip
_BASE = r"(?:[A-Za-z]|\\[ij](?![A-Za-z]) ?)"
_SPECIAL = (
    rf"\\(?:(?P<accent>[`'^~=.\"]|[urHvdck](?![A-Za-z])) ?(?P<base>{_BASE}|\{{{_BASE}\}})"
    rf"|(?P<letter>{'|'.join(_LETTERS)})(?![A-Za-z])(?:\{{\}}| )?)"
)
_ACCENTED = re.compile(rf"\\\\|(?<![A-Za-z]\\)(?P<brace>\{{)?{_SPECIAL}(?(brace)\}})")
_HAS_MARKUP = re.compile(r"[\\{}$~`&]|--|''")
_URL = re.compile(r"\\url\{([^{}]*)\}|(https?://[^\s{}]+)")
_ADDRESS = re.compile(rf"{_URL.pattern}|\b([A-Z]:(?:\\[\w.-]+){{2,}}\\?)")
_ENTITY = re.compile(r"\\?&(\\?#\d{2,6}|\\?#x[0-9a-fA-F]{2,5}|[a-zA-Z]{2,8});")
_FORMULA = r"(?:\\.|[^$\\])+"
# A dollar before a digit is a price if the next dollar starts something too: "$5 to $10", "$5 for $n$ newts".
_PRICE = rf"\$\d(?:{_FORMULA})?(?:\$\d|\s\$[\\A-Za-z])"
_MATH = re.compile(rf"\\.|\$\${_FORMULA}\$\$|(?!{_PRICE})\${_FORMULA}\$|[$%&#]")
# In a command's argument, such as the key of a \cite, an underscore may be meant as it is.
_UNDERSCORE = re.compile(rf"{_URL.pattern}|\\[A-Za-z]+\{{[^{{}}]*\}}|\\\(.*?\\\)|{_MATH.pattern}|_")
_MACRO = re.compile(r"\\(?:(?P<name>[A-Za-z]+)(?P<space> ?)(?P<argument>\{(?!\}))?|[~^]\{\}|.|$)")
# After any other character a backslash means nothing to LaTeX, so it was meant as text.
_CONTROL_SYMBOLS = frozenset("&%$#_{} \\`'^~=.\",;:!>/@()[]|*")
_LAST_MACRO = re.compile(r"\\[A-Za-z]+$")
_SIMPLE = re.compile(r"\\([&%$#_{} ])|[{}~]|---?|``|''")
_PUNCTUATION = {"{": "", "}": "", "~": " ", "--": "–", "---": "—", "``": "“", "''": "”"}
_NEEDS_PARSER = re.compile(r"\\[^&%$#_{} ]|(?<!\\)\$")
_SWITCHES = frozenset({
    "bf", "bfseries", "cal", "em", "it", "itshape", "relax", "protect", "rm", "sc", "scshape", "sf", "sl",
    "small", "tt", "upshape", "unskip", "normalfont", "footnotesize", "scriptsize", "allowbreak",
})  # fmt: skip
_SYMBOLS = {
    "textbackslash": "\\textbackslash", "textless": "<", "textgreater": ">", "textbar": "|", "slash": "/",
    "textquotesingle": "'", "textquotedbl": '"', "textunderscore": "\\_", "hyphen": "-",
    "~{}": "\\textasciitilde", "^{}": "^",
}  # fmt: skip
# pylatexenc drops the argument of these, or fills in something of its own.
_WRAPPERS = frozenset({"mbox", "hbox", "texttt", "textsf", "textup", "href", "title", "today"})
# Hints on how to sort and where to hyphenate, which print nothing.
_HINT = re.compile(r"(\\\\)|\\noop(?:sort)?\{[^{}]*\}|\\-|\\discretionary\{-\}\{\}\{\}")
# TeX that reads or writes files, runs code, or can spell a command that does.
_RISKY = re.compile(
    r"\\(?:@*input|include|write|read|open(?:in|out)|immediate|catcode|csname|directlua|lua(?:exec|direct)"
    r"|special|ShellEscape|[egx]?def(?![a-z])|let(?![a-z])|scantokens|[a-zA-Z]*[iI]nput|pdffiledump"
    r"|ExplSyntaxOn|UseName|makeatletter|begin\s*\{(?:filecontents|luacode|input))[a-zA-Z]*|\^\^"
)


def is_verbatim(field: str) -> bool:
    return field in VERBATIM_FIELDS or field.startswith("bdsk-") or field.endswith("url")


def decode_field(field: str, tex: str) -> str:
    if not is_verbatim(field):
        return decode(tex)
    # Web of Science wraps every value in a second pair of braces.
    return re.sub(r"^\{([^{}]*)\}$", r"\1", one_line(tex))


def decode(tex: str) -> str:
    text = one_line(tex)
    if _HAS_MARKUP.search(text):
        text = _decode_markup(text)
    return text if text.isascii() else unicodedata.normalize("NFC", one_line(text.replace("\xad", "")))


def with_plain_accents(tex: str) -> str:
    """The same TeX with `{\\"o}` written as `ö`: easier to edit, and no different when typeset."""
    return unicodedata.normalize("NFC", _ACCENTED.sub(_accented, tex))


def escape_typed(field: str, typed: str) -> str:
    """What someone typed into a form, with the characters that would stop LaTeX escaped."""
    if is_verbatim(field):
        return typed
    escaped = re.sub(rf"{_URL.pattern}|{_MATH.pattern}", _escape_bare, typed)
    return _UNDERSCORE.sub(lambda found: "\\_" if found[0] == "_" else found[0], escaped)


def risky_commands(tex: str) -> list[str]:
    return list(dict.fromkeys(_RISKY.findall(tex)))


@lru_cache(maxsize=20_000)
def _decode_markup(text: str) -> str:
    # Addresses and paths are set aside, since their ~, _, %, \ and -- are not TeX.
    # The value holds no control characters, so one can mark their places.
    addresses: list[str] = []

    def set_aside(address: re.Match[str]) -> str:
        addresses.append(address[3] or re.sub(r"\\([_%&#~])", r"\1", address[1] or address[2] or ""))
        return "\x01"

    text = _ENTITY.sub(_entity, _ADDRESS.sub(set_aside, text))
    text = _ACCENTED.sub(_accented, _HINT.sub(r"\1", text))
    text = _parse(text) if _NEEDS_PARSER.search(text) else _SIMPLE.sub(_simple, text)
    remaining = iter(addresses)
    return one_line(re.sub("\x01", lambda _: next(remaining, ""), text))


def _entity(found: re.Match[str]) -> str:
    entity = found[0].replace("\\", "")
    character = html.unescape(entity)
    if character.endswith(";"):
        return found[0]
    return "\\" + character if character in tuple("&%$#_{}") else one_line(character) or " "


def _accented(found: re.Match[str]) -> str:
    if not found["letter"] and not found["accent"]:
        return found[0]
    letter = _LETTERS.get(found["letter"]) or found["base"].strip("{}\\ ") + _COMBINING[found["accent"]]
    is_argument = found["brace"] and _LAST_MACRO.search(_before(found))
    return f"{{{letter}}}" if is_argument else letter


def _before(found: re.Match[str]) -> str:
    """Enough of the text before a match to hold a macro's name."""
    return found.string[max(0, found.start() - 30) : found.start()]


def _simple(found: re.Match[str]) -> str:
    return found[1] or _PUNCTUATION[found[0]]


def _escape_bare(found: re.Match[str]) -> str:
    if len(found[0]) == 1:
        return "\\" + found[0]
    # Inside a formula too, a bare % would comment out all that follows.
    return re.sub(r"(\\.)|%", lambda mark: mark[1] or "\\%", found[0]) if found[0][0] == "$" else found[0]


def _parse(text: str) -> str:
    prepared = _MACRO.sub(_known_macro, _MATH.sub(_escape_bare, text))
    try:
        return str(_converter().latex_to_text(prepared))
    except Exception:  # pylatexenc lets index, type and recursion errors out on malformed TeX.
        return _SIMPLE.sub(_simple, text)


def _known_macro(found: re.Match[str]) -> str:
    """Rewrites a macro that pylatexenc would drop, so that no word goes missing."""
    name, argument = found["name"] or found[0][1:], found["argument"] or ""
    if name in _SYMBOLS:  # As in TeX, the space after the name only ends it.
        return f"{{{_SYMBOLS[name]}}}{argument}"
    if not found["name"]:
        return found[0] if name in _CONTROL_SYMBOLS else f"{{\\textbackslash}}{name}"
    if name == "xspace":
        return f"{{}}{found['space']}{argument}"
    if name in _SWITCHES:
        return "\\relax " + argument
    if name not in _WRAPPERS and _is_known(name):
        return found[0]
    # An unknown name stands for a word, such as a system's name. Joined to other text, it is part of a path.
    backslash = "{\\textbackslash}" if name not in _WRAPPERS and _continues_path(found) else ""
    return argument or f"{backslash}{{{name}}}{found['space']}"


def _continues_path(macro: re.Match[str]) -> bool:
    before = _before(macro)
    previous = _LAST_MACRO.search(before)
    return before[-1:].isalnum() and not (previous and _is_known(previous[0][1:]))


def _is_known(name: str) -> bool:
    if name in _SYMBOLS or name in _SWITCHES or name in _WRAPPERS:
        return True
    return _converter().latex_context.get_macro_spec(name) is not None


@cache
def _converter() -> Any:
    from pylatexenc.latex2text import LatexNodes2Text

    return LatexNodes2Text(math_mode="text")
