"""What a peer needs from the library that it speaks for."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

from msgspec import Struct

from bibster.model.audience import Audiences
from bibster.model.entry import Record
from bibster.model.fields import Vocabulary
from bibster.model.graph_questions import GraphWanted
from bibster.model.groups import Member
from bibster.model.mapping_questions import Mapped, MappingWanted
from bibster.model.own_topics import Told
from bibster.model.peers import Peer, SharedCollection
from bibster.model.query import Query
from bibster.model.topics import Expertise
from bibster.network.effects import Look
from bibster.network.groups import Group
from bibster.network.messages import Listed
from bibster.network.news import News, NewsWanted
from bibster.network.pages import Page, PagesWanted
from bibster.network.sockets import Address


class Settings(Struct, frozen=True):
    revision: int = -1
    name: str = ""
    confirmed_networks: frozenset[str] = frozenset()
    addresses: list[Address] = []
    """Those that the user has given."""
    groups: tuple[Group, ...] = ()
    contacts: dict[str, tuple[Address, ...]] = {}
    """Where the members of those groups were last said to be."""
    blocked: frozenset[str] = frozenset()
    hub: bool = False
    wide_members: dict[str, tuple[Member, ...]] = {}
    """By the audience of each wide group. They are not among the `contacts`, being too many to call."""


class Summary(Struct, frozen=True):
    """Of what some audiences may see."""

    expertise: Expertise = {}
    entries: int = 0
    words: bytes = b""
    """Empty until `Holdings.filter_words` has got round to it."""
    edition: bytes = b""
    terms: dict[str, int] = {}
    """They are counted when the words are."""
    mapped: Mapped = Mapped()


class Publication(NamedTuple):
    """What a wide group may see, for its index."""

    words: Iterable[str]
    people: Iterable[str]
    expertise: Expertise
    vocabulary: Vocabulary
    topics: Told


class Affinities(NamedTuple):
    """What companions are chosen by. It is told to nobody."""

    expertise: Expertise
    """Of the whole library."""
    peers: frozenset[str]
    """Those whose collections or fields are linked to ours."""


class Part(NamedTuple):
    """Of an answer."""

    total: int = 0
    records: tuple[Record, ...] = ()
    collections: tuple[Listed, ...] = ()
    pages: tuple[Page, ...] = ()
    news: News | None = None
    graph: bytes = b""
    mapping: bytes = b""


class Notes(Struct):
    """What the peer has learnt, and the library is to remember."""

    peers: dict[str, Peer] = {}
    groups: dict[str, Group] = {}
    members: dict[tuple[str, str], Member] = {}
    """By the group's ID and their own. One with no key has left."""

    def __bool__(self) -> bool:
        return bool(self.peers or self.groups or self.members)

    def then(self, later: "Notes") -> "Notes":
        return Notes(self.peers | later.peers, self.groups | later.groups, self.members | later.members)


class Holdings(Protocol):
    """The library as the peer sees it. These methods may block, and are called on worker threads."""

    def settings(self) -> Settings: ...
    def summaries(self, wanted: Iterable[Audiences]) -> dict[Audiences, Summary]: ...
    def filter_words(self) -> None: ...
    def find(self, query: Query, audiences: Audiences, limit: int) -> tuple[int, Iterator[Record]]: ...
    def catalogue(self, audiences: Audiences) -> list[SharedCollection]: ...
    def pages(self, wanted: PagesWanted, audiences: Audiences, limit: int) -> Iterator[Part]: ...
    def news(self, wanted: NewsWanted, look: Look) -> Iterator[News]: ...
    def graph(self, wanted: GraphWanted, audiences: Audiences) -> Iterator[bytes]: ...
    def mapping(self, wanted: MappingWanted, look: Look) -> Iterator[Part]: ...
    def publication(self, audience: str) -> Publication: ...
    def affinities(self) -> Affinities: ...
    def remember(self, notes: Notes) -> None: ...
