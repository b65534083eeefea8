"""Brings the stock of colleagues' entries up to date.

A colleague is asked for all that it shares, which tells it nothing. Only one who shares too much for that
is told my second-level topics, so that those come first.
"""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from hashlib import blake2b

from msgspec import msgpack
from msgspec.structs import astuple

from bibster.app.copies import received
from bibster.app.familiarity import familiar
from bibster.app.home import Home
from bibster.app.preferences import told_topics
from bibster.app.searching import Stopped, never
from bibster.app.stock import LATEST, share_of_each
from bibster.model.entry import Record
from bibster.model.peers import display_name
from bibster.model.query import term
from bibster.network.events import Finished, Found, Presence, Request
from bibster.network.pages import (
    FROM_EARLIER_RELEASE,
    MAX_LATEST,
    MAX_PAGES,
    PAGE_ENTRIES,
    Page,
    PagesWanted,
    packed,
)

_MOST_BYTES = 2000
"""For each entry that was asked for: three times what one with an abstract packs to."""
_KEPT_SECONDS = 90 * 86400
_AT_ONCE = 16


def fetch(home: Home, stopped: Stopped = never, unasked: bool = False) -> bool:
    """Returns whether all answered. It asks only those who have changed since this process last did.

    If the user has not asked for it, no topics are told to a stranger.
    """
    online = [each for each in home.peer.online() if not each.passing]
    _tidy(home, online)
    sizes = {each.id: each.total for each in home.cache.holders()}
    for id in home.stock.editions.keys() - sizes.keys():
        home.stock.editions.pop(id, None)
    sizes |= {each.peer.id: each.peer.entries for each in online}
    most, topics = share_of_each(sizes.values()), told_topics(home.library)

    trusted = familiar(home.library, online) if unasked else online

    def fetch_from(presence: Presence) -> bool:
        peer = presence.peer
        limit = most if presence.edition else min(most, FROM_EARLIER_RELEASE)
        first = topics if peer.entries > limit else ()
        edition = presence.edition or peer, min(limit, peer.entries), frozenset(first)
        if home.stock.editions.get(peer.id) == edition or (first and presence not in trusted):
            return True
        if whole := _fetch_from(home, presence, limit, first, stopped):
            home.stock.editions[peer.id] = edition
        return whole

    with ThreadPoolExecutor(_AT_ONCE) as waiting:  # Together, so that silent peers cost one timeout.
        return all(list(waiting.map(fetch_from, (each for each in online if each.peer.entries))))


def _tidy(home: Home, online: Sequence[Presence]) -> None:
    """Drops the entries of those who share no more, were blocked or forgotten, or have long been away."""
    peers = {each.id: each for each in (*home.library.acquaintances.all(), *(p.peer for p in online))}
    present, blocked = {each.peer.id for each in online}, home.library.acquaintances.blocked()
    gone = [
        each.id
        for each in home.cache.holders()
        if each.id in blocked
        or not (each.id in peers and peers[each.id].entries)
        or (each.id not in present and each.fetched < time.time() - _KEPT_SECONDS)
    ]
    home.cache.drop(gone)


def _fetch_from(home: Home, presence: Presence, limit: int, first: tuple[str, ...], stopped: Stopped) -> bool:
    """Returns whether the answer was whole. One that was not replaces the old pages only if it has more."""
    peer, have = presence.peer, home.cache.page_sizes(presence.peer.id)
    if presence.edition:
        wanted = PagesWanted(limit, first, tuple(have)[:MAX_PAGES])
        request = Request("", limit=MAX_LATEST, peers=(peer.id,), pages=wanted)
    else:
        request = Request(" OR ".join(term("topic", each) for each in first), limit=limit, peers=(peer.id,))
    pages: dict[bytes, Page] = {}
    name, total, whole, entries, size = peer.name, 0, False, 0, 0
    # One who is reached through relays answers once for each group.
    most = min(limit, peer.entries * (1 + len(presence.groups))) + 2 * PAGE_ENTRIES
    for event in home.peer.ask(request, stopped):
        if isinstance(event, Found):
            name, total = display_name(event.name), max(total, event.total)
            for page in (*_paged(event.records, bool(presence.edition)), *event.pages):
                if page.id not in pages and not whole:
                    more = (page.entries, page.size) if page.size else have.get(page.id, (0, 0))
                    entries, size = entries + more[0], size + more[1]
                    whole = entries > most or size > _MOST_BYTES * most or len(pages) == MAX_PAGES
                    pages |= {} if whole else {page.id: page}
            if whole:
                break
        elif isinstance(event, Finished):
            whole = not event.silent
    if whole or entries > sum(count for count, _ in have.values()):
        if LATEST in pages and pages[LATEST].records == home.cache.records(peer.id, LATEST):
            pages[LATEST] = Page(LATEST, pages[LATEST].entries)
        new = [astuple(each) for each in pages.values() if each.size]
        home.cache.store(peer.id, name, total if presence.edition and whole else peer.entries, new, pages)
    return whole


def _paged(records: Sequence[Record], latest: bool) -> Iterator[Page]:
    id = LATEST[:-2] if latest else blake2b(msgpack.encode(records), digest_size=8).digest()
    return packed(id, records, list(map(received, records)))
