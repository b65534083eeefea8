"""What one peer asks another about its collections, fields and topics, and how they relate to others'."""

from hashlib import blake2b
from typing import Annotated

from msgspec import Meta, Struct, msgpack

from bibster.model.fields import MAX_FIELDS, Name
from bibster.model.fields import Token as FieldToken
from bibster.model.links import Literal, Token
from bibster.model.query import MAX_TERMS

MAX_ASKED = 1000
"""Collections in one question, which has room for 64,000 bytes."""
MAX_MENTIONS = 4096
MAX_FOLLOWED = 1500
"""Fields on one walk along their links. Twice as many fit a question."""

Names = Annotated[tuple[Name, ...], Meta(min_length=1, max_length=MAX_FIELDS)]
Path = Annotated[tuple[Annotated[str, Meta(max_length=200)], ...], Meta(max_length=64)]


def digest_of(told: object) -> bytes:
    """For a field of `Mapped` that is to change with it."""
    return blake2b(msgpack.encode(told), digest_size=8).digest()


class Mapped(Struct, frozen=True, omit_defaults=True):
    """In an advertisement: what it is worth asking the peer about."""

    mentions: Annotated[bytes, Meta(max_length=4 * MAX_MENTIONS)] = b""
    """The last four bytes of each token of others' collections that its links name."""
    excludes: bool = False
    """Whether any of its links can leave a collection with no possible member."""
    collections: bool = False
    """Whether it shares any."""
    fields: Annotated[bytes, Meta(max_length=512)] = b""
    """Changes with what it would tell of its custom fields. Empty if that is nothing."""
    topics: Annotated[bytes, Meta(max_length=64)] = b""
    """Changes with what it would tell of its own topics. Empty if that is nothing."""
    links: Annotated[bytes, Meta(max_length=64)] = b""
    """Changes with the links that it would tell. Empty if there are none."""

    def __or__(self, other: "Mapped") -> "Mapped":
        """Of a peer that advertises to two audiences."""
        return Mapped(
            (self.mentions + other.mentions)[: 4 * MAX_MENTIONS],
            self.excludes or other.excludes,
            self.collections or other.collections,
            fields=_both(self.fields, other.fields),
            topics=_both(self.topics, other.topics),
            links=_both(self.links, other.links),
        )


def _both(a: bytes, b: bytes) -> bytes:
    """Changes with either, and stays within the caps however many are joined."""
    return blake2b(a + b, digest_size=8).digest() if a and b else a or b


class Follow(Struct, frozen=True):
    """Hands on the following of links between the fields of a wide group."""

    audience: Annotated[str, Meta(max_length=100)]
    walk: FieldToken
    """The same on every branch."""
    tokens: Annotated[tuple[FieldToken, ...], Meta(max_length=MAX_FOLLOWED)]
    """The fields to go on from."""
    seen: Annotated[tuple[FieldToken, ...], Meta(max_length=MAX_FOLLOWED)]
    """Those that others see to."""
    hops: Annotated[int, Meta(ge=0, le=255)]
    """How many more times it may be handed on."""


class MappingWanted(Struct, frozen=True, omit_defaults=True):
    """One of these is given. A question with none that the peer knows gets no answer."""

    literals: Annotated[tuple[Literal, ...], Meta(max_length=MAX_ASKED)] = ()
    """Asks what the peer's links and collections have to say if these hold."""
    members: Annotated[tuple[Token, ...], Meta(max_length=MAX_ASKED)] = ()
    """Asks for the entries that are filed directly in these, and match the question's text."""
    tokens: bool = False
    """Asks for its collections, with their tokens."""
    folders: bool = False
    """The same, with a sketch of what each holds."""
    topics: bool = False
    """Asks for its own topics, as `own_topics.Told`."""
    like: Path = ()
    """Asks for the entries of the collections that mean what this path does."""
    vocabulary: bool = False
    """Asks for its custom fields and their links."""
    fields: Annotated[dict[Name, Names], Meta(max_length=MAX_TERMS)] = {}
    """Asks for the entries that match the question's text, where each name stands for any of some fields."""
    follow: Follow | None = None
    """Asks for the signed vocabularies that these fields lead to in the index."""
