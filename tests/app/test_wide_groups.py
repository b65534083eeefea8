"""Members who know only a directory node, with real nodes and links on loopback."""

import pytest
from app.community import listed, online
from app.lab import answers, found

from bibster.app import groups, shared_topics
from bibster.app.colleagues import set_blocked
from bibster.app.home import Home
from bibster.app.inbox import inbox
from bibster.app.recommending import recommended
from bibster.app.scouting import Scout
from bibster.app.sharing import share
from bibster.app.standing_searches import catch_up, watch
from bibster.model.errors import BibsterError
from bibster.model.fields import FieldLink
from bibster.model.groups import Member
from bibster.network import invitations
from bibster.network.switchboard import Switchboard
from bibster.network.wide import availability, finder, membership, questions, reach, shards
from bibster.network.wide.filing import Filing

from support import LOOPBACK, eventually, import_text, stored

CODD = """@article{codd70, author = {Codd, Edgar F.}, year = 1970, doi = {10.1145/362384.362685},
  title = {A Relational Model of Data for Large Shared Data Banks}}"""
GRAY = """@book{gray93, author = {Gray, Jim and Reuter, Andreas}, year = 1993,
  title = {Transaction Processing in Relational Database Systems}}"""
PHONG = """@article{phong75, author = {Phong, Bui Tuong}, year = 1975,
  title = {Illumination for Computer Generated Pictures}}"""


def test_a_search_calls_only_the_members_who_may_have_a_match(community):
    community.keep_no_companions()
    me, ada, bob = community.member("Me"), community.member("Ada", CODD), community.member("Bob", GRAY)
    eve = community.member("Eve", PHONG)
    listed(me, ada, bob, eve)
    assert found(me, "quasar") == []
    assert found(me, "relational illumination") == []
    assert online(me) == set()
    assert found(me, "author:cod*") == ["codd70"]
    assert eventually(lambda: online(me)) == {"Ada"}
    last = answers(me, "relational")
    assert {(each.name, each.outcome) for each in last.responses} == {
        ("Ada", "answered"),
        ("Bob", "answered"),
    }
    assert last.notes == []
    assert found(me, "year:1975") == ["phong75"]
    eventually(lambda: all(each.passing for each in me.peer.status().online))


def test_members_still_find_each_other_after_the_directory_stops_and_after_a_restart(community):
    community.keep_no_companions()
    me, ada, bob = community.member("Me"), community.member("Ada", CODD), community.member("Bob", GRAY)
    listed(me, ada, bob)
    eventually(lambda: len(groups.my_groups(bob)[0].members) == 2)
    eventually(lambda: all(each.peer.status().index[0].nodes == 3 for each in (me, ada, bob)))
    community.directory.stop()
    assert found(me, "banks") == ["codd70"]
    bob.close()
    with Home(bob.path, LOOPBACK) as again:
        community.serve(again)
        assert found(again, "banks") == ["codd70"]


def test_in_a_small_group_all_are_online_and_recommend(community):
    me, ada = community.member("Me", GRAY), community.member("Ada", CODD)
    eventually(lambda: online(me) == {"Ada"} and online(ada) == {"Me"})
    assert [each.entry.key for each in recommended(me)] == ["codd70"]
    assert [each.name for each in eventually(lambda: groups.my_groups(me)[0].members)] == ["Ada"]


def test_a_link_that_was_made_for_a_search_is_closed_again(community, monkeypatch):
    community.keep_no_companions()
    monkeypatch.setattr(reach, "PASSING_SECONDS", 0.5)
    monkeypatch.setattr(reach, "_IDLE_SECONDS", 0.1)
    me, ada = community.member("Me"), community.member("Ada", CODD)
    listed(me, ada)
    assert found(me, "banks") == ["codd70"]
    eventually(lambda: [each.name for each in me.library.acquaintances.all()] == ["Ada"])
    eventually(lambda: not online(me) and not online(ada))
    assert found(me, "", of=ada) == ["codd70"]


def test_a_member_who_cannot_be_dialled_is_reached_through_its_hub(community, monkeypatch):
    community.keep_no_companions()
    hub = community.member("Hub", hub=True)
    listed(hub)
    # Nothing listens at this port.
    real = Switchboard.own_addresses.fget
    hidden = property(lambda board: real(board) if board._identity is hub.identity else [(LOOPBACK, 1)])
    monkeypatch.setattr(Switchboard, "own_addresses", hidden)
    me, ada, bob = community.member("Me"), community.member("Ada", CODD), community.member("Bob", GRAY)
    eventually(lambda: online(me) == online(ada) == online(bob) == {"Hub"})
    listed(me, ada, bob)
    assert found(me, "banks") == ["codd70"]
    eventually(
        lambda: {e.peer.name: e.via for e in me.peer.status().online} == {"Hub": "", "Ada": hub.identity.id}
    )
    assert sorted(each.name for each in answers(me, "banks").responses) == ["Ada"]


def test_a_member_who_is_listed_and_cannot_be_reached_is_named(community, monkeypatch):
    community.keep_no_companions()
    monkeypatch.setattr(Switchboard, "own_addresses", [(LOOPBACK, 1)])
    me, ada = community.member("Me"), community.member("Ada", CODD)
    listed(me, ada)
    assert answers(me, "banks").notes == ["Ada in “Community” may have matches, but could not be reached."]
    ada.close()
    assert answers(me, "banks").notes == []


def test_what_is_unshared_or_blocked_is_not_found(community):
    community.keep_no_companions()
    me, ada, bob = community.member("Me"), community.member("Ada", CODD), community.member("Bob", GRAY)
    listed(me, ada, bob)
    share(ada, None, [])
    eventually(lambda: me.peer.status().index[0].members == 2)
    set_blocked(me, bob.identity.id, True)
    listed(ada)
    last = answers(me, "relational")
    assert (last.works, last.notes) == ([], [])
    assert "Bob" not in online(me)


def test_a_removed_member_is_ignored_and_one_who_was_away_gets_the_new_secret(community, monkeypatch):
    community.keep_no_companions()
    for name in ("_FIRST_PAUSE", "_SURVEY_SECONDS"):  # The founder has yet to see the others.
        monkeypatch.setattr(membership, name, 1000)
    listed(me := community.member("Me", PHONG))
    ada, eve = community.member("Ada", CODD), community.member("Eve", GRAY)
    listed(me, ada, eve)
    ada.close()
    renewed = groups.replace_invitation(me, community.group.id, [eve.identity.id])
    assert [each.name for each in renewed.members] == ["Ada"]
    listed(me)
    assert found(me, "transaction") == found(eve, "illumination") == []
    secrets, sit_in = set(), Filing.sit_in

    def noted(filing, shard):
        secrets.add(filing._group.secret)
        sit_in(filing, shard)

    monkeypatch.setattr(Filing, "sit_in", noted)
    with Home(ada.path, LOOPBACK) as back:
        listed(community.serve(back))
        assert found(back, "illumination") == ["phong75"]
        assert found(me, "relational") == ["codd70"]
    assert secrets == {invitations.read(groups.invitation(me, renewed.id))[0].secret}
    assert "removed you" in eventually(lambda: groups.my_groups(eve)[0].trouble)


def test_a_member_who_leaves_is_struck_off(community):
    community.keep_no_companions()
    me, ada = community.member("Me"), community.member("Ada", CODD)
    eventually(lambda: groups.my_groups(me)[0].members)
    groups.leave(ada, community.group.id)
    eventually(lambda: not groups.my_groups(me)[0].members)
    assert (found(me, "banks"), ada.peer.status().index) == ([], ())


def test_a_watched_search_reaches_members_who_are_not_online(community):
    community.keep_no_companions()
    me, ada, bob = community.member("Me"), community.member("Ada"), community.member("Bob")
    watch(me, "relational")
    import_text(ada, CODD)
    listed(me, ada, bob)
    assert catch_up(me) == []
    assert [each.work.entry.key for each in inbox(me.library)] == ["codd70"]
    import_text(bob, GRAY)
    listed(bob)
    with Scout(me, recommends=False):
        eventually(lambda: len(inbox(me.library)) == 2)


def test_a_topic_that_the_founder_publishes_is_heard_with_no_link(community):
    community.keep_no_companions()
    founder = community.member("Founder", CODD)
    topic = founder.library.own_topics.create("H.2", "Data lakes")
    founder.library.own_topics.file_under([stored(founder)[0].id], [topic.id], also=True)
    shared_topics.publish(founder, topic, community.group)
    listed(founder)
    me = community.member("Me")
    eventually(lambda: groups.my_groups(me)[0].members)
    assert shared_topics.hear_from_index(me)
    assert shared_topics.unannounced(me) == ["the topic “Data lakes” for Community"]
    assert online(me) == set()
    assert found(me, 'topic:"Data lakes"') == ["codd70"]


def test_a_group_that_outgrows_its_first_shard_is_searched_nearest_first(community, monkeypatch):
    community.keep_no_companions()
    monkeypatch.setattr(shards, "SEATS", 1)
    me, others = community.member("Me"), []
    for name, bibtex in (("Ada", CODD), ("Bob", GRAY), ("Eve", PHONG)):
        listed(*others[-1:] or [me])
        others.append(community.member(name, bibtex))
    listed(*others)
    monkeypatch.setattr(questions, "THOROUGH", finder.Effort(members=9, shards=2))
    monkeypatch.setattr(finder, "_SHARDS_AT_ONCE", 1)
    last = answers(me, "topic:I")
    assert [each.entry.key for each in last.works] == ["phong75"]
    assert last.notes == ["“Community” is too large to search whole. Those nearest the subject came first."]
    monkeypatch.setattr(questions, "THOROUGH", finder.Effort(members=1, shards=9))
    assert len(found(me, "relational")) == 1
    monkeypatch.setattr(questions, "THOROUGH", finder.THOROUGH)
    assert found(me, "relational") == ["codd70", "gray93"]


def test_a_directory_that_does_not_answer_is_named(community):
    community.directory.stop()
    me = community.member("Me")
    (state,) = me.peer.settle().index
    assert (
        state.trouble
        == f"No directory node answers ({community.directory.address}: it does not answer on that UDP port)."
    )
    me.library.fields.link(FieldLink("dataset", "same", "corpus"))
    for text in ("banks", "dataset:banks"):
        assert ["cannot be reached" in each for each in answers(me, text).notes] == [True]


def test_without_opendht_the_invitation_is_refused_and_the_rest_works(community, make_home, monkeypatch):
    me, ada = community.member("Me", CODD, serves=False), make_home("Ada")
    monkeypatch.setattr(availability, "find_spec", lambda name: None)
    with pytest.raises(BibsterError, match=r"You cannot join “Community”.*bibster\[wide\]"):
        groups.join(ada, community.invitation)
    assert groups.my_groups(ada) == []
    me.library.groups.note(community.group.id, Member(ada.identity.id, addresses=((LOOPBACK, 1),)))
    assert list(me._holdings.settings().contacts) == [ada.identity.id]
    assert "bibster[wide]" in me.peer.serve().index[0].trouble
    assert found(me, "banks") == []
