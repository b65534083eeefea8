"""The index finds all that a group may see, tells its members nothing else, and others nothing at all."""

import asyncio

from app.community import listed
from network.wide.test_records import Pinboard

from bibster.app import groups
from bibster.app.sharing import share
from bibster.model.query import parse
from bibster.network.groups import founded
from bibster.network.wide.buckets import Plan
from bibster.network.wide.reader import Reader
from bibster.network.wide.shards import ROOT
from bibster.network.wide.table import Table
from bibster.network.wide.writer import Writer

from support import import_text, stored

SHARED = """@article{codd70, author = {Codd, Edgar F. and van der Größe, Jörg}, year = 1970,
  journal = {Communications of the ACM}, doi = {10.1145/362384.362685}, dataset = {Suppliers},
  title = {A Relational Model of Data: Large Shared Data Banks}, annote = {overrated}}"""
KEPT = "@misc{diary, author = {Hopper, Grace}, title = {Confidential Illumination}, mood = {gloomy}}"


def owner(home, audience):
    import_text(home, SHARED, "shared.bib", "Open")
    import_text(home, KEPT, "kept.bib")
    for name in ("dataset", "mood"):
        home.library.fields.set_shared(name, True)
    for topic, key in (("Data lakes", "codd70"), ("Secret plans", "diary")):
        made = home.library.own_topics.create("H.2", topic)
        home.library.own_topics.file_under([stored(home, f"key:{key}")[0].id], [made.id], also=True)
    share(home, None, [])
    share(home, home.library.collections.id_of("Open"), [audience])


def test_members_can_find_what_is_shared_with_the_group_and_nothing_else(make_home):
    home = make_home("Ada")
    group = founded(home.identity, "Community", (("directory.example", 4222),))
    owner(home, group.audience)
    shared = home._holdings.publication(group.audience)
    board = Pinboard(Writer(home.identity, group).buckets(shared, ROOT))

    def is_hit(text):
        reader = Reader(board, group)
        plan = Plan(parse(text), reader.cipher)
        assert plan.stages, text
        return bool(asyncio.run(reader.hits(plan, ROOT)))

    for text in (
        *("relational", "RELAT*", "rel*", '"large shared data"', "banks -quasar", "quasar OR banks"),
        *("author:co*", "author:cod*", 'author:"Codd, E. F."', 'author:"jorg grosse"', "author:größ*"),
        *(
            "doi:10.1145/362384.362685",
            "venue:communications",
            "journaltitle:acm",
            "key:codd70",
            "Data:Large",
        ),
        *("topic:H", "topic:H.2 year:1970", 'topic:"Data lakes"', "dataset:anything"),
    ):
        assert is_hit(text), text
    # One in 700 is a false hit, and the secret is new each time.
    hidden = ("overrated", "confidential", "author:hop*", "mood:gloomy", "topic:I.3", "illumination")
    assert sum(map(is_hit, hidden)) <= 1
    assert {"overrated", "confidential", "hopper", "gloomy"}.isdisjoint(shared.words)
    assert (list(shared.vocabulary.marks), [each.topic.name for each in shared.topics]) == (
        ["dataset"],
        ["Data lakes"],
    )


def test_a_node_outside_the_group_is_given_no_word_name_or_address(community, monkeypatch):
    sent, put = [], Table.put

    async def noted(table, key, value):
        sent.append(key + value)
        return await put(table, key, value)

    monkeypatch.setattr(Table, "put", noted)
    home = community.member("Ada Lovelace", hub=True, serves=False)
    owner(home, community.group.audience)
    listed(community.serve(home))
    first = len(sent)
    groups.replace_invitation(home, community.group.id)
    listed(home)
    assert len(sent) > 1.9 * first > 100
    everything = b"".join(sent).lower()
    for secret in ("relational", "lovelace", "community", "dataset", "data lakes", "127.0.0.1", "bibster"):
        assert secret.encode() not in everything
    assert home.identity.id.encode() not in everything
    assert bytes.fromhex(home.identity.id).lower() not in everything
    assert {each[:20] for each in sent[:first]}.isdisjoint(each[:20] for each in sent[-50:])
