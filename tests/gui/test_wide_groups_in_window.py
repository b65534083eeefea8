"""Groups that span institutions. The peer is real; what it says of its index is set by each test."""

import pytest
from msgspec.structs import replace
from network.wide.tables import needs_opendht

from bibster.app import groups
from bibster.app.colleagues import Colleague
from bibster.gui.neighbourhood import Neighbourhood
from bibster.network.events import IndexState
from bibster.network.wide import availability, table

pytestmark = needs_opendht


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    """A search waits until the directory has answered, or has failed to."""
    monkeypatch.setattr(table, "_CALL_SECONDS", 0.05)


@pytest.fixture
def index(pond, silent_node, monkeypatch):
    """The user has founded “Ponds”. Calling this sets the state of its index."""
    group, status = groups.create(pond.home, "Ponds", [silent_node()]), pond.home.peer.status

    def set_state(**state):
        states = (IndexState(group.audience, **state),)
        monkeypatch.setattr(pond.home.peer, "status", lambda: replace(status(), index=states))

    set_state()
    pond.wait(lambda: "Ponds" in pond.places())
    return set_state


def test_a_founder_names_directory_nodes_and_changes_them_with_the_invitation(pond, silent_node):
    node, other = silent_node(), silent_node()
    pond.choose("New group…")
    pond.type("New group", "Ponds")
    pond.press("Members are at other institutions")
    pond.press("Create")
    assert pond.sees("Type the address of a directory node")
    pond.type("Directory nodes", "nowhere", enter=True)
    assert pond.sees("is not an address")
    pond.type("Directory nodes", node, enter=True)
    pond.press("Done")
    (group,) = groups.my_groups(pond.home)
    assert group.directories == (node,)

    pond.press("Members and invitation")
    pond.press("Directory nodes…")
    assert pond.sees("This replaces the invitation")
    pond.type("Directory nodes", f"{other}, {node}", enter=True)
    assert groups.directories_in(pond.named("Invitation").text()) == [other, node]


def test_joining_says_whom_it_contacts_and_what_is_missing(pond, make_home, silent_node, monkeypatch):
    ada, node = make_home("Ada"), silent_node()
    invitation = groups.invitation(ada, groups.create(ada, "Ponds", [node]).id, addressed=False)
    pond.window.colleague_actions.join_group(invitation)
    assert pond.sees(f"contacts {node} on the internet")
    pond.press("Cancel")

    monkeypatch.setattr(availability, "is_available", lambda: False)
    pond.window.colleague_actions.join_group(invitation)
    assert (pond.sees("need OpenDHT"), pond.sees("on the internet")) == (True, False)
    pond.press("Cancel")
    pond.choose("New group…")
    pond.press("Members are at other institutions")
    assert (pond.sees("need OpenDHT"), pond.sees("Address of a directory node")) == (True, False)


def test_with_nobody_online_the_window_follows_the_index(pond, index):
    pond.go("Ponds")
    pond.wait(lambda: pond.sees("Connecting to “Ponds”…"))
    index(trouble="No directory node answers.")
    pond.wait(lambda: pond.sees("Directory trouble") and pond.sees("“Ponds”: No directory node answers."))
    pond.press("Check connections")
    assert pond.sees("ask the founder")
    pond.press("Close")

    index(nodes=8, listed=True, members=214)
    pond.wait(lambda: pond.sees("214 other members listed") and pond.sees("Nothing is shared here"))
    pond.go("All colleagues")
    assert (pond.sees("Colleagues within reach"), pond.sees("No colleague")) == (True, False)


def test_of_hundreds_whom_searches_have_called_only_the_most_similar_are_listed():
    known = [Colleague(str(n), f"Member {n}", n % 2 == 0 or n == 299, 1 - n / 300, 5, ()) for n in range(300)]
    ids = [each.id for each in known]
    around = Neighbourhood(tuple(known), on_call=frozenset(ids), passing=frozenset(ids[::2]))
    assert [each.id for each in around.listed] == [*ids[:12], "299"]
