"""One member's life in one wide group, under one secret: it takes a seat, looks around, and keeps company."""

import asyncio
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from bibster.model.errors import BibsterError
from bibster.network.effects import Effect
from bibster.network.events import IndexState
from bibster.network.groups import Group, sealing_key
from bibster.network.holdings import Affinities, Holdings, Settings, Summary
from bibster.network.identity import Identity
from bibster.network.peer_logic import PeerLogic
from bibster.network.sockets import Address
from bibster.network.wide import roster, succession
from bibster.network.wide.filing import Filing
from bibster.network.wide.reach import Contact, Reach
from bibster.network.wide.reader import Reader
from bibster.network.wide.records import MAX_HUBS, Listed, Listing
from bibster.network.wide.shards import ROOT, Shard
from bibster.network.wide.uplink import Uplink
from bibster.network.workers import Tasks, detached

_FIRST_PAUSE = 2.0
"""Members who join together must soon hear of each other. The pause between surveys doubles from here."""
_SURVEY_SECONDS = 60.0
_SURVEY_SECONDS_EACH = 5.0
"""More for each listing that a survey reads, which keeps its cost a second the same."""
_LONGEST_PAUSE = 1200.0
"""The founder is to see every listing before it expires."""
_NAP_SECONDS = 10.0
_RETRY_SECONDS = 0.5
_GREETING_SECONDS = 1.5
"""How long a command waits for companions."""


class Surroundings(NamedTuple):
    """What all of a peer's memberships have in common."""

    identity: Identity
    holdings: Holdings
    logic: PeerLogic
    reach: Reach
    carry_out: Callable[[list[Effect]], None]
    stir: Callable[[], None]
    """Has the peer take in what has changed."""
    is_lasting: bool
    """A peer that runs for one command files only who it is."""


class Membership:
    def __init__(self, group: Group, uplink: Uplink, around: Surroundings) -> None:
        self.group, self.reader = group, Reader(uplink.table, group)
        self.reader_for_others = Reader(uplink.table, group)
        """So that their walks along links hold up no search of ours."""
        self.known: dict[str, Listed] = {}
        """The others that the last survey found."""
        self.settled = asyncio.Event()
        self._uplink, self._around, self._id = uplink, around, around.identity.id
        self._filing = Filing(around.identity, group, around.holdings, uplink)
        self._settings, self._affinities = Settings(), Affinities({}, frozenset())
        self._companions: set[str] = set()
        self._hubs: list[Listed] = []
        self._is_divided = False
        """Whether the group was last seen to have more than one shard."""
        self._tasks = Tasks()
        self._tasks.start(self._keep_surveying())
        if around.is_lasting:
            self._tasks.start(self._filing.run())
        if group.seals and group.founder == self._id:
            self._filing.pass_on_seals(group)

    @property
    def shard(self) -> Shard:
        return self._filing.shard or ROOT

    @property
    def state(self) -> IndexState:
        nodes = self._uplink.table.nodes
        # The nodes may all be those of another group. With members in sight, no directory is needed.
        trouble = "" if nodes and self.known else self._uplink.trouble_with(self.group.charter.directories)
        return IndexState(
            self.group.audience, nodes, nodes > 0 and self._filing.is_whole, len(self.known), trouble
        )

    @property
    def has_just_met_all(self) -> bool:
        """Whether a command, which has only now looked around, found everyone and has links to them."""
        present = {id for id, each in self.known.items() if each.listing.present}
        is_small = bool(present) and not self._is_divided and self.shard == ROOT
        return is_small and not self._around.is_lasting and present <= self._around.reach.online

    async def in_touch(self) -> bool:
        return await self._uplink.in_touch()

    async def listed(self, id: str) -> Listed | None:
        known = self.known.get(id)
        return known if known and known.listing.present else await self.reader.listed(id)

    def update(self, settings: Settings, summary: Summary, addresses: Sequence[Address]) -> None:
        neighbours, audience = self._around.logic.router.neighbours.values(), self.group.audience
        hubs = [each.id for each in neighbours if each.advertised.hub and audience in each.groups]
        # Links to other hubs come and go with searches.
        chosen, named = {each.id for each in self._hubs}, self._filing.listing.hubs
        hubs.sort(key=lambda id: (id not in chosen, id not in named, id))
        listing = Listing(
            name=settings.name,
            key=sealing_key(self._around.identity),
            addresses=tuple(addresses),
            hubs=tuple(hubs[:MAX_HUBS]),
            present=self._around.is_lasting,
            hub=settings.hub,
            entries=summary.entries,
            areas=roster.main_areas(summary.expertise),
        )
        self._settings = settings
        self._filing.update(listing, summary)

    def end(self, is_leaving: bool = False, is_closing: bool = False) -> None:
        self._tasks.abandon()
        self.reader.forget()
        self.reader_for_others.forget()
        self.settled.set()
        self._filing.end(is_leaving, is_closing)

    async def _keep_surveying(self) -> None:
        pause, retry = 0.0, _RETRY_SECONDS
        while True:
            is_in_touch = await self.in_touch()
            is_done = is_in_touch and await self._survey()
            if not is_done and not self._companions:
                await self._befriend(self._remembered())
            self.settled.set()
            if is_done:
                longest = min(_SURVEY_SECONDS + _SURVEY_SECONDS_EACH * len(self.known), _LONGEST_PAUSE)
                pause, retry = min(max(2 * pause, _FIRST_PAUSE, len(self.known) / 2), longest), _RETRY_SECONDS
            else:
                pause, retry = 0.0, min(2 * retry, _SURVEY_SECONDS) if is_in_touch else _RETRY_SECONDS
            await _nap(pause or retry)

    async def _survey(self) -> bool:
        """Returns whether the index answered."""
        if not self.group.secret:
            return await self._is_secret_current()
        with suppress(BibsterError):  # The library is busy, and those of last time will do.
            self._affinities = await detached(self._around.holdings.affinities)
        reads = self._survey_own_shard(), self.reader.below(ROOT), self._is_secret_current()
        seat, below, is_current = await asyncio.gather(*reads)
        if not seat or not is_current:  # A removed member can read what is filed under an old secret.
            return False
        self._filing.sit_in(seat.shard)
        self._is_divided = seat.shard != ROOT or (self._is_divided if below is None else bool(below))
        if self._is_divided:
            founder = self.group.founder
            further = await roster.further(self.reader, self._id, seat.shard, self._affinities, founder)
            if not self._hubs or not {each.id for each in self._hubs} <= self._around.reach.online:
                further += await self.reader.listings("hubs") or ()
            await self._take([*self._hubs, *seat.listed, *further])
        return True

    async def _is_secret_current(self) -> bool:
        if not (outlook := await succession.outlook(self._uplink.table, self.group)):
            return False
        if outlook.later:
            self._around.carry_out(self._around.logic.rekey(outlook.later))
            self._around.stir()
            if outlook.later.charter != self.group.signed or not self.group.secret:
                await asyncio.Future()  # This membership ends now, and a command is to wait for the next.
        elif self.group.seals and not outlook.is_filed:
            self._filing.pass_on_seals(self.group)
        return True

    async def _survey_own_shard(self) -> roster.Seat | None:
        filing = self._filing
        has_met_any = any(each.key for each in self._settings.wide_members.get(self.group.audience, ()))
        seat = await roster.seat(self.reader, self._id, filing.summary.expertise, filing.shard)
        if seat and not self._is_divided and seat.shard == ROOT:
            await self._take(seat.listed)
            # What is left is to read keys that are mostly empty, which is slow while nodes are silent.
            if (
                has_met_any
                and len(seat.listed) <= roster.COMPANIONS
                and self._around.reach.online_in(self.group.audience)
            ):
                self.settled.set()
        return seat

    async def _take(self, listed: list[Listed]) -> None:
        latest = {each.id: each for each in sorted(listed, key=lambda each: each.listing.number)}
        latest.pop(self._id, None)
        for id, _, told in latest.values():
            if id not in self.known or self.known[id].listing != told:
                self._around.logic.note_member(self.group.id, latest[id].member(self.group.charter.epoch))
        self.known = {id: each for id, each in latest.items() if each.listing.key}
        self._around.stir()
        await self._befriend(await roster.contacts(self.reader, self._id, self._chosen(), self.known))

    def _chosen(self) -> list[Listed]:
        around = self._around
        failed = self._companions - around.reach.online
        others = [
            each
            for id, each in self.known.items()
            if each.listing.present and id not in self._settings.blocked
        ]
        chosen = roster.companions(others, self._affinities, self._companions, failed)
        # A peer that runs for one command need not be reachable.
        self._hubs = roster.own_hubs(self._id, others, failed) if around.is_lasting else []
        kept = {each.id: each for each in (*self._hubs, *chosen)}
        around.logic.prefer(self.group.audience, set(kept) if len(others) > len(chosen) else None)
        return list(kept.values())

    def _remembered(self) -> list[Contact]:
        """Without the index, those who were met before are called where they were then."""
        members = self._settings.wide_members.get(self.group.audience, ())
        likeliest = sorted(members, key=lambda each: (not each.hub, each.id != self.group.founder))
        return [Contact(each.id, each.addresses) for each in likeliest[: roster.COMPANIONS]]

    async def _befriend(self, contacts: list[Contact]) -> None:
        self._companions = {each.id for each in contacts}
        self._around.reach.keep(self.group.audience, contacts)
        if not self.settled.is_set():
            async for _ in self._around.reach.each(self.group.audience, contacts, _GREETING_SECONDS):
                pass


async def _nap(seconds: float) -> None:
    """By the wall clock, which alone goes on while the machine sleeps."""
    due = time.time() + seconds
    while 0 < (left := due - time.time()) <= seconds + _NAP_SECONDS:  # noqa: ASYNC110
        await asyncio.sleep(min(left, _NAP_SECONDS))
