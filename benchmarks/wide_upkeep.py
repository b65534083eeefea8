"""How soon a library of 10,000 entries is found after it joins a wide group, and what it costs to stay so.

    python benchmarks/wide_upkeep.py DATA [--homes FOLDER] [--members N] [--no-wait]

DATA holds dblp.bib.xz. The newcomer is a `bibster serve`, and the others share 10,000 entries each too. It
takes over an hour, since every value must be renewed once; --no-wait stops before that. It needs what
wide_lookups.py needs.
"""

import argparse
import asyncio
import shutil
import signal
import tempfile
import time
from pathlib import Path
from random import Random

from lab_peers import prepared
from wide_group import BIBSTER, Shelves, WideGroup, search_for, until

from bibster.app.home import Home
from bibster.model.query import Query, parse
from bibster.network.channel import ChannelClient
from bibster.network.wide import finder
from bibster.network.wide.reader import Reader
from bibster.network.wide.shards import ROOT
from bibster.network.wide.table import LIFETIME, Table

ENTRIES = 10_000
SEARCHES = 40
_STEP = 300
_WINDOW = (2, 11)
"""In steps after joining. It is as long as the mean time between renewals, and holds one of every value."""


async def missing(group: WideGroup, table: Table, searches: list[str], id: str) -> list[str]:
    reader = Reader(table, group.group)
    await reader.listings("roster", ROOT)
    found = [
        await finder.holders(reader, parse(text), (), ROOT, group.ids, {}, finder.BRIEF) for text in searches
    ]
    return [text for text, each in zip(searches, found, strict=True) if id not in (e.id for e in each.listed)]


async def measure(group: WideGroup, path: Path, waits: bool) -> None:
    with Home(path, "127.0.0.1") as home:
        ids = Random(0).sample(home.library.search.find(Query()), SEARCHES)
        searches = [search_for(each.entry, Random(each.id)) for each in home.library.entries.get(ids)]
        id = home.identity.id
    table = Table(None, 0)
    await table.call(*group.directory)
    began, command = time.monotonic(), [*BIBSTER, "--home", path]
    for each in (("group", "join", group.invitation), ("share", "Community")):
        assert await asyncio.to_thread(group.start("newcomer", *command, *each).wait) == 0
    server = group.start("newcomer", *command, "serve")
    await asyncio.to_thread(server.stdout.readline)  # type: ignore[union-attr]
    await asyncio.to_thread(until, lambda: ChannelClient(path).status().index[0].listed)
    # Suspended, it can file no more while the searches take their time.
    server.send_signal(signal.SIGSTOP)
    seconds, sizes = time.monotonic() - began, [group.traffic("newcomer")[0]]
    failed = await missing(group, table, searches, id)
    server.send_signal(signal.SIGCONT)
    print(
        f"{seconds:.1f} s after `group join` began, {SEARCHES - len(failed)} of {SEARCHES} searches find it."
    )
    print(f"Until then it sent and received {sizes[0] / 1e6:.1f} MB.", flush=True)
    if waits:
        links = [group.traffic("newcomer", "tcp")[0]]
        for step in range(1, _WINDOW[1] + 1):
            await asyncio.sleep(began + step * _STEP - time.monotonic())
            sizes.append(group.traffic("newcomer")[0])
            links.append(group.traffic("newcomer", "tcp")[0])
            print(
                f"Up to minute {step * _STEP // 60}: {(sizes[-1] - sizes[-2]) / _STEP / 1000:.1f} KB/s",
                flush=True,
            )
        first, last = _WINDOW
        rate, of_links = (
            (each[last] - each[first]) / (last - first) / _STEP / 1000 for each in (sizes, links)
        )
        print(f"Upkeep: {rate:.1f} KB/s, of which {of_links:.1f} are links to other members.")
        await asyncio.sleep(began + LIFETIME + 120 - time.monotonic())
        failed = await missing(group, table, searches, id)
        print(f"After the first values' lifetime, {len(failed)} searches fail.")
    await table.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--homes", type=Path)
    parser.add_argument("--members", type=int, default=100)
    parser.add_argument("--no-wait", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        homes = arguments.homes or folder
        shutil.copytree(prepared(arguments.data, homes / "newcomer", 1, ENTRIES)["p0"], folder / "newcomer")
        with WideGroup(Shelves(arguments.data, homes, arguments.members, ENTRIES), folder) as group:
            group.site("newcomer")
            group.traffic("newcomer")
            group.enter("me")
            group.grow_to(arguments.members)
            asyncio.run(measure(group, folder / "newcomer", not arguments.no_wait))


if __name__ == "__main__":
    main()
