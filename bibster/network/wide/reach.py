"""Decides whom to have links to in wide groups: a few companions for good, and others for a while.

A member is called directly. If that does not work at once, it is also sought through its hubs.
"""

import asyncio
import time
from collections.abc import AsyncIterator, Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from bibster.network.effects import Effect
from bibster.network.peer_logic import PeerLogic
from bibster.network.sockets import Address
from bibster.network.switchboard import Switchboard

REACH_SECONDS = 4.0
"""How long a search waits for a member to pick up."""
PASSING_SECONDS = 180.0
"""A link that was made for a search stays for the next, and for looking at what it found."""
MAX_PASSING = 320
_HEAD_START = 0.5
"""Of a direct call over the way through a hub."""
_POLL_SECONDS = 0.02
_IDLE_SECONDS = 10.0


class Contact(NamedTuple):
    id: str
    addresses: tuple[Address, ...]
    hubs: tuple["Contact", ...] = ()


@dataclass
class _Wish:
    contact: Contact
    since: float
    until: float = 0.0


class Reach:
    def __init__(
        self, logic: PeerLogic, board: Switchboard, carry_out: Callable[[list[Effect]], None]
    ) -> None:
        self._logic, self._board, self._carry_out = logic, board, carry_out
        self._near: Mapping[str, Sequence[Address]] = {}
        self._companions: dict[str, frozenset[str]] = {}
        self._wishes: dict[tuple[str, str], _Wish] = {}
        """By audience and member, the least recent first."""
        self._introduced: dict[str, Sequence[Address]] = {}
        self._called: set[str] = set()
        self._changed = asyncio.Event()

    @property
    def online(self) -> set[str]:
        return {each.peer.id for each in self._logic.online}

    def online_in(self, audience: str) -> set[str]:
        return {each.peer.id for each in self._logic.online if audience in each.groups}

    def introduce(self, near: Mapping[str, Sequence[Address]]) -> None:
        """These are all the members of groups that are not wide. Each is called until it answers."""
        self._near = near
        self._arrange()

    def keep(self, audience: str, companions: Sequence[Contact]) -> None:
        self._companions[audience] = frozenset(each.id for each in companions)
        self._wish(audience, companions, 0.0)

    def leave(self, audience: str) -> None:
        self._companions.pop(audience, None)
        self._wishes = {key: each for key, each in self._wishes.items() if key[0] != audience}
        self._arrange()

    def touch(self, ids: Iterable[str]) -> None:
        """Links that are in use are kept for longer."""
        used, until = set(ids), time.monotonic() + PASSING_SECONDS
        for (_, id), wish in self._wishes.items():
            if id in used:
                wish.until = until

    async def each(
        self, audience: str, contacts: Sequence[Contact], seconds: float = REACH_SECONDS
    ) -> AsyncIterator[str]:
        """Yields those who come online, as they do. The time counts from the last who did."""
        self._wish(audience, contacts, PASSING_SECONDS)
        waiting, deadline = {each.id: each for each in contacts}, time.monotonic() + seconds
        while True:
            for id in waiting.keys() & self.online_in(audience):
                del waiting[id]
                deadline = time.monotonic() + seconds
                yield id
            hopeful = self._hopeful() if waiting else set()
            ways = (way.id for each in waiting.values() for way in (each, *each.hubs))
            if time.monotonic() > deadline or hopeful.isdisjoint(ways):
                return
            await asyncio.sleep(_POLL_SECONDS)

    async def run(self) -> None:
        while True:
            self._changed.clear()
            is_trying = self._arrange()
            pause = _HEAD_START / 5 if is_trying else _IDLE_SECONDS if self._called else None
            with suppress(TimeoutError):
                async with asyncio.timeout(pause):
                    await self._changed.wait()

    def _hopeful(self) -> set[str]:
        """Those who have a link, or an address that has yet to fail."""
        untried = {each.id for each in self._board.attempts if not each.failure}
        hubs = {hub.id for each in self._wishes.values() for hub in each.contact.hubs}
        return untried | self._board.links.keys() | (hubs - self._introduced.keys())

    def _wish(self, audience: str, contacts: Iterable[Contact], seconds: float) -> None:
        now = time.monotonic()
        for contact in contacts:
            old = self._wishes.pop((audience, contact.id), _Wish(contact, now))
            self._wishes[audience, contact.id] = _Wish(contact, old.since, max(old.until, now + seconds))
        self._arrange()
        self._changed.set()

    def _arrange(self) -> bool:
        """Returns whether some direct call still has its head start."""
        now = time.monotonic()
        self._expire(now)
        addresses: dict[str, Sequence[Address]] = dict(self._near)
        sought: dict[tuple[str, str], set[str]] = {}
        is_trying = False
        for (audience, id), wish in self._wishes.items():
            addresses[id] = wish.contact.addresses or addresses.get(id, ())
            if wish.contact.hubs and not self._board.link(id):
                if wish.contact.addresses and now < wish.since + _HEAD_START:
                    is_trying = True
                    continue
                for hub in wish.contact.hubs:
                    addresses[hub.id] = addresses.get(hub.id) or hub.addresses
                    sought.setdefault((audience, hub.id), set()).add(id)
        if addresses != self._introduced:
            self._introduced = addresses
            self._board.introduce(addresses)
        self._carry_out(self._logic.seek(sought))
        self._called |= addresses.keys() - self._near.keys()
        for id in self._called - addresses.keys():
            if not self._logic.router.deals_with(id):
                self._called.remove(id)
                self._board.release(id)
        return is_trying

    def _expire(self, now: float) -> None:
        passing = [key for key in self._wishes if key[1] not in self._companions.get(key[0], ())]
        for place, key in enumerate(reversed(passing)):
            if place >= MAX_PASSING or self._wishes[key].until <= now:
                del self._wishes[key]
