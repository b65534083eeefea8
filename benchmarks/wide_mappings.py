"""Follows linked fields through 15 vocabularies of a wide group, iteratively and recursively.

    python benchmarks/wide_mappings.py [--delay MILLISECONDS]

Each vocabulary is a `bibster serve` with one entry, at a site of its own. Every packet between sites is
held for the delay. It needs Linux, root, iproute2, nftables and the `wide` extra.
"""

import argparse
import secrets
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from internet import Internet
from wide_group import BIBSTER, until

from bibster.app import groups
from bibster.app.home import Home
from bibster.app.importing import import_files
from bibster.app.searching import search_colleagues
from bibster.app.sharing import share
from bibster.model.fields import FieldLink
from bibster.network.channel import ChannelClient

VOCABULARIES = 15
ROUNDS = 3
SHAPES: dict[str, Callable[[int], int]] = {"tree": lambda n: (n - 1) // 2, "chain": lambda n: n - 1}
"""Which vocabulary each is linked to."""
_WITHOUT_COMPANIONS = """from bibster.network.wide import reach, roster
roster.COMPANIONS, reach.PASSING_SECONDS, reach._IDLE_SECONDS = 0, 10, 1
from bibster.__main__ import main
main()"""
"""As in a large group, where two given members seldom have a link. Links end soon, for the next round."""
_PAUSE = 13


def link(home: Home, field: str, owner: Home, other: str) -> None:
    home.library.fields.link(
        FieldLink(field, "same", other, owner.identity.id, owner.fields.token(other).hex())
    )


def set_up(folder: Path, directory: str) -> None:
    """Each shape has fields of its own. The last home is the asker's."""
    with ExitStack() as opened:
        homes = [opened.enter_context(Home(folder / f"v{n}", "127.0.0.1")) for n in range(VOCABULARIES + 1)]
        made = groups.create(homes[0], "Community", [directory])
        for home in homes:
            share(home, None, [groups.join(home, groups.invitation(homes[0], made.id, False)).audience])
        for number, home in enumerate(homes[:-1]):
            fields = ", ".join(f"{shape}{number} = {{ImageNet}}" for shape in SHAPES)
            (folder / "one.bib").write_text(
                f"@misc{{e{number}, title = {{{secrets.token_hex()}}}, {fields}}}"
            )
            import_files(home.library, [folder / "one.bib"], None)
            for shape, parent in SHAPES.items():
                home.library.fields.set_shared(f"{shape}{number}", True)
                if number:
                    link(home, f"{shape}{number}", homes[parent(number)], f"{shape}{parent(number)}")
                else:
                    link(homes[-1], shape, home, f"{shape}0")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--delay", type=float, default=25)
    delay = parser.parse_args().delay / 1000
    sites = [f"v{number}" for number in range(VOCABULARIES + 1)]
    with tempfile.TemporaryDirectory() as scratch, Internet() as internet:
        folder = Path(scratch)
        set_up(folder, f"{internet.site('directory')}:4222")
        for site in sites:
            internet.site(site)
        internet.delay(delay)
        internet.start("directory", *BIBSTER, "directory", "--port", 4222)
        for site in sites:
            server = internet.start(
                site, sys.executable, "-c", _WITHOUT_COMPANIONS, "--home", folder / site, "serve"
            )
            assert server.stdout
            server.stdout.readline()
        time.sleep(30)
        until(lambda: all(ChannelClient(folder / site).status().index[0].listed for site in sites))
        time.sleep(90)  # Until the surveys of a new member have become rare.

        def traffic() -> tuple[int, int]:
            sizes = [internet.traffic(site)[0] for site in ("directory", *sites)]
            return sizes[-1], sum(sizes) // 2

        print(f"{'':18} entries  seconds  asker's KB  everyone's KB")
        with Home(folder / sites[-1], "127.0.0.1") as asker:
            asker.peer.lasting = True
            for shape in SHAPES:
                for mode in ("iterative", "recursive"):
                    runs = []
                    for _ in range(ROUNDS):
                        time.sleep(_PAUSE)
                        before, began = traffic(), time.monotonic()
                        *_, last = search_colleagues(
                            asker, f"{shape}:imagenet", None, 0, recursive=mode == "recursive"
                        )
                        seconds = time.monotonic() - began
                        own, total = (
                            (now - then) / 1000 for now, then in zip(traffic(), before, strict=True)
                        )
                        runs.append((len(last.works), seconds, own, total))
                    found, *costs = zip(*runs, strict=True)
                    print(
                        f"{shape:6} {mode:11} {min(found):7} "
                        + "{:8.2f} {:11.0f} {:14.0f}".format(*map(median, costs)),
                        flush=True,
                    )


if __name__ == "__main__":
    main()
