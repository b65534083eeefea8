"""Many members of one wide group in one process, each a real peer with its own OpenDHT node.

They take their entries from one library, in which each has a collection, and they do without zeroconf.
Each line on standard input is the number of another member to start, "go", or empty. They take turns to put,
and not between a start and "go": hundreds at once would take two cores longer than OpenDHT waits for a reply.
"""

import asyncio
import resource
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from bibster.app.holdings import LibraryHoldings
from bibster.app.home import Home
from bibster.model.audience import Audiences, person
from bibster.model.entry import Record
from bibster.model.query import Query
from bibster.network import invitations
from bibster.network.discovery import Discovery
from bibster.network.groups import Group
from bibster.network.holdings import Affinities, Notes, Publication, Settings, Summary
from bibster.network.identity import Identity
from bibster.network.node import Node
from bibster.network.wide import roster
from bibster.network.wide.table import Table

_PUTS_AT_ONCE = 6


def shelf_of(number: int, entries: int) -> str:
    """The audience with which that member's collection is shared."""
    return person(f"{entries:016x}{number:016x}")


class Shelved(LibraryHoldings):
    """Shows the group one collection of the library."""

    def __init__(self, home: Home, group: Group, name: str, shelf: str) -> None:
        self._library, self.mappings = home.library, home.mappings
        self._shelf, self._own = shelf, Settings(0, name, groups=(group,))
        self._summary = Summary(*home.library.search.expertise(frozenset([shelf])), b"\xff", b"edition")

    def settings(self) -> Settings:
        return self._own

    def summaries(self, wanted: Iterable[Audiences]) -> dict[Audiences, Summary]:
        return dict.fromkeys(wanted, self._summary)

    def find(self, query: Query, audiences: Audiences, limit: int) -> tuple[int, Iterator[Record]]:
        return super().find(query, frozenset([self._shelf]), limit)

    def publication(self, audience: str) -> Publication:
        return super().publication(self._shelf)

    def affinities(self) -> Affinities:
        return Affinities(self._summary.expertise, frozenset())

    def remember(self, notes: Notes) -> None:
        pass


def prepare_process() -> None:
    async def nothing(*_: Any) -> None:
        pass

    Discovery.use = nothing  # type: ignore[method-assign,assignment]
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


async def _serve(home: Home, folder: Path, entries: int, group: Group) -> None:
    nodes: list[Node] = []
    put, turns, go = Table.put, asyncio.Semaphore(_PUTS_AT_ONCE), asyncio.Event()

    async def put_in_turn(table: Table, key: bytes, value: bytes) -> bool:
        await go.wait()
        async with turns:
            return await put(table, key, value)

    Table.put = put_in_turn  # type: ignore[method-assign,assignment]
    async with asyncio.TaskGroup() as running:
        while line := await asyncio.to_thread(sys.stdin.readline):
            if line == "go\n":
                go.set()
            elif line.strip():
                go.clear()
                holdings = Shelved(home, group, f"Member {int(line)}", shelf_of(int(line), entries))
                nodes.append(Node(Identity(folder / f"{int(line)}.pem"), holdings, None, lasting=True))
                running.create_task(nodes[-1].run(0, lambda: None))
            print(sum(each.listed for node in nodes for each in node.status.index), flush=True)
        sys.exit()


if __name__ == "__main__":
    prepare_process()
    library, folder, entries, companions, invitation = sys.argv[1:]
    roster.COMPANIONS = int(companions)
    with suppress(KeyboardInterrupt):
        asyncio.run(_serve(Home(Path(library)), Path(folder), int(entries), invitations.read(invitation)[0]))
