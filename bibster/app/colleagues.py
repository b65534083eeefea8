"""The peers that are online or were met before, and what each may be called."""

from collections import Counter
from collections.abc import Iterable, Mapping

from msgspec import Struct

from bibster.library.library import Library
from bibster.model.errors import BibsterError
from bibster.model.peers import Peer
from bibster.model.text import fold, one_line
from bibster.model.topics import Expertise, areas
from bibster.network.events import Presence
from bibster.semantics import similarity

_SHORT_ID = 6
_MIN_ID_PREFIX = 6


class UnknownPeer(BibsterError):
    pass


class Colleague(Struct, frozen=True):
    id: str
    name: str
    """Followed by the start of its ID where two have the same."""
    online: bool
    similarity: float
    entries: int
    topics: tuple[str, ...]
    """The main ones of what it shares with us."""


def colleagues(library: Library, online: Iterable[Presence], own: Expertise | None = None) -> list[Colleague]:
    """Most similar first. `own` saves counting the library's topics again."""
    present = {each.peer.id: each.peer for each in online}
    peers = {peer.id: peer for peer in library.acquaintances.all()} | present
    names = distinct_names({id: peer.name for id, peer in peers.items()})
    own = library.search.expertise()[0] if own is None else own
    found = [
        Colleague(
            id, names[id], id in present, similarity.expertise(own, peer.expertise), peer.entries, _main(peer)
        )
        for id, peer in peers.items()
    ]
    return sorted(found, key=lambda each: (-each.similarity, not each.online, fold(each.name)))


def distinct_names(names: Mapping[str, str]) -> dict[str, str]:
    uses = Counter(map(fold, names.values()))
    return {id: name if uses[fold(name)] == 1 else f"{name} ({id[:_SHORT_ID]})" for id, name in names.items()}


def resolve(library: Library, online: Iterable[Presence], text: str) -> Peer:
    """The peer with this ID or name. A name that more than one key has used is refused."""
    peers = {peer.id: peer for peer in (*library.acquaintances.all(), *(each.peer for each in online))}
    wanted = fold(one_line(text))
    if wanted in peers:
        return peers[wanted]
    first_names = library.acquaintances.first_names()
    matches = [
        peer
        for id, peer in peers.items()
        if wanted in map(fold, (peer.name, first_names.get(id, peer.name), f"{peer.name} ({id[:_SHORT_ID]})"))
        or (len(wanted) >= _MIN_ID_PREFIX and id.startswith(wanted))
    ]
    if not matches:
        raise UnknownPeer(
            f"No peer is called “{one_line(text)}”. “bibster peers” lists those that are known."
        )
    if len(matches) > 1:
        ids = ", ".join(peer.id for peer in matches)
        raise BibsterError(f"More than one peer has used the name “{one_line(text)}”. Give an ID: {ids}.")
    return matches[0]


def _main(peer: Peer) -> tuple[str, ...]:
    return tuple(topic for topic, _ in areas(peer.expertise).most_common(3))
