"""The requests of our own that are under way, and who waits for news of each."""

import asyncio
import logging
import secrets
from collections.abc import Awaitable, Callable

from bibster.network.effects import Effect, Tell
from bibster.network.events import Event, Finished, Request
from bibster.network.peer_logic import PeerLogic

Listener = Callable[[Event], None]
Asking = Callable[[Request, Listener], Awaitable[Finished]]
"""Tells all the events of a request but the last."""
log = logging.getLogger(__name__)


class Inquiries:
    def __init__(self, logic: PeerLogic, carry_out: Callable[[list[Effect]], None]) -> None:
        self._logic, self._carry_out = logic, carry_out
        self._listeners: dict[bytes, Listener] = {}
        self._tasks: dict[bytes, asyncio.Task[None]] = {}

    def start(self, request: Request, listener: Listener) -> bytes:
        """Over the links that there are."""
        id, effects = self._logic.ask(request)
        self._listeners[id] = listener
        self._carry_out(effects)
        return id

    def start_with(self, asking: Asking, request: Request, listener: Listener) -> bytes:
        async def ask() -> None:
            try:
                listener(await asking(request, listener))
            except Exception:  # Whoever asked would otherwise wait for ever.
                log.exception("A request failed")
                listener(Finished(request.peers or (), shortfalls=("Something went wrong in Bibster.",)))

        id = secrets.token_bytes(16)
        self._tasks[id] = asyncio.create_task(ask())
        self._tasks[id].add_done_callback(lambda _: self._tasks.pop(id))
        return id

    async def ask(self, request: Request, listener: Listener) -> Finished:
        """As `start`, for a coroutine."""
        end: asyncio.Queue[Finished] = asyncio.Queue()
        id = self.start(request, lambda e: end.put_nowait(e) if isinstance(e, Finished) else listener(e))
        try:
            return await end.get()
        finally:
            self.stop(id)

    def stop(self, id: bytes) -> None:
        if task := self._tasks.get(id):
            task.cancel()
        self._listeners.pop(id, None)
        self._carry_out(self._logic.stop(id))

    def tell(self, news: Tell) -> None:
        if listener := self._listeners.get(news.question):
            listener(news.event)
            if isinstance(news.event, Finished):
                del self._listeners[news.question]
