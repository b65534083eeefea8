"""Keeps what one member files for one group in step with its library."""

import asyncio
import logging
import time

from msgspec.structs import replace

from bibster.model.errors import BibsterError
from bibster.model.mapping_questions import digest_of
from bibster.network.groups import Group
from bibster.network.holdings import Holdings, Summary
from bibster.network.identity import Identity
from bibster.network.wide import succession
from bibster.network.wide.records import Fields, Listing, OwnTopics
from bibster.network.wide.shards import Shard
from bibster.network.wide.uplink import Uplink
from bibster.network.wide.writer import Values, Writer
from bibster.network.workers import detached

_PAUSE_FACTOR = 20
"""After filing, it waits this many times as long. What was replaced takes up room until it expires."""
_LONGEST_PAUSE = 60.0
_RETRY_SECONDS = 2.0
log = logging.getLogger(__name__)


class Filing:
    """Until `run`, it files only the listing."""

    def __init__(self, identity: Identity, group: Group, holdings: Holdings, uplink: Uplink) -> None:
        self._group, self._holdings, self._uplink = group, holdings, uplink
        self._writer = Writer(identity, group)
        self.shard: Shard | None = None
        self.listing, self.summary = Listing(), Summary()
        self._fields, self._topics = Fields(), OwnTopics()
        self._buckets: Values = []
        self._succession: Values = []
        self._filed: object = None
        self._changed = asyncio.Event()

    @property
    def is_whole(self) -> bool:
        """Whether other nodes have all of it."""
        is_made = self._filed == self._edition or not self.listing.present
        return self.shard is not None and is_made and self._uplink.is_up_to_date

    def update(self, listing: Listing, summary: Summary) -> None:
        self.listing, self.summary = listing, summary
        self._keep()

    def sit_in(self, shard: Shard) -> None:
        """To be called now and then even if it is the same, so that old records are signed anew."""
        self.shard = shard
        self._keep()

    def pass_on_seals(self, group: Group) -> None:
        self._succession = succession.values_of(group)
        self._keep()

    def end(self, is_leaving: bool, is_closing: bool) -> None:
        """If it is neither, the secret has been replaced."""
        last_words: Values = []
        if self.shard is not None and is_leaving:
            last_words = self._writer.listing(Listing(hub=self.listing.hub), self.shard)
        elif self.shard is not None and is_closing and (self.listing.present or not self.is_whole):
            last_words = self._writer.listing(replace(self.listing, present=False), self.shard)
        if is_closing and not self.is_whole:
            last_words += self._succession
        self._uplink.part_with(self._group.audience, last_words)

    async def run(self) -> None:
        while await self._changed.wait():
            self._changed.clear()
            if self.shard is not None and self._filed != self._edition:
                began = time.monotonic()
                try:
                    await self._file(self.shard)
                except BibsterError as error:
                    log.debug("%s", error)
                    self._changed.set()
                    await asyncio.sleep(_RETRY_SECONDS)
                await asyncio.sleep(min(_PAUSE_FACTOR * (time.monotonic() - began), _LONGEST_PAUSE))

    @property
    def _edition(self) -> object:
        return self.shard, self.summary.edition, self.summary.mapped, self.listing.name

    async def _file(self, shard: Shard) -> None:
        edition, name = self._edition, self.listing.name
        shared = await detached(self._holdings.publication, self._group.audience)
        self._buckets, self._filed = await detached(self._writer.buckets, shared, shard), edition
        self._fields, self._topics = Fields(shared.vocabulary, name=name), OwnTopics(shared.topics)
        self._keep()

    def _keep(self) -> None:
        writer, told = self._writer, self._topics.told
        values = self._succession + writer.mappings(self._fields, self._topics)
        if self.shard is not None:
            listing = replace(self.listing, topics=digest_of(told) if told else b"")
            values += writer.listing(listing, self.shard) + writer.signposts(self.shard)
        self._uplink.keep(self._group.audience, values + self._buckets)
        if self._filed != self._edition:
            self._changed.set()
