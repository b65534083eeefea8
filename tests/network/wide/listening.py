"""Checks of reading by listening. That needs nodes on all addresses, so it is run in a network namespace."""

import asyncio
import weakref

from network.wide.tables import key, tables, until

from bibster.network.wide import table
from bibster.network.wide.harvest import Harvest

from support import LOOPBACK


async def many_values_take_few_requests_even_side_by_side():
    filed = {key(name): {bytes([name, number]) for number in range(50 * name)} for name in range(3)}
    async with tables(2, interface=None) as (directory, ada), tables(1, interface=None) as (bob,):
        for each, values in filed.items():
            await asyncio.gather(*(ada.put(each, value) for value in values))
        await bob.call(LOOPBACK, directory.port)
        await until(lambda: bob.is_idle and not bob.requests())
        assert list(map(set, await asyncio.gather(*map(bob.get_many, filed)))) == list(filed.values())
        await until(lambda: bob.is_idle)
        assert 0 < bob.requests() < 50
        await ada.put(key(0), b"later")
        while await bob.get_many(key(0)) != [b"later"]:
            pass


async def cancelling_a_listener_silences_and_frees_it_and_no_other():
    async with tables(2, interface=None) as (directory, ada):
        harvests = [Harvest(), Harvest(), Harvest()]
        kept, freed = harvests[:2], weakref.ref(harvests[2])
        with ada._runner.listening(ada._hash(key(0)), kept[0].take):
            for _ in range(2):
                with ada._runner.listening(ada._hash(key(0)), harvests.pop().take):
                    assert not ada.is_idle
            await until(lambda: freed() is None)
            await directory.put(key(0), b"news")
            await until(lambda: kept[0].values)
        await until(lambda: ada.is_idle)
        assert [each.values for each in kept] == [[b"news"], []]


if __name__ == "__main__":
    table._EXPLORING_SECONDS = table._CHECKING_SECONDS = ()
    asyncio.run(many_values_take_few_requests_even_side_by_side())
    asyncio.run(cancelling_a_listener_silences_and_frees_it_and_no_other())
