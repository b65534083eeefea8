"""Asks the index of my wide groups about members who are not online."""

from collections.abc import Callable, Iterable, Iterator

from bibster.app.home import Home
from bibster.model.query import parse
from bibster.network.events import Event, IndexWanted, Request

_FIRST = 1
"""Any limit makes a look-up brief."""


def is_in_use(home: Home) -> bool:
    return bool(home.peer.status().index)


def consult(home: Home, wanted: IndexWanted, stopped: Callable[[], bool], group: str = "") -> Iterator[Event]:
    if is_in_use(home):
        yield from home.peer.ask(Request("", group=group, index=wanted), stopped)


def call_holders(home: Home, searches: Iterable[str], stopped: Callable[[], bool], group: str = "") -> bool:
    """Brings those online who may have a match. The searches are not told to them."""
    for text in dict.fromkeys(searches) if is_in_use(home) else ():
        subject = tuple(topic for topics in parse(text).required_topics for topic in topics)
        list(home.peer.ask(Request(text, subject, _FIRST, group=group, index=IndexWanted()), stopped))
    return not stopped()
