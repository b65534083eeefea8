"""Watched searches: asks colleagues and hubs what is new, and files it in the inbox."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from bibster.app.copies import received
from bibster.app.familiarity import watch_from_here
from bibster.app.fields import refuse_if_linked
from bibster.app.home import Home
from bibster.app.inbox import has_room_for
from bibster.app.searching import Stopped, for_colleagues, never
from bibster.app.wide_index import call_holders
from bibster.library.inbox import Sender
from bibster.library.library import Library
from bibster.model.entry import Entry, Record
from bibster.model.peers import display_name
from bibster.model.watches import Watch
from bibster.network.events import Finished, Found, Presence, Request
from bibster.network.identity import verified
from bibster.network.news import MAX_AVOIDED, Item, NewsWanted, Notice, Progress, Subscription
from bibster.network.wire import ProtocolError

_AT_ONCE = 16


def watch(home: Home, query: str) -> Watch:
    """It delivers what colleagues come to share from now on."""
    with home.library.change():
        refuse_if_linked(home.library, query)
        watch_from_here(home)
        return home.library.watches.add(for_colleagues(home.library, query))


def catch_up(home: Home, stopped: Stopped = never) -> list[str]:
    """Asks all who are online. Returns the names of those who have not told all their news."""
    call_holders(home, (each.query for each in home.library.watches.all()), stopped)
    online = home.peer.online()
    with ThreadPoolExecutor(_AT_ONCE) as waiting:
        whole = list(waiting.map(lambda each: catch_up_with(home, each, stopped), online))
    return [each.peer.name for each, is_whole in zip(online, whole, strict=True) if not is_whole]


def catch_up_with(home: Home, colleague: Presence, stopped: Stopped) -> bool:
    """Returns whether nothing is left to ask it for."""
    if not colleague.edition:
        return True
    watches, id = home.library.watches.all(), colleague.peer.id
    whole = not (watches and colleague.peer.entries) or _ask(home, id, watches, stopped, held=False)
    if colleague.hub and not colleague.via:
        before = home.library.watches.cursors(id)
        whole &= _ask(home, id, watches, stopped, held=True)
        if home.library.watches.cursors(id) != before:  # The new cursors let the hub drop what has come.
            whole &= _ask(home, id, watches, stopped, held=True)
    return whole


def _ask(home: Home, peer: str, watches: Sequence[Watch], stopped: Stopped, held: bool) -> bool:
    library, progress = home.library, Progress()
    cursors, by_id = library.watches.cursors(peer), {bytes.fromhex(each.id): each for each in watches}
    subscriptions = tuple(
        Subscription(id, w.query, w.since, cursors.get(w.id, {})) for id, w in by_id.items()
    )
    avoid = tuple(sorted(library.acquaintances.blocked()))[:MAX_AVOIDED] if held else ()
    wanted = NewsWanted(time.time_ns() // 1000, subscriptions, held=held, avoid=avoid)
    unfinished: set[tuple[bytes, str]] = set()
    for event in home.peer.ask(Request("", peers=(peer,), news=wanted), stopped):
        if isinstance(event, Finished):
            return not event.silent and not unfinished
        if isinstance(event, Found) and (news := event.news) and (watch := by_id.get(news.subscription)):
            if news.items and not has_room_for(library, peer):
                return False
            notices = [
                (holder, notice)
                for holder, notice in _signed(news.items)
                if holder != home.identity.id and (held or holder == peer)
            ]
            is_judged = library.judgements.recogniser() if notices else bool
            records = [_if_news(library, notice.record, is_judged) for _, notice in notices]
            unfinished.add(strand := (news.subscription, news.rights))
            with library.change():
                for (holder, notice), record in zip(notices, records, strict=True):
                    sender = Sender(holder, display_name(notice.name), peer)
                    library.inbox.add(sender, notice.token.hex(), watch.query, record)
                if progress.completes(news):
                    library.watches.advance(watch.id, peer, news.rights, news.cursor)
                    unfinished.remove(strand)
                    if news.items:
                        library.inbox.discard()
    return False


def _signed(items: Sequence[Item]) -> Iterator[tuple[str, Notice]]:
    for item in items:
        with suppress(ProtocolError):
            yield verified(item.notice, Notice)


def _if_news(library: Library, record: Record, is_judged: Callable[[Entry], bool]) -> Record | None:
    entry = received(record)
    return None if library.works.copy_of(entry) or is_judged(entry) else entry.record
