"""Reads one group's part of the index, and believes only what its members have signed."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from random import SystemRandom
from typing import NamedTuple, TypeVar

from msgspec import msgpack

from bibster.network.directory import LIFETIME
from bibster.network.groups import Group
from bibster.network.identity import verified
from bibster.network.wide.buckets import Plan
from bibster.network.wide.cipher import Cipher
from bibster.network.wide.records import Dated, Holding, Listed, Listing, Posting
from bibster.network.wide.shards import Shard, steps_from
from bibster.network.wide.table import Table
from bibster.network.wire import ProtocolError, Signed

T = TypeVar("T")
D = TypeVar("D", bound=Dated)
_Getter = Callable[[bytes], Awaitable[list[bytes] | None]]

_FRESH_SECONDS = 5.0
"""A search that is being typed asks for the same keys again and again."""
_BRANCHES_SECONDS = 30.0
"""A new shard is rare, and its first member is to be found within a minute."""
_AT_ONCE = 16
"""More replies at once overflow a socket's buffer."""
_IN_EVERY_BUCKET = 100
"""So many entries have a token in each."""
_A_MESSAGE = 16
"""So many filters do not go missing because their owners have left."""
_FEW = 4
"""To ask so many costs less than to read another bucket."""
_CROWDED = ("roster", "hubs")


class Hit(NamedTuple):
    """A member who may have a match, unless the posting that says so proves not to be theirs."""

    id: str
    key: bytes
    posting: Posting

    def is_signed_by(self, listed: Listed) -> bool:
        body = msgpack.encode(Holding(self.key, self.posting.filter))
        try:
            verified(Signed(listed.certificate, body, self.posting.signature), Holding)
        except ProtocolError:
            return False
        return True


class _Get(NamedTuple):
    began: float
    task: asyncio.Task[list[bytes] | None]

    def is_good(self, now: float) -> bool:
        if not self.task.done():
            return True
        return now < self.began + _FRESH_SECONDS and not self.task.cancelled() and bool(self.task.result())


class Reader:
    """Its methods return None for what could not be read."""

    def __init__(self, table: Table, group: Group) -> None:
        self._table, self._group = table, group
        self.cipher = Cipher(group.secret)
        self._recent: dict[bytes, _Get] = {}
        self._tidied = 0.0
        self._expected: dict[object, set[bytes]] = {}
        """By shard, the members who will have a filter in any bucket."""
        self._below: dict[Shard, tuple[float, list[Shard]]] = {}
        self._turns = asyncio.Semaphore(_AT_ONCE)

    def forget(self) -> None:
        for _, task in self._recent.values():
            task.cancel()
        self._recent = {}

    async def listings(self, *words: object, fresh: bool = False) -> list[Listed] | None:
        if (found := await self.latest(Listing, *words, fresh=fresh)) is None:
            return None
        if words[0] == "roster":
            sure = (id for id, _, each in found if each.present and each.entries >= _IN_EVERY_BUCKET)
            self._expected[words[1]] = set(map(bytes.fromhex, sure))
        return [Listed(id, signed.certificate, listing) for id, signed, listing in found]

    async def listed(self, id: str) -> Listed | None:
        return next((each for each in await self.listings("member", id) or () if each.id == id), None)

    async def latest(
        self, kind: type[D], *words: object, fresh: bool = False
    ) -> list[tuple[str, Signed, D]] | None:
        """Of each signer."""
        get = self._listings if words[0] in _CROWDED else self._table.get
        if (records := await self._read(self.cipher.key(*words), Signed, get, fresh)) is None:
            return None
        found = await asyncio.to_thread(lambda: list(self.genuine(records, kind)))
        return list({each[0]: each for each in sorted(found, key=lambda each: each[2].number)}.values())

    def genuine(self, records: Iterable[Signed], kind: type[D]) -> Iterator[tuple[str, Signed, D]]:
        """A node may go on serving a value after its time, so the record has a date of its own."""
        for signed in records:
            with suppress(ProtocolError):
                id, record = verified(signed, kind)
                is_current = abs(record.number / 1000 - time.time()) < LIFETIME
                if is_current and record.proof == self._group.proof_for(id):
                    yield id, signed, record

    async def below(self, shard: Shard) -> list[Shard] | None:
        if time.monotonic() >= self._below.get(shard, (0.0,))[0]:
            steps = await self._read(self.cipher.key("below", shard), str, self._table.get)
            if steps is None:
                return None
            branches = [(*shard, step) for step in sorted(steps_from(shard).intersection(steps))]
            self._below[shard] = time.monotonic() + _BRANCHES_SECONDS, branches
        return self._below[shard][1]

    async def hits(self, plan: Plan, shard: Shard) -> list[Hit] | None:
        """In a random order, so that it is not always the same who are left out."""
        read: dict[int, list[Posting]] = {}
        holders: set[bytes] | None = None

        def key(bucket: int) -> bytes:
            return self.cipher.key("bucket", shard, bucket)

        for stage in plan.stages:
            if holders is None or len(holders) > _FEW:
                found = await asyncio.gather(
                    *(self._read(key(each), Posting, partial(self._bucket, shard)) for each in stage)
                )
                read |= {each: some for each, some in zip(stage, found, strict=True) if some is not None}
                if None not in found:
                    holders = plan.holders({bucket: _by_member(some) for bucket, some in read.items()})
        if holders is None:
            return None
        hits = [
            Hit(e.member.hex(), key(bucket), e)
            for bucket, some in read.items()
            for e in some
            if e.member in holders
        ]
        SystemRandom().shuffle(hits)
        return hits

    async def _read(self, key: bytes, kind: type[T], get: _Getter, fresh: bool = False) -> list[T] | None:
        now = time.monotonic()
        if now > self._tidied + _FRESH_SECONDS:
            self._tidied = now
            self._recent = {other: each for other, each in self._recent.items() if each.is_good(now)}
        if fresh or key not in self._recent or not self._recent[key].is_good(now):
            self._recent[key] = _Get(now, asyncio.create_task(self._in_turn(get, key)))
        # Others may wait for the same task, and it may be cancelled without us.
        await asyncio.wait([task := self._recent[key].task])
        values = None if task.cancelled() else task.result()
        return None if values is None else self.cipher.opened(key, values, kind)

    async def _in_turn(self, get: _Getter, key: bytes) -> list[bytes] | None:
        async with self._turns:
            return await get(key)

    async def _bucket(self, shard: Shard, key: bytes) -> list[bytes] | None:
        def judge(values: list[bytes]) -> bool | None:
            """Values are lost by the dozen, so a loss would include some of those that we expect."""
            expected = self._expected.get(shard, set())
            members = {each.member for each in self.cipher.opened(key, values, Posting)}
            if len(expected - members) >= _A_MESSAGE:
                return False
            return (expected <= members and 2 * len(expected) >= len(members) > 0) or None

        values = await self._table.get_many(key, judge)
        return None if values is not None and judge(values) is False else values

    async def _listings(self, key: bytes) -> list[bytes] | None:
        """Nothing says how many to expect. If none has come, a get tells whether all were lost."""
        return await self._table.get_many(key) or await self._table.get(key)


def _by_member(postings: Sequence[Posting]) -> dict[bytes, list[bytes]]:
    """A filter that has been replaced stays beside the new one until it expires."""
    filters: dict[bytes, list[bytes]] = {}
    for each in postings:
        filters.setdefault(each.member, []).append(each.filter)
    return filters
