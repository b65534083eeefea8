"""A peer's own node of the index: it finds the others, and keeps what all its groups have filed."""

import asyncio
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from random import SystemRandom

from bibster.model.errors import BibsterError
from bibster.network.interfaces import Attached
from bibster.network.sockets import Address, written
from bibster.network.wide.directory_node import AGAIN_SECONDS, called
from bibster.network.wide.table import Table
from bibster.network.wide.upkeep import Upkeep
from bibster.network.wide.writer import Values
from bibster.network.workers import Tasks

_MEMBERS_CALLED = 16
_LONGEST_PAUSE = 30.0
_LAST_WORDS_SECONDS = 2.0


class Uplink:
    def __init__(self, interface: str | None, port: int, networks: Callable[[], list[Attached]]) -> None:
        """Its port has the number of the peer's, so that any member's address leads into the index."""
        try:
            self.table = Table(interface, port)
        except BibsterError:
            self.table = Table(interface, 0)
        self._interface, self._networks = interface, networks
        self._upkeep = Upkeep(self.table)
        self._kept: dict[str, Values] = {}
        self._directories: Sequence[Address] = ()
        self._members: Sequence[Address] = ()
        self._failures: dict[Address, str] = {}
        self._changed, self._tried = asyncio.Event(), asyncio.Event()
        self._tasks, self._last_words = Tasks(), Tasks()
        self._tasks.start(self._upkeep.run())
        self._tasks.start(self._keep_in_touch())

    @property
    def is_up_to_date(self) -> bool:
        return not self._upkeep.pending

    def lead_to(self, directories: Sequence[Address], members: Sequence[Address]) -> None:
        """Members are called as well, in case the directory nodes have stopped."""
        if not set(directories) <= set(self._directories):
            self._tried.clear()
            self._changed.set()
        elif members != self._members and not self.table.nodes:
            self._changed.set()
        self._directories, self._members = directories, members

    def trouble_with(self, directories: Sequence[Address]) -> str:
        failed = [
            f"{written(each)}: {self._failures[each]}" for each in directories if each in self._failures
        ]
        if len(failed) < len(directories):
            return ""
        return f"No directory node answers ({'; '.join(failed)})."

    async def in_touch(self) -> bool:
        """Waits until the first calls have been answered, or have failed."""
        await self._tried.wait()
        return self.table.nodes > 0

    def keep(self, owner: str, values: Values) -> None:
        if values != self._kept.get(owner, []):
            self._kept[owner] = values
            self._upkeep.keep(chain(*self._kept.values()))

    async def _put(self, values: Values) -> None:
        await asyncio.gather(*(self.table.put(*each) for each in values))

    def part_with(self, owner: str, last_words: Values) -> None:
        self.keep(owner, [])
        if last_words and self.table.nodes:
            self._last_words.start(self._put(last_words))

    async def close(self) -> None:
        self._tried.set()
        await self._tasks.cancel()
        await self._last_words.cancel(after=_LAST_WORDS_SECONDS)
        await self.table.close()

    async def _keep_in_touch(self) -> None:
        pause, last = 0.5, 0.0
        while True:
            if self._changed.is_set() or not self.table.nodes or time.monotonic() > last + AGAIN_SECONDS:
                self._changed.clear()
                last = time.monotonic()
                await self._call_all()
                if not self._changed.is_set():
                    self._tried.set()
            pause = _LONGEST_PAUSE if self.table.nodes else min(2 * pause, _LONGEST_PAUSE)
            with suppress(TimeoutError):
                async with asyncio.timeout(pause):
                    await self._changed.wait()

    async def _call_all(self) -> None:
        members = [] if self.table.nodes else list(self._members)
        SystemRandom().shuffle(members)
        places: Mapping[Address, bool] = dict.fromkeys(members[:_MEMBERS_CALLED], True) | dict.fromkeys(
            self._directories, False
        )
        async with asyncio.TaskGroup() as calls:
            for address, hearsay in places.items():
                calls.create_task(self._call(address, hearsay))

    async def _call(self, address: Address, hearsay: bool) -> None:
        failure = await called(self.table, address, self._interface, self._networks(), hearsay)
        if not failure:
            self._failures.pop(address, None)
        elif not hearsay:
            self._failures[address] = failure
        if self.table.nodes and not failure and not self._changed.is_set():
            self._tried.set()
