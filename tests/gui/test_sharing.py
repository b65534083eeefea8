import pytest
from PySide6.QtWidgets import QPushButton

from bibster.app import groups
from bibster.app.searching import search_colleagues
from bibster.app.sharing import share
from bibster.gui.neighbourhood import Neighbourhood
from bibster.gui.notices import NetworkQuestion
from bibster.gui.workspace import Workspace
from bibster.model.audience import EVERYONE, person

from support import eventually

AUDIENCES = "Groups and colleagues"


def found_by(home):
    *_, answers = search_colleagues(home, "", None, 0)
    return [work.entry.title for work in answers.works]


def test_sharing_is_changed_in_the_window(open_window, make_home, make_peer):
    user = open_window(make_home("Me", "@misc{a, title = {Open}} @misc{b, title = {Draft}}"))
    chosen, other = make_peer("Chosen"), make_peer("Other")
    user.wait(lambda: user.sees("2 colleagues online"))
    user.click("Draft")
    user.choose("Private: never share")
    user.press("Sharing with nobody")
    user.pick(AUDIENCES, "Chosen", tick=True)
    user.press("Save")
    assert user.sees("Sharing with 1 colleague")
    assert eventually(lambda: found_by(chosen)) == ["Open"]
    assert found_by(other) == []


@pytest.mark.parametrize(("answer", "confirmed"), [("Share here too", True), ("Not here", False)])
def test_the_answer_about_a_new_network_is_remembered(qtbot, qapp, make_home, answer, confirmed):
    # Loopback is never new, so this workspace is told of a network rather than finding one.
    workspace = Workspace(make_home("Me"), qapp)
    qtbot.addWidget(question := NetworkQuestion(workspace))
    workspace.neighbourhood = Neighbourhood(new_networks=("192.0.2.0/24",))
    workspace.neighbourhood_changed.emit()
    assert question.isVisible()
    next(each for each in question.findChildren(QPushButton) if each.text() == answer).click()
    workspace.close()
    assert workspace.library.sharing.networks() == {"192.0.2.0/24": confirmed}
    assert question.isHidden()


def test_everyone_groups_and_people_combine_and_nobody_clears_them(pond, make_peer):
    ada, lab = make_peer("Ada"), groups.create(pond.home, "R&D")
    share(pond.home, None, [lab.audience])
    pond.wait(lambda: pond.sees("Sharing with “R&&D”") and "Ada" in pond.places())
    pond.choose("Sharing…")
    assert pond.sees("never passes through a hub")
    pond.press("Everyone on this network")
    pond.pick(AUDIENCES, "Ada", tick=True)
    pond.press("Save")
    assert pond.home.library.sharing.grants() == {None: {EVERYONE, lab.audience, person(ada.identity.id)}}
    pond.press("Sharing with everyone on this network and “R&&D”")
    pond.press("Nobody")
    pond.press("Save")
    assert pond.home.library.sharing.grants() == {}


def test_saving_a_name_or_a_group_does_not_resume_sharing_on_a_declined_network(open_window, make_home):
    share(home := make_home("Me"), None, [EVERYONE])
    home.library.sharing.confirm(home.library.sharing.networks(), False)
    groups.create(home, "Lab")
    user = open_window(home)
    user.choose("Sharing…")
    user.pick(AUDIENCES, "Lab", tick=True)
    user.type("Your name", "New name", enter=True)
    assert home.name == "New name"
    assert set(home.library.sharing.networks().values()) == {False}


def test_cancel_holds_though_the_change_was_waiting(user):
    user.choose("Sharing…")
    user.press("Everyone on this network")
    with user.home.library.change():  # Holds the change back, as an import would.
        user.press("Save", settle=False)
        user.press("Cancel", settle=False)
    user.settle()
    assert user.home.library.sharing.grants() == {}


def test_the_status_bar_names_the_widest_audience(user):
    share(user.home, user.home.library.collections.ensure("Teaching"), [EVERYONE])
    assert user.wait(lambda: user.sees("Sharing in part with everyone on this network"))
