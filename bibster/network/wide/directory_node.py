"""A bare node in no group, through which members find each other. It stores values as any node does."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Sequence

from bibster.network.dialler import CallFailed, destinations
from bibster.network.interfaces import Attached
from bibster.network.sockets import Address, cause, written
from bibster.network.wide.table import Table

_RETRY_SECONDS = (1.0, 60.0)
AGAIN_SECONDS = 300.0
"""A node that has started afresh knows nobody, and its newcomers would form a network of their own."""


async def run_directory(
    interface: str | None,
    port: int,
    others: Sequence[Address],
    listening: Callable[[Address], Awaitable[None]],
    tell: Callable[[str], None],
) -> None:
    """Is a node until `listening` returns."""
    table = Table(interface, port)
    links = [asyncio.create_task(stay_linked(table, each, interface, tell)) for each in others]
    try:
        await listening((interface or "0.0.0.0", table.port))
    finally:
        for link in links:
            link.cancel()
        await table.close()


async def stay_linked(
    table: Table, address: Address, interface: str | None, tell: Callable[[str], None]
) -> None:
    """Calls a directory node until cancelled: now and then, and whenever the table knows no node.

    `tell` is given the trouble, once for each kind of it in a row.
    """
    pause, told = _RETRY_SECONDS[0], ""
    while True:
        trouble = await called(table, address, interface)
        if trouble and trouble != told:
            tell(f"The directory node at {written(address)} cannot be reached: {trouble}.")
        told = trouble
        if trouble:
            await asyncio.sleep(pause)
            pause = min(pause * 2, _RETRY_SECONDS[1])
            continue
        pause, again = _RETRY_SECONDS[0], time.monotonic() + AGAIN_SECONDS
        while True:
            await asyncio.sleep(pause)
            if not table.nodes or time.monotonic() >= again:
                break


async def called(
    table: Table,
    address: Address,
    interface: str | None,
    networks: list[Attached] | None = None,
    hearsay: bool = False,
) -> str:
    """Why it failed, or nothing. A node that is given its own address waits to be called."""
    try:
        hosts = await destinations(address, hearsay, interface, networks or [])
    except CallFailed as error:
        return error.cause
    except (OSError, ValueError) as error:
        return cause(error)
    if address[1] == table.port and any(each.address in hosts for each in networks or ()):
        return ""
    answers = await asyncio.gather(*(table.call(host, address[1]) for host in hosts))
    return "" if any(answers) else "it does not answer on that UDP port"
