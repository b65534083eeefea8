"""What a look-up in a wide group costs from 10 members to 200, beside asking them all, and what it survives.

    python benchmarks/wide_lookups.py DATA [--homes FOLDER] [--sizes N,N,...] [--behind-nat SITES]

DATA holds dblp.bib.xz. Every member is a real peer with an OpenDHT node, and shares 500 entries. It needs
Linux, root, iproute2, nftables and the `wide` extra. --homes keeps the library for the next run.
"""

import argparse
import asyncio
import tempfile
import time
from collections.abc import Awaitable, Iterator, Sequence
from pathlib import Path
from random import Random
from statistics import fmean, median
from typing import NamedTuple, Self

from wide_group import SITES, Shelves, WideGroup, search_for
from wide_members import prepare_process

from bibster.app import groups
from bibster.app.home import Home
from bibster.model.query import parse
from bibster.network.events import Found, Request
from bibster.network.wide import finder, roster
from bibster.network.wide.buckets import Plan
from bibster.network.wide.reader import Reader
from bibster.network.wide.shards import ROOT
from bibster.network.wide.table import Table

ENTRIES = 500
LOOKUPS = 40
ASKERS = 6
_EXPLORING_SECONDS = 15


class Cost(NamedTuple):
    succeeded: bool
    holders: int
    seconds: float
    requests: int = 0
    size: int = 0
    packets: int = 0


def drawn(group: WideGroup, random: Random, members: Sequence[int]) -> tuple[str, str]:
    """A search for a random entry, and who has it."""
    member = random.choice(members)
    return search_for(group.shelves.entry(member, random.randrange(ENTRIES)), random), group.ids[member]


class Asker:
    """A node that has just surveyed the group, as every member does now and then."""

    async def join(self, group: WideGroup) -> Self:
        self._group, self.table = group, Table(None, 0)
        await self.table.call(*group.directory)
        await asyncio.sleep(_EXPLORING_SECONDS)
        return self

    async def survey(self) -> None:
        self._reader = Reader(self.table, self._group.group)
        self._known = {each.id: each for each in await self._reader.listings("roster", ROOT) or ()}
        await self._reader.below(ROOT)

    def searches(self, random: Random, members: Sequence[int], used: set[int]) -> Iterator[tuple[str, str]]:
        """No two use the same bucket, since OpenDHT would have it at hand for a minute."""
        for _ in range(LOOKUPS):
            while True:
                text, holder = drawn(self._group, random, members)
                buckets = {e for stage in Plan(parse(text), self._reader.cipher).stages for e in stage}
                if used.isdisjoint(buckets):
                    break
            used |= buckets
            yield text, holder

    async def look_up(self, text: str, holder: str) -> Cost:
        began = time.monotonic()
        found = await finder.holders(self._reader, parse(text), (), ROOT, (), self._known, finder.THOROUGH)
        return Cost(holder in {each.id for each in found.listed}, len(found.listed), time.monotonic() - began)

    async def read(self, bucket: int) -> Cost:
        began = time.monotonic()
        key = self._reader.cipher.key("bucket", ROOT, bucket)
        values = await self.table.get_many(key, lambda some: len(some) >= len(self._group.ids)) or ()
        return Cost(len(values) == len(self._group.ids), len(values), time.monotonic() - began)

    async def counted(self, work: Awaitable[Cost]) -> Cost:
        await self._until_idle()
        self.table.requests()
        before, cost = self._group.traffic("me"), await work
        await self._until_idle()
        size, packets = (now - then for now, then in zip(self._group.traffic("me"), before, strict=True))
        return cost._replace(requests=self.table.requests(), size=size, packets=packets)

    async def _until_idle(self) -> None:
        await asyncio.sleep(0.05)
        while not self.table.is_idle:  # noqa: ASYNC110
            await asyncio.sleep(0.05)


async def by_index(group: WideGroup, random: Random) -> tuple[list[Cost], list[Cost]]:
    """Of single keys, and of whole searches."""
    asker = await Asker().join(group)
    try:
        await asyncio.to_thread(group.settle)
        await asker.survey()
        keys = [await asker.counted(asker.read(bucket)) for bucket in range(LOOKUPS)]
        searches = asker.searches(random, range(len(group.ids)), set(range(LOOKUPS)))
        return keys, [await asker.counted(asker.look_up(*each)) for each in searches]
    finally:
        await asker.table.close()


def by_asking_all(group: WideGroup, random: Random, folder: Path) -> list[Cost]:
    """The first search must call everyone. The later ones find the links there. Only TCP counts."""
    with Home(folder / f"asker{len(group.ids)}") as home:
        groups.join(home, group.invitation)
        home.peer.settle()
        group.settle()
        costs = []
        for _ in range(5):
            text, holder = drawn(group, random, list(range(len(group.ids))))
            began, before = time.monotonic(), group.traffic("me", "tcp")
            events = list(home.peer.ask(Request(text, peers=tuple(group.ids)), bool))
            holders = {each.holder for each in events if isinstance(each, Found)}
            size, packets = (now - then for now, then in zip(group.traffic("me", "tcp"), before, strict=True))
            costs.append(
                Cost(holder in holders, len(holders), time.monotonic() - began, len(group.ids), size, packets)
            )
        return costs


async def after_a_kill(group: WideGroup, random: Random) -> list[Cost]:
    """From the moment of the kill, for entries of the members who are left."""
    askers = await asyncio.gather(*(Asker().join(group) for _ in range(ASKERS)))
    left = [number for number in range(len(group.ids)) if number % len(SITES) != len(SITES) - 1]
    await asyncio.to_thread(group.settle)
    for asker in askers:
        await asker.survey()
    group.kill(SITES[-1])

    async def of(asker: Asker) -> list[Cost]:
        return [await asker.look_up(*each) for each in asker.searches(random, left, set())]

    try:
        return [each for costs in await asyncio.gather(*map(of, askers)) for each in costs]
    finally:
        await asyncio.gather(*(each.table.close() for each in askers))


def row(name: str, costs: list[Cost]) -> None:
    means = [fmean(each) for each in zip(*costs, strict=True)]
    seconds = sorted(each.seconds for each in costs)
    print(
        f"{name:28} {sum(each.succeeded for each in costs):3} of {len(costs):<3} {means[1]:7.1f}",
        f"{median(seconds):6.2f} {seconds[-1]:6.2f} {means[3]:8.0f} {means[5]:8.0f} {means[4] / 1000:7.0f}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--homes", type=Path)
    parser.add_argument("--sizes", default="10,25,50,100,200")
    parser.add_argument("--behind-nat", type=int, default=0, help="Of the five sites. Nobody is then called.")
    arguments = parser.parse_args()
    random = Random(0)
    prepare_process()
    roster.COMPANIONS = 0  # Links play no part in a look-up, and thousands would take up the machine.
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        with WideGroup(Shelves(arguments.data, arguments.homes or folder, 200, ENTRIES), folder) as group:
            for site in SITES[: arguments.behind_nat]:
                group.put_behind_nat(site)
            group.enter("me")
            print(f"{'':28} {'found':10} holders median  worst requests  packets      KB")
            for size in map(int, arguments.sizes.split(",")):
                group.grow_to(size)
                keys, searches = asyncio.run(by_index(group, random))
                row(f"{size}, one key", keys)
                row(f"{size}, a search's look-up", searches)
                if not arguments.behind_nat:
                    first, *later = by_asking_all(group, random, folder)
                    row(f"{size}, asking all, first", [first])
                    row(f"{size}, asking all, later", later)
            row("A fifth killed", asyncio.run(after_a_kill(group, random)))


if __name__ == "__main__":
    main()
