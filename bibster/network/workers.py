"""Runs work beside the peer's loop: off it if it may block, and as tasks if not."""

import asyncio
import logging
import threading
from collections.abc import Callable, Coroutine
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

T = TypeVar("T")
log = logging.getLogger(__name__)


async def in_pool(pool: ThreadPoolExecutor, work: Callable[..., T], *arguments: object) -> T:
    return await asyncio.get_running_loop().run_in_executor(pool, work, *arguments)


async def detached(work: Callable[..., T], *arguments: object) -> T:
    """On a thread that neither closing nor the end of the process waits for, as they do for a pool's."""
    result: Future[T] = Future()

    def run() -> None:
        if result.set_running_or_notify_cancel():
            try:
                result.set_result(work(*arguments))
            except Exception as error:
                result.set_exception(error)

    threading.Thread(target=run, name="bibster-detached", daemon=True).start()
    return await asyncio.wrap_future(result)


class Tasks:
    """Work that runs beside whoever started it. A failure is logged, and ends nothing else."""

    def __init__(self) -> None:
        self._running: set[asyncio.Task[None]] = set()

    def start(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self._running.add(task)
        task.add_done_callback(self._ended)

    def abandon(self) -> None:
        for task in self._running:
            task.cancel()

    async def cancel(self, after: float | None = 0.0) -> None:
        """Gives them so many seconds to end by themselves, or with None all that they need."""
        if self._running and after != 0:
            await asyncio.wait(self._running, timeout=after)
        self.abandon()
        await asyncio.gather(*self._running, return_exceptions=True)

    def _ended(self, task: asyncio.Task[None]) -> None:
        self._running.discard(task)
        if not task.cancelled() and (failure := task.exception()):
            log.error("Some of the peer's work failed.", exc_info=failure)
