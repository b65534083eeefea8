"""Makes the keys and values that one member files for one group."""

import time
from collections.abc import Iterator
from typing import TypeVar

from msgspec.structs import replace

from bibster.model.fields import token_for
from bibster.network.directory import LIFETIME
from bibster.network.groups import Group
from bibster.network.holdings import Publication
from bibster.network.identity import Identity
from bibster.network.wide.buckets import filters
from bibster.network.wide.cipher import Cipher
from bibster.network.wide.records import Dated, Fields, Holding, Listing, OwnTopics, Posting
from bibster.network.wide.shards import Shard
from bibster.network.wide.table import MAX_VALUE
from bibster.network.wire import Signed

D = TypeVar("D", bound=Dated)
Values = list[tuple[bytes, bytes]]

MAX_FIELD_KEYS = 64
"""Each costs as much upkeep as a bucket."""


class Writer:
    def __init__(self, identity: Identity, group: Group) -> None:
        self._identity, self._group = identity, group
        self._cipher = Cipher(group.secret)
        self._last: dict[type[Dated], tuple[Dated, int, Signed]] = {}

    def listing(self, listing: Listing, shard: Shard) -> Values:
        keys = [("roster", shard), ("member", self._identity.id), *[("hubs",)] * listing.hub]
        signed = self._signed(listing)
        return [self._cipher.filed(self._cipher.key(*each), signed) for each in keys]

    def signposts(self, shard: Shard) -> Values:
        """They lead from the root to this shard. All who file one file the same value."""
        cipher = self._cipher
        return [cipher.filed(cipher.key("below", shard[:depth]), step) for depth, step in enumerate(shard)]

    def buckets(self, shared: Publication, shard: Shard) -> Values:
        """This takes a second for a large library, and any thread may call it."""
        values, member = [], bytes.fromhex(self._identity.id)
        for bucket, filter in filters(shared, self._cipher).items():
            key = self._cipher.key("bucket", shard, bucket)
            signature = self._identity.sign(Holding(key, filter)).signature
            values.append(self._cipher.filed(key, Posting(member, filter, signature)))
        return values

    def mappings(self, fields: Fields, topics: OwnTopics) -> Values:
        """A link counts in both directions, so the vocabulary is filed under both its ends."""
        cipher, values = self._cipher, []
        if tokens := list(dict.fromkeys(self._ends(fields)))[:MAX_FIELD_KEYS]:
            signed = self._signed(fields)
            values += [cipher.filed(cipher.key("field", token), signed) for token in tokens]
        if topics.told:
            values.append(cipher.filed(cipher.key("topics", self._identity.id), self._signed(topics)))
        # Whoever has a link to us is told these in full.
        return [each for each in values if len(each[1]) <= MAX_VALUE]

    def _ends(self, fields: Fields) -> Iterator[bytes]:
        own = {name: token_for(self._identity.id, mark) for name, mark in fields.vocabulary.marks.items()}
        for name, _, other in fields.vocabulary.links:
            yield from (own[name], other)
        yield from own.values()

    def _signed(self, record: Dated) -> Signed:
        """The same as before, while it says the same and is far from too old."""
        now, last = int(1000 * time.time()), self._last.get(type(record))
        if not last or last[0] != record or abs(now - last[1]) > 1000 * LIFETIME / 4:
            number = max(now, last[1] + 1) if last else now
            proof = self._group.proof_for(self._identity.id)
            last = record, number, self._identity.sign(replace(record, number=number, proof=proof))
            self._last[type(record)] = last
        return last[2]
