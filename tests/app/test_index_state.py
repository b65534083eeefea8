import pytest

from bibster.app.colleagues import Colleague
from bibster.app.diagnosis import findings
from bibster.app.groups import MyGroup
from bibster.app.index_state import on_call, reports
from bibster.gui.neighbourhood import Neighbourhood
from bibster.model.groups import Member
from bibster.network.attempts import Attempt
from bibster.network.events import IndexState
from bibster.network.wide import availability

WIDE = MyGroup("1", "Ponds", "ada", False, (Member("ada"),), "", ("example.org:4222",))
NEAR = MyGroup("2", "Lab", "bob", False, (Member("bob"),), "")
SHUT = MyGroup("3", "Old", "cy", False, (), "You were removed.", ("example.org:4222",))

STATES = {
    "connecting": ({}, "Connecting to its directory…", False),
    "unreachable": ({"trouble": "None\nanswers."}, "None answers.", False),
    "listing": (
        {"nodes": 3},
        "Listing what you share, so that members can find it… No other member listed yet.",
        True,
    ),
    "findable": (
        {"nodes": 3, "listed": True, "members": 1214},
        "Members can find you while Bibster runs. 1,214 other members listed.",
        True,
    ),
}


@pytest.fixture(autouse=True)
def installed(monkeypatch):
    monkeypatch.setattr(availability, "is_available", lambda: True)


@pytest.mark.parametrize("stage", STATES)
def test_each_stage_in_words(stage):
    state, text, can_search = STATES[stage]
    (report,) = reports([NEAR, WIDE, SHUT], [IndexState(WIDE.audience, **state)])
    assert (report.stage, report.text, report.can_search) == (stage, text, can_search)


def test_a_member_without_a_link_is_no_trouble_until_a_call_fails():
    known = [Colleague(id, id, False, 0, 5, ()) for id in ("ada", "bob")]
    index, called = (
        reports([WIDE], [IndexState(WIDE.audience, trouble="None answers.")]),
        on_call([WIDE, NEAR]),
    )
    assert [(each.id, each.state) for each in findings(known, [], index, called)] == [
        (WIDE.audience, "directory trouble"),
        ("bob", "not seen"),
        ("ada", "called when needed"),
    ]
    failed = Attempt(id="ada", address="192.0.2.1:4004", source="member", failure="it timed out")
    (ada,) = findings(known[:1], [failed], [], called)
    assert (ada.state, "hub" in ada.advice) == ("not seen", True)


def test_members_whom_searches_call_come_and_go_without_counting_as_a_change():
    def around(online, passing=()):
        known = tuple(Colleague(id, id, id in online, 0, 5, ()) for id in ("ada", "bob"))
        return Neighbourhood(known, on_call=frozenset(["ada", "bob"]), passing=frozenset(passing))

    assert around(["bob"]).uncalled == around(["ada", "bob"], ["ada"]).uncalled == around(["bob"]).online


def test_without_the_extra_nobody_is_called_and_the_diagnosis_says_why(monkeypatch):
    monkeypatch.setattr(availability, "is_available", lambda: False)
    (finding,) = findings([], [], reports([WIDE], []), on_call([WIDE]))
    assert (finding.state, finding.detail, on_call([WIDE])) == ("lacks OpenDHT", availability.MISSING, set())
