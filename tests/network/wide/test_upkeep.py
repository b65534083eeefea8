"""When values are put, on real nodes and by a clock that the test moves."""

import asyncio
from contextlib import asynccontextmanager
from types import SimpleNamespace

import pytest
from network.wide.tables import key, needs_opendht, tables, until

from bibster.network.wide import table, upkeep
from bibster.network.wide.table import LIFETIME, MAX_VALUE
from bibster.network.wide.upkeep import Upkeep

from support import LOOPBACK

pytestmark = needs_opendht
VALUES = [(key(number), b"value %d" % number) for number in range(40)]


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    clock = SimpleNamespace(now=1e9, time=lambda: clock.now)
    monkeypatch.setattr(upkeep, "time", clock)
    monkeypatch.setattr(upkeep, "_CALM_SECONDS", (0, 0))
    monkeypatch.setattr(upkeep, "_LOOK_SECONDS", 0.005)
    monkeypatch.setattr(upkeep, "_RETRY_SECONDS", (0.005, 60))
    monkeypatch.setattr(table, "_GREETING_SECONDS", 0.01)
    return clock


@asynccontextmanager
async def keeping(node, values):
    """Yields the upkeep, and a list of what it has put."""
    puts, put, kept = [], node.put, Upkeep(node)

    async def noted(*pair):
        puts.append(pair)
        return await put(*pair)

    node.put = noted
    kept.keep(values)
    async with asyncio.TaskGroup() as tasks:
        running = tasks.create_task(kept.run())
        yield kept, puts
        running.cancel()


def test_values_wait_for_a_network_and_then_go_out_most_urgent_first():
    async def run():
        async with tables(2, linked=False) as (directory, ada), keeping(ada, VALUES) as (kept, puts):
            await asyncio.sleep(0)
            assert (kept.pending, puts) == (40, [])
            await ada.call(LOOPBACK, directory.port)
            await kept.settled()
            assert (kept.pending, puts) == (0, VALUES)
            kept.keep([new := (key("new"), b"new"), *VALUES])
            await kept.settled()
            assert puts == [*VALUES, new]
            assert [await directory.get(each) for each, _ in puts] == [[value] for _, value in puts]

    asyncio.run(run())


def test_what_is_still_kept_is_refreshed_in_time_and_not_all_at_once(clock, monkeypatch):
    monkeypatch.setattr(upkeep, "_SLEEP_SECONDS", LIFETIME)

    async def run():
        async with tables(2) as (_, ada), keeping(ada, VALUES) as (kept, puts):
            await kept.settled()
            puts.clear()
            kept.keep(VALUES[1:])
            clock.now += 0.75 * LIFETIME
            await until(lambda: puts)
            assert puts != VALUES[1 : len(puts) + 1]
            clock.now += 0.16 * LIFETIME
            await until(lambda: len(puts) >= 39)
            assert sorted(puts) == sorted(VALUES[1:])

    asyncio.run(run())


def test_only_the_most_urgent_go_out_while_the_neighbours_are_changing(clock, monkeypatch):
    monkeypatch.setattr(upkeep, "_CALM_SECONDS", (2, 20))

    async def run():
        async with tables(2) as (_, ada):
            await until(lambda: ada.nodes and ada.known)
            async with keeping(ada, VALUES) as (kept, puts):
                await until(lambda: kept.pending == 32)
                assert puts == VALUES[:8]
                clock.now += 2
                await kept.settled()

    asyncio.run(run())


def test_all_is_put_again_after_the_machine_slept(clock):
    async def run():
        async with tables(2) as (_, ada), keeping(ada, VALUES) as (kept, puts):
            await kept.settled()
            clock.now += 600
            await until(lambda: puts == VALUES * 2)

    asyncio.run(run())


def test_all_is_put_again_when_the_network_has_grown():
    async def run():
        async with tables(2) as (_, ada), keeping(ada, VALUES) as (kept, puts):
            await kept.settled()
            async with tables(3, linked=False) as newcomers:
                await asyncio.gather(*(ada.call(LOOPBACK, each.port) for each in newcomers))
                await until(lambda: puts[:80] == VALUES * 2)

    asyncio.run(run())


def test_a_value_that_cannot_be_stored_is_refused_at_once():
    async def run():
        async with tables(1) as (ada,):
            with pytest.raises(ValueError, match="at most"):
                Upkeep(ada).keep([(key(0), bytes(MAX_VALUE + 1))])

    asyncio.run(run())
