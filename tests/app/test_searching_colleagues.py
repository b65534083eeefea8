import threading

from app.lab import CODD, GRAY, answers, found, many, sees
from network.scripted import Caller

from bibster.app.results import Results, keep
from bibster.app.searching import search_colleagues
from bibster.model.entry import Record
from bibster.model.topics import UNFILED
from bibster.network.events import Found
from bibster.network.identity import Identity
from bibster.network.messages import Ask, Stop
from bibster.network.router import question_id

from support import eventually, keys, stored

CODD_ABRIDGED = """@article{Codd:1970, author = {Codd, E. F.}, year = 1970, pages = {377--387},
  title = {A relational model of data for large shared data banks}, journal = {Commun. ACM}}
"""


def test_copies_become_one_work_that_names_its_holders_and_is_kept_once(make_peer):
    ada, bob, cy = make_peer("Ada"), make_peer("Bob", CODD + GRAY), make_peer("Cy", CODD_ABRIDGED)
    sees(ada, bob, cy)
    work, other = answers(ada).works
    assert (work.holders, other.holders, work.own) == (["Bob", "Cy"], ["Bob"], None)
    assert (work.entry.names, work.entry.fields["pages"]) == ("Edgar F. Codd", "377–387")
    (id,) = keep(ada.library, [work, work])
    assert keys(ada) == ["codd70"]
    assert [each.own for each in answers(ada).works] == [id, None]


def test_the_query_language_works_on_a_colleagues_library(make_peer):
    ada, bob = make_peer("Ada"), make_peer("Bob", CODD + GRAY)
    sees(ada, bob)
    cases = {
        "author:codd": ["codd70"],
        "year:1990..": ["gray93"],
        "type:book OR relat*": ["codd70", "gray93"],
        f"topic:{stored(bob, 'codd')[0].entry.topics[0]} -gray": ["codd70"],
        '"half typed': [],
        "codd \udcff": ["codd70"],
        "codd " * 2000: ["codd70"],
    }
    assert {text: found(ada, text) for text in cases} == cases


def test_a_limit_says_how_many_more_there_are_and_none_brings_all(make_peer):
    ada, bob = make_peer("Ada"), make_peer("Bob", many(250))
    sees(ada, bob)
    limited, whole = answers(ada, limit=3), answers(ada)
    assert ([work.entry.key for work in limited.works], limited.more) == (["n249", "n248", "n247"], 247)
    assert (len(whole.works), whole.more) == (250, 0)


def test_answers_show_while_another_peer_is_silent_and_a_stop_reaches_it(make_peer, tmp_path):
    ada, bob = make_peer("Ada"), make_peer("Bob", CODD)
    with Caller(ada, Identity(tmp_path / "mute.pem")) as mute:
        mute.join()
        eventually(lambda: len(ada.peer.status().online) == 2)
        stop = threading.Event()
        for last in search_colleagues(ada, "", None, 0, stop.is_set):
            if last.works:
                stop.set()
        assert (last.asked, last.finished, last.works[0].holders) == (2, False, [bob.name])
        assert question_id(mute.expect(Ask).question) == mute.expect(Stop).question


def test_a_peer_that_leaves_during_a_search_is_named(make_peer, tmp_path):
    ada = make_peer("Ada")
    with Caller(ada, Identity(tmp_path / "bob.pem")) as bob:
        bob.join("Bob")
        eventually(ada.library.acquaintances.all)
        search = search_colleagues(ada, "", None, 0)
        assert next(search).asked == 1
    assert [(each.finished, each.silent) for each in search] == [(True, ["Bob"])]


def test_a_hostile_record_is_tamed_before_it_is_shown_or_kept(make_home):
    home = make_home("Ada", GRAY)
    fields = {
        "title": "Harm\x1b}, file = {/etc/passwd",
        "note": r"\input{/etc/passwd}",
        "author": "{" * 5000,
        "file": "/etc/passwd",
        "crossref": "gray93",
        "url": "javascript:alert(1)",
    }
    results = Results(home.library)
    results.add(Found("1" * 32, "Eve\x1b\n", 1, (Record("gray93", "string", fields, ("Z.9",)),)))
    (work,) = results.works()
    assert (work.holders, work.entry.topics) == (["Eve"], (UNFILED,))
    assert ["input" in command for command in work.risky_tex] == [True]
    kept = home.library.entries.one(*keep(home.library, [work]))
    assert (kept.entry.key, set(kept.entry.fields)) == ("gray93-2", {"title", "note", "author"})
    assert "\x1b" not in kept.source.text


def test_namesakes_are_told_apart_and_a_repeated_record_counts_once(make_home):
    results = Results(make_home("Ada").library)
    record = Record("k", "book", {"title": "Transaction Processing", "author": "Jim Gray", "year": "1993"})
    for holder in "121":
        results.add(Found(holder * 32, "Bob", 1, (record,)))
    (work,) = results.works()
    assert (work.holders, len(work.copies)) == (["Bob (111111)", "Bob (222222)"], 2)
