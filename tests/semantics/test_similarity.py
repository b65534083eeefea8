import pytest

from bibster.model.entry import Entry, Person
from bibster.model.topics import UNFILED, acm
from bibster.semantics import similarity

PUBLISHED = {
    "sibling topics": (similarity.topics, "H.2", "H.3", 0.360),
    "deeper siblings": (similarity.topics, "H.2.3", "H.2.4", 0.559),
    "parent and child": (similarity.topics, "I.2", "I.2.4", 0.683),
    "unrelated topics": (similarity.topics, "B.3", "H.2", 0),
    "equal topics": (similarity.topics, "H", "H", 1),
    "a code that only looks like a child": (similarity.topics, "I.2.1", "I.2.10", 0.559),
    "a descriptor": (similarity.topics, "H.2.4", "H.2.4/query-processing", 0.775),
    "strings": (similarity.strings, "database", "databases", 0.875),
    "strings never go below 0": (similarity.strings, "a", "databases", 0),
    "an empty string": (similarity.strings, "", "", 0),
    "sets": (similarity.sets, {"a", "b"}, {"a", "b", "c", "d"}, 0.667),
    "an empty set": (similarity.sets, set(), {"a"}, 0),
    "equal types": (similarity.types, "book", "book", 1),
    "misc": (similarity.types, "book", "misc", 0.75),
    "other types": (similarity.types, "book", "article", 0),
    "years": (similarity.years, 2001, 2004, 0.25),
    "equal expertise": (similarity.expertise, {"H.2": 3, "I.2.6": 1}, {"H.2": 30, "I.2.6": 10}, 1),
    "expertise by counts": (similarity.expertise, {"H.2": 3, "I.2": 1}, {"H.2": 5}, 0.75),
    "neighbouring expertise": (similarity.expertise, {"H.2": 3}, {"H.3": 5}, 0.360),
    "unfiled is no expertise": (similarity.expertise, {UNFILED: 9, "H.2": 1}, {UNFILED: 9, "B.3": 1}, 0),
    "no expertise": (similarity.expertise, {}, {"H.2": 1}, 0),
    "nonsense counts": (similarity.expertise, {"H.2": 1, "B.3": -1, "C.2": 0}, {"H.2": 10**9}, 1),
}


@pytest.mark.parametrize(("measure", "a", "b", "expected"), PUBLISHED.values(), ids=PUBLISHED)
def test_symmetric_measures(measure, a, b, expected):
    assert measure(a, b) == pytest.approx(expected, abs=5e-4)
    assert measure(b, a) == pytest.approx(expected, abs=5e-4)


SUBJECTS = {
    "half exact": ({"H.2", "H.3"}, ["H.2"], 0.680),
    "the best match counts": ({"H.2"}, ["B.3", "H.3", "H.2"], 1),
    "no subject": (set(), ["H.2"], 0),
    "no expertise": ({"H.2"}, [], 0),
}


@pytest.mark.parametrize(("subject", "expertise", "expected"), SUBJECTS.values(), ids=SUBJECTS)
def test_subject_to_expertise(subject, expertise, expected):
    assert similarity.subject_to_expertise(subject, iter(expertise)) == pytest.approx(expected, abs=5e-4)


def test_the_published_entry_example():
    values = {"type": 0, "title": 0.14, "topics": 0.98, "authors": 0.67, "year": 0.25}
    assert similarity.weighted_mean(values, similarity.DEFAULT) == pytest.approx(0.65, abs=5e-3)


def test_a_mean_without_weights_is_zero():
    assert similarity.weighted_mean({"title": 1}, {"year": 2}) == 0


def people(*families):
    return tuple(Person("", "", family, "") for family in families)


def test_entries_combine_their_features():
    a = Entry("a", "book", {"title": "Database", "year": "2001"}, authors=people(*"ab"), topics=("H.2",))
    b = Entry("b", "misc", {"title": "databases", "year": "2004"}, authors=people(*"abcd"), topics=("H.3",))
    expected = (2 * 0.75 + 2 * 0.875 + 9 * 0.360 + 9 * 0.667 + 2 * 0.25) / 24
    assert similarity.entries(a, b) == pytest.approx(expected, abs=1e-3)
    assert similarity.entries(a, b, {"year": 1}) == 0.25


def test_a_feature_that_either_entry_lacks_has_no_weight():
    fields = {"title": "Newts", "year": "2001", "publisher": "Pond Press"}
    full = Entry("a", "book", fields, authors=people("Quill"), topics=("H.2",))
    assert similarity.entries(full, Entry("b", "book", {"title": "Newts"}, topics=(UNFILED,))) == 1


@pytest.mark.parametrize("field", ["publisher", "institution", "journal", "pages"])
def test_further_features_count(field):
    assert similarity.entries(Entry("a", "book", {field: "123"}), Entry("b", "book", {field: "456"})) < 1


def test_huge_entries():
    entry = Entry("a", "misc", {"title": "newt " * 200_000}, authors=people(*map(str, range(20_000))))
    assert similarity.entries(entry, entry) == 1


def test_a_wide_expertise_is_judged_by_its_main_topics():
    wide = dict.fromkeys([topic.id for topic in acm()][:1000], 1)
    databases, graphics = wide | {"H.2.4": 500}, wide | {"I.3.7": 500}
    assert similarity.expertise(databases, wide | {"H.2.3": 500}) > similarity.expertise(databases, graphics)


@pytest.mark.parametrize(
    ("theirs", "expected"),
    [
        ({"H.2": 90, "J.3": 10}, 1),
        ({"H.2": 1, "J.3": 9}, 0.2),
        ({"H.3": 5}, 0.9 * 0.36),
        ({"B.3": 5}, 0),
        ({}, 0),
    ],
)
def test_libraries_are_alike_as_far_as_their_shares_of_topics_overlap(theirs, expected):
    mine = {"H.2": 9, "J.3": 1}
    assert similarity.expertise(mine, theirs) == pytest.approx(expected, abs=5e-4)
    assert similarity.expertise(theirs, mine) == pytest.approx(expected, abs=5e-4)
