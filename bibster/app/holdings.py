"""The peer's only view of the library. Whatever leaves the machine comes through here."""

from collections.abc import Iterable, Iterator
from hashlib import blake2b

from msgspec.structs import replace

from bibster.app.graph_service import GraphService
from bibster.app.hub import Hub
from bibster.app.mapping_service import MappingService
from bibster.app.packing import Packer
from bibster.app.publishing import own_news
from bibster.library.cache import Cache
from bibster.library.library import Library
from bibster.library.mailbox import Mailbox
from bibster.model.audience import Audiences, shared_record
from bibster.model.entry import Record
from bibster.model.graph_questions import GraphWanted
from bibster.model.mapping_questions import MappingWanted
from bibster.model.ordering import BEST_FIRST, Order
from bibster.model.peers import SharedCollection
from bibster.model.query import Query
from bibster.network.effects import Look
from bibster.network.groups import Group, from_store, to_store
from bibster.network.holdings import Affinities, Notes, Part, Publication, Settings, Summary
from bibster.network.identity import Identity
from bibster.network.news import News, NewsWanted
from bibster.network.pages import PagesWanted
from bibster.network.wide import availability
from bibster.network.wire import BATCH_RECORDS
from bibster.network.word_filter import word_filter

MAX_ACQUAINTANCES = 4096
"""Identities cost nothing to make, so one machine could otherwise fill the library file with them."""

_Granted = frozenset[int | None]
"""The collections that are shared with someone, with None for the library."""


class LibraryHoldings:
    def __init__(self, library: Library, identity: Identity) -> None:
        self._library = library
        self._identity = identity
        self._settings = Settings()
        self._content: int | None = None
        self._summaries: dict[_Granted, tuple[Audiences, Summary]] = {}
        self._received = 0
        self._mailbox = Mailbox(library.path.with_name("hub.sqlite"))
        self.cache = Cache(library.path.with_name("cache.sqlite"))
        self.packer = Packer(library, self.cache)
        self.graphs = GraphService(library, self.cache)
        self.mappings = MappingService(library, identity, self.find)
        self.post = Hub(library, self._mailbox)
        self.hub = False

    def close(self) -> None:
        self.cache.close()
        self._mailbox.close()

    @property
    def name(self) -> str:
        return self._library.setting("name") or f"Bibster {self._identity.id[:4]}"

    def settings(self) -> Settings:
        library = self._library
        now = library.revision, self.hub, self._mailbox.received
        if now != (self._settings.revision, self._settings.hub, self._received):
            self._received = now[2]
            with library.snapshot():
                groups = tuple(from_store(self._identity, each) for each in library.groups.all())
                # Without OpenDHT, a member of a group that has become wide goes on as before.
                near = (each for each in groups if not (each.is_wide and availability.is_available()))
                contacts = [one for each in near for one in library.groups.members(each.id)]
                self._settings = Settings(
                    library.revision,
                    self.name,
                    frozenset(id for id, yes in library.sharing.networks().items() if yes),
                    library.acquaintances.addresses(),
                    groups,
                    {each.id: each.addresses for each in contacts},
                    library.acquaintances.blocked(),
                    self.hub,
                    {
                        each.audience: tuple(library.groups.members(each.id))
                        for each in groups
                        if each.is_wide
                    },
                )
        return self._settings

    def summaries(self, wanted: Iterable[Audiences]) -> dict[Audiences, Summary]:
        """Most peers have no grant of their own, so one summary serves them all."""
        with self._library.snapshot():
            if self._content != (content := self._library.showings.latest):
                self._content, self._summaries = content, {}
            grants, found = self._library.sharing.grants(), {}
            for audiences in wanted:
                granted = frozenset(level for level, some in grants.items() if not audiences.isdisjoint(some))
                granted = frozenset([None]) if None in granted else granted
                if granted not in self._summaries:
                    summary = Summary(*self._library.search.expertise(audiences)) if granted else Summary()
                    self._summaries[granted] = audiences, summary
                edition, mapped = self._edition(audiences), self.mappings.advertised(audiences)
                found[audiences] = replace(self._summaries[granted][1], edition=edition, mapped=mapped)
            return found

    def filter_words(self) -> None:
        # If the library changes meanwhile, these summaries are dropped, and the filters with them.
        summaries = self._summaries
        for granted, (audiences, summary) in list(summaries.items()):
            if summary.entries and not summary.words and summaries is self._summaries:
                words = word_filter(*self._library.showcase.words(audiences))
                terms = self._library.patterns.terms(audiences)
                if self._library.showings.latest == self._content:
                    summaries[granted] = audiences, replace(summary, words=words, terms=terms)

    def find(self, query: Query, audiences: Audiences, limit: int) -> tuple[int, Iterator[Record]]:
        order = BEST_FIRST if query.text else Order("year", descending=True)
        with self._library.snapshot():
            revision = self._library.history.content_revision
            ids = self._library.search.find(query, order=order, audiences=audiences)
        return len(ids), self._records(ids[: limit or None], audiences, revision)

    def catalogue(self, audiences: Audiences) -> list[SharedCollection]:
        return self._library.showcase.collections(audiences)

    def pages(self, wanted: PagesWanted, audiences: Audiences, limit: int) -> Iterator[Part]:
        return self.packer.parts(wanted, audiences, limit)

    def news(self, wanted: NewsWanted, look: Look) -> Iterator[News]:
        if not wanted.held:
            yield from own_news(self._library, self._identity, self.name, wanted, look.audiences)
        elif self.hub and look.network is not None:
            yield from self.post.deliver(wanted, look.asker, look.audiences, look.network)

    def graph(self, wanted: GraphWanted, audiences: Audiences) -> Iterator[bytes]:
        return self.graphs.parts(wanted, audiences)

    def mapping(self, wanted: MappingWanted, look: Look) -> Iterator[Part]:
        return self.mappings.parts(wanted, look)

    def publication(self, audience: str) -> Publication:
        library, audiences = self._library, frozenset([audience])
        with library.snapshot():
            return Publication(
                *library.showcase.words(audiences),
                library.search.expertise(audiences)[0],
                self.mappings.fields.vocabulary(audiences),
                tuple(library.own_topics.used(audiences)),
            )

    def affinities(self) -> Affinities:
        library = self._library
        with library.snapshot():
            linked = {each.peer for each in library.fields.links()}
            linked |= {each.owner for each in library.links.terms().values()}
            return Affinities(library.search.expertise()[0], frozenset(linked - {""}))

    def remember(self, notes: Notes) -> None:
        library = self._library
        with library.change():
            known = {peer.id: peer for peer in library.acquaintances.all()}
            for id, peer in notes.peers.items():
                if peer != known.get(id) and (id in known or len(known) < MAX_ACQUAINTANCES):
                    known[id] = peer
                    library.acquaintances.remember(peer)
            for group in notes.groups.values():
                if library.groups.get(group.id):
                    store_if_later(library, self._identity, group)
            for (id, _), member in notes.members.items():
                if member.key:
                    library.groups.note(id, member)
                else:
                    library.groups.drop(id, member.id)

    def _edition(self, audiences: Audiences) -> bytes:
        """A hub must also hear of a block, to drop what it holds for the one who is blocked."""
        held = [self._mailbox.latest(each) for each in sorted(audiences)] if self.hub else []
        shown = [self._library.showings.latest_for(frozenset([each])) for each in sorted(audiences)]
        return blake2b(repr((shown, held, sorted(self._settings.blocked))).encode(), digest_size=8).digest()

    def _records(self, ids: list[int], audiences: Audiences, revision: int) -> Iterator[Record]:
        """The asker sets the pace, so what is unshared meanwhile must be left out."""
        visible = set(ids)
        for start in range(0, len(ids), BATCH_RECORDS):
            with self._library.snapshot():
                if revision != (revision := self._library.history.content_revision):
                    visible = set(self._library.search.find(Query(), audiences=audiences))
                batch = self._library.entries.get(
                    id for id in ids[start : start + BATCH_RECORDS] if id in visible
                )
                custom = self._library.fields.shared()
            yield from (shared_record(stored.entry, custom) for stored in batch)


def store_if_later(library: Library, identity: Identity, group: Group) -> Group:
    """Returns the group as it is stored then."""
    with library.change():
        stored = library.groups.get(group.id)
        if stored and (known := from_store(identity, stored)).standing >= group.standing:
            return known
        stays = group.was_sealed_to if group.secret and group.seals else None
        library.groups.store(to_store(identity, group), stays)
        return group
