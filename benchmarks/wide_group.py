"""The wide group of the benchmarks: a directory node, and members at five sites, in network namespaces."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Self

from internet import Internet
from lab_peers import prepared
from wide_members import shelf_of

from bibster.app.home import Home
from bibster.model.entry import Entry
from bibster.model.query import Query, term
from bibster.model.text import words
from bibster.network import invitations
from bibster.network.groups import founded
from bibster.network.identity import Identity
from bibster.network.wide import roster

BIBSTER = [sys.executable, "-m", "bibster"]
SITES = [f"s{number}" for number in range(5)]
_LOOPBACK = "127.0.0.1"
_ENTRIES = 100_000
_PATIENCE = 1200
_CALM_SECONDS = 6


class Shelves:
    """One library from which all members take their entries. Larger shelves than a fair share overlap."""

    def __init__(self, data: Path, folder: Path, members: int, entries: int) -> None:
        self.path, self.entries = prepared(data, folder, 1, _ENTRIES)["p0"], entries
        self._home = Home(self.path, _LOOPBACK)
        library = self._home.library
        ids = sorted(library.search.find(Query()))
        step = (len(ids) - entries) // (members - 1)
        self._ids = [ids[number * step :][:entries] for number in range(members)]
        with library.change():
            for number, some in enumerate(self._ids):
                if not library.collections.id_of(name := shelf_of(number, entries)):
                    library.collections.add(collection := library.collections.create(name), some)
                    library.sharing.set_audiences(collection, [name])

    def entry(self, member: int, place: int) -> Entry:
        return self._home.library.entries.one(self._ids[member][place]).entry


class WideGroup(Internet):
    """Member N is at site N mod 5. The site "me" is left to the caller."""

    def __init__(self, shelves: Shelves, folder: Path) -> None:
        super().__init__()
        self.shelves, self._folder = shelves, folder
        self.ids: list[str] = []
        self._sites: dict[str, subprocess.Popen[str]] = {}

    def __enter__(self) -> Self:
        super().__enter__()
        try:
            self.directory = self.site("directory"), 4222
            self.group = founded(Identity(self._folder / "founder.pem"), "Community", (self.directory,))
            self.invitation = invitations.written(self.group, [])
            self.start("directory", *BIBSTER, "directory", "--port", "4222")
            script = Path(__file__).with_name("wide_members.py")
            words = self.shelves.path, self._folder, self.shelves.entries, roster.COMPANIONS, self.invitation
            for site in SITES:
                self.site(site)
                self._sites[site] = self.start(site, sys.executable, script, *words)
            self.site("me")
        except BaseException:
            self.close()
            raise
        return self

    def grow_to(self, members: int) -> None:
        while (number := len(self.ids)) < members:
            self.ids.append(Identity(self._folder / f"{number}.pem").id)
            self._tell(SITES[number % len(SITES)], str(number))
        time.sleep(_CALM_SECONDS + members / 10)
        for site in self._sites:
            self._tell(site, "go")
        self.settle()

    def settle(self) -> None:
        """Waits until all have filed what they hold, and have no newcomers to file it again for."""

        def stays_listed() -> bool:
            for _ in range(_CALM_SECONDS):
                time.sleep(1)
                if not self._all_are_listed():
                    return False
            return True

        until(stays_listed)

    def kill(self, site: str) -> None:
        self._sites.pop(site).kill()

    def _all_are_listed(self) -> bool:
        return sum(self._tell(site, "") for site in self._sites) == len(self.ids)

    def _tell(self, site: str, line: str) -> int:
        process = self._sites[site]
        assert process.stdin
        assert process.stdout
        print(line, file=process.stdin, flush=True)
        return int(process.stdout.readline())


def search_for(entry: Entry, random: Random) -> str:
    """By its first author, or by the three longest words of its title."""
    longest = sorted(set(words(entry.title)), key=lambda word: (-len(word), word))[:3]
    return (
        term("author", str(entry.authors[0]))
        if entry.authors and random.random() < 0.5
        else " ".join(longest)
    )


def until(condition: Callable[[], object]) -> float:
    """Returns how long it took."""
    start = time.monotonic()
    while not condition():
        if time.monotonic() > start + _PATIENCE:
            raise TimeoutError
        time.sleep(0.2)
    return time.monotonic() - start
