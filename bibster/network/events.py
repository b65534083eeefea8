"""What the rest of Bibster asks of its peer, and what it hears back."""

from collections.abc import Iterable, Sequence

from msgspec import Struct

from bibster.model.entry import Record
from bibster.model.graph_questions import GraphWanted
from bibster.model.mapping_questions import Mapped, MappingWanted
from bibster.model.peers import Peer, SharedCollection
from bibster.network.attempts import Attempt
from bibster.network.news import News, NewsWanted
from bibster.network.pages import Page, PagesWanted


class IndexWanted(Struct, frozen=True):
    """Of the wide groups' index. With nothing given, those who may match the text are brought online."""

    fields: tuple[bytes, ...] = ()
    """Asks for the vocabularies that links lead to from the fields with these tokens."""
    recursive: bool = False
    """Whether the following of those links is handed on from member to member."""
    topics: dict[str, bytes] | None = None
    """Asks for members' own topics, unless they are of the edition that is given for that member."""
    members: bool = False
    """Asks for every member who is listed now, each as a `Member` in `mapping`."""


class Request(Struct, frozen=True):
    text: str
    subject: tuple[str, ...] = ()
    """The topics to route by."""
    limit: int = 0
    peers: tuple[str, ...] | None = None
    """Only these are asked, whatever they advertise. None asks all who may have an answer."""
    group: str = ""
    """If given, only the members of this audience are asked."""
    catalogue: bool = False
    """Asks for the shared collections in place of entries."""
    pages: PagesWanted | None = None
    news: NewsWanted | None = None
    """For one peer. It is sent only those subscriptions that its advertisement could match."""
    graph: GraphWanted | None = None
    mapping: MappingWanted | None = None
    index: IndexWanted | None = None

    @property
    def is_search(self) -> bool:
        return not (self.pages or self.news or self.graph or self.mapping)


class Asked(Struct, frozen=True, tag=True):
    peers: tuple[str, ...]


class Found(Struct, frozen=True, tag=True):
    holder: str
    name: str
    total: int
    records: tuple[Record, ...]
    collections: tuple[SharedCollection, ...] = ()
    pages: tuple[Page, ...] = ()
    news: News | None = None
    graph: bytes = b""
    mapping: bytes = b""


class Finished(Struct, frozen=True, tag=True):
    silent: tuple[str, ...] = ()
    """The peers that were asked and did not finish their answer."""
    relayed: tuple[str, ...] = ()
    """Those who were asked through others."""
    shortfalls: tuple[str, ...] = ()
    """Why members of wide groups who may have an answer were not asked, in words."""


Event = Asked | Found | Finished


def joined(ends: Sequence[Finished]) -> Finished:
    """The end of a request that was made of several."""

    def all_of(parts: Iterable[tuple[str, ...]]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(each for part in parts for each in part))

    return Finished(*map(all_of, zip(*((e.silent, e.relayed, e.shortfalls) for e in ends), strict=True)))


class Presence(Struct, frozen=True):
    peer: Peer
    address: str
    network: str
    """The attached network that it is on, if any."""
    in_everyone: bool
    groups: tuple[str, ...] = ()
    """The audiences of the groups that we are both in."""
    hub: bool = False
    via: str = ""
    """The neighbour through whom it is reached, if we have no link to it."""
    edition: bytes = b""
    terms: dict[str, int] | None = None
    mapped: Mapped | None = None
    """See `Advertisement` for these three."""
    passing: bool = False
    """A member of a wide group who is online only for a search, of ours or theirs."""


class IndexState(Struct, frozen=True):
    """Of one wide group."""

    audience: str
    nodes: int = 0
    """Of the index, that we are in touch with."""
    listed: bool = False
    """Whether all that we share with the group can be found."""
    members: int = 0
    """The others that we have seen listed. In a large group they are only some."""
    trouble: str = ""


class Status(Struct, frozen=True):
    address: str = ""
    port: int = 0
    online: tuple[Presence, ...] = ()
    trouble: str = ""
    """Why colleagues may not be found."""
    attempts: tuple[Attempt, ...] = ()
    """Where a peer should be, and has not been reached."""
    addresses: tuple[tuple[str, int], ...] = ()
    """Where others might reach us."""
    index: tuple[IndexState, ...] = ()
