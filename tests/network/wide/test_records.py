"""What is filed, without the nodes that store it."""

import asyncio
import time
from collections import defaultdict
from random import Random

import pytest
from msgspec import msgpack
from msgspec.structs import replace

from bibster.model.fields import Vocabulary
from bibster.model.groups import Member
from bibster.model.peers import MAX_NAME
from bibster.model.query import parse
from bibster.network.directory import LIFETIME
from bibster.network.groups import founded, renewed, sealing_key
from bibster.network.holdings import Publication
from bibster.network.messages import Rekey
from bibster.network.wide import finder, shards, succession
from bibster.network.wide.buckets import Plan
from bibster.network.wide.cipher import Cipher
from bibster.network.wide.reader import Reader
from bibster.network.wide.records import Listing, Posting
from bibster.network.wide.shards import ROOT
from bibster.network.wide.writer import Writer
from bibster.network.wire import MAX_CHARTER, MAX_DIRECTORY_BYTES, MAX_PEERS

DIRECTORY = (("directory.example", 4222),)
PRESENT = Listing(present=True, entries=1, key=b"key")


class Pinboard:
    """Keeps values as the table does, so that a test can put there what no honest member would."""

    def __init__(self, *filed):
        self.values = defaultdict(list)
        for key, value in (each for values in filed for each in values):
            self.values[key].append(value)

    async def get(self, key, judge=None):
        return self.values[key]

    get_many = get


def sharing(*words):
    return Publication(words, [], {}, Vocabulary(), ())


def filed(identity, group, *words, listing=PRESENT):
    writer = Writer(identity, group)
    return writer.listing(listing, ROOT) + writer.buckets(sharing(*words), ROOT)


def holders(board, group, text):
    found = asyncio.run(finder.holders(Reader(board, group), parse(text), (), ROOT, (), {}, finder.BRIEF))
    return {each.id for each in found.listed}


@pytest.fixture
def group(identity_of):
    return founded(identity_of("founder"), "Community", DIRECTORY)


def test_junk_and_other_groups_values_are_passed_over(identity_of, group):
    ada, other = identity_of("ada"), founded(identity_of("founder"), "Other", DIRECTORY)
    ours, theirs = filed(ada, group, "relational"), filed(ada, other, "relational")
    assert {key for key, _ in ours}.isdisjoint(key for key, _ in theirs)
    junk = (b"", b"x", bytes(40), *(value for _, value in theirs + ours))
    nonsense = [Cipher(group.secret).filed(key, [1, {"a": None}]) for key, _ in ours]
    board = Pinboard(ours, nonsense, [(key, value) for key, _ in ours for value in junk])
    assert holders(board, group, "relational") == {ada.id}


def test_a_member_cannot_file_a_word_in_the_name_of_another(identity_of, group):
    ada, eve, cipher = identity_of("ada"), identity_of("eve"), Cipher(group.secret)
    forged = [
        cipher.filed(key, replace(posting, member=bytes.fromhex(ada.id)))
        for key, value in Writer(eve, group).buckets(sharing("slander"), ROOT)
        for posting in cipher.opened(key, [value], Posting)
    ]
    assert holders(Pinboard(filed(ada, group, "relational"), forged), group, "slander") == set()


def test_a_removed_members_listing_is_ignored_even_if_a_member_files_it_anew(identity_of, group):
    eve, later = identity_of("eve"), renewed(identity_of("founder"), group, [])
    (key, value), *_ = filed(eve, group)
    (signed,) = Cipher(group.secret).opened(key, [value], dict)
    cipher = Cipher(later.secret)
    board = Pinboard(filed(eve, group, "relational"), [cipher.filed(cipher.key("roster", ROOT), signed)])
    assert holders(board, group, "") == {eve.id}
    assert holders(board, later, "") == holders(board, later, "relational") == set()


def test_the_latest_listing_counts_and_a_replayed_one_ends(identity_of, group, monkeypatch):
    ada = identity_of("ada")
    writer, before = Writer(ada, group), filed(ada, group, "relational")
    writer.listing(PRESENT, ROOT)
    away = writer.listing(replace(PRESENT, present=False), ROOT)
    assert holders(Pinboard(away, before), group, "relational") == set()
    assert holders(Pinboard(before), group, "relational") == {ada.id}
    later = time.time() + LIFETIME + 1
    monkeypatch.setattr(time, "time", lambda: later)
    assert holders(Pinboard(before), group, "relational") == set()


def test_a_read_that_fails_or_is_cut_short_is_a_gap(identity_of, group):
    ada, cipher = identity_of("ada"), Cipher(group.secret)
    board = Pinboard(filed(ada, group, "relational"))
    board.values[cipher.key("member", ada.id)] = None
    reader = Reader(board, group)

    async def look_up():
        return await finder.holders(reader, parse("relational"), (), ROOT, (), {}, finder.BRIEF)

    async def never(key, judge):
        asyncio.get_running_loop().call_soon(reader.forget)
        await asyncio.Future()

    assert asyncio.run(look_up()) == ([], 0, True, True)
    reader.forget()
    board.get_many = never
    assert asyncio.run(look_up()) == ([], 0, True, True)


def test_a_bucket_that_lacks_many_who_should_be_in_it_was_not_read(identity_of, group):
    large, words = replace(PRESENT, entries=500), [f"w{number}" for number in range(3000)]
    listings = [Writer(identity_of(f"m{n}"), group).listing(large, ROOT) for n in range(16)]
    reader = Reader(Pinboard(*listings, filed(identity_of("ada"), group, *words, listing=large)), group)

    async def run():
        await reader.listings("roster", ROOT)
        return await reader.hits(Plan(parse("w1"), reader.cipher), ROOT)

    assert asyncio.run(run()) is None


def test_junk_signposts_hide_no_shard(identity_of, group):
    writer = Writer(identity_of("ada"), group)
    junk = [each for number in range(99) for each in writer.signposts((f"!{number}", "H.2"))]
    reader = Reader(
        Pinboard(junk, writer.signposts(("H", "H.2", "3")), writer.signposts(("H", "I.2"))), group
    )
    below = [asyncio.run(reader.below(("H", "H.2")[:depth])) for depth in range(3)]
    assert below == [[("H",)], [("H", "H.2")], [("H", "H.2", "3")]]


def test_the_longest_charter_fits(identity_of):
    nodes = tuple((f"{number}" * 92, 65535) for number in range(3))
    assert MAX_DIRECTORY_BYTES - 6 < len(msgpack.encode(nodes)) <= MAX_DIRECTORY_BYTES
    group = renewed(identity_of("founder"), founded(identity_of("founder"), "😀" * MAX_NAME, nodes), [])
    assert len(group.signed.body) + 6 <= MAX_CHARTER


def test_a_new_word_changes_only_its_own_buckets(identity_of, group):
    words, writer = [f"w{number}" for number in range(5000)], Writer(identity_of("ada"), group)
    before, after = (set(writer.buckets(sharing(*some), ROOT)) for some in (words, [*words, "w5000"]))
    assert (len(before), len(after - before)) == (256, 1)


def test_few_absent_words_draw_a_false_hit(identity_of):
    group = replace(founded(identity_of("founder"), "Community", DIRECTORY), secret=bytes(32))
    reader = Reader(Pinboard(filed(identity_of("ada"), group, *(f"w{n}" for n in range(20_000)))), group)

    async def hits():
        return [await reader.hits(Plan(parse(f"v{n}"), reader.cipher), ROOT) for n in range(1000)]

    assert sum(map(bool, asyncio.run(hits()))) < 10


def test_a_new_secret_reaches_the_most_members_past_a_removed_ones_junk(identity_of, group):
    ada, key = identity_of("ada"), sealing_key(identity_of("bob"))
    staying = [Member(f"{number:032x}", key=key) for number in range(MAX_PEERS - 1)]
    later = renewed(identity_of("founder"), group, [*staying, Member(ada.id, key=sealing_key(ada))])
    *parts, manifest = succession.values_of(later)
    decoys = [succession.values_of(replace(later, seals=later.seals[n:]))[-1] for n in range(1, 20)]

    def outlook(known, *filed):
        return asyncio.run(succession.outlook(Pinboard(*filed), known))

    assert outlook(group, decoys, parts, [manifest]).later.seals == later.seals
    assert (
        outlook(group, decoys) == outlook(later, decoys, parts) == outlook(later, [manifest]) == (None, False)
    )
    assert outlook(later, parts, [manifest]) == (None, True)
    assert outlook(group, parts[1:], [manifest]).later == Rekey(later.signed, ())
    board = Pinboard(parts, [manifest])
    assert later.secret not in msgpack.encode(list(board.values.values()))


def test_shards_stay_within_their_seats_whether_members_come_singly_or_together(monkeypatch):
    monkeypatch.setattr(shards, "SEATS", 8)
    random = Random(0)
    paths = {
        (id := random.randbytes(16).hex()): list(
            shards.path_of(id, {random.choice(["H.2.4", "H.3", "I.2"]): 1})
        )
        for _ in range(600)
    }
    seated = defaultdict(set, {ROOT: set(list(paths)[:300])})
    for id in list(paths)[300:]:
        seated[next(each for each in paths[id] if shards.has_seat(id, seated[each], False))].add(id)
    for id in list(seated[ROOT]):
        if not shards.has_seat(id, seated[ROOT], True):
            seated[ROOT].remove(id)
            seated[next(each for each in paths[id][1:] if shards.has_seat(id, seated[each], False))].add(id)
    assert sum(map(len, seated.values())) == 600
    assert {len(ids) for ids in seated.values()} <= set(range(11))
    order = sorted(seated, key=lambda each: shards.nearness(each, ["H.3.3"], ("I", "I.2")), reverse=True)
    near = [each for each in order if each[:2] in (("H",), ("H", "H.3"))]
    assert order[: len(near)] == near
