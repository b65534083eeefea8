"""Another Bibster, as far as this one knows it."""

from msgspec import Struct

from bibster.model.topics import Expertise

MAX_NAME = 60


class Peer(Struct, frozen=True):
    id: str
    name: str
    expertise: Expertise = {}
    entries: int = 0
    """How many entries it shares with us."""
