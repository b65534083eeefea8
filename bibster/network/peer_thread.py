"""Runs a node on a background thread, behind methods that any other thread may call."""

import asyncio
import contextlib
import queue
import threading
from collections.abc import Callable, Coroutine, Iterator
from concurrent import futures
from typing import Any, TypeVar

from bibster.model.errors import BibsterError
from bibster.network.events import Event, Finished, Request, Status
from bibster.network.holdings import Holdings
from bibster.network.identity import Identity
from bibster.network.link import GREETING_SECONDS
from bibster.network.node import Node
from bibster.network.sockets import Address, written

T = TypeVar("T")
POLL_SECONDS = 0.05


class PeerGone(BibsterError):
    def __init__(self) -> None:
        super().__init__("Bibster's peer has stopped.")


class PeerThread:
    def __init__(
        self, identity: Identity, holdings: Holdings, interface: str | None, port: int, lasting: bool
    ) -> None:
        """Returns once the peer is listening. `lasting` is False if it runs for one command."""
        self._node = Node(identity, holdings, interface, lasting)
        self._closing = False
        listening: futures.Future[None] = futures.Future()
        self._thread = threading.Thread(
            target=lambda: asyncio.run(self._run(port, listening)), name="bibster-peer", daemon=True
        )
        self._thread.start()
        if error := listening.exception():
            self._thread.join()
            raise error

    def status(self) -> Status:
        status = self._node.status
        self._check()
        return status

    def settle(self) -> Status:
        self._wait_for(self._node.settle())
        return self.status()

    def refresh(self) -> None:
        self._wait_for(self._node.refresh())

    def dial(self, address: Address) -> str:
        async def dial() -> str:
            async with asyncio.timeout(2 * GREETING_SECONDS):
                return await self._node.dial(address)

        try:
            return self._wait_for(dial())
        except TimeoutError:
            raise BibsterError(f"The Bibster at {written(address)} does not say who it is.") from None

    def ask(self, request: Request, stopped: Callable[[], bool]) -> Iterator[Event]:
        """Yields what happens, up to Finished, unless it is stopped first."""
        events: queue.SimpleQueue[Event] = queue.SimpleQueue()

        async def start() -> bytes:
            return self._node.ask(request, events.put)

        id = self._wait_for(start())
        try:
            while not stopped():
                try:
                    event = events.get(timeout=POLL_SECONDS)
                except queue.Empty:
                    self._check()
                    continue
                self._check()
                yield event
                if isinstance(event, Finished):
                    return
        finally:
            with contextlib.suppress(RuntimeError):  # The loop has closed, and the question with it.
                self._loop.call_soon_threadsafe(self._node.stop, id)

    def close(self) -> None:
        self._closing = True
        with contextlib.suppress(RuntimeError):
            self._loop.call_soon_threadsafe(self._task.cancel)
        self._thread.join()

    def _check(self) -> None:
        """A peer that is closing has lost its links, and must not be taken to mean that nobody is there."""
        if self._closing or not self._thread.is_alive():
            raise PeerGone

    async def _run(self, port: int, listening: futures.Future[None]) -> None:
        self._loop = asyncio.get_running_loop()
        self._task = asyncio.create_task(self._node.run(port, lambda: listening.set_result(None)))
        try:
            await self._task
        except asyncio.CancelledError:
            pass
        except Exception as error:
            if listening.done():
                raise
            listening.set_exception(error)

    def _wait_for(self, work: Coroutine[Any, Any, T]) -> T:
        try:
            result = asyncio.run_coroutine_threadsafe(work, self._loop)
        except RuntimeError:
            work.close()
            raise PeerGone from None
        while not result.done() and self._thread.is_alive():
            futures.wait([result], POLL_SECONDS)
        if not result.done():
            work.close()
        if not result.done() or result.cancelled() or self._closing:
            raise PeerGone
        return result.result()
