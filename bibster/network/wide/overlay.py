"""All that a peer does for its wide groups. With none, it opens no port and loads no OpenDHT."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from bibster.model.audience import Audiences
from bibster.model.errors import BibsterError
from bibster.network.effects import Look
from bibster.network.events import Finished, IndexState, Request, joined
from bibster.network.groups import Group
from bibster.network.holdings import Part, Settings, Summary
from bibster.network.inquiries import Asking, Listener
from bibster.network.switchboard import Switchboard
from bibster.network.wide.mappings import Mappings
from bibster.network.wide.membership import Membership, Surroundings
from bibster.network.wide.questions import Questions, census
from bibster.network.wide.uplink import Uplink
from bibster.network.workers import Tasks

_SETTLING_SECONDS = 10.0


class Overlay:
    def __init__(
        self, around: Surroundings, board: Switchboard, interface: str | None, ask_online: Asking
    ) -> None:
        self._around, self._board, self._interface = around, board, interface
        self._questions = Questions(around, ask_online)
        self._mappings = Mappings(around.identity.id, self._questions)
        self._uplink: Uplink | None = None
        self._memberships: dict[str, Membership] = {}
        self._failed: tuple[IndexState, ...] = ()
        self._closing = Tasks()

    @property
    def states(self) -> tuple[IndexState, ...]:
        return self._failed or tuple(each.state for each in self._memberships.values())

    def configure(self, settings: Settings, summaries: Mapping[Audiences, Summary], port: int) -> None:
        # One with seals and no secret has been removed. One with neither may yet find its seal.
        groups = {g.audience: g for g in self._around.logic.groups if g.is_wide and (g.secret or not g.seals)}
        for audience, old in list(self._memberships.items()):
            if audience not in groups or _reign(groups[audience]) != _reign(old.group):
                self._memberships.pop(audience).end(is_leaving=audience not in groups)
                if audience not in groups:
                    self._around.reach.leave(audience)
        if not (uplink := self._uplink_for(list(groups.values()), port)):
            return
        members = [each for audience in groups for each in settings.wide_members.get(audience, ())]
        directories = [each for group in groups.values() for each in group.charter.directories]
        uplink.lead_to(directories, [address for each in members for address in each.addresses])
        for audience, group in groups.items():
            if audience not in self._memberships:
                self._memberships[audience] = Membership(group, uplink, self._around)
            self._memberships[audience].group = group  # It may have gained its seals.
            if (summary := summaries.get(frozenset([audience]))) is not None:
                self._memberships[audience].update(settings, summary, self._board.own_addresses)

    async def settle(self) -> bool:
        """Waits until each group has been surveyed once, or cannot be. Returns whether there are any."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_SETTLING_SECONDS):
                while waiting := [each for each in self._memberships.values() if not each.settled.is_set()]:
                    await waiting[0].settled.wait()
        for each in self._memberships.values():
            each.settled.set()
        return bool(self._memberships)

    def concerns(self, request: Request) -> bool:
        if request.index or not self._groups(request):
            return bool(request.index)
        return request.peers is not None or (request.is_search and not request.catalogue)

    async def ask(self, request: Request, tell: Listener) -> Finished:
        groups, wanted = self._groups(request), request.index
        if not wanted:
            put = self._questions.to_all if request.peers is None else self._questions.to_chosen
            return await put(groups, request, tell)
        if wanted.members:
            return joined(await asyncio.gather(*(census(each, tell) for each in groups)))
        if wanted.fields:
            return joined(await asyncio.gather(*(self._mappings.fields(e, wanted, tell) for e in groups)))
        if (known := wanted.topics) is not None:
            return joined(await asyncio.gather(*(self._mappings.topics(e, known, tell) for e in groups)))
        return await self._questions.call(groups, request)

    async def go_on(self, look: Look, send: Callable[[Part], bool]) -> bool:
        """Answers a member who has handed on the following of links."""
        follow = look.mapping and look.mapping.follow
        if not follow or follow.audience not in look.audiences:
            return False
        membership = self._memberships.get(follow.audience)
        return membership is not None and await self._mappings.go_on(membership, follow, send)

    async def close(self) -> None:
        while self._memberships:
            self._memberships.popitem()[1].end(is_closing=True)
        self._uplink_for((), 0)
        await self._closing.cancel(after=None)

    def _groups(self, request: Request) -> list[Membership]:
        chosen = (each for audience, each in self._memberships.items() if request.group in ("", audience))
        return [each for each in chosen if each.group.secret]

    def _uplink_for(self, groups: Sequence[Group], port: int) -> Uplink | None:
        self._failed = ()
        if self._uplink and not groups:
            self._closing.start(self._uplink.close())
            self._uplink = None
        elif groups and not self._uplink:
            try:
                self._uplink = Uplink(self._interface, port, lambda: self._board.networks)
            except BibsterError as error:
                self._failed = tuple(IndexState(each.audience, trouble=str(error)) for each in groups)
        return self._uplink


def _reign(group: Group) -> object:
    """A membership lasts as long as this stays the same."""
    return group.charter.epoch, group.secret or bool(group.seals)
