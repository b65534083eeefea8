import pytest

from bibster.app.holdings import LibraryHoldings
from bibster.model.audience import EVERYONE, person
from bibster.model.peers import Peer
from bibster.model.query import parse

from support import import_text, keys

ADA = frozenset({EVERYONE, person("ada")})
BO = frozenset({EVERYONE, person("bo")})
BIBTEX = """
% secret comment
@incollection{a, title = {Newts}, crossref = {p}, annote = {secret}, annotation = {secret},
  comment = {secret}, file = {secret.pdf}, groups = {secret}, rating = {secret}, mine = {secret},
  url = {file:///secret.pdf}}
@article{b, title = {Query Optimization in Databases}, url = {https://example.org/open}}
@book{p, title = {Ponds}, year = 2004, owner = {secret}}
"""


@pytest.fixture
def ids(home):
    return import_text(home, BIBTEX).ids


def answer(library, text="", audiences=ADA):
    total, records = LibraryHoldings(library, "Me").find(parse(text), audiences, 0)
    records = {record.key: record for record in records}
    assert total == len(records)
    return records


def test_a_new_library_shares_nothing(library, ids):
    assert (answer(library), answer(library, "-x"), library.search.expertise(ADA)) == ({}, {}, ({}, 0))


def test_only_bibliographic_fields_are_returned_and_a_child_arrives_whole(library, ids):
    library.sharing.set_audiences(None, [EVERYONE])
    records = answer(library)
    assert records["a"].fields == {"title": "Newts", "booktitle": "Ponds", "year": "2004"}
    assert records["b"].fields["url"] == "https://example.org/open"
    assert "secret" not in repr(records)


def test_what_stays_home_cannot_decide_a_match(home, library, ids):
    library.sharing.set_audiences(None, [EVERYONE])
    fields = ["annote", "annotation", "comment", "file", "groups", "rating", "mine", "url", "owner"]
    for text in ["secret", "sec*", '"secret pdf"', "crossref:p", *(f"{field}:secret" for field in fields)]:
        assert "a" in keys(home, text)
        assert (len(answer(library, text)), len(answer(library, f"-{text}"))) == (0, 3), text
    assert list(answer(library, "url:open")) == ["b"]


def test_a_private_field_is_not_matched_by_words_that_it_has_in_common_with_a_shared_one(home, library):
    import_text(home, "@misc{a, title = {Newts}, annote = {Newts}, url = {/papers/newts.pdf}}")
    library.sharing.set_audiences(None, [EVERYONE])
    assert answer(library, "annote:newts OR url:newts") == {}


def test_a_private_entry_is_neither_found_nor_counted(library, ids):
    collection = library.collections.ensure("Open")
    library.collections.add(collection, ids)
    for level in (None, collection):
        library.sharing.set_audiences(level, [EVERYONE])
    library.entries.set_private([ids[1]], True)
    assert set(answer(library, "query OR -query")) == {"a", "p"}
    topics, entries = library.search.expertise(ADA)
    assert (entries, [topic for topic in topics if topic.startswith("H.2")]) == (2, [])
    library.entries.set_private([ids[1]], False)
    assert list(answer(library, "topic:H.2")) == ["b"]


def test_grants_add_up_and_each_level_is_cleared_by_itself(library, ids):
    newts, queries = map(library.collections.ensure, ["Newts", "Queries"])
    library.collections.add(newts, ids[:1])
    library.collections.add(queries, ids[1:2])
    library.sharing.set_audiences(newts, [EVERYONE])
    library.sharing.set_audiences(queries, [person("ada")])
    assert (set(answer(library)), set(answer(library, audiences=BO))) == ({"a", "b"}, {"a"})
    library.sharing.set_audiences(None, [person("bo")])
    assert (len(answer(library, audiences=BO)), answer(library, audiences=frozenset())) == (3, {})
    library.sharing.set_audiences(None, [])
    assert set(answer(library, audiences=BO)) == {"a"}
    library.collections.delete(newts)
    assert (set(answer(library)), answer(library, audiences=BO)) == ({"b"}, {})


def test_a_collection_can_be_named_only_by_those_it_is_shared_with(library, ids):
    collection = library.collections.ensure("Rejects")
    library.collections.add(collection, ids[:1])
    library.sharing.set_audiences(None, [EVERYONE])
    library.sharing.set_audiences(collection, [person("ada")])
    assert list(answer(library, "collection:rejects")) == ["a"]
    assert answer(library, "collection:rejects", BO) == {}
    assert len(answer(library, "-collection:rejects", BO)) == 3


def test_a_name_stays_pinned_until_its_peer_is_forgotten_with_its_grants(library, ids):
    library.acquaintances.remember(Peer("ada", "Ada"))
    library.acquaintances.remember(Peer("ada", "Bo"))
    library.sharing.set_audiences(None, [person("ada")])
    assert (library.acquaintances.first_names(), len(answer(library))) == ({"ada": "Ada"}, 3)
    library.acquaintances.forget("ada")
    assert (library.acquaintances.all(), answer(library)) == ([], {})
