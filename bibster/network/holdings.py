"""What a peer needs from the library that it speaks for."""

from collections.abc import Iterator
from typing import Protocol

from msgspec import Struct

from bibster.model.audience import Audiences
from bibster.model.entry import Record
from bibster.model.peers import Peer
from bibster.model.query import Query
from bibster.model.topics import Expertise
from bibster.network.sockets import Address


class Settings(Struct, frozen=True):
    revision: int = -1
    name: str = ""
    confirmed_networks: frozenset[str] = frozenset()
    addresses: list[Address] = []


class Holdings(Protocol):
    """The library as the peer sees it. These methods may block, and are called on worker threads."""

    def settings(self) -> Settings: ...
    def expertise(self, audiences: Audiences) -> tuple[Expertise, int]: ...
    def find(self, query: Query, audiences: Audiences, limit: int) -> tuple[int, Iterator[Record]]: ...
    def met(self, peers: list[Peer]) -> None: ...
