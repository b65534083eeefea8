"""What peers say to each other. docs/protocol.md describes the exchange.

All that arrives is checked against these types and their caps before anything else sees it.
A field or a kind of message that is not known here is ignored, so later versions can add both.
"""

from typing import Annotated, Any, get_args

from msgspec import Meta, Struct

from bibster.model.entry import Record
from bibster.model.graph_questions import GraphWanted
from bibster.model.mapping_questions import Mapped, MappingWanted
from bibster.model.patterns import Terms
from bibster.network.news import News, NewsWanted
from bibster.network.pages import MAX_PAGES, Page, PagesWanted
from bibster.network.wire import (
    BATCH_RECORDS,
    MAX_CARD,
    MAX_COLLECTION_NAME,
    MAX_COLLECTIONS,
    MAX_FILTER,
    MAX_GROUPS,
    MAX_PEERS,
    MAX_QUESTION,
    MAX_SUBJECT,
    MAX_TEXT,
    Addresses,
    Audience,
    Count,
    Digest,
    Name,
    PeerId,
    Peers,
    Serial,
    Signed,
    Tagged,
    Token,
    TopicId,
    check_records,
    decode,
)

PROTOCOL = 1


class Challenge(Tagged, frozen=True):
    protocol: int
    """The oldest version that the callee speaks."""
    nonce: Token
    run: Token
    """Changes when the peer restarts or moves, which tells us that its earlier links are dead."""


class Proof(Tagged, frozen=True):
    nonce: Token
    run: Token
    caller: PeerId
    callee: PeerId


class Question(Tagged, frozen=True):
    nonce: Token
    text: Annotated[str, Meta(max_length=MAX_TEXT)]
    subject: Annotated[tuple[TopicId, ...], Meta(max_length=MAX_SUBJECT)]
    limit: Count
    """The most entries wanted from each peer, or 0 for all."""
    audience: Audience
    """The audience within which it may be forwarded."""
    catalogue: bool = False
    """Whether it asks for the shared collections in place of entries."""
    pages: PagesWanted | None = None
    news: NewsWanted | None = None
    graph: GraphWanted | None = None
    mapping: MappingWanted | None = None


class Listed(Struct, frozen=True):
    """A line of a catalogue. Each collection comes before those in it."""

    name: Annotated[str, Meta(max_length=MAX_COLLECTION_NAME)]
    depth: Annotated[int, Meta(ge=0, le=64)]
    entries: Count


class Answer(Tagged, frozen=True):
    question: Token
    part: Count
    name: Name
    total: Count
    """How many entries match, including those beyond the limit."""
    records: Annotated[tuple[Record, ...], Meta(max_length=BATCH_RECORDS)]
    collections: Annotated[tuple[Listed, ...], Meta(max_length=MAX_COLLECTIONS)] = ()
    pages: Annotated[tuple[Page, ...], Meta(max_length=MAX_PAGES)] = ()
    news: News | None = None
    graph: bytes = b""
    """A GraphTold, compressed."""
    mapping: bytes = b""
    """MessagePack, of a type that depends on the question."""

    def __post_init__(self) -> None:
        check_records(self.records)


class Advertisement(Tagged, frozen=True):
    """What the sender shares with the other end of this link."""

    name: Name
    expertise: Annotated[dict[TopicId, Count], Meta(max_length=4096)]
    entries: Count
    relays: bool
    words: Annotated[bytes, Meta(max_length=MAX_FILTER)] = b""
    """See word_filter.py. With none, the sender may have any word."""
    hub: bool = False
    edition: Digest = b""
    """Changes whenever there may be news. A peer with none knows of neither pages nor news."""
    terms: Terms | None = None
    """Empty until they have been counted. A peer with None answers no questions about its graph."""
    mapped: Mapped | None = None
    """A peer with None answers no questions about mappings."""


class Card(Tagged, frozen=True):
    """An advertisement for a whole audience. It is signed, so that members can pass it on."""

    audience: Audience
    number: Serial
    """A higher one replaces it."""
    expires: Serial
    """In seconds since 1970."""
    advertisement: Advertisement
    withheld: Peers = ()
    """Those whom it must not be passed on to."""
    addresses: Addresses = ()
    key: Digest = b""
    """What a group's next secret is to be sealed to. A member who leaves gives none."""
    proof: Digest = b""
    """That the signer has the group's present secret."""


class Charter(Tagged, frozen=True, omit_defaults=True):
    """The founder's word on which secret is a group's present one."""

    nonce: Token
    name: Name
    epoch: Count
    secret_hash: Digest
    seals_hash: Digest
    directories: Addresses = ()
    """Nodes of the wide-area index. A group with any is a wide one."""
    parts_hash: Digest = b""
    """In a wide group, of the hashes of the parts in which the seals are filed."""


class Claim(Struct, frozen=True):
    """Only someone who was ever invited to the group can tell which it is about."""

    tag: Digest
    proof: Digest
    epoch: Count
    has_seals: bool


class Claims(Tagged, frozen=True):
    groups: Annotated[tuple[Claim, ...], Meta(max_length=MAX_GROUPS)]


class Rekey(Tagged, frozen=True):
    charter: Signed
    seals: Annotated[tuple[Annotated[bytes, Meta(max_length=128)], ...], Meta(max_length=MAX_PEERS + 1)]


class Offer(Tagged, frozen=True):
    audience: Audience
    cards: Annotated[dict[PeerId, Serial], Meta(max_length=MAX_PEERS + 1)]
    """The number of each card that the sender can pass on."""
    links: Peers
    """Those of the audience that the sender has links to."""


class Want(Tagged, frozen=True):
    audience: Audience
    cards: Peers


class Seek(Tagged, frozen=True):
    """In a wide group, others' cards and links are offered only for the members who are named here."""

    audience: Audience
    members: Peers


class Cards(Tagged, frozen=True):
    audience: Audience
    cards: Annotated[tuple[Signed, ...], Meta(max_length=BATCH_RECORDS)]

    def __post_init__(self) -> None:
        if any(len(card.body) > MAX_CARD for card in self.cards):
            raise ValueError("a card is too large")


class Ask(Tagged, frozen=True):
    question: Signed
    hops: Annotated[int, Meta(ge=0, le=255)]
    """How many more times it may be forwarded."""
    covered: Peers
    """The peers on its path, and those that they have asked or ruled out."""
    path: Annotated[tuple[PeerId, ...], Meta(max_length=256)] = ()
    """Those that it passed before the sender, who will all carry the answer."""
    pass_only: bool = False
    """The receiver is to forward it, and not to answer it."""
    only: Peers = ()
    """If any, the only peers that it is to be forwarded to."""

    def __post_init__(self) -> None:
        if len(self.question.body) > MAX_QUESTION:
            raise ValueError("the question is too large")


class Reply(Tagged, frozen=True):
    answer: Signed


class Done(Tagged, frozen=True):
    """Nothing more will come from the sender, or through it."""

    question: Token
    complete: bool
    asked: Peers = ()
    """Those who were asked through the sender."""
    missing: Peers = ()
    """Those of them, or the sender, who did not finish."""


class Stop(Tagged, frozen=True):
    question: Token


class Ping(Tagged, frozen=True):
    pass


Message = Advertisement | Claims | Rekey | Offer | Want | Seek | Cards | Ask | Reply | Done | Stop | Ping
_KINDS: dict[str, Any] = {kind.__name__.lower(): kind for kind in get_args(Message)}


class _Any(Struct):
    kind: str


def decode_message(data: bytes) -> Message:
    """A kind that we do not know counts as a ping."""
    kind = _KINDS.get(decode(data, _Any).kind)
    message: Message = decode(data, kind) if kind else Ping()
    return message
