"""What members file in the index. docs/protocol.md lists the keys."""

from typing import Annotated, NamedTuple

from msgspec import Meta, Struct, field

from bibster.model.fields import Vocabulary
from bibster.model.groups import Member
from bibster.model.own_topics import Told
from bibster.model.peers import display_name
from bibster.network.wire import Addresses, Count, Digest, Name, PeerId, Serial, Tagged, Token, TopicId

MAX_HUBS = 3
MAX_AREAS = 5
MAX_BUCKET = 2048
"""Bytes of one filter. A library of more than about 20,000 entries draws more false hits."""


class Dated(Tagged, frozen=True, omit_defaults=True, kw_only=True):
    """Signed by the member whom it is about."""

    number: Serial = 0
    """Milliseconds since 1970. A higher one replaces it."""
    proof: Digest = b""
    """That the signer has the group's present secret."""
    name: Name = ""


class Listing(Dated, frozen=True):
    """Who a member is, and where it can be reached."""

    key: Digest = b""
    """What the group's next secret is to be sealed to. A member who leaves gives none."""
    addresses: Addresses = ()
    hubs: Annotated[tuple[PeerId, ...], Meta(max_length=MAX_HUBS)] = ()
    """Those that it has links to."""
    present: bool = False
    """False from a peer that is closing, or that only runs for one command."""
    hub: bool = False
    entries: Count = 0
    areas: Annotated[dict[TopicId, Count], Meta(max_length=MAX_AREAS)] = field(default_factory=dict)
    """Its main second-level topics."""
    topics: Digest = b""
    """Changes with its `OwnTopics`. Empty if it has none."""


class Fields(Dated, frozen=True):
    vocabulary: Vocabulary = Vocabulary()


class OwnTopics(Dated, frozen=True):
    told: Told = ()


class Holding(Tagged, frozen=True):
    """What the signature of a `Posting` is for. Its reader knows the key, so that is not stored."""

    key: bytes
    filter: bytes


class Posting(Struct, frozen=True, array_like=True):
    """One member's tokens of one bucket. The certificate is in its listing."""

    member: Token
    filter: Annotated[bytes, Meta(min_length=2, max_length=MAX_BUCKET + 1)]
    signature: Annotated[bytes, Meta(max_length=64)]


class Listed(NamedTuple):
    """A listing whose signature has been checked."""

    id: str
    certificate: bytes
    listing: Listing

    def member(self, epoch: int) -> Member:
        told = self.listing
        return Member(self.id, display_name(told.name), epoch, told.key, told.addresses, told.hub)
