from collections import Counter
from datetime import date

import pytest

from bibster.formats.bibtex.reader import decode
from bibster.model.entry import Entry, Person, Record
from bibster.model.topics import UNFILED
from bibster.semantics.recommend import FITS_ENOUGH, SIMILAR_ENOUGH, Profile, likeness

THIS_YEAR = str(date.today().year)


def entry(title="Herons at Dusk", topic="B.3", author="Di Reed", **fields):
    return decode(Record("key", "article", {"title": title, "author": author, **fields}, (topic,)))


CHOSEN = entry("Adaptive Join Queries", "H.2.4", "Ada Quill and Bo Fern", year="2004", journal="Ponds")

SIMILAR = {
    "its topic": (entry(topic="H.2.4"), "also on Database Management › Systems"),
    "an author": (entry(author="Quill, A."), "1 author in common"),
    "both authors": (entry(author="Bo Fern and Ada Quill"), "2 authors in common"),
    "much of its title": (entry("A Join Query for Herons"), "‘join, query’ in both titles"),
}
UNLIKE = {
    "nothing": entry(),
    "year and venue": entry(year="2004", journal="Ponds"),
    "a distant topic, year and venue": entry(topic="H.5.2", year="2004", journal="Ponds"),
    "one word": entry("Adaptive Herons at Dusk"),
    "a namesake": entry(author="Alan Quill"),
    "a longer given name": entry(author="Bowen Fern"),
    "an empty entry": Entry("key", "misc", {}),
}


@pytest.mark.parametrize(("candidate", "reason"), SIMILAR.values(), ids=SIMILAR)
def test_similar(candidate, reason):
    fit = likeness(CHOSEN, candidate)
    assert SIMILAR_ENOUGH <= fit.score <= 1
    assert fit.reasons == (reason,)


@pytest.mark.parametrize("candidate", UNLIKE.values(), ids=UNLIKE)
def test_not_similar(candidate):
    assert 0 <= likeness(CHOSEN, candidate).score < SIMILAR_ENOUGH


def test_being_unfiled_and_stock_words_are_nothing_in_common():
    a = entry("A New Approach to Newts", UNFILED, "Anonymous")
    assert likeness(a, entry("New Approaches to Herons", UNFILED, "Anonymous")).score == 0


def test_more_in_common_ranks_higher():
    candidates = [
        entry(topic="H.2.3"),
        entry(topic="H.2.4"),
        entry(topic="H.2.4", year="2004"),
        entry(topic="H.2.4", year="2004", journal="Ponds"),
        entry(topic="H.2.4", year="2004", journal="Ponds", author="Bo Fern"),
    ]
    scores = [likeness(CHOSEN, candidate).score for candidate in candidates]
    assert scores == sorted(set(scores))


def profile_of(*entries):
    return Profile(Counter(topic for each in entries for topic in each.topics), entries)


PROFILE = profile_of(
    CHOSEN,
    *(entry(f"Indexes {number}", "H.2.2", "Cy Moss") for number in range(5)),
    entry("Shading Ripples", "I.3.7", "Cy Moss"),
    *[entry("Minutes", UNFILED, "Cy Moss")] * 9,
)

FITTING = {
    "a main topic": (entry(topic="H.2.8"), "you have 6 entries on Database Management"),
    "authors": (entry(author="B. Fern and A. Quill"), "2 authors in common with ‘Adaptive Join Queries’"),
    "a title": (entry("Adaptive Joins Revisited"), "its title is like ‘Adaptive Join Queries’"),
}
UNFITTING = {
    "nothing in common": entry(year=THIS_YEAR),
    "a stray topic": entry(topic="I.3.7"),
    "unfiled": entry(topic=UNFILED),
    "one word": entry("Ripples at Dusk"),
    "a namesake": entry(author="Alan Quill"),
    "a longer given name": entry(author="Bowen Fern"),
    "an empty entry": Entry("key", "misc", {}),
}


@pytest.mark.parametrize(("candidate", "reason"), FITTING.values(), ids=FITTING)
def test_fits(candidate, reason):
    alone, popular = PROFILE.fit(candidate, 1), PROFILE.fit(candidate, 3)
    assert FITS_ENOUGH <= alone.score < popular.score <= 1
    assert alone.reasons == (reason,)
    assert popular.reasons == (reason, "3 colleagues have it")


@pytest.mark.parametrize("candidate", UNFITTING.values(), ids=UNFITTING)
def test_does_not_fit_however_popular(candidate):
    assert 0 <= PROFILE.fit(candidate, 50).score < FITS_ENOUGH


def test_an_empty_library_ranks_by_holders_and_recency():
    cases = [("9999", 1), ("1990", 1), (THIS_YEAR, 1), (THIS_YEAR, 3)]
    fits = [profile_of().fit(entry(year=year), holders) for year, holders in cases]
    assert [fit.score for fit in fits] == sorted({fit.score for fit in fits})
    assert fits[0].reasons == ("1 colleague has it",)
    assert fits[-1].reasons == ("3 colleagues have it", f"published in {THIS_YEAR}")


def test_main_topics():
    assert PROFILE.topics(5) == ["H.2", "I.3"]
    assert PROFILE.topics(1) == ["H.2"]
    assert profile_of().topics(5) == []


def test_huge_and_odd_entries_get_short_printable_reasons():
    authors = tuple(Person("", "", f"Quill{number}", "") for number in range(5000))
    odd = Entry("key", "misc", {"title": "newt\x1b pond " * 100_000}, authors=authors, topics=("Z.9",))
    for fit in (likeness(odd, odd), profile_of(odd).fit(odd, 10**6)):
        assert FITS_ENOUGH < fit.score <= 1
        assert all(len(reason) < 100 and reason.isprintable() for reason in fit.reasons)
