"""Groups that span institutions, on the command line."""

import secrets
import subprocess
import sys

import pytest
from app.lab import CODD
from network.wide.tables import needs_opendht

from bibster.app import groups, index_state
from bibster.app.sharing import share
from bibster.cli.network_commands import _telling_index_trouble
from bibster.network.wide import availability

from support import bibster, bibster_json, eventually

pytestmark = needs_opendht


@pytest.fixture
def node():
    command = [sys.executable, "-m", "bibster", "directory", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            yield process.stdout.readline().split()[-1]
        finally:
            process.kill()


def test_a_wide_group_from_its_founding_to_a_member_who_has_gone(node, make_peer, monkeypatch):
    ada = make_peer("Ada", shares=False)
    monkeypatch.setenv("BIBSTER_REALM", secrets.token_hex(8))
    bob, group = make_peer("Bob", CODD, shares=False), ("--home", ada.path, "group")
    made = bibster(*group, "create", "Field", "--directory", node)
    assert (groups.directories_in(made.stdout), "answers" in made.stderr) == ([node], False)
    share(bob, None, [groups.join(bob, made.stdout).audience])
    eventually(lambda: any(each.peer.entries for each in ada.peer.status().online))
    eventually(lambda: ada.peer.status().index[0].listed)
    assert f"Directory nodes: {node}\n    Members can find you" in bibster(*group).stdout

    bob.peer.close()
    eventually(lambda: not ada.peer.status().online)
    search = ("--home", ada.path, "search", "codd", "--scope")
    assert bibster(*search, "Bob", status=1).stderr == "Error: Bob does not answer.\n"


def test_a_listing_starts_no_peer_and_only_a_replacement_changes_the_directories(make_home, silent_node):
    ada, address = make_home("Ada"), silent_node()
    groups.create(ada, "Field", [address])
    group = ("--home", ada.path, "group")
    assert "needs --replace" in bibster(*group, "invite", "Field", "--directory", address, status=2).stderr
    assert bibster_json(*group)[0]["directories"] == [address]
    assert not (ada.path / "peer.port").exists()


def test_silence_is_warned_of_and_a_server_tells_trouble_once(make_home, silent_node, monkeypatch, capsys):
    ada, address = make_home("Ada"), silent_node()
    group = groups.create(ada, "Field", [address])
    monkeypatch.setattr(index_state, "_CONTACT_SECONDS", 0)
    assert index_state.contact_failure(ada, group) == f"No directory node answers at {address}."
    monkeypatch.setattr(availability, "is_available", lambda: False)
    looks = _telling_index_trouble(ada)
    next(looks), next(looks)
    assert capsys.readouterr().err == f"“Field”: {availability.MISSING}\n"
