"""Finds the peer or the group that a command names."""

from collections.abc import Collection
from contextlib import suppress

from bibster.app.colleagues import UnknownPeer, resolve
from bibster.app.groups import MyGroup, UnknownGroup, group_called, my_groups
from bibster.app.home import Home
from bibster.app.index_state import on_call
from bibster.cli.output import warn
from bibster.model.audience import EVERYONE
from bibster.model.errors import BibsterError
from bibster.model.peers import Peer
from bibster.model.text import one_line
from bibster.network.events import Presence


def discovered(home: Home) -> tuple[Presence, ...]:
    status = home.peer.settle()
    if status.trouble:
        warn(status.trouble)
    return status.online


def known_peer(home: Home, name: str) -> Peer:
    try:
        return resolve(home.library, (), name)
    except UnknownPeer:
        return resolve(home.library, discovered(home), name)


def online_peer(home: Home, name: str, or_among: Collection[str] = ()) -> Peer:
    online = discovered(home)
    peer = resolve(home.library, online, name)
    is_blocked = peer.id in home.library.acquaintances.blocked()
    if is_blocked or peer.id not in {*or_among, *(each.peer.id for each in online)}:
        raise BibsterError(f"{peer.name} is {'blocked' if is_blocked else 'not online'}.")
    return peer


def reachable_peer(home: Home, name: str) -> Peer:
    """One who is online, or whom a request will call."""
    return online_peer(home, name, on_call(my_groups(home)))


def group_if_any(home: Home, name: str) -> MyGroup | None:
    """A group comes before a peer, since any stranger can take a group's name."""
    try:
        group = group_called(home, name)
    except UnknownGroup:
        return None
    with suppress(BibsterError):
        namesake = resolve(home.library, (), name)
        warn(f"“{one_line(name)}” is taken to mean the group. The peer of that name is {namesake.id}.")
    return group


def scope_called(home: Home, name: str) -> tuple[str, tuple[str, ...] | None]:
    """The audience of a group, or else the ID of a peer, or neither for the whole network."""
    discovered(home)
    if name in ("network", EVERYONE):
        return "", None
    if not (group := group_if_any(home, name)):
        return "", (reachable_peer(home, name).id,)
    if group.trouble:
        raise BibsterError(group.trouble)
    return group.audience, None
