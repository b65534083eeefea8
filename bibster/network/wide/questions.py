"""Puts a request to the members of wide groups who are not online yet, as well as to those who are."""

import asyncio
from collections.abc import Callable, Coroutine, Iterable, Sequence
from typing import Any

from msgspec import msgpack
from msgspec.structs import replace

from bibster.model.peers import display_name
from bibster.model.query import parse
from bibster.model.text import counted, some_of
from bibster.network.events import Finished, Found, Request, joined
from bibster.network.inquiries import Asking, Listener
from bibster.network.wide import finder, roster
from bibster.network.wide.finder import BRIEF, THOROUGH, Findings
from bibster.network.wide.membership import Membership, Surroundings
from bibster.network.wide.records import Listed

_Ask = Callable[[str], Coroutine[Any, Any, Finished]]


class Questions:
    def __init__(self, around: Surroundings, ask_online: Asking) -> None:
        self._id, self._logic, self._reach = around.identity.id, around.logic, around.reach
        self._ask_online = ask_online

    async def to_all(self, groups: Sequence[Membership], request: Request, tell: Listener) -> Finished:
        """Those who are online are asked at once, and the others as each picks up."""
        asked = self._reach.online_in(request.group) if request.group else self._reach.online

        async def ask(id: str) -> Finished:
            return await self._ask_online(replace(request, peers=(id,)), tell)

        beyond = (self._beyond(each, request, asked, ask) for each in groups)
        return joined(await asyncio.gather(self._ask_online(request, tell), *beyond))

    async def to_chosen(self, groups: Sequence[Membership], request: Request, tell: Listener) -> Finished:
        self._reach.touch(request.peers or ())
        for each in groups:
            absent = set(request.peers or ()) - self._reach.online - self._logic.router.blocked
            if absent and await each.in_touch():
                await self._bring(each, await asyncio.gather(*map(each.listed, absent)), lambda id: None)
        return await self._ask_online(request, tell)

    async def call(self, groups: Sequence[Membership], request: Request) -> Finished:
        """Brings those online who may have a match, and asks them nothing. Only the index can fall short."""
        online = self._reach.online

        async def nothing(id: str) -> Finished:
            return Finished()

        return joined(
            await asyncio.gather(*(self._beyond(each, request, online, nothing) for each in groups))
        )

    async def _beyond(self, membership: Membership, request: Request, asked: set[str], ask: _Ask) -> Finished:
        name, reader = display_name(membership.group.charter.name), membership.reader
        if membership.has_just_met_all:
            return Finished()
        if not await membership.in_touch():
            return cut_off(membership)
        query, effort = parse(request.text), BRIEF if request.limit else THOROUGH
        left_out = {self._id, *asked, *self._logic.router.blocked}
        found = await finder.holders(
            reader, query, request.subject, membership.shard, left_out, membership.known, effort
        )
        # A member of two groups may have been found in the other meanwhile.
        new = [each for each in found.listed if each.id not in asked]
        asked |= {each.id for each in new}
        answers: list[asyncio.Task[Finished]] = []
        async with asyncio.TaskGroup() as asking:
            unreached = await self._bring(
                membership, new, lambda id: answers.append(asking.create_task(ask(id)))
            )
        notes = [_gaps(name)] if found.has_gaps else []
        if not request.index:
            notes += _shortfalls(name, found, unreached)
        return joined([Finished(shortfalls=tuple(notes)), *(each.result() for each in answers)])

    async def _bring(
        self, membership: Membership, listed: Iterable[Listed | None], arrived: Callable[[str], None]
    ) -> list[Listed]:
        """Returns those who could not be reached, although they are still listed as present."""
        waiting = {each.id: each for each in listed if each and each.listing.present}
        calling, reader = list(waiting.values()), membership.reader
        for is_first in (True, False):
            contacts = await roster.contacts(reader, self._id, calling, membership.known)
            async for id in self._reach.each(membership.group.audience, contacts):
                del waiting[id]
                arrived(id)
            # They may have moved or gone since the last survey.
            latest = await asyncio.gather(*map(reader.listed, waiting)) if is_first else ()
            newer = {e.id: e for e in latest if e and e.listing.number > waiting[e.id].listing.number}
            membership.known |= {id: each for id, each in newer.items() if id in membership.known}
            waiting = {id: each for id, each in (waiting | newer).items() if each.listing.present}
            calling = [each for each in newer.values() if each.listing.present]
        return list(waiting.values())


async def census(membership: Membership, tell: Listener) -> Finished:
    """With the index out of reach, there is nothing to add to what is known."""
    if (listed := await roster.everyone(membership.reader) if await membership.in_touch() else []) is None:
        return Finished(shortfalls=(_gaps(display_name(membership.group.charter.name)),))
    for member in (each.member(membership.group.charter.epoch) for each in listed if each.listing.key):
        tell(Found(member.id, member.name, 0, (), mapping=msgpack.encode(member)))
    return Finished()


def cut_off(membership: Membership) -> Finished:
    """A hub that is its group's only node lacks nothing."""
    name = display_name(membership.group.charter.name)
    note = f"The directory of “{name}” cannot be reached, so only those who are online were asked."
    return Finished(shortfalls=(note,) if membership.state.trouble else ())


def _gaps(group: str) -> str:
    return f"Part of the directory of “{group}” did not answer, so members may have been missed."


def _shortfalls(group: str, findings: Findings, unreached: list[Listed]) -> Iterable[str]:
    if unreached:
        names = some_of(sorted(display_name(each.listing.name) for each in unreached))
        yield f"{names} in “{group}” may have matches, but could not be reached."
    if findings.left_out:
        more = counted(findings.left_out, "more member")
        yield f"At least {more} of “{group}” may have matches. Add a word to narrow the search."
    elif not findings.is_whole:
        yield f"“{group}” is too large to search whole. Those nearest the subject came first."
