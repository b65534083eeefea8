"""Searches the library for colleagues, off the loop, and sends what it finds as fast as they take it."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from bibster.model.errors import BibsterError
from bibster.network.catalogues import to_listed
from bibster.network.effects import Effect, Look
from bibster.network.holdings import Holdings, Part
from bibster.network.link import LINK_FAILURES, Link
from bibster.network.router import Router
from bibster.network.wire import batches
from bibster.network.workers import Tasks, in_pool

GoOn = Callable[[Look, Callable[[Part], bool]], Awaitable[bool]]
"""Answers from the index of a wide group, and returns whether it did so in full."""
log = logging.getLogger(__name__)


def parts(holdings: Holdings, look: Look) -> Iterator[Part]:
    if look.pages:
        yield from holdings.pages(look.pages, look.audiences, look.limit)
    elif look.news:
        yield from (Part(news=each) for each in holdings.news(look.news, look))
    elif look.graph:
        yield from (Part(graph=each) for each in holdings.graph(look.graph, look.audiences))
    elif look.mapping:
        yield from holdings.mapping(look.mapping, look)
    elif not look.catalogue:
        total, records = holdings.find(look.query, look.audiences, look.limit)
        yield from (Part(total, batch) for batch in batches(records))
    elif listed := to_listed(holdings.catalogue(look.audiences)):
        yield Part(collections=listed)


class Answering:
    def __init__(
        self, holdings: Holdings, router: Router, carry_out: Callable[[list[Effect]], None], go_on: GoOn
    ) -> None:
        self._holdings, self._router, self._carry_out = holdings, router, carry_out
        self._workers = ThreadPoolExecutor(3, "bibster-answers")
        self._go_on, self._tasks = go_on, Tasks()

    def start(self, look: Look, name: str, link: Link | None) -> None:
        is_handed_on = look.mapping and look.mapping.follow
        self._tasks.start(self._follow(look, name) if is_handed_on else self._answer(look, name, link))

    async def close(self) -> None:
        await asyncio.to_thread(self._workers.shutdown)

    async def _follow(self, look: Look, name: str) -> None:
        """It waits for other peers, which would take up a worker for nothing."""

        def send(part: Part) -> bool:
            """Returns whether more is wanted."""
            self._carry_out(self._router.answer(look.question, name, part))
            return self._router.is_open(look.question)

        complete = False
        try:
            complete = await self._go_on(look, send)
        finally:
            self._carry_out(self._router.answered(look.question, complete))

    async def _answer(self, look: Look, name: str, link: Link | None) -> None:
        found = parts(self._holdings, look)

        def next_part() -> Part | None:
            # The asker may have typed on while this waited its turn.
            return next(found, None) if self._router.is_open(look.question) else None

        complete = False
        try:
            while part := await in_pool(self._workers, next_part):
                self._carry_out(self._router.answer(look.question, name, part))
                if link:
                    await link.drain()
            complete = True
        except (BibsterError, *LINK_FAILURES) as error:
            log.debug("An answer was cut short: %r", error)
        finally:
            self._carry_out(self._router.answered(look.question, complete))
