"""A wide group on loopback. Each member has a realm of its own, so zeroconf shows it nobody."""

import asyncio
import secrets
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from bibster.app import groups
from bibster.app.sharing import share
from bibster.network.switchboard import Switchboard
from bibster.network.wide import availability, membership, reader, roster, upkeep, uplink
from bibster.network.wide.table import Table

from support import LOOPBACK, eventually


class Directory:
    """A node that is in no group."""

    def __init__(self):
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

        async def start():
            return Table(LOOPBACK, 0)

        self.table = self.run(start())
        self.address = f"{LOOPBACK}:{self.table.port}"

    def run(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    def stop(self):
        if not self._loop.is_closed():
            self.run(self.table.close())
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()
            self._loop.close()


class Community:
    def __init__(self, make_home, monkeypatch):
        self._make_home, self._monkeypatch = make_home, monkeypatch
        self.directory = Directory()
        self.invitation = self.group = None
        self.homes = []
        monkeypatch.setattr(reader, "_FRESH_SECONDS", 0)
        monkeypatch.setattr(reader, "_BRANCHES_SECONDS", 0)
        monkeypatch.setattr(reader, "_FEW", 0)
        monkeypatch.setattr(upkeep, "_CALM_SECONDS", (0, 0))
        monkeypatch.setattr(Switchboard, "network_of", lambda board, link: None)  # As if at other sites.
        monkeypatch.setattr(membership, "_SURVEY_SECONDS", 1)
        monkeypatch.setattr(membership, "_SURVEY_SECONDS_EACH", 0.5)

    def keep_no_companions(self):
        """As for nearly any two members of a large group: only the index leads from one to the other."""
        self._monkeypatch.setattr(roster, "COMPANIONS", 0)

    def member(self, name, bibtex="", hub=False, serves=True):
        """The first is the founder."""
        home = self._make_home(name, bibtex)
        if self.invitation:
            groups.join(home, self.invitation)
        else:
            self.group = groups.create(home, "Community", [self.directory.address])
            self.invitation = groups.invitation(home, self.group.id, addressed=False)
        share(home, None, [self.group.audience])
        if hub:
            home.become_hub()
        return self.serve(home) if serves else home

    def serve(self, home):
        self._monkeypatch.setenv("BIBSTER_REALM", secrets.token_hex(8))
        home.peer.serve()
        self.homes.append(home)
        return home


def listed(*homes):
    """Waits until what they share now can be found."""
    for home in homes:
        home.peer.announce_changes()
    for home in homes:
        eventually(lambda home=home: [each.listed for each in home.peer.status().index] == [True])


def online(home):
    return {each.peer.name for each in home.peer.status().online}


@pytest.fixture
def community(make_home, monkeypatch):
    if not availability.is_available():
        pytest.skip("OpenDHT has no wheel for this system")
    made = Community(make_home, monkeypatch)
    yield made
    monkeypatch.setattr(uplink, "_LAST_WORDS_SECONDS", 0)  # Nobody is left to hear them.
    with ThreadPoolExecutor(20) as together:
        list(together.map(lambda home: home.peer.close(), made.homes))
    made.directory.stop()
