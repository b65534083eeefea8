import pytest

from bibster.model.entry import Entry, Person

FACTS = {
    "year among words": ({"year": "ca. 1999b"}, "year", 1999),
    "year from the date": ({"year": "in press", "date": "2021-03"}, "year", 2021),
    "no year": ({"year": "12345"}, "year", None),
    "journal before publisher": ({"publisher": "Fen Press", "journal": "Marshes"}, "venue", "Marshes"),
    "DOI as an address": ({"doi": "https://doi.org/10.1000/A%2FB"}, "doi", "10.1000/a/b"),
    "DOI with TeX": ({"doi": r"{10.1000/a\_b}"}, "doi", "10.1000/a_b"),
    "DOI from the URL": ({"url": "http://dx.doi.org/10.1000/a"}, "doi", "10.1000/a"),
    "link by DOI": (
        {"doi": "10.1000/a#b", "url": "http://x.example"},
        "link",
        "https://doi.org/10.1000/a%23b",
    ),
    "link by URL": ({"url": "HTTP://x.example"}, "link", "HTTP://x.example"),
    "no link to a file": ({"url": "file:///toads.pdf"}, "link", ""),
}


@pytest.mark.parametrize(("fields", "fact", "expected"), FACTS.values(), ids=FACTS)
def test_facts(fields, fact, expected):
    assert getattr(Entry("k", "misc", fields), fact) == expected


RUSH, RIET = Person("Ida", "", "Rush", ""), Person("Jan", "van", "Riet", "Jr.")
BYLINES = {
    "nobody": ((), "", ""),
    "one": ((RIET,), "", "van Riet"),
    "two": ((RUSH, RIET), "", "Rush and van Riet"),
    "three": ((RUSH, RIET, RUSH), "", "Rush et al."),
    "one and others": ((RUSH,), "Ida Rush and others", "Rush et al."),
}


@pytest.mark.parametrize(("authors", "typed", "byline"), BYLINES.values(), ids=BYLINES)
def test_byline(authors, typed, byline):
    assert Entry("k", "misc", {"author": typed}, authors=authors).byline == byline
