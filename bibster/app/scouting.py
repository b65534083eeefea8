"""The errands that a window or a server runs by itself, whenever what they depend on has changed."""

import logging
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Self

from msgspec import Struct

from bibster.app.familiarity import familiar
from bibster.app.fetching import fetch
from bibster.app.home import Home
from bibster.app.preferences import told_topics
from bibster.app.shared_topics import hear, hear_from_index
from bibster.app.standing_searches import catch_up_with
from bibster.app.wide_index import call_holders
from bibster.library.library import Library
from bibster.model.audience import Audiences
from bibster.model.errors import BibsterError
from bibster.model.watches import MAX_WATCHES
from bibster.network.events import Presence

_LOOK_SECONDS = 1.0
_HUB_LOOK_SECONDS = 0.25
"""A colleague who only runs a command is online for two seconds."""
_RETRY_SECONDS = (1.0, 5.0, 30.0, 120.0)
_PAUSE_FACTOR = 20
"""An errand that is not urgent waits this many times as long as it last took."""
_AT_ONCE = 16
_INDEX_SECONDS = 1800
"""How often the index of wide groups is asked who may have news for a watched search."""
_TOPICS_SECONDS = 300
log = logging.getLogger(__name__)


class _Errand(Struct, frozen=True):
    name: Hashable
    state: object
    """It is run again when this changes."""
    run: Callable[[], bool]
    """Returns whether it is done."""
    urgent: bool = True


class _Run(Struct):
    state: object = None
    failures: int = 0
    not_before: float = 0.0
    running: Future[None] | None = None


class Scout:
    """It works from `with` until the end of that, on threads of its own."""

    def __init__(self, home: Home, recommends: bool) -> None:
        self._home, self._recommends = home, recommends
        self._ending = threading.Event()
        self._pool = ThreadPoolExecutor(_AT_ONCE, "bibster-errands")
        self._runs: dict[Hashable, _Run] = {}
        self._thread = threading.Thread(target=self._keep_looking, name="bibster-scout", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        """An errand that waits for the library ends when that is closed."""
        self._ending.set()
        self._thread.join()
        self._pool.shutdown(wait=False, cancel_futures=True)

    def _keep_looking(self) -> None:
        home, pause, seen, errands = self._home, 0.0, None, list[_Errand]()
        while not self._ending.wait(pause):
            pause = _HUB_LOOK_SECONDS if home.hub else _LOOK_SECONDS
            try:
                status = home.peer.status()
                indexed = tuple((each.audience, each.members) for each in status.index if each.nodes)
                now = (
                    status.online,
                    indexed,
                    home.library.revision,
                    home.hub and home.hub.mailbox.subscribed,
                    (home.hub or indexed) and time.time() // 60,
                )
                if now != seen:
                    seen, errands = now, [*self._errands(status.online), *self._in_index(indexed)]
                    names = {each.name for each in errands}
                    self._runs = {name: run for name, run in self._runs.items() if name in names}
            except BibsterError as error:
                log.debug("%s", error)  # Whoever uses the library or the peer is told the same.
            for errand in errands:
                run = self._runs.setdefault(errand.name, _Run())
                if run.running and run.running.done():
                    if failure := run.running.exception():
                        log.error("An errand failed.", exc_info=failure)
                    run.running = None
                if not run.running and run.state != errand.state and time.monotonic() >= run.not_before:
                    run.running = self._pool.submit(self._run, errand, run)

    def _errands(self, online: tuple[Presence, ...]) -> Iterator[_Errand]:
        home, stopped = self._home, self._ending.is_set
        library, hub = home.library, home.hub
        watches, blocked = library.watches.all(), library.acquaintances.blocked()
        known = list(familiar(library, online))
        topics = [(each.peer.id, each.groups, each.mapped and each.mapped.topics) for each in known]
        yield _Errand("topics", topics, partial(hear, home, known, stopped), urgent=False)
        for each in known:
            if watches or each.hub:
                state = each.edition, each.via, each.groups, watches, blocked
                yield _Errand(("news", each.peer.id), state, partial(catch_up_with, home, each, stopped))
        if hub:
            members = [library.groups.members(each.id) for each in library.groups.all()]
            yield _Errand("tidying", (members, blocked, time.time() // 60), hub.tidy)
            for each in (each for each in online if each.edition and not each.via):
                ask = partial(home.peer.ask, stopped=stopped)
                collecting = each, hub.mailbox.subscribed, members
                yield _Errand(("hub", each.peer.id), collecting, partial(hub.collect, each, ask))
        if self._recommends:
            offer = (
                {each.peer.id: each.edition or each.peer for each in online if not each.passing},
                told_topics(library),
                blocked,
            )
            yield _Errand("stock", offer, partial(fetch, home, stopped, unasked=True), urgent=False)
        yield _Errand("pages", library.showings.latest, partial(pack_ahead, home, stopped), urgent=False)

    def _in_index(self, indexed: tuple[tuple[str, int], ...]) -> Iterator[_Errand]:
        """Those who are called come online, and the other errands see to them."""
        if not indexed:
            return
        home, stopped, now = self._home, self._ending.is_set, time.monotonic()

        def call(text: str) -> bool:
            return not call_holders(home, [text], stopped)

        searches = [each.query for each in home.library.watches.all()]
        searches += [each.text for each in home.hub.mailbox.subscriptions()] if home.hub else []
        for text in sorted(set(searches))[:MAX_WATCHES]:
            state = [audience for audience, _ in indexed], now // _INDEX_SECONDS
            yield _Errand(("holders", text), state, partial(call, text), False)
        read = partial(hear_from_index, home, stopped)
        yield _Errand("filed topics", (indexed, now // _TOPICS_SECONDS), read, urgent=False)

    def _run(self, errand: _Errand, run: _Run) -> None:
        began, done = time.monotonic(), False
        try:
            done = errand.run()
        except BibsterError as error:
            log.debug("%s", error)
        finally:
            pause = (
                0.0 if errand.urgent else min(_PAUSE_FACTOR * (time.monotonic() - began), _RETRY_SECONDS[-1])
            )
            if not done:
                pause = _RETRY_SECONDS[min(run.failures, len(_RETRY_SECONDS) - 1)]
            run.state, run.failures = (errand.state, 0) if done else (None, run.failures + 1)
            run.not_before = time.monotonic() + pause


def pack_ahead(home: Home, stopped: Callable[[], bool]) -> bool:
    """So that a request for recommendations finds its pages ready."""
    return not any(stopped() for _ in home.packer.prepare(_likely_rights(home.library)))


def _likely_rights(library: Library) -> list[Audiences]:
    granted = {audience for audiences in library.sharing.grants().values() for audience in audiences}
    return [*(frozenset([each]) for each in sorted(granted)), frozenset(granted)]
