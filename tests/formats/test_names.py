import pytest
from msgspec.structs import astuple

from bibster.formats.bibtex.names import looks_comma_separated, parse_names

# Each person is given/particle/family/suffix.
NAMES = {
    "given name first": ("Ida May Rush", ["Ida May//Rush/"]),
    "family name first": ("Sauce Mimbre, Eva Luz", ["Eva Luz//Sauce Mimbre/"]),
    "particle": ("Jan van der Riet", ["Jan/van der/Riet/"]),
    "all four parts": ("de Wilg, Jr., Kees", ["Kees/de/Wilg/Jr."]),
    "suffix with no comma": ("Tom B. Sedge Jr.", ["Tom B.//Sedge/Jr."]),
    "AND in capitals": ("Ida Rush AND Tom Sedge", ["Ida//Rush/", "Tom//Sedge/"]),
    "AND in capitals, with braces": ("Ida {Rush} AND Tom Sedge", ["Ida//Rush/", "Tom//Sedge/"]),
    "braces hold words together": (
        "Eva {Paz del Río} and {Rod and Reel}",
        ["Eva//Paz del Río/", "//Rod and Reel/"],
    ),
    "others": ("Ida Rush and others", ["Ida//Rush/"]),
    "a given name alone": (", Ida and Tom {}", ["//Ida/", "//Tom/"]),
    "nobody": ("", []),
    "ties between initials": ("I.~M.~Rush", ["I. M.//Rush/"]),
    "TeX spaces between initials": (r"I.\,M.\ Rush", ["I. M.//Rush/"]),
    "dotless i": (r"Eva R{\'\i}os and Leo D{\'{\i}}az", ["Eva//Ríos/", "Leo//Díaz/"]),
    "tilde accent": (r"Eva Pe\~na and Pe\~{n}a, Leo", ["Eva//Peña/", "Leo//Peña/"]),
    "tilde accent and a space": (r"Eva Pe\~ na and Leo Pe\~{ n}a", ["Eva//Peña/", "Leo//Peña/"]),
    "other accents and a space": (r"\v Sime M\" oller and Ece Ta\c s", ["Šime//Möller/", "Ece//Taş/"]),
    "a space that ends a letter": (r"\L ucja Tj\o rn and Eva R\'\i os", ["Łucja//Tjørn/", "Eva//Ríos/"]),
    "a space that ends a word too": (r"Ida Wei\ss Rush", ["Ida Weiß//Rush/"]),
    "a space that ends a symbol": (r"Tom O\textquotesingle Reed", ["Tom//O'Reed/"]),
    "an accented capital is no particle": (r"Eva {\'A}lamo Paz", ["Eva Álamo//Paz/"]),
}


@pytest.mark.parametrize(("typed", "people"), NAMES.values(), ids=NAMES)
def test_parse_names(typed, people):
    assert ["/".join(astuple(person)) for person in parse_names(typed)] == people


COMMAS = {
    "commas in place of and": ("Ida Rush, Tom Sedge, Eva Paz, Leo Díaz", True),
    "a suffix": ("de Wilg, Jr., Kees and Rush, Ida", False),
    "an organization": ("{Rod, Reel, Hook, and Line}", False),
}


@pytest.mark.parametrize(("typed", "suspect"), COMMAS.values(), ids=COMMAS)
def test_looks_comma_separated(typed, suspect):
    assert looks_comma_separated(typed) is suspect
