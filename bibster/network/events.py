"""What the rest of Bibster asks of its peer, and what it hears back."""

from msgspec import Struct

from bibster.model.entry import Record
from bibster.model.peers import Peer


class Request(Struct, frozen=True):
    text: str
    subject: tuple[str, ...] = ()
    """The topics to route by."""
    limit: int = 0
    peers: tuple[str, ...] | None = None
    """Only these are asked, and they forward nothing. None asks everyone."""


class Asked(Struct, frozen=True, tag=True):
    peers: tuple[str, ...]


class Found(Struct, frozen=True, tag=True):
    holder: str
    name: str
    total: int
    records: tuple[Record, ...]


class Finished(Struct, frozen=True, tag=True):
    silent: tuple[str, ...] = ()
    """The peers that were asked and did not finish their answer."""


Event = Asked | Found | Finished


class Presence(Struct, frozen=True):
    peer: Peer
    address: str
    network: str
    """The attached network that it is on, if any."""
    in_everyone: bool


class Status(Struct, frozen=True):
    address: str = ""
    port: int = 0
    online: tuple[Presence, ...] = ()
    trouble: str = ""
    """Why colleagues may not be found."""
