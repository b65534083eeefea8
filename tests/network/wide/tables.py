"""Real OpenDHT nodes on loopback."""

import asyncio
import hashlib
from contextlib import asynccontextmanager

import pytest

from bibster.network.wide.availability import is_available
from bibster.network.wide.table import Table

from support import LOOPBACK, PATIENCE

needs_opendht = pytest.mark.skipif(not is_available(), reason="OpenDHT is not installed: see bibster[wide]")


def key(name):
    return hashlib.sha1(str(name).encode()).digest()


@asynccontextmanager
async def tables(count, linked=True, interface=LOOPBACK):
    """All that were told of another know only the first."""
    made = [Table(interface, 0) for _ in range(count)]
    try:
        async with asyncio.timeout(PATIENCE):
            for each in made[1:] if linked else ():
                assert await each.call(LOOPBACK, made[0].port)
            yield made
    finally:
        for each in made:
            await each.close()


async def until(condition):
    while True:
        if condition():
            return
        await asyncio.sleep(0.005)
