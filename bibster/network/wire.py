"""What all messages are made of: values with their caps, signed statements, and batches of records."""

from collections.abc import Iterable, Iterator
from typing import Annotated, TypeVar

from msgspec import DecodeError, Meta, Struct, msgpack
from msgspec.structs import replace

from bibster.model.entry import Record
from bibster.model.peers import MAX_NAME

MAX_FRAME = 2_000_000
"""Holds a batch and then one record of the largest size."""
MAX_GREETING = 4096
"""The largest frame from a stranger who has proved nothing yet. A proof takes about 500 bytes."""
MAX_RECORD = 500_000
"""Room for the five thousand authors of a particle physics paper."""
MAX_FIELDS = 256
"""Of one record, and also of its topics. Four times the fields that are shared by default."""
MAX_QUESTION = 64_000
"""A signed question's body. It leaves a relay room in the frame for the peers that it adds."""
BATCH_BYTES = 200_000
BATCH_RECORDS = 100
"""Small enough for the first rows to show at once, large enough that signing costs little."""
MAX_TEXT = 4000
MAX_HOPS = 7
"""How many relays a question may pass."""
MAX_PEERS = 1024
"""More than one network has online. It bounds every list of peers."""
MAX_SUBJECT = 64
MAX_FILTER = 256_000
"""At ten bits a word, this holds the words of about 12,000 entries. Beyond that it errs more often."""
MAX_CARD = 500_000
"""A card's body: a full filter, and every topic."""
MAX_CHARTER = 768
"""Too small to nest so deep that reading it may or may not fail."""
MAX_DIRECTORY_BYTES = 300
"""Of the addresses of a group's directory nodes. With the longest name they fit a charter."""
MAX_GROUPS = 32
MAX_AUDIENCES = MAX_GROUPS + 1
"""The groups and everyone. A peer that is reached through relays answers once for each."""
MAX_ADDRESSES = 8
"""Of one peer."""
MAX_COLLECTIONS = 2000
MAX_COLLECTION_NAME = 200
"""With MAX_COLLECTIONS, a catalogue fits one frame."""

PeerId = Annotated[str, Meta(pattern=r"^[0-9a-f]{32}\Z")]
Token = Annotated[bytes, Meta(min_length=16, max_length=16)]
Name = Annotated[str, Meta(max_length=MAX_NAME)]
TopicId = Annotated[str, Meta(max_length=200)]
Count = Annotated[int, Meta(ge=0, le=2**31)]
Serial = Annotated[int, Meta(ge=0, le=2**62)]
Audience = Annotated[str, Meta(max_length=100)]
Peers = Annotated[tuple[PeerId, ...], Meta(max_length=MAX_PEERS)]
Digest = Annotated[bytes, Meta(max_length=32)]
Addresses = Annotated[
    tuple[tuple[Annotated[str, Meta(max_length=253)], Annotated[int, Meta(gt=0, lt=2**16)]], ...],
    Meta(max_length=MAX_ADDRESSES),
]
T = TypeVar("T")


class ProtocolError(Exception):
    """The other end broke the protocol, and its link must be closed."""


class Malformed(ProtocolError):
    """Of a signed statement, this is its signer's doing. A relay of another release may have found no fault.

    It skips the fields that it does not know, and how deep a value may nest depends on its Python.
    """


class Tagged(Struct, frozen=True, tag=str.lower, tag_field="kind"):
    pass


class Signed(Struct, frozen=True):
    certificate: Annotated[bytes, Meta(max_length=2048)]
    body: bytes
    signature: Annotated[bytes, Meta(max_length=64)]


def decode(data: bytes, kind: type[T]) -> T:
    try:
        return msgpack.decode(data, type=kind)
    except (DecodeError, UnicodeDecodeError, RecursionError, MemoryError) as error:
        raise Malformed(f"a message is malformed: {error}") from error


def check_records(records: Iterable[Record]) -> None:
    if any(max(len(record.fields), len(record.topics)) > MAX_FIELDS for record in records):
        raise ValueError("a record has too many fields or topics")


def batches(
    records: Iterable[Record], most: int = BATCH_RECORDS, most_bytes: int = BATCH_BYTES
) -> Iterator[tuple[Record, ...]]:
    """The records in groups that each fit a frame. One that is too large loses its longest fields."""
    batch: list[Record] = []
    size = 0
    for record in records:
        record = replace(
            record,
            key=record.key[:1000],
            type=record.type[:100],
            topics=tuple(each[:200] for each in record.topics[:MAX_FIELDS]),
        )
        while (length := len(msgpack.encode(record))) > MAX_RECORD:
            longest = max(record.fields.items(), key=lambda field: len(field[1]))[0]
            record = replace(record, fields={n: tex for n, tex in record.fields.items() if n != longest})
        batch.append(record)
        size += length
        if len(batch) == most or size >= most_bytes:
            yield tuple(batch)
            batch, size = [], 0
    if batch:
        yield tuple(batch)
