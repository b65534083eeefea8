"""Asks the index of my wide groups about members who are not online."""

from collections.abc import Callable, Iterable, Iterator

from bibster.app.home import Home
from bibster.model.errors import BibsterError
from bibster.model.groups import Member
from bibster.model.query import parse
from bibster.network.events import Event, Finished, Found, IndexWanted, Request
from bibster.network.wire import decode

_FIRST = 1
"""Any limit makes a look-up brief."""


def is_in_use(home: Home) -> bool:
    return bool(home.peer.status().index)


def consult(home: Home, wanted: IndexWanted, stopped: Callable[[], bool], group: str = "") -> Iterator[Event]:
    if is_in_use(home):
        yield from home.peer.ask(Request("", group=group, index=wanted), stopped)


def call_holders(
    home: Home, searches: Iterable[str], stopped: Callable[[], bool], group: str = ""
) -> list[str]:
    """Brings those online who may have a match. Returns how the index has failed, if it has."""
    failures: list[str] = []
    for text in dict.fromkeys(searches) if is_in_use(home) else ():
        subject = tuple(topic for topics in parse(text).required_topics for topic in topics)
        for event in home.peer.ask(Request(text, subject, _FIRST, group=group, index=IndexWanted()), stopped):
            failures += event.shortfalls if isinstance(event, Finished) else ()
    return failures


def listed_members(home: Home, audience: str) -> list[Member]:
    """Read afresh. Raises if some may be missing."""
    members = []
    for event in consult(home, IndexWanted(members=True), lambda: False, audience):
        if isinstance(event, Found) and event.holder != home.identity.id:
            members.append(decode(event.mapping, Member))
        elif isinstance(event, Finished) and event.shortfalls:
            raise BibsterError(
                f"{event.shortfalls[0]} They would be shut out, so nothing was changed. Try again."
            )
    return members
