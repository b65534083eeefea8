"""Two ways to keep work that may block off the peer's loop."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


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
