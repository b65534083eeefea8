"""Follows the links between members' custom fields, to learn every vocabulary that a search can use.

Iteratively, the asker reads each vocabulary from the index and then looks up the fields that it leads to.
Recursively, it hands those fields on to the vocabulary's owner, who does the same and passes back what it
finds. The records are signed by their owners either way, and a branch whose owner cannot be reached is
followed by the one who found it.
"""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Iterable
from itertools import islice

from msgspec.structs import replace

from bibster.model.fields import Vocabulary, token_for
from bibster.model.mapping_questions import MAX_FOLLOWED, Follow
from bibster.network.wide.reader import Reader
from bibster.network.wide.records import Fields
from bibster.network.wire import Signed

MAX_HOPS = 32
_MOST_MEMBERS = 256

Hear = Callable[[Iterable[Signed]], None]
HandOn = Callable[[str, Follow, Hear], Awaitable[bool]]
"""Asks a member to go on, and returns whether it did to the end."""


class FieldWalk:
    def __init__(
        self,
        reader: Reader,
        own_id: str,
        start: Follow,
        hand_on: HandOn,
        tell: Callable[[str, Signed, Fields], None],
    ) -> None:
        """With no hops left in `start`, it is iterative."""
        self._reader, self._own_id, self._start = reader, own_id, start
        self._hand_on, self._tell = hand_on, tell
        self._seen = dict.fromkeys(start.seen)
        self._members = {own_id}
        self._branches = asyncio.TaskGroup()
        self.is_whole = True

    async def run(self) -> None:
        async with self._branches:
            self._look_up(self._unseen(self._start.tokens))

    def _unseen(self, tokens: Iterable[bytes]) -> tuple[bytes, ...]:
        new = [each for each in dict.fromkeys(tokens) if each not in self._seen]
        taken = tuple(new[: max(MAX_FOLLOWED - len(self._seen), 0) * (len(self._members) <= _MOST_MEMBERS)])
        self.is_whole &= len(taken) == len(new)
        self._seen |= dict.fromkeys(taken)
        return taken

    def _look_up(self, tokens: Iterable[bytes]) -> None:
        for token in tokens:
            self._branches.create_task(self._read(token))

    async def _read(self, token: bytes) -> None:
        found = await self._reader.latest(Fields, "field", token)
        self.is_whole &= found is not None
        for id, signed, fields in islice(found or (), _MOST_MEMBERS):
            self._note(id, signed, fields)
            if onward := self._unseen(_linked(id, fields.vocabulary, token)):
                self._branches.create_task(self._go_on(id, onward))

    async def _go_on(self, id: str, tokens: tuple[bytes, ...]) -> None:
        hops = min(self._start.hops, MAX_HOPS)
        if hops and id != self._own_id:
            seen = tuple(each for each in self._seen if each not in tokens)
            if await self._hand_on(
                id, replace(self._start, tokens=tokens, seen=seen, hops=hops - 1), self._hear
            ):
                return
        self._look_up(tokens)

    def _hear(self, records: Iterable[Signed]) -> None:
        for each in self._reader.genuine(records, Fields):
            self._note(*each)

    def _note(self, id: str, signed: Signed, fields: Fields) -> None:
        if id not in self._members and len(self._members) <= _MOST_MEMBERS:
            self._members.add(id)
            self._tell(id, signed, fields)


def _linked(owner: str, vocabulary: Vocabulary, token: bytes) -> Collection[bytes]:
    """The fields that this member's links join to that one."""
    own = {name: token_for(owner, mark) for name, mark in vocabulary.marks.items()}
    beside: dict[bytes, list[bytes]] = {}
    for one, other in ((own[name], other) for name, _, other in vocabulary.links if name in own):
        beside.setdefault(one, []).append(other)
        beside.setdefault(other, []).append(one)
    reached = [token]
    for each in reached:
        reached += beside.pop(each, ())
    return dict.fromkeys(reached)
