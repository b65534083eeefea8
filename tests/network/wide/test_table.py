"""What the table assumes about OpenDHT, checked on real nodes."""

import asyncio
import hashlib
import os
import socket
import subprocess
import sys
from functools import partial

import pytest
from lan import Lan, why_not
from network.wide.tables import key, needs_opendht, tables, until

from bibster.model.errors import BibsterError
from bibster.network.wide import harvest
from bibster.network.wide import table as module
from bibster.network.wide.table import MAX_VALUE, Table

from support import LOOPBACK, PATIENCE

pytestmark = needs_opendht
KEY = key("codd")


@pytest.fixture(autouse=True)
def hurried(monkeypatch):
    monkeypatch.setattr(module, "_GREETING_SECONDS", 0.01)
    monkeypatch.setattr(module, "_EXPLORING_SECONDS", (0.02,) * 500)


@pytest.fixture
def silent_port():
    with socket.socket(type=socket.SOCK_DGRAM) as silent:
        silent.bind((LOOPBACK, 0))
        yield silent.getsockname()[1]


def test_a_key_holds_each_distinct_value_once_and_a_get_is_never_stale():
    async def run():
        async with tables(3) as (_, ada, bob):
            assert await bob.get(KEY) == []
            assert await ada.put(KEY, b"same\0bytes")
            assert await bob.get(KEY) == [b"same\0bytes"]
            assert await bob.put(KEY, b"same\0bytes")
            assert await ada.put(KEY, b"x" * MAX_VALUE)
            assert sorted(await bob.get(KEY)) == [b"same\0bytes", b"x" * MAX_VALUE]
            assert await bob.get(key("gray")) == []

    asyncio.run(run())


def test_a_crowded_key_is_read_by_listening_where_a_listener_can_be_stopped():
    async def confined():
        async with tables(2) as (directory, ada):
            await directory.put(KEY, b"value")
            assert (ada._runner.can_listen, await ada.get_many(KEY)) == (False, [b"value"])

    asyncio.run(confined())
    if reason := why_not():
        pytest.skip(reason)
    with Lan() as lan:
        lan.add("host")
        command = [*lan.inside("host"), sys.executable, "-m", "network.wide.listening"]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, env=environment)
    assert (done.returncode, done.stderr) == (0, "")


def test_the_count_of_nodes_is_a_number_even_before_they_can_be_listed():
    """A truth value in its place does not pass the channel to other commands."""

    async def run():
        async with tables(1) as (ada,):
            ada._answered, ada._read_routes = True, lambda: None
            assert repr(ada.nodes) == "1"

    asyncio.run(run())


def test_a_node_alone_says_so_rather_than_finding_its_own_values():
    async def run():
        async with tables(1) as (alone,):
            assert (await alone.put(KEY, b"mine"), await alone.get(KEY), alone.nodes) == (False, None, 0)

    asyncio.run(run())


def test_members_meet_through_the_directory_and_outlive_it(monkeypatch):
    monkeypatch.setattr(harvest, "_LULL_SECONDS", 0.05)

    async def run():
        async with tables(3) as (directory, ada, bob):
            await until(lambda: ada.nodes == bob.nodes == 2)
            await directory.close()
            putting = asyncio.create_task(ada.put(KEY, b"later"))
            found = []
            while not found:  # The put itself waits a second for the directory.
                found = await bob.get(KEY)
            assert found == [b"later"]
        await putting

    asyncio.run(run())


def test_the_storing_node_lets_a_value_expire_by_our_lifetime(monkeypatch):
    async def run():
        with monkeypatch.context() as patch:
            patch.setattr(module, "LIFETIME", 0.0)
            forgetful = Table(LOOPBACK, 0)
        async with tables(1) as (ada,):
            await ada.call(LOOPBACK, forgetful.port)
            assert await ada.put(KEY, b"brief")
            await ada.close()
            await until(lambda: forgetful.is_idle and "0 values" in forgetful._runner.dht.getStorageLog())
            await forgetful.close()

    asyncio.run(run())


def test_a_stored_value_cannot_be_overwritten_by_using_its_id():
    import opendht

    async def run():
        async with tables(2) as (directory, ada):
            await ada.put(KEY, b"genuine")
            forged = opendht.Value(b"forged", module._VALUE_TYPE)
            forged.id = int.from_bytes(hashlib.sha256(b"genuine").digest()[:8])
            await ada._ask(partial(ada._runner.dht.put, ada._hash(KEY), forged), PATIENCE)
            assert b"genuine" in await directory.get(KEY)

    asyncio.run(run())


def test_a_get_that_overflows_counts_as_unanswered(monkeypatch):
    monkeypatch.setattr(harvest, "MAX_ANSWER", 3500)

    async def run():
        async with tables(2) as (directory, ada):
            for number in range(5):
                await ada.put(KEY, bytes([number]) * 1000)
            assert await directory.get(KEY) is None

    asyncio.run(run())


def test_requests_are_counted_once(monkeypatch):
    monkeypatch.setattr(module, "_EXPLORING_SECONDS", ())

    async def run():
        async with tables(2) as (_, ada):
            await until(lambda: ada.is_idle and not ada.requests())
            await ada.get(KEY)
            await until(lambda: ada.is_idle)
            assert (ada.requests(), ada.requests()) == (1, 0)

    asyncio.run(run())


def test_it_keeps_to_its_interface_and_to_its_own_network(monkeypatch):
    async def run():
        async with tables(1) as (ada,):
            assert str(ada._runner.dht.getBound(socket.AF_INET)) == f"{LOOPBACK}:{ada.port}"
            assert ada._runner.dht.getBound(socket.AF_INET6).getPort() == 0
            assert not await ada.call("::1", ada.port)
            assert not await ada.call("localhost", ada.port)
            monkeypatch.setattr(module, "_NETWORK", 0)
            monkeypatch.setattr(module, "_CALL_SECONDS", 0.05)
            async with tables(1) as (public,):
                assert not await ada.call(LOOPBACK, public.port)

    asyncio.run(run())


def test_a_taken_port_is_refused_until_it_is_closed():
    async def run():
        async with tables(1) as (ada,):
            with pytest.raises(BibsterError, match=f"{ada.port} .UDP.: address already in use"):
                Table(LOOPBACK, ada.port)
        with socket.socket(type=socket.SOCK_DGRAM) as successor:
            successor.bind((LOOPBACK, ada.port))

    asyncio.run(run())


def test_closing_wakes_who_waits_and_leaves_the_port_to_a_successor(silent_port):
    async def run():
        async with tables(2, linked=False) as (ada, bob):
            calling = asyncio.create_task(ada.call(LOOPBACK, silent_port))
            await asyncio.sleep(0)
            getting, putting = asyncio.create_task(ada.get(KEY)), asyncio.create_task(ada.put(KEY, b"x"))
            await asyncio.sleep(0)
            await ada.close()
            assert [each.result() for each in (calling, getting, putting)] == [False, None, False]
            assert await ada.get(KEY) is None
            successor = Table(LOOPBACK, ada.port)
            assert await successor.call(LOOPBACK, bob.port)
            await successor.close()

    asyncio.run(run())


def test_the_routing_table_can_be_read_while_answers_pour_in():
    """Reading it during a callback would hang the process."""

    async def run():
        async with tables(2) as (_, ada):
            for number in range(200):
                getting = asyncio.create_task(ada.get(key(number)))
                while not getting.done():
                    assert ada.nodes == 1
                    await asyncio.sleep(0)

    asyncio.run(run())


def test_python_ends_cleanly_with_requests_under_way(silent_port):
    program = f"""
import asyncio
from bibster.network.wide.table import Table
async def run():
    ada, bob, cy = (Table("{LOOPBACK}", 0) for _ in range(3))
    await ada.call("{LOOPBACK}", bob.port)
    busy = [asyncio.create_task(ada.put(bytes([n]) * 20, b"x")) for n in range(1, 99)]
    busy.append(asyncio.create_task(cy.call("{LOOPBACK}", {silent_port})))
    await asyncio.sleep(0)
asyncio.run(run())
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=PATIENCE)
    assert (done.returncode, done.stderr) == (0, b"")
