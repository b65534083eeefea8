"""The peer's only view of the library. Whatever leaves the machine comes through here."""

from collections.abc import Iterator

from bibster.library.library import Library
from bibster.model.audience import Audiences, shared_record
from bibster.model.entry import Record
from bibster.model.ordering import BEST_FIRST, Order
from bibster.model.peers import Peer
from bibster.model.query import Query
from bibster.model.topics import Expertise
from bibster.network.holdings import Settings
from bibster.network.messages import BATCH_RECORDS

MAX_ACQUAINTANCES = 4096
"""Identities cost nothing to make, so one machine could otherwise fill the library file with them."""


class LibraryHoldings:
    def __init__(self, library: Library, unnamed: str) -> None:
        self._library = library
        self._unnamed = unnamed
        self._settings = Settings()
        self._expertise: dict[Audiences, tuple[Expertise, int]] = {}

    @property
    def name(self) -> str:
        return self._library.setting("name") or self._unnamed

    def settings(self) -> Settings:
        revision = self._library.revision
        if revision != self._settings.revision:
            confirmed = frozenset(id for id, yes in self._library.sharing.networks().items() if yes)
            self._settings = Settings(revision, self.name, confirmed, self._library.acquaintances.addresses())
            self._expertise = {}
        return self._settings

    def expertise(self, audiences: Audiences) -> tuple[Expertise, int]:
        # Most peers have no grant of their own, so one count serves them all.
        granted = audiences & set().union(*self._library.sharing.grants().values())
        if granted not in self._expertise:
            self._expertise[granted] = self._library.search.expertise(granted) if granted else ({}, 0)
        return self._expertise[granted]

    def find(self, query: Query, audiences: Audiences, limit: int) -> tuple[int, Iterator[Record]]:
        order = BEST_FIRST if query.text else Order("year", descending=True)
        with self._library.snapshot():
            revision = self._library.revision
            ids = self._library.search.find(query, order=order, audiences=audiences)
        return len(ids), self._records(ids[: limit or None], audiences, revision)

    def met(self, peers: list[Peer]) -> None:
        known = set(self._library.acquaintances.first_names())
        for peer in peers:
            if peer.id in known or len(known) < MAX_ACQUAINTANCES:
                known.add(peer.id)
                self._library.acquaintances.remember(peer)

    def _records(self, ids: list[int], audiences: Audiences, revision: int) -> Iterator[Record]:
        """The asker sets the pace, so what is unshared meanwhile must be left out."""
        visible = set(ids)
        for start in range(0, len(ids), BATCH_RECORDS):
            with self._library.snapshot():
                if revision != (revision := self._library.revision):
                    visible = set(self._library.search.find(Query(), audiences=audiences))
                batch = self._library.entries.get(
                    id for id in ids[start : start + BATCH_RECORDS] if id in visible
                )
            yield from (shared_record(stored.entry) for stored in batch)
