"""Keeps values published: puts new ones at once, and all of them again before they expire or go astray."""

import asyncio
import contextlib
import math
import random
import time
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from bibster.network.wide.table import LIFETIME, MAX_VALUE, Table

Pair = tuple[bytes, bytes]
_AT_ONCE = 24
"""Puts under way. More would overflow the socket buffer of a lone directory node."""
_URGENT = 8
_REFRESH = (0.6, 0.9)
"""Between these parts of its lifetime a value is put again: at random, so that bursts dissolve."""
_NEWCOMERS = 4
"""Of the 16 nodes nearest to us. As many have come near every key, and lack what was put before.

A listener asks the five nearest, so about one value in a thousand is then out of its sight.
"""
_MOVES, _SECONDS_FOR_A_MOVE = 16, 900.0
"""So often in a row may all be put again for newcomers, and then once in so long."""
_CALM_SECONDS = (1.5, 20.0)
"""All but the most urgent values wait until our neighbours have stayed the same for so long, or at most
for so long. Many who join together would otherwise each put everything several times."""
_LOOK_SECONDS = 2.0
_RETRY_SECONDS = (1.0, 60.0)
_SLEEP_SECONDS = 120.0
"""A longer gap between two looks means that the machine slept, and may have woken somewhere else."""


@dataclass
class _Kept:
    due: float = 0.0
    """By the wall clock, which alone goes on while the machine sleeps."""
    stored: bool = False
    among: frozenset[int] = frozenset()
    """The nodes that were known when it was put."""
    retry: float = _RETRY_SECONDS[0]


class Upkeep:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._kept: dict[Pair, _Kept] = {}
        self._putting: set[Pair] = set()
        self._looked, self._moved = time.time(), 0.0
        self._neighbours: frozenset[int] = frozenset()
        self._unrest = -math.inf, -math.inf
        """When the neighbours began to change, and when they last did."""
        self._changed = asyncio.Event()
        self._settled = asyncio.Event()
        self._settled.set()

    def keep(self, values: Iterable[Pair]) -> None:
        """All the keys and values to publish from now on, most urgent first. Others are left to expire."""
        kept = {pair: self._kept.get(pair) or _Kept() for pair in values}
        if any(len(key) != 20 or len(value) > MAX_VALUE for key, value in kept):
            raise ValueError(f"A key has 20 bytes, and a value at most {MAX_VALUE}")
        self._kept = kept
        self._note_change()

    @property
    def pending(self) -> int:
        """How many values no other node is known to have."""
        return sum(not each.stored for each in self._kept.values())

    async def settled(self) -> None:
        while self.pending:
            await self._settled.wait()

    async def run(self) -> None:
        async with asyncio.TaskGroup() as puts:
            while True:
                self._changed.clear()
                now = time.time()
                self._review(now)
                for pair in self._due(now)[: _AT_ONCE - len(self._putting)]:
                    self._putting.add(pair)
                    puts.create_task(self._put(pair, self._kept[pair]))
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(_RETRY_SECONDS[0] if self.pending else _LOOK_SECONDS):
                        await self._changed.wait()

    def _review(self, now: float) -> None:
        """Brings forward what can no longer be trusted to be found."""
        if (neighbours := self._table.neighbours) != self._neighbours:
            self._neighbours = neighbours
            self._unrest = now if now - self._unrest[1] > _CALM_SECONDS[0] else self._unrest[0], now
        slept, self._looked = abs(now - self._looked) > _SLEEP_SECONDS, now
        if slept or not self._table.nodes:
            self._kept.update((pair, _Kept()) for pair in self._kept)
            self._settled.clear()
        elif not self._putting:
            settings = {each.among for each in self._kept.values() if each.stored}
            outgrown = {
                each for each in settings if len(neighbours - each) >= min(_NEWCOMERS, len(each) or 1)
            }
            if outgrown and self._may_move(now):
                self._kept.update(
                    (pair, _Kept()) for pair, each in self._kept.items() if each.among in outgrown
                )
                self._settled.clear()

    def _may_move(self, now: float) -> bool:
        moved = max(self._moved, now - _MOVES * _SECONDS_FOR_A_MOVE) + _SECONDS_FOR_A_MOVE
        self._moved = moved if moved <= now else self._moved
        return moved <= now

    def _due(self, now: float) -> list[Pair]:
        if not self._table.nodes:
            return []
        first, last = self._unrest
        is_calm = now - last >= _CALM_SECONDS[0] or now - first >= _CALM_SECONDS[1]
        kept = islice(self._kept.items(), None if is_calm else _URGENT)
        due = [pair for pair, each in kept if each.due <= now and pair not in self._putting]
        return sorted(due, key=lambda pair: self._kept[pair].stored)

    async def _put(self, pair: Pair, kept: _Kept) -> None:
        kept.among = self._table.known
        try:
            kept.stored = await self._table.put(*pair)
        finally:
            self._putting.discard(pair)
        if kept.stored:
            kept.due, kept.retry = time.time() + LIFETIME * random.uniform(*_REFRESH), _RETRY_SECONDS[0]
        else:
            kept.due, kept.retry = time.time() + kept.retry, min(kept.retry * 2, _RETRY_SECONDS[1])
        self._note_change()

    def _note_change(self) -> None:
        self._changed.set()
        if self.pending:
            self._settled.clear()
        else:
            self._settled.set()
