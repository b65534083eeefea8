"""What the rest of Bibster asks of its peer, and what it hears back."""

from msgspec import Struct

from bibster.model.entry import Record
from bibster.model.graph_questions import GraphWanted
from bibster.model.mapping_questions import Mapped, MappingWanted
from bibster.model.peers import Peer, SharedCollection
from bibster.network.attempts import Attempt
from bibster.network.news import News, NewsWanted
from bibster.network.pages import Page, PagesWanted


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
