"""Lists of names, split by BibTeX's rules."""

import re
from functools import lru_cache

from bibtexparser.middlewares.names import parse_single_name_into_parts, split_multiple_persons_names

from bibster.formats.bibtex.tex import decode
from bibster.model.entry import Person

_AND = re.compile(r"\s+and\s+", re.IGNORECASE)
_SUFFIX = re.compile(r"[JS]r\.?|II|III|IV")


def parse_names(tex: str) -> tuple[Person, ...]:
    names = split_multiple_persons_names(tex) if "{" in tex else _AND.split(tex)
    people = (_parse_name(name) for name in names if name.strip().lower() != "others")
    return tuple(person for person in people if person.family)


def looks_comma_separated(tex: str) -> bool:
    """Whether several people seem to be written as one name, with commas in place of "and"."""
    return tex.count(",") > 2 and any(
        re.sub(r"\{[^{}]*\}", "", name).strip(", ").count(",") > 2 for name in split_multiple_persons_names(tex)
    )


@lru_cache(maxsize=50_000)
def _parse_name(tex: str) -> Person:
    parts = parse_single_name_into_parts(tex, strict=False)
    first, last, suffix = parts.first, parts.last, parts.jr
    # BibTeX takes the "Jr." of "Guy L. Steele Jr." for the family name, which no one means.
    if not suffix and len(last) == 1 and len(first) > 1 and _SUFFIX.fullmatch(last[0]):
        first, last, suffix = first[:-1], first[-1:], last
    return Person(*(decode(" ".join(words)) for words in (first, parts.von, last, suffix)))
