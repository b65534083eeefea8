"""One member's life in one wide group, under one secret: it takes a seat, files, and looks around."""

import asyncio
import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from msgspec.structs import replace

from bibster.model.errors import BibsterError
from bibster.model.groups import Member
from bibster.model.mapping_questions import digest_of
from bibster.model.peers import display_name
from bibster.network.effects import Effect
from bibster.network.events import IndexState
from bibster.network.groups import Group, sealing_key
from bibster.network.holdings import Affinities, Holdings, Settings, Summary
from bibster.network.identity import Identity
from bibster.network.peer_logic import PeerLogic
from bibster.network.sockets import Address
from bibster.network.wide import roster, succession
from bibster.network.wide.reach import Contact, Reach
from bibster.network.wide.reader import Reader
from bibster.network.wide.records import MAX_HUBS, Fields, Listed, Listing, OwnTopics
from bibster.network.wide.shards import Shard
from bibster.network.wide.uplink import Uplink
from bibster.network.wide.writer import Values, Writer
from bibster.network.workers import Tasks, detached

_FIRST_PAUSE = 2.0
"""Members who join together must soon hear of each other. The pause between surveys doubles from here."""
_SURVEY_SECONDS = 60.0
_SURVEY_SECONDS_EACH = 5.0
"""More for each listing that a survey reads, which keeps its cost a second the same."""
_GREETING_SECONDS = 1.5
"""How long a command waits for companions."""
_FILING_PAUSE = 20
"""After filing, it waits this many times as long. What was replaced takes up room until it expires."""
_LONGEST_FILING_PAUSE = 60.0
log = logging.getLogger(__name__)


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
        self.shard: Shard | None = None
        self.known: dict[str, Listed] = {}
        """The others that the last survey found."""
        self.settled = asyncio.Event()
        self._uplink, self._around, self._writer = uplink, around, Writer(around.identity, group)
        self._settings, self._summary = Settings(), Summary()
        self._listing, self._fields, self._topics = Listing(), Fields(), OwnTopics()
        self._buckets: Values = []
        self._filed: object = None
        self._succession: Values = []
        self._companions: set[str] = set()
        self._hubs: list[Listed] = []
        self._changed = asyncio.Event()
        self._tasks = Tasks()
        self._tasks.start(self._keep_surveying())
        if around.is_lasting:
            self._tasks.start(self._keep_filing())

    @property
    def state(self) -> IndexState:
        uplink, group = self._uplink, self.group
        is_filed = self.shard is not None and (self._filed == self._edition or not self._around.is_lasting)
        listed = is_filed and uplink.is_up_to_date
        trouble = uplink.trouble_with(group.charter.directories)
        nodes = uplink.table.nodes
        return IndexState(group.audience, nodes, listed and nodes > 0, len(self.known), trouble)

    async def in_touch(self) -> bool:
        return await self._uplink.in_touch()

    def update(self, settings: Settings, summary: Summary, addresses: Sequence[Address]) -> None:
        neighbours, audience = self._around.logic.router.neighbours.values(), self.group.audience
        hubs = [each.id for each in neighbours if each.advertised.hub and audience in each.groups]
        # Links to other hubs come and go with searches.
        hubs.sort(
            key=lambda id: (all(id != each.id for each in self._hubs), id not in self._listing.hubs, id)
        )
        self._settings, self._summary = settings, summary
        self._listing = Listing(
            name=settings.name,
            key=sealing_key(self._around.identity),
            addresses=tuple(addresses),
            hubs=tuple(hubs[:MAX_HUBS]),
            present=self._around.is_lasting,
            hub=settings.hub,
            entries=summary.entries,
            areas=roster.main_areas(summary.expertise),
        )
        self._keep()
        if self._filed != self._edition:
            self._changed.set()

    def end(self, is_leaving: bool = False, is_closing: bool = False) -> None:
        """If it is neither, the secret has been replaced."""
        self._tasks.abandon()
        self.reader.forget()
        self.settled.set()
        last_words: Values = []
        if self.shard is not None and (is_leaving or (is_closing and self._listing.present)):
            away = replace(self._listing, present=False)
            last_words = self._writer.listing(Listing(hub=away.hub) if is_leaving else away, self.shard)
        if is_closing and self.group.seals and self._is_founder and not self.state.listed:
            last_words += succession.values_of(self.group)
        self._uplink.part_with(self.group.audience, last_words)

    @property
    def _edition(self) -> object:
        return self.shard, self._summary.edition, self._summary.mapped, self._settings.name

    @property
    def _is_founder(self) -> bool:
        return self.group.founder == self._around.identity.id

    def _presentation(self) -> Values:
        if self.shard is None:
            return []
        listing = replace(self._listing, topics=digest_of(self._topics.told) if self._topics.told else b"")
        return self._writer.listing(listing, self.shard) + self._writer.signposts(self.shard)

    def _keep(self) -> None:
        mappings = self._writer.mappings(self._fields, self._topics)
        self._uplink.keep(
            self.group.audience, mappings + self._presentation() + self._succession + self._buckets
        )

    async def _keep_filing(self) -> None:
        while await self._changed.wait():
            self._changed.clear()
            began, edition, name = time.monotonic(), self._edition, self._settings.name
            if (shard := self.shard) is None or edition == self._filed:
                continue
            try:
                shared = await detached(self._around.holdings.publication, self.group.audience)
            except BibsterError as error:
                log.debug("%s", error)
                self._changed.set()
                await asyncio.sleep(_FIRST_PAUSE)
                continue
            self._buckets, self._filed = await detached(self._writer.buckets, shared, shard), edition
            self._fields, self._topics = Fields(shared.vocabulary, name=name), OwnTopics(shared.topics)
            self._keep()
            del shared
            await asyncio.sleep(min(_FILING_PAUSE * (time.monotonic() - began), _LONGEST_FILING_PAUSE))

    async def _keep_surveying(self) -> None:
        pause = 0.0
        while True:
            is_done = False
            with suppress(BibsterError):  # The library is busy, and whoever uses it is told so.
                is_done = await self._uplink.in_touch() and await self._survey()
            if not is_done and not self._companions:
                await self._befriend(self._remembered())
            self.settled.set()
            longest = _SURVEY_SECONDS + _SURVEY_SECONDS_EACH * len(self.known)
            pause = min(max(2 * pause, _FIRST_PAUSE, len(self.known) / 2), longest) if is_done else 0.0
            await asyncio.sleep(pause or _FIRST_PAUSE / 4)

    async def _survey(self) -> bool:
        """Returns whether the index answered."""
        around, reader, id = self._around, self.reader, self._around.identity.id
        outlook, shard = await asyncio.gather(
            succession.outlook(self._uplink.table, around.identity, self.group),
            self._seat(),
        )
        if outlook.later:
            around.carry_out(around.logic.rekey(outlook.later))
            around.stir()
            await asyncio.Future()  # This membership ends now, and a command is to wait for the next.
        if shard is None:
            return not self.group.secret
        if self.group.seals and not self._succession and (self._is_founder or not outlook.is_filed):
            self._succession = succession.values_of(self.group)
        if shard != self.shard:
            self.shard = shard
            self._changed.set()
            # Before reading, so that of two who join at once, one sees the other.
            await self._uplink.put(self._presentation())
        self._keep()
        affinities = await detached(around.holdings.affinities)
        if (listed := await roster.nearby(reader, id, affinities.expertise, shard)) is None:
            return False
        if self._is_founder and await reader.below(()):
            listed += await roster.everyone(reader)
        missing = {self.group.founder, *affinities.peers} - {id, *(each.id for each in listed)}
        listed += filter(
            None, await asyncio.gather(*map(reader.listed, sorted(missing)[: roster.COMPANIONS]))
        )
        self._note(listed)
        await self._choose(affinities)
        around.stir()
        return True

    async def _seat(self) -> Shard | None:
        if not self.group.secret:
            return None
        return await roster.seat(self.reader, self._around.identity.id, self._summary.expertise, self.shard)

    def _note(self, listed: list[Listed]) -> None:
        latest = {each.id: each for each in sorted(listed, key=lambda each: each.listing.number)}
        latest.pop(self._around.identity.id, None)
        for id, _, told in latest.values():
            if id not in self.known or self.known[id].listing != told:
                name, epoch = display_name(told.name), self.group.charter.epoch
                member = Member(id, name, epoch, told.key, told.addresses, told.hub)
                self._around.logic.note_member(self.group.id, member)
        self.known = {id: each for id, each in latest.items() if each.listing.key}

    async def _choose(self, affinities: Affinities) -> None:
        around, id = self._around, self._around.identity.id
        failed, barred = self._companions - around.reach.online, self._settings.blocked | {id}
        if not self._hubs or any(each.id in failed for each in self._hubs):
            hubs = (each for each in await self.reader.listings("hubs") or () if each.id not in barred)
            self._hubs = roster.own_hubs(id, hubs, failed)
        others = [each for each in self.known.values() if each.id not in barred]
        chosen = roster.companions(others, affinities, self._companions, failed)
        is_crowded = sum(each.listing.present for each in others) > len(chosen)
        # A peer that runs for one command need not be reachable.
        chosen = list({each.id: each for each in (*self._hubs * around.is_lasting, *chosen)}.values())
        around.logic.prefer(self.group.audience, {each.id for each in chosen} if is_crowded else None)
        await self._befriend(await roster.contacts(self.reader, id, chosen))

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
