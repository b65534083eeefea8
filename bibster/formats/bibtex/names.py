"""Lists of names, split by BibTeX's rules."""

import re
from functools import lru_cache

from bibtexparser.middlewares.names import parse_single_name_into_parts, split_multiple_persons_names

from bibster.formats.bibtex.tex import decode, with_plain_accents
from bibster.model.entry import Person

_AND = re.compile(r"\s+and\s+", re.IGNORECASE)
_SUFFIX = re.compile(r"[JS]r\.?|II|III|IV")

# In "Wei\ss Fern" the space ends a word, though in "S\o lvik" it only ends the command.
_LETTER_ENDING_WORD = re.compile(r"(\\(?:ss|aa|ae|oe|[oli]))(?= [A-Z])")
_COMMAND = re.compile(
    r"""\\(?:(?P<space>[ ,;])
           |(?P<whole>(?:[`'^~=."]|[urHvdckbt](?![A-Za-z]))[ ]?(?:\{[^{}]*\}|\\[A-Za-z]+[ ]?|\w)
                     |text[a-z]+[ ](?!\{))
           |.)""",
    re.VERBOSE,
)


def parse_names(tex: str) -> tuple[Person, ...]:
    names = split_multiple_persons_names(tex) if "{" in tex else _AND.split(tex)
    people = (_parse_name(name) for name in names if name.strip().lower() != "others")
    return tuple(person for person in people if person.family)


def looks_comma_separated(tex: str) -> bool:
    """Whether several people seem to be written as one name, with commas in place of "and"."""
    return tex.count(",") > 2 and any(
        re.sub(r"\{[^{}]*\}", "", name).strip(", ").count(",") > 2
        for name in split_multiple_persons_names(tex)
    )


@lru_cache(maxsize=50_000)
def _parse_name(tex: str) -> Person:
    parts = parse_single_name_into_parts(_with_whole_words(tex), strict=False)
    first, last, suffix = parts.first, parts.last, parts.jr
    # BibTeX takes the "Jr." of "Guy L. Steele Jr." for the family name, which no one means.
    if not suffix and len(last) == 1 and len(first) > 1 and _SUFFIX.fullmatch(last[0]):
        first, last, suffix = first[:-1], first[-1:], last
    given, particle, family, suffix_text = (
        decode(" ".join(words)) for words in (first, parts.von, last, suffix)
    )
    # Some programs write a person who has one name as ", Name" or "Name {}".
    return (
        Person(given, particle, family, suffix_text) if family else Person("", particle, given, suffix_text)
    )


def _with_whole_words(tex: str) -> str:
    """The same name with no space or tilde that belongs to a command, since BibTeX splits at every one."""
    return _COMMAND.sub(_enclosed, with_plain_accents(_LETTER_ENDING_WORD.sub(r"{\1}", tex)))


def _enclosed(command: re.Match[str]) -> str:
    if command["space"]:
        return " "
    return f"{{{command[0].rstrip()}}}" if command["whole"] else command[0]
