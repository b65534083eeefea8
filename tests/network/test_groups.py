"""Groups among whole peers in memory: who counts as a member, and how a new secret spreads."""

import pytest
from msgspec import Raw, msgpack
from msgspec.structs import replace
from network.in_memory import Network

from bibster.model.errors import BibsterError
from bibster.model.groups import Member
from bibster.model.peers import MAX_NAME
from bibster.network import invitations
from bibster.network.groups import founded, from_store, renewed, sealing_key, to_store
from bibster.network.messages import Ask, Cards, Claims, Offer, Rekey
from bibster.network.wire import ProtocolError

ELSEWHERE = {"network": "", "in_everyone": False}


@pytest.fixture
def net(identity_of):
    return Network(identity_of)


def renew(net, group, founder, *staying):
    members = [Member(net.id(name), key=sealing_key(net.identity_of(name))) for name in staying]
    new = renewed(net.identity_of(founder), group, members)
    net.change(founder, groups=(new,))
    return new


def members_seen_by(net, name):
    return sorted(each.peer.name for each in net.peer(name).online if each.groups)


def test_members_know_each_other_and_a_stranger_learns_no_group(net):
    group = net.found_group("ada", "bob")
    net.chain("ada", "bob", "cy", "ada", **ELSEWHERE)
    assert (members_seen_by(net, "ada"), members_seen_by(net, "cy")) == (["bob"], [])
    net.ask("ada")
    assert (net.rights("bob"), net.rights("cy")) == ({"group"}, set())
    heard = repr([message for _, to, message in net.sent if to == "cy"])
    assert not any(secret in heard for secret in (group.id, "Lab", repr(group.charter.nonce)[2:-1]))


def test_a_claim_is_good_on_its_own_link_alone(net):
    net.found_group("ada", "bob")
    net.chain("ada", "bob", "cy", "ada", **ELSEWHERE)
    for _, _, overheard in [each for each in net.messages(Claims) if each[1] == "cy" or each[0] == "bob"]:
        net.deliver("cy", "ada", overheard)
        assert members_seen_by(net, "ada") == ["bob"]


def test_a_hub_carries_a_search_between_members_who_reach_only_it(net):
    net.found_group("ada", "hub", "bob")
    net.expertise["hub"] = {}
    net.change("hub", hub=True)
    net.chain("ada", "hub", "bob", **ELSEWHERE)
    net.chain("hub", "stranger", **ELSEWHERE)
    assert net.online("ada") == {"hub": None, "bob": "hub"}
    net.ask("ada", "bob")
    assert (net.holders, net.silent, list(net.looks)) == (["bob"], [], ["bob"])
    assert [each.partition(":")[0] for each in net.looks["bob"][0].audiences] == ["group"]
    net.cut("hub", "bob")
    assert net.online("ada") == {"hub": None}


def test_a_question_does_not_cross_from_one_group_into_another(net):
    net.found_group("ada", "hub", "bob")
    net.found_group("cy", "hub")
    for name in ("ada", "bob", "cy"):
        net.chain(name, "hub", **ELSEWHERE)
    net.ask("ada")
    assert net.holders == ["bob", "hub"]
    assert not [each for each in net.messages(Ask) if each[1] == "cy"]
    assert net.online("cy") == {"hub": None}


def test_a_search_of_one_group_asks_only_its_members(net):
    group = net.found_group("ada", "bob", "far")
    net.chain("cy", "ada", "bob", "far")
    net.ask("ada", group=group.audience)
    assert net.holders == ["bob", "far"]


def test_a_removed_member_is_out_and_its_invitation_lets_nobody_in(net):
    old = net.found_group("ada", "bob", "eve")
    net.chain("ada", "bob", "eve", **ELSEWHERE)
    renew(net, old, "ada", "bob")
    assert (members_seen_by(net, "bob"), members_seen_by(net, "ada")) == (["ada"], ["bob"])
    net.change("eve-again", groups=(replace(old, seals=()),))
    net.chain("eve-again", "bob", **ELSEWHERE)
    for name in ("eve", "eve-again"):
        net.ask(name)
        assert (net.rights("bob"), "ada" in net.looks) == (set(), False)
        assert [notes.groups[old.id].secret for notes in net.holdings[name].notes if notes.groups][-1] == b""


def test_a_member_who_was_away_gets_the_latest_secret_from_one_who_joined_since(net):
    first = net.found_group("ada", "bob")
    latest = renew(net, renew(net, first, "ada", "bob"), "ada", "bob")
    net.change("newcomer", groups=(replace(latest, seals=()),))
    net.chain("ada", "newcomer", **ELSEWHERE)
    net.cut("ada", "newcomer")
    net.chain("newcomer", "bob", **ELSEWHERE)
    assert members_seen_by(net, "bob") == ["newcomer"]


def test_a_charter_without_its_seals_shuts_a_member_out_only_until_they_come(net):
    old = net.found_group("ada", "bob", "eve")
    net.chain("bob", "eve", **ELSEWHERE)
    new = renew(net, old, "ada", "bob")
    net.deliver("eve", "bob", Rekey(new.signed, ()))
    assert members_seen_by(net, "bob") == []
    with pytest.raises(ProtocolError, match="seals"):
        net.deliver("eve", "bob", Rekey(new.signed, new.seals[:1]))
    net.chain("ada", "bob", **ELSEWHERE)
    assert members_seen_by(net, "bob") == ["ada"]


def test_only_the_founder_can_replace_the_secret(net):
    group = net.found_group("ada", "bob", "eve")
    net.chain("ada", "bob", "eve", **ELSEWHERE)
    usurped = renewed(net.identity_of("eve"), group, [])
    net.deliver("eve", "bob", Rekey(usurped.signed, usurped.seals))
    assert members_seen_by(net, "bob") == ["ada", "eve"]


def test_a_removed_members_card_does_not_come_back(net):
    old = net.found_group("ada", "bob", "eve")
    net.chain("ada", "bob", "eve", **ELSEWHERE)
    card = next(message for sender, _, message in net.messages(Cards) if sender == "eve")
    renew(net, old, "ada", "bob")
    net.holdings["ada"].notes.clear()
    net.deliver("bob", "ada", card)
    net.settle()
    assert net.holdings["ada"].notes == []


def test_one_who_leaves_takes_back_its_card(net):
    group = net.found_group("ada", "hub", "bob")
    net.chain("ada", "hub", "bob", **ELSEWHERE)
    net.change("bob", groups=())
    assert members_seen_by(net, "ada") == ["hub"]
    assert net.holdings["ada"].notes[-1].members[group.id, net.id("bob")].key == b""


def test_a_blocked_peer_gets_nothing_through_a_relay(net):
    net.chain("eve", "relay", "bob")
    net.change("bob", blocked=frozenset([net.id("eve"), net.id("eve2")]))
    net.chain("eve2", "relay")
    assert "bob" not in net.online("eve2")
    assert not any(net.id("bob") in m.cards for _, to, m in net.messages(Offer) if to == "eve2")
    net.chain("behind", "eve")
    for asker in ("eve", "eve2", "behind"):
        net.ask(asker)
        assert ("bob" in net.looks, net.silent) == (False, [])
    net.ask("bob")
    assert net.holders == ["relay"]


def test_a_member_with_a_worthless_key_cannot_stop_a_renewal(identity_of):
    ada = identity_of("ada")
    keys = {"a" * 32: b"short", "b" * 32: bytes(32)}
    new = renewed(ada, founded(ada, "Lab"), [Member(id, key=key) for id, key in keys.items()])
    assert [new.was_sealed_to(id) for id in (ada.id, *keys)] == [True, False, False]


def test_a_stored_secret_opens_under_its_own_identity_alone(identity_of):
    ada = identity_of("ada")
    stored = to_store(ada, group := founded(ada, "Lab"))
    assert group.secret not in stored.secret
    assert (from_store(ada, stored), from_store(identity_of("bob"), stored).secret) == (group, b"")


def test_an_invitation_survives_a_mail_and_says_what_is_wrong_with_it(identity_of):
    ada = identity_of("ada")
    group, contact = founded(ada, "Lab"), Member(ada.id, addresses=(("192.0.2.1", 4004),))
    text = invitations.written(group, [contact, Member("b" * 32)])
    quoted = "Join us:\n" + "".join(f"> {text[n : n + 70]}\n" for n in range(0, len(text), 70)) + "See you"
    assert invitations.read(quoted) == (replace(group, seals=()), [contact])
    forged = invitations.written(replace(group, secret=bytes(32)), [])
    for damaged, cause in {
        "hello": "not an invitation",
        text[:-40]: "missing",
        text[:100] + text[101:]: "damaged",
        forged: "damaged",
        text.replace("-1-", "-3-"): "newer Bibster",
    }.items():
        with pytest.raises(BibsterError, match=cause):
            invitations.read(damaged)


def test_one_who_rejoins_with_a_replaced_invitation_is_told_so_again(net):
    old = net.found_group("ada", "bob", "eve")
    net.chain("ada", "bob", "eve", **ELSEWHERE)
    renew(net, old, "ada", "bob")
    net.cut("bob", "eve")
    net.change("bob", groups=())
    net.change("bob", groups=(replace(old, seals=()),))
    assert members_seen_by(net, "bob") == ["ada"]


def test_falling_behind_again_and_again_does_not_fetch_the_seals_each_time(net):
    old = net.found_group("ada", "eve")
    net.chain("ada", "eve", **ELSEWHERE)
    renew(net, old, "ada")
    net.frozen = {"eve"}
    for claims in [Claims(()), Claims((old.claim(net.id("eve"), net.id("ada")),))] * 50:
        net.deliver("eve", "ada", claims)
    assert len(net.messages(Rekey)) < 20


def test_a_charter_that_only_some_could_read_is_refused_by_all(identity_of):
    ada = identity_of("ada")
    group = founded(ada, "\U0001f9ea" * MAX_NAME)
    assert invitations.read(invitations.written(group, []))[0].id == group.id
    deep = msgpack.decode(group.signed.body) | {"name": "", "later": Raw(b"\x91" * 800 + b"\xc0")}
    with pytest.raises(BibsterError, match="damaged"):
        invitations.read(invitations.written(replace(group, signed=ada.sign(deep)), []))


def test_a_members_long_addresses_do_not_spoil_the_invitation(identity_of):
    group = founded(identity_of("ada"), "Lab")
    wordy = Member("e" * 32, addresses=(("\U0001f9ea" * 253, 1),) * 8)
    hub = Member("b" * 32, addresses=(("192.0.2.1", 4004),))
    assert invitations.read(invitations.written(group, [wordy, hub]))[1] == [hub]
